"""The exact solver: screen the rows, then clip a polygon for each sign of the slope."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

from ...arithmetic.intervals import Interval, hull_of, is_finite
from ...arithmetic.piece import Piece, Point
from ...measurements.columns import Positions
from ...measurements.rows import Measurements
from ...slicing.box import Side, sides
from ...slicing.deadline import NEVER, Deadline
from .integers import IntegerRows, integer_rows
from .kinds import NO_LIMITS, SIGNS, UNITED, Kind, Limits
from .polygon import Polygon


class Extreme(NamedTuple):
    """A solution at one end of a hull, and the indices of the rows that fix it."""

    side: Side
    point: Point
    rows: list[int]


@dataclass(frozen=True)
class Clipped:
    """All indices that it gives out are those of the data that were solved."""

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
        """One for each finite end of each polygon's hull."""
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
