"""The exact solver: screen the rows, clip a polygon for each sign of the slope, and find the shortest conflict."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import product
from typing import NamedTuple

from ...arithmetic.intervals import Interval, hull_of, is_finite
from ...arithmetic.piece import Line, Piece
from ...measurements.columns import Positions
from ...measurements.rows import Measurements
from ...results.bounds import Clash, Conflict, Corner, Cut
from ...results.problem import Problem
from ...slicing.deadline import NEVER, Deadline
from ...slicing.engine import Side, sides
from ..solution_set import _Limits, minimal_conflict
from .kinds import NO_LIMITS, RISING, SIGNS, UNITED, Kind, Limits
from .polygon import NO_ROW, Edge, IntegerRows, Polygon, integer_rows


class Extreme(NamedTuple):
    """A solution at one end of a hull, and the indices of the rows that fix it."""

    side: Side
    point: Line
    rows: list[int]


@dataclass(frozen=True)
class Clipped:
    """The polygon of each sign of the slope. The row indices that it returns refer to the unscreened data."""

    kept: Positions  # the rows that the polygons were clipped with
    polygons: tuple[Polygon, ...]

    @property
    def empty(self) -> bool:
        return not any(polygon.slopes for polygon in self.polygons)

    @property
    def pieces(self) -> tuple[Piece, ...]:
        return tuple(polygon.piece for polygon in self.polygons if polygon.slopes)

    @property
    def binding(self) -> list[int]:
        return self.indices({row for polygon in self.polygons for row in polygon.binding})

    @cached_property
    def hulls(self) -> dict[Polygon, tuple[Interval, Interval]]:
        return {polygon: polygon.piece.hull for polygon in self.polygons if polygon.slopes}

    @property
    def hull(self) -> tuple[Interval, ...] | None:
        return tuple(map(hull_of, zip(*self.hulls.values(), strict=True))) or None

    @property
    def slope_gap(self) -> Interval | None:
        ranges = sorted(polygon.slopes for polygon in self.polygons if polygon.slopes)
        return Interval(ranges[0].hi, ranges[1].lo) if len(ranges) == 2 and ranges[0].hi < ranges[1].lo else None

    @cached_property
    def extremes(self) -> dict[Polygon, list[Extreme]]:
        """The solution at each finite end of each polygon's hull."""
        found: dict[Polygon, list[Extreme]] = {polygon: [] for polygon in self.hulls}
        for (polygon, hull), side in product(self.hulls.items(), sides(2)):
            if is_finite(end := hull[side.axis][side.upper]):
                point, rows = next(each for each in polygon.outline if each[0][side.axis] == end and each[0].weight)
                found[polygon].append(Extreme(side, point, self.indices(polygon.fixing(side) or rows)))
        return found

    def indices(self, rows: set[int]) -> list[int]:
        return sorted(int(self.kept[row]) for row in rows)


def clip(data: Measurements, kind: Kind = UNITED, limits: Limits = NO_LIMITS, deadline: Deadline = NEVER) -> Clipped:
    kept: Positions = range(len(data))
    if not data.few:
        from .screen import screen

        kept = screen(data, kind, limits, deadline)
    return Clipped(kept, polygons_of(integer_rows(data.take(kept), deadline), kind, limits, deadline))


def polygons_of(rows: IntegerRows, kind: Kind, limits: Limits, deadline: Deadline = NEVER) -> tuple[Polygon, ...]:
    polygons = []
    for sign in SIGNS:
        if slopes := limits.slopes(sign):
            polygons.append(Polygon(rows, kind, sign, slopes, limits))
            deadline.check()
    return tuple(polygons)


def smallest_conflict(suspects: Problem, kind: Kind) -> Conflict:
    """The shortest conflict among a few rows that are known to admit no line."""
    everything = integer_rows(suspects.data)

    def rows_at(indices: Sequence[int]) -> IntegerRows:
        return IntegerRows(everything.denominator, *([ends[index] for index in indices] for ends in everything[1:]))

    def clashes(indices: Sequence[int], known: _Limits) -> bool:
        return not any(polygon.slopes for polygon in polygons_of(rows_at(indices), kind, Limits(*known)))

    conflict, chosen, needed = minimal_conflict(suspects, range(len(suspects.data)), clashes)
    rows, limits = rows_at(chosen), Limits(*needed)
    # With exact x the corners are the same for both signs, and one clash covers all slopes.
    exact_x = rows.x_lo == rows.x_hi
    polygons = (Polygon(rows, kind, RISING, limits.a, limits),) if exact_x else polygons_of(rows, kind, limits)

    def corner(edge: Edge) -> Corner:
        x, y, index = edge
        number = None if index == NO_ROW else conflict.values[index].number
        return Corner(Fraction(x, rows.denominator), Fraction(y, rows.denominator), number)

    return conflict._replace(
        clashes=tuple(
            Clash(polygon.allowed, tuple(Cut(corner(span.ceiling), corner(span.floor)) for span in polygon.clash))
            for polygon in polygons
        ),
    )


def first_detection_limit(data: Measurements) -> int | None:
    """The index of the first row with an infinite y range, all of which no line can reach."""
    if data.few:
        return next((index for index, row in enumerate(data) if not row.y.bounded), None)
    import numpy as np

    for start, chunk in data.chunks():
        y = chunk.y.floats(chunk.positions, chunk.factor)
        if (limits := np.flatnonzero(np.isinf(y.hi - y.lo))).size:
            return start + int(limits[0])
    return None
