"""Least squares with errors in all variables, for comparison. These are floats, and guarantee nothing."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import product
from typing import TypeVar

import numpy as np

from ..arithmetic.floats import Array, Floats
from ..arithmetic.intervals import EVERYTHING, ZERO, Interval, approximately
from ..formulas.estimate import estimate
from ..formulas.outward import Ranges
from ..formulas.symbolic import derivative
from ..measurements.columns import Column
from ..measurements.model import Model
from ..measurements.noise.sigmas import Spans, correlation_of
from ..measurements.noise.widening import axes_of
from ..measurements.rows import Measurements
from ..results.problem import Hull, Sigmas
from ..results.result import Band, CurveLeastSquares, LeastSquares, Result
from ..solvers.least_squares.local_fit import descended
from ..solvers.least_squares.residuals import Residuals, covariance_at
from ..solvers.least_squares.starts import Starts
from ..solvers.least_squares.york import york_line

R = TypeVar("R", bound=Result)

SIGMAS_IN_A_RADIUS = 3
_OUT_OF_RANGE = "its values lie beyond the range of floats"
_MOST_REWEIGHTINGS, _SETTLED = 100, 1e-7


def sigmas_of(data: Measurements, variables: Mapping[str, Column]) -> tuple[dict[str, Array], tuple[str, ...]]:
    """Keyed as by `axes_of`. Also, the names of the columns that have only a radius to go by."""
    known, sigmas, from_radii = data.sigmas(), {}, []
    for key, column in axes_of(data, variables).items():
        if key in known:
            sigmas[key] = Spans.of(data, known[key]).radius
            continue
        bars = Spans.of(data, column)
        sigmas[key] = bars.radius / SIGMAS_IN_A_RADIUS
        if np.max(bars.radius - bars.error) > 0:
            from_radii.append(column.label.name)
    return sigmas, tuple(from_radii)


def with_least_squares(result: R, data: Measurements) -> R:
    if len(data) and Spans.of(data, data.y).has_limits:
        return replace(result, lsq="a detection limit has no value and no σ")
    if not result.has_polygons:
        return replace(result, lsq=fitted_curve(result, data))
    with np.errstate(all="ignore"):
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
    line = york_line(x.centre, y.centre, sigmas["x"], sigmas["y"], len(data), correlation_of(data))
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


def fitted_curve(result: Result, data: Measurements) -> CurveLeastSquares | str:
    """The fit below the best witness. A parameter that --param fixes stays fixed; other limits do not bind.

    A variable's σ counts by the curve's slope in it: each row's variance is σy² + Σ(slope·σ)².
    """
    problem, model = replace(result.problem, data=data, require=()), result.problem.model
    free = np.array([bool(limit.width) for limit in problem.limits])
    if not free.any():
        return "every parameter is fixed"
    if len(data) < free.sum():
        return "it needs a row for each parameter"
    known, from_radii = sigmas_of(data, model.variables)
    keys = {id(column): key for key, column in axes_of(data, model.variables).items()}
    uncertain = {name: known[keys[id(column)]] for name, column in model.variables.items()}
    limits = Ranges(*np.array([(EVERYTHING if limit.width else limit).floats for limit in problem.limits]).T)
    with np.errstate(all="ignore"):
        rows = Residuals(problem, Sigmas(known["y"]))

        def sigma_at(point: Floats) -> Floats:
            moves = (rows.at_points(derivative(model.formula, name), point) * own for name, own in uncertain.items())
            variance = sum((np.nan_to_num(move) ** 2 for move in moves), known["y"] ** 2 + np.zeros(len(data)))
            for name in (name for name, column in model.variables.items() if column is data.x and data.correlation):
                slope = rows.at_points(derivative(model.formula, name), point)
                variance = variance - 2 * slope * correlation_of(data) * uncertain[name] * known["y"]
            return np.asarray(np.sqrt(variance))

        starts = np.array([[approximately(each.point[name]) for name in model.parameters] for each in result.witnesses])
        point = starts[rows.chi_square(starts).argmin()] if len(starts) else Starts(problem, rows).best_fit()[0]
        for _ in range(_MOST_REWEIGHTINGS):
            if not np.all(sigma := sigma_at(point)):
                return "a row has no uncertainty, so its weight is infinite"
            rows.weights = 1 / sigma
            [point], [chi_square] = descended(rows, point[None], limits)
            if np.allclose(sigma_at(point), sigma, _SETTLED, 0) and math.isfinite(chi_square):
                break
        else:
            return "its iteration does not settle"
        covariance = covariance_at(rows, point, free)
    if covariance is None:
        return "the rows cannot tell its parameters apart"
    values = dict(zip(model.parameters, point.tolist(), strict=True))
    inside = all(value in result.hull[name] for name, value in values.items()) if result.hull else None
    return CurveLeastSquares(values, tuple(map(tuple, covariance.tolist())), inside, float(chi_square), from_radii)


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


def _gradient(model: Model, values: Mapping[str, Array]) -> Floats:
    """At x = 0 a power law has a value, but its derivative as written has none. It is 0 there."""
    slopes = (estimate(derivative(model.formula, name), values) for name in model.parameters)
    gradient = np.column_stack(np.broadcast_arrays(*slopes, estimate(model.formula, values))[:-1])
    return np.where(np.isnan(gradient), 0.0, gradient)
