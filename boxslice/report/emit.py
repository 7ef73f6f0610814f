"""The input's own rows and columns, written again as CSV with their digits unchanged."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import TextIO

from ..errors import InputError
from ..results.outliers import Outliers
from ..results.result import Result
from .safety import inert

_ONLY_NUMBERS = re.compile(r"-?[0-9][0-9.]*(?:,-?[0-9][0-9.]*)*(?:,[a-z]+)?")


def write_rows(results: Sequence[Result], which: str, stream: TextIO) -> None:
    """`which` is binding, inliers, outliers or flagged. The groups of one file come out in file order."""
    files = [(text, list(own)) for text, own in groupby(results, key=lambda result: result.data.text) if text]
    headers = {tuple(text.header) for text, _ in files}
    if len(headers) > 1:
        raise InputError("--emit writes one table, but these files have different columns. Take them one at a time.")
    header = list(headers.pop())
    if header and which == "flagged":
        header.append(next(name for count in range(len(header) + 1) if (name := "outlier" + "_" * count) not in header))
    if header:
        _write(stream, [header])
    for text, own in files:
        chosen = sorted({pair for result in own for pair in _chosen(result, which)})
        _write(stream, ([*text.exported(number - 1), *flag] for number, *flag in chosen))


def _chosen(result: Result, which: str) -> Iterator[tuple[int] | tuple[int, str]]:
    if not isinstance(result, Outliers):
        yield from ((number,) for number in result.binding)
        return
    dropped, certain, possible = set(result.outliers), set(result.certain), set(result.possible)
    for number in result.data.numbers(range(result.rows)):
        if which == "flagged":
            yield number, "certain" if number in certain else "possible" if number in possible else "inlier"
        elif (number in dropped) == (which == "outliers"):
            yield (number,)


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
