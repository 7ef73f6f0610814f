"""The lines that meet every row so far, kept exactly as rows arrive. Only the binding rows are remembered.

This is O'Rourke's on-line algorithm, for rectangles in any order of x. A floor is stored negated, as a
ceiling on −b. Then each chain is a lower convex hull, and a corner of each gives a·(X₁ + X₂) ≤ Y₁ + Y₂.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from copy import copy
from fractions import Fraction
from itertools import islice, pairwise

from ...arithmetic.intervals import INF, End, Interval, is_finite
from ...arithmetic.piece import Line
from .kinds import SIGNS, UNITED, Limits
from .polygon import NO_ROW, Edge, IntegerRows, Whole, is_convex

# rise/run with run ≥ 0, and the two rows that fix it. A run of 0 makes it infinite.
Slope = tuple[Whole, Whole, int, int]

# Past this, as for 1/x, a common denominator costs more than fractions do.
_LARGEST_DENOMINATOR = 1 << 500


class GrowingSet:
    """The united set of the rows taken. It is never empty: a row that would empty it is not taken."""

    def __init__(self, limits: Limits) -> None:
        self._denominator = 1
        self._polygons = [_Polygon(sign, slopes, limits.b) for sign in SIGNS if (slopes := limits.slopes(sign))]
        self._ruling_out: frozenset[int] = frozenset()  # the rows that leave one sign of the slope no line

    @property
    def binding(self) -> set[int]:
        """The labels of a few rows that have the same solutions as all the rows taken."""
        return set(self._ruling_out).union(*(polygon.binding for polygon in self._polygons))

    @property
    def is_bounded(self) -> bool:
        return all(polygon.is_bounded for polygon in self._polygons)

    def vertices(self, most: int) -> Iterator[Line]:
        """The vertices at each end of the slope, and about `most` at most along each side of each polygon."""
        return (Line(a, b / self._denominator) for polygon in self._polygons for a, b in polygon.vertices(most))

    def copy(self) -> GrowingSet:
        other = copy(self)
        other._polygons = [polygon.times(1) for polygon in self._polygons]
        return other

    def extend(self, rows: IntegerRows, order: range, labels: Sequence[int]) -> int:
        """Take rows in this order, up to the first that no line meets with the others. Returns how many."""
        if 0 < 2 * len(order) < len(labels):  # so that only these rows are brought to one scale
            first, stop = min(order[0], order[-1]), max(order[0], order[-1]) + 1
            rows, labels = IntegerRows(rows.denominator, *(ends[first:stop] for ends in rows[1:])), labels[first:stop]
            order = range(order.start - first, order.stop - first, order.step)
        rows = self._on_one_scale(rows)
        counts = [polygon.extend(rows, order, labels) for polygon in self._polygons]
        taken = max(counts)
        for polygon, count in zip(tuple(self._polygons), counts, strict=True):
            if count < taken:
                self._ruling_out |= polygon.binding | {labels[order[count]]}
                self._polygons.remove(polygon)
        return taken

    def _on_one_scale(self, rows: IntegerRows) -> IntegerRows:
        common = math.lcm(self._denominator, rows.denominator)
        if self._denominator < common and (self._denominator == 1 or common < _LARGEST_DENOMINATOR):
            self._polygons = [polygon.times(common // self._denominator) for polygon in self._polygons]
            self._denominator = common
        if rows.denominator == self._denominator:
            return rows
        factor = _simplest(Fraction(self._denominator, rows.denominator))
        columns = ([end if isinstance(end, float) else end * factor for end in ends] for ends in rows[1:])
        return IntegerRows(self._denominator, *columns)


class _Polygon:
    """The growing polygon of one sign of slope. Each corner of a chain is nearest somewhere from `lo` to `hi`."""

    def __init__(self, sign: int, slopes: Interval, intercepts: Interval) -> None:
        self._sign = sign
        self._lo, self._hi = map(_limit, slopes)
        self._ceilings: list[Edge] = [(0, intercepts.hi, NO_ROW)] if is_finite(intercepts.hi) else []
        self._floors: list[Edge] = [(0, -intercepts.lo, NO_ROW)] if is_finite(intercepts.lo) else []

    @property
    def binding(self) -> set[int]:
        return {*self._lo[2:], *self._hi[2:], *(edge[2] for edge in self._ceilings + self._floors)} - {NO_ROW}

    @property
    def is_bounded(self) -> bool:
        return bool(self._lo[1] and self._hi[1] and self._ceilings and self._floors)

    def vertices(self, most: int) -> Iterator[tuple[Fraction, Fraction]]:
        for chain, direction in ((self._ceilings, 1), (self._floors, -1)):
            turns = [
                ((after[1] - before[1], after[0] - before[0]), before)
                for before, after in islice(pairwise(chain), 0, None, len(chain) // most + 1)
            ]
            ends = [(self._lo[:2], chain[0]), (self._hi[:2], chain[-1])] if chain else []
            for (rise, run), (x, y, _) in turns + ends:
                if run:
                    yield Fraction(rise, run), Fraction(direction * (y * run - rise * x), run)

    def times(self, factor: int) -> _Polygon:
        """A copy, on a scale that is so many times finer."""
        other = copy(self)
        other._ceilings, other._floors = (
            [(x * factor, _simplest(y * factor), row) for x, y, row in chain]
            for chain in (self._ceilings, self._floors)
        )
        return other

    def extend(self, rows: IntegerRows, order: range, labels: Sequence[int]) -> int:
        (ceiling_x, ceiling_y), (floor_x, floor_y) = UNITED.corners(self._sign, *rows[1:])
        for count, index in enumerate(order):
            ceiling = ceiling_x[index], ceiling_y[index], labels[index]
            floor = -floor_x[index], -floor_y[index], labels[index]
            ceiling_cuts = _cuts(self._ceilings, ceiling, self._lo, self._hi)
            floor_cuts = _cuts(self._floors, floor, self._lo, self._hi)
            if (ceiling_cuts or floor_cuts) and not self._clip(
                ceiling if ceiling_cuts else None, floor if floor_cuts else None
            ):
                return count
        return len(order)

    def _clip(self, ceiling: Edge | None, floor: Edge | None) -> bool:
        """Clip the polygon with a ceiling and a floor. False, with nothing changed, if no line would be left."""
        lo, hi = self._lo, self._hi
        for corner, opposite in ((ceiling, self._floors), (floor, self._ceilings)):
            if corner:
                gentlest, steepest = _slopes_left(opposite, corner, self._lo, self._hi)
                if gentlest is not self._lo and (lo is self._lo or _below(lo, gentlest)):
                    lo = gentlest
                if steepest is not self._hi and (hi is self._hi or _below(steepest, hi)):
                    hi = steepest
        if _below(hi, lo):
            return False
        self._lo, self._hi = lo, hi
        for corner, chain in ((ceiling, self._ceilings), (floor, self._floors)):
            if corner:
                _insert(chain, corner)
            _trim(chain, lo, hi)
        return True


def _simplest(value: Whole) -> Whole:
    return value.numerator if value.denominator == 1 else value


def _limit(slope: End) -> Slope:
    rise, run = slope.as_integer_ratio() if is_finite(slope) else (1 if slope > 0 else -1, 0)
    return rise, run, NO_ROW, NO_ROW


def _below(first: Slope, second: Slope) -> bool:
    """Whether the first slope is the lower. At most one of the two may be infinite."""
    return bool(first[0] * second[1] < second[0] * first[1])


def _cuts(chain: list[Edge], corner: Edge, lo: Slope, hi: Slope) -> bool:
    """Whether the corner is nearer than the whole chain at some slope in the range."""
    x, y, _ = corner
    if y == INF or not chain:
        return bool(y != INF)
    last, first = chain[-1], chain[0]
    if x > last[0]:
        return bool((y - last[1]) * hi[1] < hi[0] * (x - last[0]))
    if x < first[0]:
        return bool((first[1] - y) * lo[1] > lo[0] * (first[0] - x))
    place = bisect_left(chain, (x,))
    return (
        bool(y < chain[place][1]) if chain[place][0] == x else bool(is_convex(chain[place - 1], corner, chain[place]))
    )


def _slopes_left(opposite: list[Edge], corner: Edge, lo: Slope, hi: Slope) -> tuple[Slope, Slope]:
    """The slopes at which the corner leaves room, out of order if there are none.

    The room is concave in the slope, so each end moves in only until the next corner stops moving it.
    """
    x, y, row = corner
    for other_x, other_y, other_row in reversed(opposite):
        run, rise = x + other_x, y + other_y
        if run == 0 and rise < 0:
            return (1, 1, row, other_row), (0, 1, row, other_row)
        if run <= 0 or rise * hi[1] >= hi[0] * run:
            break
        hi = rise, run, row, other_row
    for other_x, other_y, other_row in opposite:
        run, rise = -x - other_x, -y - other_y
        if run <= 0 or rise * lo[1] <= lo[0] * run:
            break
        lo = rise, run, row, other_row
    return lo, hi


def _insert(chain: list[Edge], corner: Edge) -> None:
    start = stop = bisect_left(chain, corner[:1])
    if stop < len(chain) and chain[stop][0] == corner[0]:
        stop += 1
    while start > 1 and not is_convex(chain[start - 2], chain[start - 1], corner):
        start -= 1
    while stop < len(chain) - 1 and not is_convex(corner, chain[stop], chain[stop + 1]):
        stop += 1
    chain[start:stop] = [corner]


def _trim(chain: list[Edge], lo: Slope, hi: Slope) -> None:
    """Drop the corners that are nearest only outside the range."""
    while len(chain) > 1 and (chain[-1][1] - chain[-2][1]) * hi[1] >= hi[0] * (chain[-1][0] - chain[-2][0]):
        del chain[-1]
    while len(chain) > 1 and (chain[1][1] - chain[0][1]) * lo[1] <= lo[0] * (chain[1][0] - chain[0][0]):
        del chain[0]
