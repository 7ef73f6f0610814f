"""Where do the solutions run? For pictures, so these err on the wide side once their time is up."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from ..arithmetic.intervals import Interval, hull_of
from ..arithmetic.piece import Piece, box_pieces
from ..formulas.mean_value import Differentiable
from ..results.bounds import hull_of_bounds
from ..results.result import Result
from ..slicing.deadline import Deadline
from ..solvers.solution_set import SolutionSet
from ..solvers.solve import solve

_COARSE = Fraction(1, 30)


def pieces_of(result: Result, seconds: float) -> Sequence[Piece]:
    """Convex pieces that hold every line of the result."""
    if result.pieces or result.hull is None or not result.has_polygons:
        return result.pieces
    if result.tight and result.allowed_misses:
        return _solutions(result, Deadline(seconds)).outline()
    return box_pieces(*(result.hull[name] for name in result.parameters))


def curve_corridor(result: Result, xs: Sequence[Fraction], seconds: float) -> list[Interval | None]:
    """Bound y at each x, for a model of one variable."""
    solutions = _solutions(result, Deadline(seconds))
    found = (solutions.bounds and solutions.y_at({"x": Interval.point(x)}).bounds for x in xs)
    return [hull_of_bounds(bounds)["y"] if bounds else None for bounds in found]


def witness_band(result: Result, xs: Sequence[Fraction]) -> list[Interval | None]:
    """The range of the witnesses' y at each x. It is quick, and lies inside the corridor."""
    model = result.problem.model
    curve = Differentiable(model.formula, model.parameters)
    points = {tuple(witness.point.values()) for witness in result.witnesses}

    def band(x: Fraction) -> Interval | None:
        heights = [curve.at(point, dict.fromkeys(model.variables, Interval.point(x))) for point in points]
        return hull_of(filter(None, heights)) if any(heights) else None

    return list(map(band, xs))


def _solutions(result: Result, deadline: Deadline) -> SolutionSet:
    """A search starts sooner from the hull. A linear model needs no start, and is better off with none."""
    problem = result.problem.all_but(result.allowed_misses) if result.allowed_misses else result.problem
    hull = {name: (result.hull or {})[name] for name in result.parameters}
    is_linear = not result.has_polygons and problem.model.terms is not None
    return solve(replace(problem, params=result.params if is_linear else hull, deadline=deadline, epsilon=_COARSE))
