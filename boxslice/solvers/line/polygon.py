"""The exact polygon of solutions for one sign of the slope.

At slope a the intercept lies between the highest floor and the lowest ceiling. The room between
them is concave in a, and linear on each span of slopes where the same two edges are nearest.
"""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

from ...arithmetic.intervals import INF, ONE, ZERO, End, Interval, is_finite
from ...arithmetic.piece import DOWN, UP, Line, Piece
from ...measurements.columns import Column
from ...measurements.rows import Measurements
from ...slicing.deadline import NEVER, Deadline
from ...slicing.engine import Side
from .kinds import FALLING, RISING, Kind, Limits

if TYPE_CHECKING:
    from ...arithmetic.floats import Floats

# An int or an infinity. Where no handy common denominator exists, as for 1/x, a fraction.
Whole = Any

_LARGEST_DENOMINATOR = 1 << 1500

# A corner (X, Y) and the index of its row.
Edge = tuple[Whole, Whole, int]
NO_ROW = -1  # the index of a stated limit on the intercept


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


def exact_excess(rows: IntegerRows, kind: Kind, line: Line) -> Iterator[tuple[int, Whole, Whole]]:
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


class Span(NamedTuple):
    """A ceiling and a floor that are nearest together, so a·run ≤ rise."""

    run: Whole
    rise: Whole
    ceiling: Edge
    floor: Edge

    @property
    def slope(self) -> Fraction:
        return Fraction(self.rise, self.run)


class Chain(NamedTuple):
    """The nearest edges in order of slope, and the slopes at which each gives way to the next."""

    edges: list[Edge]
    turns: list[Fraction]

    @classmethod
    def of(cls, edges: list[Edge], slopes: Interval) -> Chain:
        """The part that is nearest somewhere in the range."""

        def turn(index: int) -> Fraction:
            (x1, y1, _), (x2, y2, _) = edges[index : index + 2]
            return Fraction(y2 - y1, x2 - x1)

        first, last = _nearest_within(range(len(edges) - 1), slopes, turn)
        return cls(edges[first : last + 1], list(map(turn, range(first, last))))

    def over(self, slopes: Interval) -> Chain:
        first, last = _nearest_within(range(len(self.turns)), slopes, self.turns.__getitem__)
        return Chain(self.edges[first : last + 1], self.turns[first:last])


def _nearest_within(indices: range, slopes: Interval, turn: Callable[[int], End]) -> tuple[int, int]:
    first = bisect_right(indices, slopes.lo, key=turn)
    return first, max(first, bisect_left(indices, slopes.hi, key=turn))


def is_convex(left: Edge, middle: Edge, right: Edge) -> Any:
    """Whether the middle corner lies below the chord of the other two. The corners may be arrays."""
    return (middle[1] - left[1]) * (right[0] - middle[0]) < (right[1] - middle[1]) * (middle[0] - left[0])


def lower_hull(corners: Iterable[Edge]) -> list[Edge]:
    """The corners that make Y − aX least for some a: their lower convex hull. The first row wins a tie."""
    hull: list[Edge] = []
    for corner in sorted(corners):
        if hull and hull[-1][0] == corner[0]:
            continue
        while len(hull) > 1 and not is_convex(hull[-2], hull[-1], corner):
            hull.pop()
        hull.append(corner)
    return hull


def _highest(corners: Iterable[Edge]) -> list[Edge]:
    return [(-x, -y, index) for x, y, index in lower_hull((-x, -y, index) for x, y, index in corners)]


def _spans(ceilings: Chain, floors: Chain) -> Iterator[Span]:
    """The spans in order of slope. One edge changes at a time, so two neighbours involve three rows at most."""
    top = bottom = 0
    while ceilings.edges and floors.edges:
        ceiling, floor = ceilings.edges[top], floors.edges[bottom]
        yield Span(ceiling[0] - floor[0], ceiling[1] - floor[1], ceiling, floor)
        floors_done = bottom == len(floors.turns)
        if top < len(ceilings.turns) and (floors_done or ceilings.turns[top] <= floors.turns[bottom]):
            top += 1
        elif floors_done:
            return
        else:
            bottom += 1


