"""The set of solutions, and the band that they run in, for pictures."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from ..arithmetic.intervals import Interval, hull_of
from ..arithmetic.piece import Piece
from ..formulas.curve import Curve
from ..results.result import Outliers, Result
from ..slicing.deadline import Deadline
from ..solvers.line.sets import box_of_lines
from .crude import crude_lines
from .problem import Problem

_OUTLINE_STEPS = 1500
_ROUGH = Fraction(1, 30)


def pieces_of(result: Result, seconds: float) -> Sequence[Piece]:
    """Convex pieces that hold every line of the result. They are exact, or else err on the wide side."""
    if result.pieces or result.hull is None or result.variables is not None:
        return result.pieces
    if not result.tight or not (spared := _spared(result)):
        return box_of_lines(*(result.hull[name] for name in result.parameters)).pieces
    return crude_lines(_problem(result, Deadline(seconds, _OUTLINE_STEPS)), spared).outline()


def curve_corridor(result: Result, xs: Sequence[Fraction], seconds: float) -> list[Interval | None]:
    """For a model of one variable: bounds on y at each x."""
    from .curves import predict_curve

    found = predict_curve(_problem(result, Deadline(seconds)), _spared(result), [{"x": Interval.point(x)} for x in xs])
    return [each.hull["y"] if each.hull else None for each in found]


def witness_band(result: Result, xs: Sequence[Fraction]) -> list[Interval | None]:
    """From the lowest witness to the highest, at each x. It is quick, and lies inside the corridor."""
    model = _problem(result, Deadline()).model
    curve = Curve(model.formula, model.parameters)
    points = {tuple(witness.point.values()) for witness in result.witnesses}

    def band(x: Fraction) -> Interval | None:
        heights = [curve.at(point, dict.fromkeys(model.variables, Interval.point(x))) for point in points]
        return hull_of(filter(None, heights)) if any(heights) else None

    return list(map(band, xs))


def _spared(result: Result) -> int:
    return (result.count if isinstance(result, Outliers) else result.max_outliers) or 0


def _problem(result: Result, deadline: Deadline) -> Problem:
    """A search starts sooner from the hull. A linear model needs no start, and is better off with none."""
    problem = Problem.of(result.data, result.model, None, None, _ROUGH)
    hull = {name: (result.hull or {})[name] for name in result.parameters}
    is_linear = not problem.model.is_line and problem.model.terms is not None
    return replace(problem, params=result.params if is_linear else hull, deadline=deadline)
