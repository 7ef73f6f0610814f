"""The set of solutions, and the band that they run in, for pictures."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from ..deadline import Deadline
from ..intervals import Interval
from ..line.sets import box_of_lines
from ..piece import Piece
from ..results import Outliers, Result
from .problem import Problem

_SECONDS = 10.0
_OUTLINE_STEPS = 1500
_ROUGH = Fraction(1, 30)


def pieces_of(result: Result) -> Sequence[Piece]:
    """Convex pieces that hold every line of the result. They are exact, or else err on the wide side."""
    if result.pieces or result.hull is None or result.variables is not None:
        return result.pieces
    if not result.tight or not (spared := _spared(result)):
        return box_of_lines(*(result.hull[name] for name in result.parameters)).pieces
    from .crude import crude_lines

    problem = replace(_within_hull(result), deadline=Deadline(_SECONDS, _OUTLINE_STEPS))
    return crude_lines(problem, spared).outline()


def curve_corridor(result: Result, xs: Sequence[Fraction]) -> list[Interval | None]:
    """For a model of one variable: bounds on y at each x."""
    from .curves import predict_curve

    found = predict_curve(_within_hull(result), _spared(result), [{"x": Interval.point(x)} for x in xs])
    return [each.hull["y"] if each.hull else None for each in found]


def _spared(result: Result) -> int:
    return (result.count if isinstance(result, Outliers) else result.max_outliers) or 0


def _within_hull(result: Result) -> Problem:
    problem = Problem.of(result.data, result.model, None, _SECONDS, _ROUGH)
    return replace(problem, params={name: (result.hull or {})[name] for name in result.parameters})
