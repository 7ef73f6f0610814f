"""The regular lines of a block, column by column, as floats. No column is parsed twice."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...arithmetic.floats import Mask
from ...measurements.times import Instant
from ..layout.bulk_cells import CellBlock, CellSpans
from .bulk_numbers import Numbers, parse_numbers, powers_of_ten
from .bulk_times import parse_times
from .time_formats import TimeFormat
from .values import Notation

_NO_MARK = "\n"


class StatedInBulk(NamedTuple):
    numbers: Numbers
    own_radii: Numbers | None = None  # if the valid cells are those that spell out a bar


class BlockCells:
    def __init__(self, cells: CellBlock, notation: Notation) -> None:
        self._cells = cells
        # While the decimal mark is open, a cell with either mark is left to the exact form.
        self._mark = notation.decimal if notation.settled else _NO_MARK
        self._parsed: dict[object, StatedInBulk] = {}
        self._sizes: dict[tuple[int, str], tuple[Numbers, Mask]] = {}

    @property
    def regular(self) -> Mask:
        return np.ones(len(self._cells.lines), bool)

    def numbers(self, place: int, suffix: str, bar_sign: str, shift: int) -> StatedInBulk:
        if (key := (place, suffix, bar_sign, shift)) not in self._parsed:
            spans = _only_before(self._cells.column(place), ")" * bar_sign.endswith("(") + suffix)
            self._parsed[key] = (
                self._with_bars(spans, bar_sign, shift)
                if bar_sign
                else StatedInBulk(parse_numbers(spans, self._mark, shift))
            )
        return self._parsed[key]

    def sizes(self, place: int, suffix: str) -> tuple[Numbers, Mask]:
        """The cells of an error column, and which of them are percentages."""
        if (key := (place, suffix)) not in self._sizes:
            self._sizes[key] = self._parse_sizes(self._cells.column(place), suffix)
        return self._sizes[key]

    def _parse_sizes(self, spans: CellSpans, suffix: str) -> tuple[Numbers, Mask]:
        if suffix:
            return parse_numbers(_only_before(spans, suffix), self._mark), ~self.regular
        percent = _ends_with(spans, "%")
        return parse_numbers(spans._replace(ends=spans.ends - percent), self._mark), percent

    def times(self, place: int, form: TimeFormat, clock: TimeFormat | None, origin: Instant) -> StatedInBulk:
        if (key := (place, form, clock, origin)) not in self._parsed:
            spans, shift = self._cells.column(place), math.floor(origin.seconds)
            if clock is None:
                times = parse_times(spans, form, shift, origin.zoned, origin.dated)
            else:
                dates = parse_times(spans, form, shift, zoned=False, dated=True)
                since_midnight = -dates.values.astype(np.int64)
                times = parse_times(self._cells.column(place + 1), clock, since_midnight, origin.zoned, False)
                times = times._replace(valid=times.valid & dates.valid & (dates.decimals < 0))
            self._parsed[key] = StatedInBulk(times)
        return self._parsed[key]

    def _with_bars(self, spans: CellSpans, sign: str, shift: int) -> StatedInBulk:
        before, after = _parted(spans, sign)
        centre, radius = parse_numbers(before, self._mark, shift), parse_numbers(after, self._mark)
        valid = centre.valid & radius.valid & (radius.values >= 0)
        if sign.endswith("("):
            valid &= _only_digits(after) & ~centre.powered
            values = radius.values / powers_of_ten(np.maximum(centre.decimals, 0))
            radius = radius._replace(values=values, decimals=centre.decimals)
        else:
            valid &= centre.powered | ~radius.powered  # 2.0±0.1e-6 earns a warning
        return StatedInBulk(centre._replace(valid=valid), radius)


def _ends_with(spans: CellSpans, text: str) -> Mask:
    wanted = text.encode()
    found: Mask = spans.ends - spans.starts >= len(wanted)
    for distance, byte in enumerate(reversed(wanted), 1):
        found &= spans.buffer.take(spans.ends - distance) == byte
    return found


def _only_before(spans: CellSpans, suffix: str) -> CellSpans:
    """A cell that lacks the suffix becomes empty, and so no number."""
    if not suffix:
        return spans
    return spans._replace(ends=np.where(_ends_with(spans, suffix), spans.ends - len(suffix.encode()), spans.starts))


def _parted(spans: CellSpans, sign: str) -> tuple[CellSpans, CellSpans]:
    """What stands before each cell's first sign, and what after. With no sign, nothing stands after."""
    buffer, wanted = spans.buffer, sign.encode()
    found = np.flatnonzero(buffer[: -len(wanted)] == wanted[0])
    for distance, byte in enumerate(wanted[1:], 1):
        found = found[buffer.take(found + distance) == byte]
    first = np.append(found, len(buffer)).take(np.searchsorted(found, spans.starts))
    ends, starts = np.minimum(first, spans.ends), np.minimum(first + len(wanted), spans.ends)
    return spans._replace(ends=ends), spans._replace(starts=starts)


def _only_digits(spans: CellSpans) -> Mask:
    digits = parse_numbers(spans, _NO_MARK)
    whole: Mask = digits.valid & ~digits.powered & (spans.buffer.take(spans.starts) >= ord("0"))
    return whole
