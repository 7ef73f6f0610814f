"""Rows as integers over one denominator, since Python's integers are far quicker than its fractions."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

from ...arithmetic.intervals import End, is_finite
from ...arithmetic.piece import Point
from ...measurements.columns import Column
from ...measurements.rows import Measurements
from ...slicing.deadline import NEVER, Deadline
from .kinds import FALLING, RISING, Kind

if TYPE_CHECKING:
    from ...arithmetic.floats import Floats

# An int or an infinity. Where no handy common denominator exists, as for 1/x, a fraction.
Whole = Any

_LARGEST_DENOMINATOR = 1 << 1500


class IntegerRows(NamedTuple):
    denominator: int
    x_lo: list[Whole]
    x_hi: list[Whole]
    y_lo: list[Whole]
    y_hi: list[Whole]

    def whole(self, end: End) -> Whole:
        """Another number, on the same scale."""
        if not is_finite(end):
            return end
        scaled = end * self.denominator
        return scaled.numerator if scaled.denominator == 1 else scaled


def integer_rows(data: Measurements, deadline: Deadline = NEVER) -> IntegerRows:
    x_scale, *x_ends = _integer_ends(data, data.x, deadline)
    y_scale, *y_ends = _integer_ends(data, data.y, deadline)
    common = math.lcm(x_scale, y_scale)
    columns = [_times(ends, common // x_scale) for ends in x_ends]
    columns += [_times(ends, common // y_scale) for ends in y_ends]
    return IntegerRows(common, *columns)


def exact_excess(rows: IntegerRows, kind: Kind, line: Point) -> Iterator[tuple[int, Whole, Whole]]:
    """For each corner: its row's place, its x, and a number that is positive if the line passes on its wrong side."""
    scale = line.a.denominator * line.b.denominator
    a, b = int(line.a * scale), int(line.b * scale) * rows.denominator
    for direction, (xs, ys) in zip((1, -1), kind.corners(RISING if line.a >= 0 else FALLING, *rows[1:]), strict=True):
        for place, (x, y) in enumerate(zip(xs, ys, strict=True)):
            yield place, x, -direction * y if isinstance(y, float) else direction * (a * x + b - y * scale)


def _times(ends: list[Whole], factor: int) -> list[Whole]:
    return ends if factor == 1 else [end if isinstance(end, float) else end * factor for end in ends]


def _integer_ends(data: Measurements, column: Column, deadline: Deadline) -> tuple[int, list[Whole], list[Whole]]:
    if data.has_floats and not column.widened:
        floats = column.floats(data.positions, data.factor)
        if floats.denominator and (grid := floats.on_grid()):
            scale = math.lcm(floats.denominator, floats.origin.denominator)
            stretch, shift = scale // floats.denominator, int(floats.origin * scale)
            return scale, _wholes(grid[0], stretch, shift), _wholes(grid[1], stretch, shift)
    ends: list[End] = []
    for position in data.positions:
        if not len(ends) % 4096:
            deadline.check()
        ends += column.interval(int(position), data.factor)
    if (common := _common_denominator(ends)) is None:
        return 1, ends[::2], ends[1::2]
    wholes = [end.numerator * (common // end.denominator) if isinstance(end, Fraction) else end for end in ends]
    return common, wholes[::2], wholes[1::2]


def _wholes(ends: Floats, stretch: int, shift: int) -> list[Whole]:
    if stretch == 1 and abs(shift) < 2**61 and abs(ends).max(initial=0) < 2**61:
        return list((ends.astype("int64") + shift).tolist())
    return [end if math.isinf(end) else int(end) * stretch + shift for end in ends.tolist()]


def _common_denominator(ends: Sequence[End]) -> int | None:
    common = 1
    for denominator in {end.denominator for end in ends if is_finite(end)}:
        common = math.lcm(common, denominator)
        if common > _LARGEST_DENOMINATOR:
            return None
    return common
