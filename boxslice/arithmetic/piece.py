"""Convex sets of lines y = ax + b, bounded or not, and what can be read off them in exact arithmetic."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import product
from typing import NamedTuple, Protocol

from .intervals import INF, ONE, ZERO, End, Interval, hull_of, is_finite


class Line(NamedTuple):
    """The line (a, b) if weight is 1. If weight is 0, a direction in which a piece has no end."""

    a: Fraction
    b: Fraction
    weight: Fraction = ONE

    @classmethod
    def normalised(cls, a: Fraction, b: Fraction, weight: Fraction) -> Line:
        return cls(a / weight, b / weight) if weight else cls(a, b, ZERO)


UP = Line(ZERO, ONE, ZERO)
DOWN = Line(ZERO, -ONE, ZERO)

# A function of a point that is linear in (a, b, weight).
Form = Callable[[Line], Fraction]


@dataclass(frozen=True)
class Piece:
    """A convex set of lines whose slopes have one sign, as its vertices and directions in order."""

    points: tuple[Line, ...]

    @property
    def vertices(self) -> Iterator[Line]:
        return (point for point in self.points if point.weight)

    @property
    def inner_point(self) -> Line:
        a, b, weight = (sum(parts, ZERO) for parts in zip(*self.points, strict=True))
        return Line.normalised(a, b, weight)

    def highest(self, form: Form) -> End:
        if any(form(point) > 0 for point in self.points if not point.weight):
            return INF
        return max(map(form, self.vertices))

    def highest_at(self, x: Fraction, direction: int) -> tuple[End, list[Line]]:
        """The highest direction·(ax + b), and the vertices that have it. In integers, since a corridor asks often."""
        top = bottom = 0
        best: list[Line] = []
        for point, a, b, scale in self._integer_points:
            height = direction * (a * x.numerator + b * x.denominator)
            if not point.weight:
                if height > 0:
                    return INF, []
            elif not best or height * bottom > top * scale:
                top, bottom, best = height, scale, [point]
            elif height * bottom == top * scale:
                best.append(point)
        return Fraction(top, bottom * x.denominator), best

    @cached_property
    def _integer_points(self) -> list[tuple[Line, int, int, int]]:
        scales = (math.lcm(point.a.denominator, point.b.denominator) for point in self.points)
        return [
            (point, int(point.a * scale), int(point.b * scale), scale)
            for point, scale in zip(self.points, scales, strict=True)
        ]

    def span(self, form: Form) -> Interval:
        return Interval(-self.highest(lambda point: -form(point)), self.highest(form))

    @cached_property
    def hull(self) -> tuple[Interval, Interval]:
        vertices, directions = list(self.vertices), [point for point in self.points if not point.weight]
        slopes, intercepts = (
            Interval(
                -INF
                if any(direction[axis] < 0 for direction in directions)
                else min(vertex[axis] for vertex in vertices),
                INF
                if any(direction[axis] > 0 for direction in directions)
                else max(vertex[axis] for vertex in vertices),
            )
            for axis in (0, 1)
        )
        return slopes, intercepts

    def holds(self, line: Line) -> bool:
        at_slope = self.within(lambda point: point.a, Interval.point(line.a))
        return bool(at_slope and at_slope.hull[1].holds(line.b))

    def clip(self, excess: Form) -> Piece | None:
        """The part where excess ≤ 0."""
        values = [excess(point) for point in self.points]
        if max(values) <= 0:
            return self
        if self._is_upright_strip(values):
            # Its two sides are no neighbours in the outline, so cut the segment between them.
            across = Piece(tuple(point for point in self.points if point.weight or point.a)).clip(excess)
            ends = sorted(across.points, key=lambda point: (not point.weight, point.a)) if across else None
            return Piece((ends[0], DOWN, ends[-1], UP)) if ends else None
        kept = []
        for index, (point, value) in enumerate(zip(self.points, values, strict=True)):
            previous, before = self.points[index - 1], values[index - 1]
            if before < 0 < value or value < 0 < before:
                crossing = (abs(value) * p + abs(before) * q for p, q in zip(previous, point, strict=True))
                kept.append(Line.normalised(*crossing))
            if value <= 0:
                kept.append(point)
        return Piece(tuple(kept)) if any(point.weight for point in kept) else None

    def _is_upright_strip(self, values: list[Fraction]) -> bool:
        """Whether it runs both up and down without end, and the cut runs that way too."""
        upright = (
            point for point, value in zip(self.points, values, strict=True) if not (value or point.weight or point.a)
        )
        return len({point.b > 0 for point in upright if point.b}) == 2

    def within(self, form: Form, limits: Interval) -> Piece | None:
        """The part where the form lies within the limits."""
        lo, hi = limits
        piece: Piece | None = self
        if is_finite(lo):
            piece = self.clip(lambda point: lo * point.weight - form(point))
        if piece and is_finite(hi):
            piece = piece.clip(lambda point: form(point) - hi * point.weight)
        return piece


def box_pieces(slopes: Interval, intercepts: Interval) -> list[Piece]:
    """All lines in a box, parted by the sign of the slope."""
    halves = (Piece((Line(ZERO, ZERO), DOWN, Line(direction, ZERO, ZERO), UP)) for direction in (ONE, -ONE))
    strips = (half.within(lambda point: point.a, slopes) for half in halves)
    return [box for strip in strips if strip and (box := strip.within(lambda point: point.b, intercepts))]


class Lines(Protocol):
    def highest(self, objective: Callable[[Piece], End | None], /) -> tuple[End, list[Piece]] | None:
        """The highest value over its pieces, and the pieces that have it; None if none has a value."""

    def ranked(self, bound: Callable[[Piece], End | None], least: Callable[[], End], /) -> Iterator[Piece]:
        """Yield the pieces. Those whose bound is below least() may be left out, and least() may rise meanwhile."""


class Pieces(NamedTuple):
    pieces: Sequence[Piece]

    def highest(self, objective: Callable[[Piece], End | None], /) -> tuple[End, list[Piece]] | None:
        values = [(value, piece) for piece in self.pieces if (value := objective(piece)) is not None]
        best = max((value for value, _ in values), default=None)
        return None if best is None else (best, [piece for value, piece in values if value == best])

    def ranked(self, bound: Callable[[Piece], End | None], least: Callable[[], End], /) -> Iterator[Piece]:
        return iter(self.pieces)


def extreme(lines: Lines, form: Form) -> tuple[End, Line | None] | None:
    """The highest value of the form, and the most level line that has it, if it is finite."""
    if (found := lines.highest(lambda piece: piece.highest(form))) is None:
        return None
    value, pieces = found
    return value, most_level([point for piece in pieces for point in piece.vertices if form(point) == value])


def most_level(points: Sequence[Line]) -> Line | None:
    return min(points, key=lambda point: (abs(point.a), -point.a, point.b), default=None)


class PredictedRange(NamedTuple):
    """A range read off a set of lines, and a line that reaches each end, where one does."""

    range: Interval
    lines: tuple[Line | None, Line | None]


def read_y(lines: Lines, x: Interval) -> PredictedRange | None:
    """Every y that some line takes at some x in the range."""
    return _read(lines, lambda piece, direction: _farthest_y(piece, x, direction))


def read_x(lines: Lines, y: Interval) -> PredictedRange | None:
    """Every x at which some line takes some y in the range; None if no line does."""
    return _read(lines, lambda piece, direction: _farthest_x(piece, y, direction))


def level_line_reaches(piece: Piece, y: Interval) -> bool:
    level = piece.within(lambda point: point.a, Interval(ZERO, ZERO))
    return bool(level and level.hull[1].intersect(y))


def _read(lines: Lines, farthest: Callable[[Piece, int], tuple[End, list[Line]] | None]) -> PredictedRange | None:
    """Read a range off the lines. `farthest` gives a piece's highest signed value, and the vertices that have it."""

    def end(direction: int) -> tuple[End, Line | None] | None:
        if (found := lines.highest(lambda piece: own[0] if (own := farthest(piece, direction)) else None)) is None:
            return None
        value, pieces = found
        return direction * value, most_level(
            [point for piece in pieces if (own := farthest(piece, direction)) for point in own[1]]
        )

    lowest = end(-1)
    highest = lowest and end(1)
    return PredictedRange(Interval(lowest[0], highest[0]), (lowest[1], highest[1])) if lowest and highest else None


