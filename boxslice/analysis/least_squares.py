"""Least squares with errors in all variables, for comparison. These are floats, and guarantee nothing."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import product
from typing import TypeVar

import numpy as np

from ..arithmetic.error_state import quietly
from ..arithmetic.floats import Array, Floats
from ..arithmetic.intervals import ZERO, Interval, approximately
from ..arithmetic.vectors import largest
from ..formulas.estimate import estimate
from ..formulas.symbolic import derivative
from ..measurements.columns import Column
from ..measurements.model import Model
from ..measurements.noise.propagation import axes_of
from ..measurements.noise.spans import Spans
from ..measurements.rows import Measurements
from ..measurements.york import york_line
from ..results.problem import Hull
from ..results.result import Band, CurveLeastSquares, LeastSquares, Result

SIGMAS_IN_A_RADIUS = 3


def sigmas_of(data: Measurements, variables: Mapping[str, Column]) -> tuple[dict[str, Array], tuple[str, ...]]:
    """Keyed as by `axes_of`. Also, the names of the columns that have only a radius to go by."""
    known, sigmas, from_radii = data.sigmas(), {}, []
    for key, column in axes_of(data, variables).items():
        if key in known:
            sigmas[key] = Spans.of(data, known[key]).radius
            continue
        bars = Spans.of(data, column)
        sigmas[key] = bars.radius / SIGMAS_IN_A_RADIUS
        if largest(bars.radius - bars.error) > 0:
            from_radii.append(column.label.name)
    return sigmas, tuple(from_radii)


R = TypeVar("R", bound=Result)

_OUT_OF_RANGE = "its values lie beyond the range of floats"


def with_least_squares(result: R, data: Measurements) -> R:
    if len(data) and Spans.of(data, data.y).has_limits:
        return replace(result, lsq="a detection limit has no value and no σ")
    if not result.has_polygons:
        return replace(result, lsq=fitted_curve(result, data))
    with quietly(data.few):
        return replace(result, lsq=_york(result, data))


def band(fitted: Result, given: Hull) -> Band | None:
    """±3σ from the full covariance."""
    if isinstance(fitted.lsq, CurveLeastSquares):
        return curve_band(fitted.lsq, fitted.problem.model, given)
    return _line_band(fitted.lsq, given) if isinstance(fitted.lsq, LeastSquares) else None


def _line_band(line: LeastSquares, given: Hull) -> Band | None:
    [(known, value)] = given.items()
    if not value.bounded or (known == "y" and not line.a):
        return None
    x, y, sigma_y = line.pivot
    ends = []
    for end in value:
        run = approximately(end - x) if known == "x" else approximately(end - y) / line.a
        spread = 3 * math.hypot(sigma_y, run * line.sigma_a)
        centre, spread = (float(y) + line.a * run, spread) if known == "x" else (float(x) + run, spread / abs(line.a))
        ends += [centre - spread, centre + spread]
    return Band(min(ends), max(ends)) if all(map(math.isfinite, ends)) else None


def _york(result: Result, data: Measurements) -> LeastSquares | str:
    """The line, or why there is none."""
    if len(data) < 2:
        return "it needs two rows"
    sigmas, from_radii = sigmas_of(data, {})
    x, y = (Spans.of(data.scaled(ZERO), column) for column in (data.x, data.y))
    line = york_line(x.centre, y.centre, sigmas["x"], sigmas["y"], len(data))
    if isinstance(line, str):
        return line
    if not all(map(math.isfinite, line)):
        return _OUT_OF_RANGE
    pivot_x, pivot_y = x.origin + Fraction(line.x), y.origin + Fraction(line.y)
    b, lever = approximately(pivot_y - Fraction(line.slope) * pivot_x), float(pivot_x) * line.sigma_slope
    values = line.slope, b, line.sigma_slope, math.hypot(line.sigma_height, lever), -lever * line.sigma_slope
    if not all(map(math.isfinite, values)):
        return _OUT_OF_RANGE
    found = LeastSquares(*values, pivot=(pivot_x, pivot_y, line.sigma_height))
    if result.hull:
        slopes, intercepts = (result.hull[name] for name in result.parameters)
        found = found._replace(inside=slopes.holds(found.a) and intercepts.holds(found.exactly.b))
    found.chi_square, found.from_radii = line.chi_square, from_radii
    return found


# Least squares for a model, by Levenberg and Marquardt's method. Floats: no guarantee.
# A variable's σ counts by the curve's slope in it: each row's variance is σy² + Σ(slope·σ)².

_MOST_STEPS = 300
_RANDOM_STARTS = 64
# It has settled when the next full step would move the curve by less than this share of the residuals, or of σ.
_SETTLED = 1e-7
# Below this share of the largest singular value, the parameters cannot be told apart.
_SINGULAR = 1e-14


class _Rows:
    def __init__(self, data: Measurements, model: Model) -> None:
        sigmas, self.from_radii = sigmas_of(data, model.variables)
        keys = {id(column): key for key, column in axes_of(data, model.variables).items()}

        def stated(column: Column) -> Floats:
            return np.asarray(Spans.of(data.scaled(ZERO), column).from_zero().centre)

        self._model, self._y, self._y_sigma = model, stated(data.y), np.asarray(sigmas["y"])
        self._variables = {name: stated(column) for name, column in model.variables.items()}
        self._uncertain = [
            (derivative(model.formula, name), np.asarray(sigma))
            for name, column in model.variables.items()
            if np.any(sigma := sigmas[keys[id(column)]])
        ]

    def sigma(self, point: Floats) -> Array:
        values = self._values(point)
        moves = (np.nan_to_num(estimate(slope, values)) * sigma for slope, sigma in self._uncertain)
        return np.sqrt(self._y_sigma**2 + sum(move**2 for move in moves))

    def misses(self, point: Floats, sigma: Array) -> Floats:
        return np.asarray((self._y - estimate(self._model.formula, self._values(point))) / sigma)

    def slopes(self, point: Floats, sigma: Array) -> Floats:
        """One column for each parameter."""
        sigmas: Floats = np.broadcast_to(sigma, self._y.shape)
        return _gradient(self._model, self._values(point)) / sigmas[:, None]

    def _values(self, point: Floats) -> dict[str, Array]:
        return self._variables | dict(zip(self._model.parameters, point, strict=True))


def fitted_curve(result: Result, data: Measurements) -> CurveLeastSquares | str:
    """From the best witness. A parameter that --param fixes stays fixed; other limits do not bind."""
    model, free = result.problem.model, np.array([bool(limit.width) for limit in result.problem.limits])
    if not free.any():
        return "every parameter is fixed"
    if len(data) < free.sum():
        return "it needs a row for each parameter"
    with np.errstate(all="ignore"):
        rows = _Rows(data, model)
        start = min(_starts(result), key=lambda point: _chi_square(rows.misses(point, rows.sigma(point))))
        if not np.all(rows.sigma(start)):
            return "a row has no uncertainty, so its weight is infinite"
        if (point := _descend(rows, start, free)) is None:
            return "its iteration does not settle"
        sigma = rows.sigma(point)
        covariance = _covariance(rows.slopes(point, sigma), free)
        chi_square = _chi_square(rows.misses(point, sigma))
    if covariance is None:
        return "the rows cannot tell its parameters apart"
    values = dict(zip(model.parameters, point.tolist(), strict=True))
    inside = all(value in result.hull[name] for name, value in values.items()) if result.hull else None
    return CurveLeastSquares(values, tuple(map(tuple, covariance.tolist())), inside, chi_square, rows.from_radii)


def curve_band(curve: CurveLeastSquares, model: Model, given: Mapping[str, Interval]) -> Band | None:
    """At the corners of the given variables. There is none for a given y."""
    if set(given) == {"y"} or not all(value.bounded for value in given.values()):
        return None
    corners = np.array(list(product(*(map(approximately, value) for value in given.values()))))
    values: dict[str, Array] = {**dict(zip(model.variables, corners.T, strict=False)), **curve.values}
    with np.errstate(all="ignore"):
        gradient = _gradient(model, values)
        spread = 3 * np.sqrt(np.abs((gradient @ np.array(curve.covariance) * gradient).sum(axis=1)))
        heights = estimate(model.formula, values)
        lo, hi = float((heights - spread).min()), float((heights + spread).max())
    return Band(lo, hi) if math.isfinite(lo) and math.isfinite(hi) else None


def _starts(result: Result) -> Iterator[Floats]:
    """The witnesses. With none, points within the limits, evenly in the logarithm where that exists."""
    for witness in result.witnesses:
        yield np.array([approximately(witness.point[name]) for name in result.parameters])
    if not result.witnesses:
        limits = result.problem.limits
        lo, hi = np.array([limit.floats if limit.bounded else [float(limit.middle)] * 2 for limit in limits]).T
        fixed = np.array([float(limit.middle) for limit in limits])
        for shares in np.random.default_rng(0).random((_RANDOM_STARTS, len(limits))):
            point = np.where(lo * hi > 0, lo * (hi / lo) ** shares, lo + (hi - lo) * shares)
            yield np.where([bool(limit.width) for limit in limits], point, fixed)


def _descend(rows: _Rows, point: Floats, free: Array) -> Floats | None:
    damping = 0.0
    for _ in range(_MOST_STEPS):
        sigma = rows.sigma(point)
        misses, slopes = rows.misses(point, sigma), rows.slopes(point, sigma)[:, free]
        if not (np.isfinite(slopes).all() and math.isfinite(least := _chi_square(misses))):
            return None
        units = _lengths(slopes)
        left, sizes, right = np.linalg.svd(slopes / units, full_matrices=False)
        pulls = np.where(sizes > _SINGULAR * sizes[0], left.T @ misses, 0.0)
        if pulls @ pulls <= _SETTLED**2 * max(least, 1e-6):
            return point
        while True:
            trial = point.copy()
            trial[free] += right.T @ np.nan_to_num(pulls * sizes / (sizes**2 + damping)) / units
            if _chi_square(rows.misses(trial, sigma)) < least:
                break
            if (damping := max(10 * damping, 1e-12)) > 1e12:
                return point  # rounding hides any further gain
        point, damping = trial, damping / 10
    return None


def _covariance(slopes: Floats, free: Array) -> Floats | None:
    units = _lengths(slopes[:, free])
    _, sizes, right = np.linalg.svd(slopes[:, free] / units, full_matrices=False)
    root, covariance = right / sizes[:, None] / units, np.zeros((len(free), len(free)))
    covariance[np.ix_(free, free)] = root.T @ root
    return covariance if sizes[-1] > _SINGULAR * sizes[0] and np.isfinite(covariance).all() else None


def _gradient(model: Model, values: Mapping[str, Array]) -> Floats:
    """At x = 0 a power law has a value, but its derivative as written has none. It is 0 there."""
    slopes = (estimate(derivative(model.formula, name), values) for name in model.parameters)
    gradient = np.column_stack(np.broadcast_arrays(*slopes, estimate(model.formula, values))[:-1])
    return np.where(np.isnan(gradient), 0.0, gradient)


def _lengths(slopes: Floats) -> Floats:
    lengths = np.linalg.norm(slopes, axis=0)
    return np.where(lengths > 0, lengths, 1.0)


def _chi_square(misses: Floats) -> float:
    return float(np.nan_to_num(misses @ misses, nan=math.inf, posinf=math.inf))
