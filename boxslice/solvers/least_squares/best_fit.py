"""The least-squares fit with given σ, and the problem whose solutions come within Δ of its χ²."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from ...arithmetic.floats import Array, Floats, evenly_spaced
from ...arithmetic.intervals import Interval
from ...arithmetic.margins import padded
from ...arithmetic.matrices import Matrix, dot, identity, inverse, product
from ...formulas.estimate import estimate
from ...formulas.exact import enclose
from ...formulas.formula import Node, constant, parse_requirements
from ...formulas.symbolic import derivative, linear_terms, substituted
from ...measurements.noise.joining import ready_to_join
from ...measurements.noise.pooling import Regression, Weights
from ...measurements.noise.sigmas import Spans
from ...measurements.rows import extent
from ...results.problem import Problem, Sigmas, Squares
from ..curve.centring import Centred, centred
from ..curve.conditions import ranges_around
from ..curve.domain import check_model_domain
from .local_fit import Plane, climbed, descended
from .residuals import Residuals
from .starts import Starts

# So many quantities get pooled rows of their own, which make their bounds as narrow as χ² does.
_MOST_GOALS = 32
_STARTS = 24
# The terms of a polynomial may be so many times larger than their differences before it is centred.
_MOST_CANCELLING = 10**6


class NoSquares(Exception):
    """χ² cannot bound this set. The text says why, as in "σ differs above and below"."""


class BestFit(ABC):
    problem: Problem
    sigmas: Sigmas
    point: Floats  # in the order of the parameters
    heights: Floats  # the fitted y of each row
    misses: Floats  # y less its fitted value, in units of σ
    leeway: Array = 0.0  # how much of that the hard limits may explain
    least: float  # χ² there, rounded up
    rank: int  # how many parameters the rows determine

    @property
    @abstractmethod
    def precision(self) -> Array:
        """1/σ of each row's miss."""

    @property
    @abstractmethod
    def basis(self) -> Floats:
        """Orthonormal rows, which span the ways in which the parameters can move the misses."""

    @abstractmethod
    def weighted(self, sigmas: Sigmas) -> BestFit:
        """The fit with other σ."""

    @abstractmethod
    def bounded(self, delta: float, variance: float, goals: Sequence[Node]) -> Problem:
        """The problem for χ² ≤ least + Δ. `variance` is that of a miss, and the `goals` are what will be bounded."""


