"""The input's own rows and columns, written again as CSV with their digits unchanged."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby
from typing import TYPE_CHECKING, TextIO

from ..errors import InputError
from ..results.result import Result
from .report import R
from .safety import inert

Choice = tuple[int] | tuple[int, str]  # a row's number, and perhaps a flag for it

if TYPE_CHECKING:
    from ..results.outliers import Outliers

_ONLY_NUMBERS = re.compile(r"-?[0-9][0-9.]*(?:,-?[0-9][0-9.]*)*(?:,[a-z]+)?")


def write_binding(results: Sequence[Result], stream: TextIO) -> None:
    _write_rows(results, lambda result: ((number,) for number in result.binding), stream)


def write_chosen(which: str, results: Sequence[Outliers], stream: TextIO) -> None:
    """`which` is inliers, outliers or flagged."""

    def chosen(result: Outliers) -> Iterator[Choice]:
        dropped, certain, possible = set(result.outliers), set(result.certain), set(result.possible)
        for number in result.data.numbers(range(result.rows)):
            if which == "flagged":
                yield number, "certain" if number in certain else "possible" if number in possible else "inlier"
            elif (number in dropped) == (which == "outliers"):
                yield (number,)

    _write_rows(results, chosen, stream, "outlier" if which == "flagged" else "")


def _write_rows(
    results: Sequence[R], chosen: Callable[[R], Iterable[Choice]], stream: TextIO, flag_name: str = ""
) -> None:
    """The groups of one file come out in file order."""
    files = [(text, list(own)) for text, own in groupby(results, key=lambda result: result.data.text) if text]
    headers = {tuple(text.header) for text, _ in files}
    if len(headers) > 1:
        raise InputError("--emit writes one table, but these files have different columns. Take them one at a time.")
    for header in filter(None, headers):
        while flag_name and flag_name in header:
            flag_name += "_"
        _write(stream, [[*header, flag_name] if flag_name else header])
    for text, own in files:
        choices = sorted({choice for result in own for choice in chosen(result)})
        _write(stream, ([*text.exported(number - 1), *flag] for number, *flag in choices))


def _write(stream: TextIO, rows: Iterable[Sequence[str]]) -> None:
    plain, quoting = (
        csv.writer(stream, lineterminator="\n", quoting=direction) for direction in (csv.QUOTE_MINIMAL, csv.QUOTE_ALL)
    )
    for row in rows:
        if _ONLY_NUMBERS.fullmatch(line := ",".join(row)) and line.count(",") == len(row) - 1:
            stream.write(line + "\n")
            continue
        # Without quotes, a row that starts with # would be read back as a comment.
        (quoting if row[0].startswith("#") else plain).writerow(map(inert, row))
