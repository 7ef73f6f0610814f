"""A model's residuals in units of σ, in floats. χ² is the sum of their squares."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from copy import copy
from fractions import Fraction
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from ...arithmetic.floats import Array, Floats, Indices, raised, rounding
from ...arithmetic.intervals import INF, ZERO, Interval, approximately
from ...formulas.estimate import estimate
from ...formulas.exact import value_at
from ...formulas.formula import Node, apply, constant, evaluate, named, parse_requirements
from ...formulas.outward import Outward, Ranges, around, subtract
from ...formulas.symbolic import LinearTerms, as_quotient, derivative, linear_terms, separated
from ...measurements.columns import Column
from ...measurements.noise.pooling import precision_of
from ...measurements.noise.sigmas import Spans
from ...measurements.rows import Measurements
from ...results.problem import Problem, Sigmas
from .local_fit import SumOfSquares

# No column's name starts with a space, so these are free.
_Y, _Y_VARIANCE, _COVARIANCE, _IS_FITTED, _VARIANCE_OF = " y", " variance", " covariance", " fitted", " variance of {}"
# The true y of the readings of one unknown.
READING = " reading"
_MOST_EXACT_ZEROS = 1000
# Floats are too coarse if their rounding may make up this share of χ².
_COARSE = 1e-4


class Quotient(NamedTuple):
    """A residual as weight·numerator/denominator."""

    numerator: LinearTerms
    denominator: Node


class Residuals(SumOfSquares):
    """Row i has the residual weight·(formula − y).

    Where x is noisy, the formula is (f − y)/√(σy² + f′²σx² − 2f′ρσxσy), as York has it, with y = 0 and a weight of 1.
    """

    def __init__(self, problem: Problem, sigmas: Sigmas) -> None:
        model, data = problem.model, problem.data.scaled(ZERO)
        self.names, self.curve = model.parameters, model.formula
        self.requirements = parse_requirements(problem.require, self.names)
        columns = {name: _stated(data, column) for name, column in (model.variables or {"x": data.x}).items()}
        columns[_Y], y_sigma = _stated(data, data.y), np.broadcast_to(sigmas.y, len(data))
        exact = {_VARIANCE_OF.format(name): sigma**2 for name, sigma in sigmas.variables.items()}
        if sigmas.variables:
            exact[_COVARIANCE] = sigmas.correlation * y_sigma * next(iter(sigmas.variables.values()))
        columns |= {name: Ranges(*[np.broadcast_to(values, len(data))] * 2) for name, values in exact.items()}
        if sigmas.readings:
            columns, y_sigma = _with_readings(columns, y_sigma, sigmas.readings)
            self.curve = apply("add", apply("multiply", named(_IS_FITTED), model.formula), named(READING))
        self.formula, self.y, self.variance = self.curve, columns[_Y], None
        self.weights: Floats = precision_of(y_sigma)
        if sigmas.variables:
            columns[_Y_VARIANCE] = Ranges(y_sigma**2, y_sigma**2)
            self.variance = _variance(self.curve, list(sigmas.variables))
            miss = apply("subtract", self.curve, named(_Y))
            self.formula = apply("multiply", miss, apply("divide", constant(1), apply("sqrt", self.variance)))
            self.y, self.weights = Ranges(*np.zeros((2, len(y_sigma)))), np.ones(len(y_sigma))
        self.columns = columns  # each holds the exact values
        is_plain = data.few and not sigmas.variables and not sigmas.readings
        self._exact_rows = (data, model.variables or {"x": data.x}) if is_plain else None
        self.is_straight = linear_terms(model.formula, sigmas.variables) is not None  # in the noisy variables
        self._is_fixed = np.array([not limit.width for limit in problem.limits])

    def __len__(self) -> int:
        return len(self.weights)

    def take(self, rows: Indices) -> Residuals:
        some = copy(self)
        vars(some).pop("values", None)
        some._exact_rows = None
        some.columns = {name: Ranges(lo[rows], hi[rows]) for name, (lo, hi) in self.columns.items()}
        some.y, some.weights = Ranges(self.y.lo[rows], self.y.hi[rows]), self.weights[rows]
        return some

    @property
    def measured_y(self) -> Ranges:
        return self.columns[_Y]

    @cached_property
    def values(self) -> dict[str, Floats]:
        return {name: (lo + hi) / 2 for name, (lo, hi) in self.columns.items()}

    @cached_property
    def terms(self) -> LinearTerms:
        """The formula's term for each parameter that it is linear in, and under None the rest."""
        return {None: constant(0)} | separated(self.formula, self.names, least_gain=INF).numerator

    @cached_property
    def quotient(self) -> Quotient | None:
        """York's quotient, or a model's own if its numerator is then linear in at least two more parameters."""
        linear = [name for name in self.terms if name]
        if self.variance:
            top, bottom = apply("subtract", self.curve, named(_Y)), apply("sqrt", self.variance)
        elif set(linear) < set(more := separated(self.curve, self.names, least_gain=2).linear):
            top, bottom = as_quotient(self.curve)
            top, linear = apply("subtract", top, apply("multiply", named(_Y), bottom)), more
        else:
            return None
        terms = linear_terms(top, linear)
        return None if terms is None else Quotient({None: constant(0)} | terms, bottom)

    @cached_property
    def _slopes(self) -> list[Node]:
        return [self.terms.get(name) or derivative(self.formula, name) for name in self.names]

    def at_points(self, formula: Node, points: Floats) -> Floats:
        """A formula's value for each point and row."""
        values = self.values | {name: points[..., axis, None] for axis, name in enumerate(self.names)}
        heights: Floats = np.broadcast_to(estimate(formula, values), (*points.shape[:-1], len(self)))
        return heights

    def misses(self, points: Floats) -> Floats:
        target = 0.0 if self.variance else self.values[_Y]
        return (self.at_points(self.formula, points) - target) * self.weights

    def gradients(self, points: Floats, axes: Sequence[int]) -> Floats:
        """At x = 0 a power law has a value, but its derivative as written has none. It is taken as zero."""
        slopes = np.empty((*points.shape[:-1], len(axes), len(self)))  # sums over rows are quickest in this order
        for place, axis in enumerate(axes):
            np.multiply(self.at_points(self._slopes[axis], points), self.weights, out=slopes[..., place, :])
        slopes[~np.isfinite(slopes)] = 0.0
        return np.swapaxes(slopes, -1, -2)

    @cached_property
    def linear_axes(self) -> list[int]:
        return [axis for axis, name in enumerate(self.names) if name in self.terms and not self._is_fixed[axis]]

    def greatest_chi_square(self, point: Sequence[Fraction]) -> float:
        """A proved upper bound on χ² at an exact point. It is infinite if some row may have no value."""
        values = dict(zip(self.names, (around(Interval.point(value)) for value in point), strict=False))
        with np.errstate(all="ignore"):
            algebra = Outward()
            misses = subtract(evaluate(self.formula, values | self.columns, algebra), self.y)
            if np.any(algebra.partly_undefined):
                return INF
            sizes, doubts = misses.size * self.weights, (misses.hi - misses.lo) * self.weights
            greatest = float(raised(np.sum(sizes * sizes)))
            is_coarse = self._exact_rows is not None and sizes @ doubts > _COARSE * greatest
        return min(greatest, self._exact_chi_square(point)) if is_coarse else greatest

    def _exact_chi_square(self, point: Sequence[Fraction]) -> float:
        """For residuals that lie in the last digits of floats."""
        assert self._exact_rows
        (data, variables), total = self._exact_rows, ZERO
        values = dict(zip(self.names, map(Interval.point, point), strict=False))
        for index, weight in enumerate(self.weights.tolist()):
            height = value_at(
                self.formula, values | {name: data.interval(each, index) for name, each in variables.items()}
            )
            if height is None or not (y := data.interval(data.y, index)).bounded or not height.bounded:
                return INF
            total += (Fraction(max(height.hi - y.lo, y.hi - height.lo)) * Fraction(weight)) ** 2
        return float(raised(approximately(total)))