class LinearFit(BestFit):
    """A model that is linear in its parameters, with no noise in x. Pooled rows bound its set."""

    def __init__(self, problem: Problem, sigmas: Sigmas, regression: Regression | None = None) -> None:
        limits = problem.named(problem.limits)
        fixed = {name: Fraction(limit.lo) for name, limit in limits.items() if not limit.width}
        model, self._originals = _for_floats(problem)
        regression = regression or Regression(problem.data, model, fixed)
        self.problem, self.sigmas, self._regression = problem, sigmas, regression
        self._weights = weights = Weights(regression, sigmas.y)
        self.rank, self.least, self.misses = weights.rank, weights.greatest_squares, weights.residuals
        self._limits = ranges_around([limits[name] for name in regression.free])
        self._is_limited = bool(problem.require or np.isfinite(self._limits).any())

        own = (
            np.linalg.lstsq(weights.matrix / (units := _lengths(weights.matrix)), weights.target, rcond=None)[0] / units
        )
        matrix, target, self._centre = weights.matrix.copy(), weights.target, own.copy()
        if problem.has_polygons and not fixed:  # its terms count from the origins of x and y
            x_origin, y_origin = float(regression.x.origin), float(regression.y.origin)
            matrix[:, 1] += x_origin * matrix[:, 0]
            target, self._centre[0] = target + y_origin * matrix[:, 0], own[0] + y_origin - own[1] * x_origin
        constants = {name: constant(value) for name, value in fixed.items()}
        requirements = [
            each._replace(excess=substituted(each.excess, constants | self._originals))
            for each in parse_requirements(problem.require, problem.model.parameters)
        ]
        self._matrix, self._plane = matrix, Plane(matrix, target, regression.free, requirements)
        self._free, self._excess, self._is_obeyed = self._centre, 0.0, True  # the excess is of χ², for obeying
        if (np.clip(self._centre, *self._limits) != self._centre).any() or np.isinf(
            self._plane.chi_square(self._centre)
        ):
            self._obey()
        values = dict(zip(regression.free, self._free, strict=True)) | fixed
        self._own_point = [values[name] for name in model.parameters]
        self.point = np.array(self._exact_point if self._originals else self._own_point, dtype=float)
        self.heights = regression.y.from_zero().centre - self.misses / weights.precision
        pairs = zip(self._free, regression.terms, strict=True)
        self.x_leeway: Array = sum(abs(value) * term.radius for value, term in pairs)
        self.leeway = (regression.rest.radius + self.x_leeway) * weights.precision

    @property
    def precision(self) -> Array:
        return self._weights.precision

    @property
    def _exact_point(self) -> list[Fraction]:
        return [dot(row, list(map(Fraction, self._own_point))) for row in self._to_originals]

    @cached_property
    def _to_originals(self) -> Matrix:
        """The exact matrix that takes the regression's parameters to the model's."""
        names = self.problem.model.parameters
        matrix = identity(len(names))
        for name, formula in self._originals.items():
            slopes = (enclose(derivative(formula, other), {}) for other in names)
            matrix[names.index(name)] = [Fraction(slope.lo) for slope in slopes]
        return matrix

    @cached_property
    def basis(self) -> Floats:
        return np.array([np.broadcast_to(unit, self.misses.shape) for unit in self._weights.units]).reshape(
            self.rank, -1
        )

    def _obey(self) -> None:
        """Move to the least χ² within the limits and requirements. If none is found, the solver has the last word."""
        sizes = np.abs(self._centre) + 1 / _lengths(self._matrix)
        shifts = np.random.default_rng(0).normal(size=(_STARTS, len(sizes))) * np.logspace(-2, 1, _STARTS)[:, None]
        starts = self._centre + (np.vstack([0 * sizes, sizes * shifts]) if self.problem.require else 0 * sizes[None])
        points, costs = descended(self._plane, starts, self._limits)
        if np.isinf(costs.min()):
            self._is_obeyed = False
            return
        self._free = points[costs.argmin()]
        moved = self._plane.misses(self._free)
        self._excess = float(padded(moved @ moved) * (1 + 1e-6))
        self.least, self.misses = self.least + self._excess, self.misses - self._weights.spread_over_rows(moved)

    def weighted(self, sigmas: Sigmas) -> LinearFit:
        return LinearFit(self.problem, sigmas, self._regression)

    def bounded(self, delta: float, variance: float, goals: Sequence[Node]) -> Problem:
        problem, regression, square = self.problem, self._regression, delta + self._excess
        # The rows of an empty set must not depend on what was to be derived, which is then not saved.
        count = len(goals) if self._is_obeyed else 0
        some = [goals[index] for index in evenly_spaced(count, _MOST_GOALS)] if count else []
        if self._originals:
            some = [*(substituted(goal, self._originals) for goal in some), *self._originals.values()]
        normals = self._normals(some, square) if 1 < len(regression.free) == self.rank else np.zeros((0, 2))
        length = float(padded(math.sqrt(square)))
        if problem.has_polygons:
            places = np.append(normals[:, 1] / normals[:, 0], [0.0, np.inf]) - float(regression.x.origin)
            rows = self._weights.rows_for_line(length, np.unique(places[~np.isnan(places)]).tolist())
        else:
            rows = self._weights.rows_for_model(length, normals.tolist())
        if not rows:
            raise NoSquares("the rows cannot tell the parameters apart")
        best = self.point.tolist()
        if self._originals:
            back = inverse(self._to_originals)
            assert back
            factors = product([[Fraction(term.lo) for term in row.terms] for row in rows], back)
            rows = [row._replace(terms=tuple(map(Interval.point, own))) for row, own in zip(rows, factors, strict=True)]
            best = self._exact_point  # its terms cancel to more digits than floats have
        return replace(problem, data=ready_to_join(problem.data), pooled=tuple(rows), best=tuple(best))

    def _normals(self, goals: Sequence[Node], square: float) -> Floats:
        """The ellipsoid's normal at each point of the set where a goal, or a parameter that has limits, is extreme."""
        names = self._regression.free
        fixed = {name: float(value) for name, value in self._regression.fixed.items()}
        slopes = [[derivative(goal, name) for name in names] for goal in goals]

        def at(formula: Node, points: Floats) -> Floats:
            values = fixed | {name: points[..., axis] for axis, name in enumerate(names)}
            return np.broadcast_to(estimate(formula, values), points.shape[:-1])

        def gradients(points: Floats) -> Floats:
            """By goal, for that goal's own point. The parameters follow the goals."""
            own = [
                np.stack([at(slope, points[..., place, :]) for slope in each], axis=-1)
                for place, each in enumerate(slopes)
            ]
            axes = [np.broadcast_to(unit, points[..., 0, :].shape) for unit in np.eye(len(names))]
            return np.stack([*own, *axes], axis=-2)

        starts = np.tile(self._free, (len(goals) + len(names), 1))
        if not self._is_limited and all(linear_terms(goal, names) for goal in goals):
            normals = gradients(starts)[: len(goals)]
            return np.asarray(normals[np.isfinite(normals).all(axis=1)])

        def values(points: Floats) -> Floats:
            own = [at(goal, points[..., place, :]) for place, goal in enumerate(goals)]
            return np.stack([*own, *(points[..., len(goals) + axis, axis] for axis in range(len(names)))], axis=-1)

        def ends(way: int) -> Floats:
            def goal(points: Floats) -> tuple[Floats, Floats]:
                return way * values(points), way * gradients(points)

            return climbed(self._plane, starts, goal, self._limits, square, square * 1e-6)

        normals = self._plane.misses(np.concatenate([ends(-1), ends(1)])) @ self._matrix
        return np.asarray(normals[np.isfinite(normals).all(axis=1)])


