"""A convex set of lines y = ax + b, bounded or not, in exact arithmetic."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from .intervals import INF, ONE, ZERO, End, Interval, is_finite


class Point(NamedTuple):
    """The line (a, b) if weight is 1. If weight is 0, a direction in which a piece has no end."""

    a: Fraction
    b: Fraction
    weight: Fraction = ONE

    @classmethod
    def normalised(cls, a: Fraction, b: Fraction, weight: Fraction) -> Point:
        return cls(a / weight, b / weight) if weight else cls(a, b, ZERO)


UP = Point(ZERO, ONE, ZERO)
DOWN = Point(ZERO, -ONE, ZERO)

# A function of a point that is linear in (a, b, weight).
Form = Callable[[Point], Fraction]


@dataclass(frozen=True)
class Piece:
    """Its vertices and directions, in order around it. All its slopes have one sign."""

    points: tuple[Point, ...]

    @property
    def vertices(self) -> Iterator[Point]:
        return (point for point in self.points if point.weight)

    @property
    def inner_point(self) -> Point:
        a, b, weight = (sum(parts, ZERO) for parts in zip(*self.points, strict=True))
        return Point.normalised(a, b, weight)

    def highest(self, form: Form) -> End:
        if any(form(point) > 0 for point in self.points if not point.weight):
            return INF
        return max(map(form, self.vertices))

    def highest_at(self, x: Fraction, direction: int) -> tuple[End, list[Point]]:
        """The highest direction·(ax + b), and the vertices that have it. In integers, since a corridor asks often."""
        top = bottom = 0
        best: list[Point] = []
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
    def _integer_points(self) -> list[tuple[Point, int, int, int]]:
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

    def holds(self, line: Point) -> bool:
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
                kept.append(Point.normalised(*crossing))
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
    halves = (Piece((Point(ZERO, ZERO), DOWN, Point(direction, ZERO, ZERO), UP)) for direction in (ONE, -ONE))
    strips = (half.within(lambda point: point.a, slopes) for half in halves)
    return [box for strip in strips if strip and (box := strip.within(lambda point: point.b, intercepts))]
