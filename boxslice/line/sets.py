"""Questions that any set of lines can answer, whether it is two polygons or a consensus search."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple, Protocol

from ..intervals import INF, ONE, ZERO, End, Interval, is_finite
from ..piece import DOWN, UP, Form, Piece, Point


class LineSet(Protocol):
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


def extreme(lines: LineSet, form: Form) -> tuple[End, Point | None] | None:
    """The highest value of the form, and the most level line that has it, if it is finite."""
    if (found := lines.highest(lambda piece: piece.highest(form))) is None:
        return None
    value, pieces = found
    return value, most_level([point for piece in pieces for point in piece.vertices if form(point) == value])


def most_level(points: Sequence[Point]) -> Point | None:
    return min(points, key=lambda point: (abs(point.a), -point.a, point.b), default=None)


class Reading(NamedTuple):
    """A range read off a set of lines, and a line that reaches each end, where one does."""

    range: Interval
    lines: tuple[Point | None, Point | None]


def read_y(lines: LineSet, x: Interval) -> Reading | None:
    """Every y that some line takes at some x in the range."""
    return _read(lines, lambda piece, way: _farthest_y(piece, x, way))


def read_x(lines: LineSet, y: Interval) -> Reading | None:
    """Every x at which some line takes some y in the range; None if no line does."""
    return _read(lines, lambda piece, way: _farthest_x(piece, y, way))


def level_line_reaches(piece: Piece, y: Interval) -> bool:
    level = piece.within(lambda point: point.a, Interval(ZERO, ZERO))
    return bool(level and level.hull[1].intersect(y))


def box_of_lines(slopes: Interval, intercepts: Interval) -> Pieces:
    halves = (Piece((Point(ZERO, ZERO), DOWN, Point(way, ZERO, ZERO), UP)) for way in (ONE, -ONE))
    strips = (half.within(lambda point: point.a, slopes) for half in halves)
    return Pieces([box for strip in strips if strip and (box := strip.within(lambda point: point.b, intercepts))])


def _read(lines: LineSet, farthest: Callable[[Piece, Fraction], End | None]) -> Reading | None:
    def end(way: Fraction) -> tuple[End, Point | None] | None:
        if (found := lines.highest(lambda piece: farthest(piece, way))) is None:
            return None
        value, pieces = found
        vertices = (point for piece in pieces for point in piece.vertices) if is_finite(value) else ()
        return way * value, most_level([point for point in vertices if farthest(Piece((point,)), way) == value])

    lowest = end(-ONE)
    highest = lowest and end(ONE)
    return Reading(Interval(lowest[0], highest[0]), (lowest[1], highest[1])) if lowest and highest else None


def _farthest_y(piece: Piece, x: Interval, way: Fraction) -> End:
    """The highest way·(ax + b). It is linear in x, so an end of the range has it."""
    for end in x:
        if not is_finite(end) and any((way * point.a > 0) == (end > 0) for point in piece.points if point.a):
            return INF
    return max(piece.highest(_height_at(at, way)) for at in {end for end in x if is_finite(end)} or {ZERO})


def _height_at(x: Fraction, way: Fraction) -> Form:
    return lambda point: way * (point.a * x + point.b)


def _farthest_x(piece: Piece, y: Interval, way: Fraction) -> End | None:
    """The highest way·(y − b)/a. A ratio of linear forms is highest at a vertex or along a direction."""
    if level_line_reaches(piece, y):
        return INF
    sloping = [point for point in piece.points if point.a]
    if not sloping:
        return None
    towards = way if sloping[0].a > 0 else -way
    target = y.hi if towards > 0 else y.lo
    if not is_finite(target):
        return INF
    if any(towards * (target * point.weight - point.b) > 0 for point in piece.points if not point.a):
        return INF
    return max(way * (target * point.weight - point.b) / point.a for point in sloping)
