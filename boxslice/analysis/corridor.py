"""Where do the solutions run? For pictures.

A search that runs out of time raises OutOfTime, since its bounds would be drawn far too wide.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..arithmetic.floats import Floats
from ..arithmetic.intervals import Interval, approximately, hull_of
from ..arithmetic.piece import Piece, box_pieces
from ..formulas.estimate import estimate
from ..formulas.formula import Node
from ..formulas.mean_value import Differentiable
from ..formulas.outward import Ranges
from ..formulas.symbolic import derivative
from ..results.bounds import hull_of_bounds
from ..results.result import Result
from ..slicing.deadline import Deadline
from ..solvers.least_squares.local_fit import climbed
from ..solvers.least_squares.residuals import Residuals
from ..solvers.solution_set import SolutionSet
from ..solvers.solve import solve

_COARSE = Fraction(1, 30)

Held = Mapping[str, Interval]  # the variables that are not x: in a joint fit, those that pick one data set


def pieces_of(result: Result, seconds: float) -> Sequence[Piece]:
    """Convex pieces that hold every line of the result."""
    if result.pieces or result.hull is None or not result.has_polygons:
        return result.pieces
    if result.tight and result.allowed_misses:
        deadline = Deadline(seconds)
        pieces = _solutions(result, deadline).outline()
        deadline.check()
        return pieces
    return box_pieces(*(result.hull[name] for name in result.parameters))


def curve_corridor(result: Result, xs: Sequence[Fraction], seconds: float, held: Held) -> list[Interval | None]:
    """Bound y at each x, for a model of one variable."""
    deadline = Deadline(seconds)
    solutions, spans = _solutions(result, deadline), []
    for x in xs:
        bounds = solutions.bounds and solutions.y_at({"x": Interval.point(x), **held}).bounds
        deadline.check()
        spans.append(hull_of_bounds(bounds)["y"] if bounds else None)
    return spans


def known_solutions(result: Result) -> set[tuple[Fraction, ...]]:
    """The parameters of the witnesses."""
    return {tuple(witness.point[name] for name in result.parameters) for witness in result.witnesses}


def witness_band(result: Result, xs: Sequence[Fraction], held: Held) -> list[Interval | None]:
    """The range of the witnesses' y at each x. It is quick, and lies inside the corridor."""
    model = result.problem.model
    curve = Differentiable(model.formula, model.parameters)
    points = known_solutions(result)

    def band(x: Fraction) -> Interval | None:
        heights = [curve.at(point, {**dict.fromkeys(model.variables, Interval.point(x)), **held}) for point in points]
        return hull_of(filter(None, heights)) if any(heights) else None

    return list(map(band, xs))


def band_of_fits(result: Result, xs: Floats, at: Floats, held: Held) -> tuple[Floats, Floats]:
    """The lowest and highest y at each of `xs`, among fits that χ² admits, for a model of one variable.

    They are the witnesses, and the ends that a local search finds for y at each x in `at`. So the band lies inside
    the corridor, which would take a whole search at each x to prove.
    """
    problem, model = result.problem, result.problem.model
    assert problem.squares and problem.best
    residuals, ceiling = Residuals(problem, problem.squares.sigmas), problem.squares.ceiling
    slopes = [derivative(model.formula, name) for name in model.parameters]
    signs, places = np.tile([-1.0, 1.0], len(at)), np.repeat(at, 2)

    def values(formula: Node, points: Floats, x: Floats) -> Floats:
        known = dict(zip(model.parameters, np.moveaxis(points, -1, 0), strict=True))
        shape = np.broadcast_shapes(points.shape[:-1], x.shape)
        known |= {name: np.full(x.shape, float(held[name].lo)) if name in held else x for name in model.variables}
        return np.broadcast_to(estimate(formula, known), shape)

    def goal(points: Floats) -> tuple[Floats, Floats]:
        gradient = np.stack([signs * values(slope, points, places) for slope in slopes], axis=-1)
        return np.nan_to_num(signs * values(model.formula, points, places)), np.nan_to_num(gradient)

    limits = Ranges(*np.array([limit.floats for limit in problem.limits]).T)
    witnesses = [[approximately(each.point[name]) for name in model.parameters] for each in result.witnesses]
    with np.errstate(all="ignore"):
        starts = np.tile(np.array(problem.best, dtype=float), (len(signs), 1))
        ends = climbed(residuals, starts, goal, limits, ceiling, problem.squares.delta * float(_COARSE) / 4)
        points = np.array([problem.best, *witnesses, *ends[residuals.chi_square(ends) <= ceiling]])
        heights = values(model.formula, points[:, None], xs)
    return np.fmin.reduce(heights), np.fmax.reduce(heights)


def _solutions(result: Result, deadline: Deadline) -> SolutionSet:
    """A search starts sooner from the hull. A linear model needs no start, and is better off with none."""
    problem = result.problem.all_but(result.allowed_misses) if result.allowed_misses else result.problem
    if result.has_polygons or problem.model.terms is None:
        # An open end stops at its chosen limit, within which the picture's promise holds.
        spans = zip(((result.hull or {})[name] for name in result.parameters), problem.limits, strict=True)
        limits = [Interval(max(span.lo, limit.lo), min(span.hi, limit.hi)) for span, limit in spans]
        problem = replace(problem, params=problem.named(limits), chosen={})
    return solve(replace(problem, deadline=deadline, epsilon=_COARSE))