def _stated(data: Measurements, column: Column) -> Ranges:
    """Floats that hold each stated value. Zero stays exact, so that a power or a root of it has a value."""
    centre, radius, error, *_ = Spans.of(data, column).from_zero()
    reach = radius + error + rounding(radius)
    for index in np.flatnonzero(centre == 0)[:_MOST_EXACT_ZEROS].tolist():
        reach[index] *= any(data.interval(column, index))
    return Ranges(centre - reach, centre + reach)


def _with_readings(
    columns: Mapping[str, Ranges], y_sigma: Floats, readings: Sequence[tuple[float, float]]
) -> tuple[dict[str, Ranges], Floats]:
    """Add a row for each reading. Its variables are the first row's, and count for nothing."""
    values, sigmas = np.array(readings).T
    count = len(y_sigma)
    more = {
        name: Ranges(*(np.append(end, np.full(len(values), end[0])) for end in ends)) for name, ends in columns.items()
    }
    more[_Y].lo[count:], more[_Y].hi[count:] = values - rounding(abs(values)), values + rounding(abs(values))
    more[_IS_FITTED] = Ranges(*[np.append(np.ones(count), np.zeros(len(values)))] * 2)
    return more, np.append(y_sigma, sigmas)


def _variance(curve: Node, noisy: Sequence[str]) -> Node:
    """The variance of a row's miss. The correlation is that of y with the first of the noisy variables."""

    def product(*factors: Node) -> Node:
        return reduce(lambda left, right: apply("multiply", left, right), factors)

    slopes = [derivative(curve, name) for name in noisy]
    variance = apply("subtract", named(_Y_VARIANCE), product(slopes[0], product(constant(2), named(_COVARIANCE))))
    for name, slope in zip(noisy, slopes, strict=True):
        variance = apply("add", variance, product(apply("power", slope, constant(2)), named(_VARIANCE_OF.format(name))))
    return variance


def covariance_at(residuals: Residuals, point: Floats, free: Array) -> Floats | None:
    """The covariance of the free parameters, from the tangent plane. None if the rows cannot tell them apart."""
    slopes = residuals.gradients(point, np.flatnonzero(free).tolist())
    lengths = np.linalg.norm(slopes, axis=0)
    if len(slopes) < len(lengths) or not (np.isfinite(lengths).all() and lengths.all()):
        return None
    _, sizes, right = np.linalg.svd(np.linalg.qr(slopes / lengths, mode="r"))
    root, covariance = right / sizes[:, None] / lengths, np.zeros((len(free), len(free)))
    covariance[np.ix_(free, free)] = root.T @ root
    return covariance if sizes[-1] > 1e-14 * sizes[0] and np.isfinite(covariance).all() else None
