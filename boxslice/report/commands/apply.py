"""Converted readings, as the file's own rows with more columns, or as one line of JSON each."""

from __future__ import annotations

import csv
import io
import json
import re
from collections.abc import Sequence
from decimal import MAX_EMAX, MAX_PREC, MIN_EMIN, Context
from itertools import repeat
from typing import TextIO

import numpy as np

from ...arithmetic.floats import Floats, Indices
from ...arithmetic.intervals import HIGHER, LOWER
from ...arithmetic.ratios import Ratios, integers
from ...errors import InputError
from ...results.converted import Converted
from ...results.result import FORMAT
from ..page import inert, printable

# By default the last place is at most 10⁻¹⁰ of the width. With no width to go by, an end has a double's digits.
_PLACES_OF_WIDTH = 10
_LONE_DIGITS = 17
_EXACT = Context(prec=MAX_PREC, Emin=MIN_EMIN, Emax=MAX_EMAX, capitals=0)

# A cell that a spreadsheet may run as a formula. A plain signed number does not match.
_SUSPECT = re.compile(r"""(?:^|,)[ \t"]*(?:[=@]|[+-](?![\d.]+(?:[eE][+-]?\d+)?(?:,|$)))""", re.MULTILINE)


def show_many_ends(lo: Ratios, hi: Ratios, digits: int | None) -> tuple[list[str], list[str]]:
    """Lower and upper ends as text, rounded outward. An infinite end is -inf or inf, and a missing one is empty."""
    if digits:
        return _show(lo, _decades(lo.nearest) + 1 - digits, LOWER), _show(hi, _decades(hi.nearest) + 1 - digits, HIGHER)
    widths = _widths(lo, hi)
    by_width, has_width = _decades(widths) - _PLACES_OF_WIDTH, np.isfinite(widths) & (widths > 0)
    lo_places, hi_places = (np.where(has_width, by_width, _decades(end.nearest) + 1 - _LONE_DIGITS) for end in (lo, hi))
    return _show(lo, lo_places, LOWER), _show(hi, hi_places, HIGHER)


def _widths(lo: Ratios, hi: Ratios) -> Floats:
    with np.errstate(all="ignore"):
        widths = hi.nearest - lo.nearest
    # Where the floats cancel, their difference says little.
    close = np.flatnonzero(np.isfinite(widths) & (widths <= 1e-12 * np.abs(hi.nearest)))
    lo, hi = lo.take(close), hi.take(close)
    widths[close] = Ratios.over(hi.top * lo.bottom - lo.top * hi.bottom, hi.bottom * lo.bottom).nearest
    return widths


def _decades(values: Floats) -> Indices:
    """Each value's power of ten. It only chooses how many digits to show, so an error cannot make a bound wrong."""
    return np.floor(np.log10(np.where(np.isfinite(values) & (values != 0), np.abs(values), 1))).astype(np.intp)


def _show(ends: Ratios, places: Indices, direction: int) -> list[str]:
    """Each end as text, rounded in the given direction to a whole number of units of 10^place."""
    powers = integers([10**exponent for exponent in range(int(np.abs(places).max(initial=0)) + 1)])
    coarse = places > 0
    top = ends.top * (-direction * powers)[np.where(coarse, 0, -places)]
    units = top // (ends.bottom * powers[np.where(coarse, places, 0)] if coarse.any() else ends.bottom)
    numbers = map(_EXACT.scaleb, (units if direction == LOWER else -units).tolist(), places.tolist())
    texts = list(map(_EXACT.to_sci_string, numbers))
    for index in np.flatnonzero(coarse & (np.abs(ends.nearest) < 1e9)).tolist():
        texts[index] = f"{_EXACT.create_decimal(texts[index]):f}"
    for index in np.flatnonzero(units == 0).tolist():
        texts[index] = "0"
    for index in np.flatnonzero(~np.isfinite(ends.nearest)).tolist():
        texts[index] = "" if np.isnan(ends.nearest[index]) else str(float(ends.nearest[index]))
    return texts


class CsvRows:
    """Writes converted rows as CSV. Several files go under one header, so they must have the same columns."""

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
    """Write one line of JSON for each row. It is built as text, since `json` takes several times as long."""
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
    """The lines with each cell made `inert`. One search passes over a block with nothing to escape."""
    if not _is_suspect("\n".join(lines)):
        return lines
    return [_csv_line(next(csv.reader([line]))) if _is_suspect(line) else line for line in lines]


def _is_suspect(text: str) -> bool:
    return bool(any(sign in text for sign in "=+-@") and _SUSPECT.search(text)) or printable(text) != text


def _csv_line(cells: Sequence[str]) -> str:
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(map(inert, cells))
    return line.getvalue()[:-1]
