"""Questions that any set of lines can answer, whether it is two polygons or a consensus search."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, Protocol

from ...arithmetic.intervals import INF, ZERO, End, Interval, is_finite
from ...arithmetic.piece import Form, Piece, Point


class Lines(Protocol):
    def highest(self, objective: Callable[[Piece], End | None], /) -> tuple[End, list[Piece]] | None:
        """The highest value over its pieces, and the pieces that have it; None if none has a value."""

    def ranked(self, bound: Callable[[Piece], End | None], least: Callable[[], End], /) -> Iterator[Piece]:
        """Its pieces. It may leave out those whose bound is below least(), which may rise meanwhile."""


class Pieces(NamedTuple):
    pieces: Sequence[Piece]

    def highest(self, objective: Callable[[Piece], End | None], /) -> tuple[End, list[Piece]] | None:
        values = [(value, piece) for piece in self.pieces if (value := objective(piece)) is not None]
        best = max((value for value, _ in values), default=None)
        return None if best is None else (best, [piece for value, piece in values if value == best])

    def ranked(self, bound: Callable[[Piece], End | None], least: Callable[[], End], /) -> Iterator[Piece]:
        return iter(self.pieces)


def extreme(lines: Lines, form: Form) -> tuple[End, Point | None] | None:
    """The highest value of the form, and the most level line that has it, if it is finite."""
    if (found := lines.highest(lambda piece: piece.highest(form))) is None:
        return None
    value, pieces = found
    return value, most_level([point for piece in pieces for point in piece.vertices if form(point) == value])


def most_level(points: Sequence[Point]) -> Point | None:
    return min(points, key=lambda point: (abs(point.a), -point.a, point.b), default=None)


class PredictedRange(NamedTuple):
    """A range read off a set of lines, and a line that reaches each end, where one does."""

    range: Interval
    lines: tuple[Point | None, Point | None]


def read_y(lines: Lines, x: Interval) -> PredictedRange | None:
    """Every y that some line takes at some x in the range."""
    return _read(lines, lambda piece, direction: _farthest_y(piece, x, direction))


def read_x(lines: Lines, y: Interval) -> PredictedRange | None:
    """Every x at which some line takes some y in the range; None if no line does."""
    return _read(lines, lambda piece, direction: _farthest_x(piece, y, direction))


def level_line_reaches(piece: Piece, y: Interval) -> bool:
    level = piece.within(lambda point: point.a, Interval(ZERO, ZERO))
    return bool(level and level.hull[1].intersect(y))


def _read(lines: Lines, farthest: Callable[[Piece, int], tuple[End, list[Point]] | None]) -> PredictedRange | None:
    """`farthest` gives a piece's highest value, with a sign, and the vertices that have it."""

    def end(direction: int) -> tuple[End, Point | None] | None:
        if (found := lines.highest(lambda piece: own[0] if (own := farthest(piece, direction)) else None)) is None:
            return None
        value, pieces = found
        return direction * value, most_level(
            [point for piece in pieces if (own := farthest(piece, direction)) for point in own[1]]
        )

    lowest = end(-1)
    highest = lowest and end(1)
    return PredictedRange(Interval(lowest[0], highest[0]), (lowest[1], highest[1])) if lowest and highest else None


def _farthest_y(piece: Piece, x: Interval, direction: int) -> tuple[End, list[Point]]:
    """The highest direction·(ax + b). It is linear in x, so an end of the range has it."""
    for end in x:
        if not is_finite(end) and any((direction * point.a > 0) == (end > 0) for point in piece.points if point.a):
            return INF, []
    found = [piece.highest_at(at, direction) for at in {end for end in x if is_finite(end)} or {ZERO}]
    best = max(value for value, _ in found)
    return best, [point for value, points in found if value == best for point in points]


def _farthest_x(piece: Piece, y: Interval, direction: int) -> tuple[End, list[Point]] | None:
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