class Polygon:
    """The solutions of one sign of the slope. `slopes` is None if there are none, and then `clash` proves it."""

    def __init__(self, rows: IntegerRows, kind: Kind, sign: int, allowed: Interval, limits: Limits) -> None:
        self.sign, self.allowed, self.denominator = sign, allowed, rows.denominator
        indices = range(len(rows.x_lo))
        ceiling, floor = kind.corners(sign, rows.x_lo, rows.x_hi, rows.y_lo, rows.y_hi)
        ceilings = [*zip(*ceiling, indices, strict=True), (0, rows.whole(limits.b.hi), NO_ROW)]
        floors = [*zip(*floor, indices, strict=True), (0, rows.whole(limits.b.lo), NO_ROW)]
        self._ceilings = Chain.of(lower_hull(edge for edge in ceilings if edge[1] != INF), allowed)
        self._floors = Chain.of(_highest(edge for edge in floors if edge[1] != -INF), allowed)
        spans = list(_spans(self._ceilings, self._floors))

        lower, upper = (_strictest(spans, direction) for direction in (-1, 1))
        self._lower = lower if lower and lower.slope >= allowed.lo else None
        self._upper = upper if upper and upper.slope <= allowed.hi else None
        lo = self._lower.slope if self._lower else allowed.lo
        hi = self._upper.slope if self._upper else allowed.hi
        empty = lo > hi or any(span.run == 0 and span.rise < 0 for span in spans)
        self.slopes = None if empty else Interval(lo, hi)
        self.clash = _deepest(spans) if empty else []
        if self.slopes:
            self._ceilings, self._floors = self._ceilings.over(self.slopes), self._floors.over(self.slopes)

    @property
    def binding(self) -> set[int]:
        """The rows that shape the polygon, or prove it empty."""
        if not self.slopes:
            return _rows_of(*self.clash)
        edges = self._ceilings.edges + self._floors.edges
        return _rows_of(self._lower, self._upper) | {edge[2] for edge in edges} - {NO_ROW}

    @property
    def outermost(self) -> set[int]:
        """The rows that are nearest at the lowest and at the highest slope."""
        chains = (self._ceilings.edges, self._floors.edges)
        return {edge[2] for edges in chains for edge in edges[:1] + edges[-1:]} - {NO_ROW}

    def fixing(self, side: Side) -> set[int]:
        """The rows that bound this end of the slope. None do so for the intercept."""
        return set() if side.axis else _rows_of(self._upper if side.upper else self._lower)

    @cached_property
    def outline(self) -> list[tuple[Line, set[int]]]:
        """Each vertex or direction in order, with the rows that fix it."""
        if not self.slopes:
            return []
        bottom, top = self._side(self._floors, self.slopes, DOWN), self._side(self._ceilings, self.slopes, UP)
        if not self._floors.edges and not self._ceilings.edges:
            left, right = (self._at_end(end, (0, 0, NO_ROW), None) for end in self.slopes)
            return [left, *bottom, right, *top]
        return bottom + top[::-1]

    @cached_property
    def piece(self) -> Piece:
        return Piece(tuple(point for point, _ in self.outline))

    def _side(self, chain: Chain, slopes: Interval, outward: Line) -> list[tuple[Line, set[int]]]:
        if not chain.edges:
            return [(outward, set())]
        turns = [
            (self._on(before, slope), {before[2], after[2]} - {NO_ROW})
            for slope, (before, after) in zip(chain.turns, pairwise(chain.edges), strict=True)
        ]
        first = self._at_end(slopes.lo, chain.edges[0], self._lower)
        return [first, *turns, self._at_end(slopes.hi, chain.edges[-1], self._upper)]

    def _at_end(self, slope: End, edge: Edge, span: Span | None) -> tuple[Line, set[int]]:
        if is_finite(slope):
            return self._on(edge, slope), _rows_of(span) if span else {edge[2]} - {NO_ROW}
        direction = ONE if slope > 0 else -ONE
        return Line(direction, -direction * Fraction(edge[0], self.denominator), ZERO), set()

    def _on(self, edge: Edge, slope: Fraction) -> Line:
        top, bottom = slope.numerator, slope.denominator
        return Line(slope, Fraction(edge[1] * bottom - edge[0] * top, bottom * self.denominator))


def _strictest(spans: list[Span], direction: int) -> Span | None:
    """The span that bounds the slope most from above (direction 1) or below (−1). The innermost wins a tie."""
    best = None
    for span in spans[::direction]:
        if direction * span.run > 0 and (best is None or direction * (span.rise * best.run - best.rise * span.run) < 0):
            best = span
    return best


def _deepest(spans: list[Span]) -> list[Span]:
    """The spans that meet where the room is greatest: the plainest proof, whatever other rows there are."""
    turn = next((index for index, span in enumerate(spans) if span.run >= 0), len(spans))
    if turn < len(spans) and spans[turn].run == 0:
        return [spans[turn]]
    return spans[max(turn - 1, 0) : turn + 1]


def _rows_of(*spans: Span | None) -> set[int]:
    return {edge[2] for span in spans if span for edge in (span.ceiling, span.floor)} - {NO_ROW}