def _farthest_y(piece: Piece, x: Interval, direction: int) -> tuple[End, list[Line]]:
    """The highest direction·(ax + b). It is linear in x, so an end of the range has it."""
    for end in x:
        if not is_finite(end) and any((direction * point.a > 0) == (end > 0) for point in piece.points if point.a):
            return INF, []
    found = [piece.highest_at(at, direction) for at in {end for end in x if is_finite(end)} or {ZERO}]
    best = max(value for value, _ in found)
    return best, [point for value, points in found if value == best for point in points]


def _farthest_x(piece: Piece, y: Interval, direction: int) -> tuple[End, list[Line]] | None:
    """The highest direction·(y − b)/a. A ratio of linear forms is highest at a vertex or along a direction."""
    if level_line_reaches(piece, y):
        return INF, []
    sloping = [point for point in piece.points if point.a]
    if not sloping:
        return None
    towards = direction if sloping[0].a > 0 else -direction
    target = y.hi if towards > 0 else y.lo
    if not is_finite(target):
        return INF, []
    if any(towards * (target * point.weight - point.b) > 0 for point in piece.points if not point.a):
        return INF, []
    values = [direction * (target * point.weight - point.b) / point.a for point in sloping]
    best = max(values)
    return best, [point for point, value in zip(sloping, values, strict=True) if value == best and point.weight]


