"""Converted readings, as the file's own rows with more columns, or as one line of JSON each."""

from __future__ import annotations

import csv
import io
import json
import re
from collections.abc import Sequence
from itertools import repeat
from typing import TextIO

import numpy as np

from ..arithmetic.floats import Floats
from ..errors import InputError
from ..results.converted import Converted
from ..results.json_form import FORMAT
from .bulk_numbers import show_many_ends
from .safety import inert, printable

# A cell that a spreadsheet may run, as a plain signed number would not be.
_SUSPECT = re.compile(r"""(?:^|,)[ \t"]*(?:[=@]|[+-](?![\d.]+(?:[eE][+-]?\d+)?(?:,|$)))""", re.MULTILINE)


class CsvRows:
    """Several files go under one header, so they must have the same columns."""

    def __init__(self, stream: TextIO, digits: int | None) -> None:
        self._stream, self._digits = stream, digits
        self._header: Sequence[str] | None = None

    def write(self, source: str, header: Sequence[str], lines: Sequence[str], converted: Converted) -> None:
        header = header or [f"column {number}" for number, _ in enumerate(next(csv.reader(lines)), 1)]
        if self._header is None:
            self._header = header
            self._stream.write(_header_line(source, header, converted))
        elif list(header) != list(self._header):
            raise InputError(f"{source} has other columns than the file before it. Convert it on its own.")
        flags = np.array(["", "false", "true"], dtype=object)[
            converted.has_reading.astype(int) + converted.extrapolated
        ]
        columns = [_inert_lines(lines), *show_many_ends(converted.exact_lo, converted.exact_hi, self._digits), flags]
        confidence = [repeat(repr(float(converted.confidence)))] if converted.confidence else []
        self._stream.write("\n".join(map(",".join, zip(*columns, *confidence, strict=False))) + "\n")


def write_json_rows(stream: TextIO, source: str, first_row: int, converted: Converted) -> None:
    """Lines are put together as text, since `json` would take several times as long."""
    head = json.dumps({"format": FORMAT, "command": "apply", "source": source})[:-1]
    tail = f', "confidence": {float(converted.confidence)!r}}}\n' if converted.confidence else "}\n"
    lo, hi, name = converted.lo, converted.hi, converted.sought
    hulls = [f'{{"{name}": [{low}, {high}]}}' for low, high in zip(_numbers(lo), _numbers(hi), strict=True)]
    for index in np.flatnonzero(np.isnan(lo)).tolist():
        hulls[index] = "null"
    statuses = np.where(np.isinf(lo) | np.isinf(hi), "unbounded", "bounded") if converted.finished else "undecided"
    statuses = np.where(converted.has_reading, np.where(converted.not_reached, "empty", statuses), "no reading")
    flags = np.where(converted.extrapolated, "true", "false")
    rows = enumerate(zip(statuses.tolist(), hulls, flags.tolist(), strict=True), first_row)
    stream.write(
        "".join(
            f'{head}, "row": {row}, "status": "{status}", "hull": {hull}, "extrapolated": {flag}{tail}'
            for row, (status, hull, flag) in rows
        )
    )


def _numbers(ends: Floats) -> list[str]:
    texts = list(map(repr, ends.tolist()))
    for index in np.flatnonzero(np.isinf(ends)).tolist():
        texts[index] = "null"
    return texts


def _header_line(source: str, header: Sequence[str], converted: Converted) -> str:
    added = [f"{converted.sought}_lo", f"{converted.sought}_hi", "extrapolated"]
    added += ["confidence"] if converted.confidence else []
    if taken := next((name for name in added if name in header), None):
        raise InputError(f'{source} already has a column "{taken}". Rename it, or use --format json.')
    return _csv_line([*header, *added]) + "\n"


def _inert_lines(lines: Sequence[str]) -> Sequence[str]:
    """Most blocks hold nothing to escape, and one search shows that."""
    if not _is_suspect("\n".join(lines)):
        return lines
    return [_csv_line(next(csv.reader([line]))) if _is_suspect(line) else line for line in lines]


def _is_suspect(text: str) -> bool:
    return bool(any(sign in text for sign in "=+-@") and _SUSPECT.search(text)) or printable(text) != text


def _csv_line(cells: Sequence[str]) -> str:
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(map(inert, cells))
    return line.getvalue()[:-1]
