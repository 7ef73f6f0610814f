"""Where a line of one set meets a line of another."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import product

from ...arithmetic.intervals import INF, End, Interval, hull_of
from ...arithmetic.piece import Piece, Point


def crossing(first: Sequence[Piece], second: Sequence[Piece]) -> Interval | None:
    """The exact hull of the x at which they meet. None if two of the lines may be parallel."""
    spans = []
    for pair in product(first, second):
        gentle, steep = sorted(pair, key=lambda piece: piece.hull[0])
        if gentle.hull[0].intersect(steep.hull[0]):
            return None
        spans.append(Interval(_farthest(steep, gentle, -1), _farthest(steep, gentle, 1)))
    return hull_of(spans)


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


def _meeting(first: Point, second: Point) -> Fraction:
    return (second.b - first.b) / (first.a - second.a)