def crossing(first: Sequence[Piece], second: Sequence[Piece]) -> Interval | None:
    """The exact hull of the x at which a line of one set meets a line of the other. None if two may be parallel."""
    spans = []
    for pair in product(first, second):
        gentle, steep = sorted(pair, key=lambda piece: piece.hull[0])
        if gentle.hull[0].intersect(steep.hull[0]):
            return None
        spans.append(Interval(_farthest(steep, gentle, -1), _farthest(steep, gentle, 1)))
    return hull_of(spans)


def crossing_height(first: Sequence[Piece], second: Sequence[Piece]) -> Interval | None:
    """The hull of the y at which a line of one set meets a line of the other. It is exact if both sets are bounded."""
    spans = []
    for pair in product(first, second):
        if (x := crossing(pair[:1], pair[1:])) is None:
            return None
        gentle, steep = sorted(pair, key=lambda piece: piece.hull[0])
        if all(point.weight for piece in pair for point in piece.points):
            spans.append(Interval(-_highest_crossing(steep, gentle, x, -1), _highest_crossing(steep, gentle, x, 1)))
        else:
            heights = [found.range for piece in pair if (found := read_y(Pieces([piece]), x))]
            spans.append(Interval(max(each.lo for each in heights), min(each.hi for each in heights)))
    return hull_of(spans)


def _highest_crossing(steep: Piece, gentle: Piece, x: Interval, direction: int) -> End:
    """The highest direction·y in both corridors, which overlap over this range of x.

    Both edges are convex, so the lower of them is highest at an end of the range, or at the one x where they meet.
    """

    def edges(at: Fraction) -> tuple[End, End, Fraction]:
        (height, lines), (other, others) = steep.highest_at(at, direction), gentle.highest_at(at, direction)
        return min(height, other), direction * (height - other), _meeting(lines[0], others[0])

    left, right = Fraction(x.lo), Fraction(x.hi)
    (first, gap_left, guess), (last, gap_right, _) = edges(left), edges(right)
    highest = max(first, last)
    while gap_left < 0 < gap_right:
        at = guess if left < guess < right else (left + right) / 2
        height, gap, guess = edges(at)
        highest = max(highest, height)
        left, gap_left, right, gap_right = (at, gap, right, gap_right) if gap < 0 else (left, gap_left, at, gap)
    return highest


def _farthest(steep: Piece, gentle: Piece, direction: int) -> End:
    """The crossing farthest to the right (1) or to the left (−1), by Dinkelbach's iteration.

    x = (b₂ − b₁)/(a₁ − a₂) is a ratio of linear forms, so two vertices have it, or a direction nears it.
    Lines cross to the right of x just if the steep one is the lower there.
    """
    candidates = [_meeting(next(steep.vertices), next(gentle.vertices))]
    for piece, outward in ((steep, -direction), (gentle, direction)):
        for point in piece.points:
            if not point.weight and point.a:
                candidates.append(-point.b / point.a)
            elif not point.weight and outward * point.b > 0:
                return direction * INF
    x = max(candidates) if direction > 0 else min(candidates)
    while True:
        steep_height, steep_lines = steep.highest_at(x, -direction)
        gentle_height, gentle_lines = gentle.highest_at(x, direction)
        if steep_height + gentle_height <= 0:
            return x
        x = _meeting(steep_lines[0], gentle_lines[0])


def _meeting(first: Line, second: Line) -> Fraction:
    return (second.b - first.b) / (first.a - second.a)