class CurveFit(BestFit):
    """Any model, with noise in x too. A search bounds its set."""

    def __init__(self, problem: Problem, sigmas: Sigmas, start: Floats | None = None) -> None:
        self.problem, self.sigmas, self.residuals = problem, sigmas, Residuals(problem, sigmas)
        self._starts = Starts(problem, self.residuals)
        if start is None and sigmas.variables and not self.residuals.is_straight:
            # York's χ² also falls for curves so steep that they bend within σx. The fit to y alone avoids those.
            start = CurveFit(problem, Sigmas(sigmas.y if np.all(sigmas.y) else 1.0)).point
        self.half_turns = self._starts.half_turns
        self.point, self.cost = self._starts.best_fit(start)
        self.rank = sum(bool(limit.width) for limit in problem.limits)
        self.heights = self.residuals.at_points(self.residuals.curve, self.point)
        self.misses, self.least = -self.residuals.misses(self.point), self._proved(self.point)

    @cached_property
    def precision(self) -> Array:
        variance = self.residuals.variance
        return self.residuals.at_points(variance, self.point) ** -0.5 if variance else self.residuals.weights

    @cached_property
    def basis(self) -> Floats:
        """Where x is noisy, σ counts as fixed."""
        names = [name for name, limit in self.problem.named(self.problem.limits).items() if limit.width]
        slopes = [self.residuals.at_points(derivative(self.residuals.curve, name), self.point) for name in names]
        weighted = np.nan_to_num(np.array(slopes) * self.precision, posinf=0, neginf=0).T
        return np.asarray(np.linalg.qr(weighted / _lengths(weighted))[0].T)

    def at(self, point: Floats) -> CurveFit:
        """The misses and the basis at another point, which need be no best fit."""
        moved = copy(self)
        for name in ("precision", "basis"):
            vars(moved).pop(name, None)
        moved.point, moved.misses = point, -self.residuals.misses(point)
        return moved

    def weighted(self, sigmas: Sigmas) -> CurveFit:
        return CurveFit(self.problem, sigmas, self.point)

    def bounded(self, delta: float, variance: float, goals: Sequence[Node] = ()) -> Problem:
        problem = self.with_limits(variance, delta)
        assert problem.best
        return replace(problem, squares=Squares(self.sigmas, self._proved(np.array(problem.best)), delta))

    def with_limits(self, variance: float, delta: float) -> Problem:
        if self.problem.joint:  # its data sets have given it limits
            return replace(self.problem, best=tuple(self.point.tolist()))
        return self._starts.with_limits(self.point, variance, delta)

    def check_has_value(self) -> None:
        if not math.isfinite(self.least):
            check_model_domain(self.with_limits(1.0, 1.0))
            obeying = " that obey --require" if self.problem.require else ""
            raise NoSquares(f"no parameters{obeying} were found for which the model has a value on every row")

    def _proved(self, point: Floats) -> float:
        if not math.isfinite(self.cost):
            return math.inf
        pairs = zip(point.tolist(), self.problem.limits, strict=True)
        return self.residuals.greatest_chi_square(
            [Fraction(min(max(Fraction(value), lo), hi)) for value, (lo, hi) in pairs]
        )


def with_chosen_limits(problem: Problem) -> Problem:
    """Give a nonlinear model on hard limits the limits that it lacks, from a least-squares fit."""
    radius = Spans.of(problem.data, problem.data.y).radius
    with np.errstate(all="ignore"):
        fit = CurveFit(problem, Sigmas(np.maximum(radius, np.median(radius))))
        variance = max(float(np.nan_to_num(fit.cost / len(problem.data), posinf=1)), 1.0)
        return fit.with_limits(variance, variance * len(problem.data))  # a solution misses no row by more than its bar


def _for_floats(problem: Problem) -> Centred:
    """The model, centred if it is a polynomial so far from x = 0 that floats cannot tell its terms apart."""
    model = problem.model._replace(is_line=problem.has_polygons)
    if not model.is_line and len(model.variables) == 1:
        span = extent(problem.data, *model.variables.values())
        if span.width and span.bounded and (distance := abs(span.middle) / Fraction(span.width)) > 1:
            found = centred(model, problem.data, problem.params)
            if distance ** (len(found.originals) - 1) > _MOST_CANCELLING:
                return found
    return Centred(model, {})


def _lengths(matrix: Floats) -> Floats:
    lengths = np.linalg.norm(matrix, axis=0)
    return np.where(lengths > 0, lengths, 1.0)
