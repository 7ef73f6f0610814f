"""York's least-squares line with errors in both variables, for comparison. Floats: no guarantee."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction
from typing import TypeVar

import numpy as np

from ..arithmetic.floats import Floats
from ..arithmetic.intervals import ZERO, approximately
from ..measurements.rows import Measurements
from ..results.least_squares import Band, LeastSquares
from ..results.problem import Hull
from ..results.result import Result

R = TypeVar("R", bound=Result)

_MOST_ITERATIONS = 500


def with_least_squares(result: R, data: Measurements) -> R:
    line = _york(data)
    if isinstance(line, LeastSquares) and result.hull:
        slopes, intercepts = (result.hull[name] for name in result.parameters)
        line = line._replace(inside=slopes.holds(line.a) and intercepts.holds(line.exactly.b))
    return replace(result, lsq=line)


def band(line: LeastSquares | str | None, given: Hull) -> Band | None:
    """±3σ from the full covariance. About the pivot, the slope and the height are uncorrelated."""
    [(known, value)] = given.items()
    if not isinstance(line, LeastSquares) or not value.bounded or (known == "y" and not line.a):
        return None
    x, y, sigma_y = line.pivot
    ends = []
    for end in value:
        run = approximately(end - x) if known == "x" else approximately(end - y) / line.a
        spread = 3 * math.hypot(sigma_y, run * line.sigma_a)
        centre, spread = (float(y) + line.a * run, spread) if known == "x" else (float(x) + run, spread / abs(line.a))
        ends += [centre - spread, centre + spread]
    return Band(min(ends), max(ends)) if all(map(math.isfinite, ends)) else None


def _york(data: Measurements) -> LeastSquares | str:
    """The line, or why there is none."""
    if len(data) < 2:
        return "it needs two rows"
    known, sigmas = data.sigmas(), []
    for axis, column in (("x", data.x), ("y", data.y)):
        bars = known.get(axis, column).floats(data.positions, data.factor)
        sigmas.append((bars.hi - bars.lo) / (2 if axis in known else 6))
    if not np.isfinite(sigmas[1]).all():
        return "a detection limit has no value and no σ"
    x, y = (column.floats(data.positions, ZERO) for column in (data.x, data.y))
    x_unit, y_unit = float(np.ptp(x.middle)), float(np.ptp(y.middle) or sigmas[1].max() or 1)
    if not x_unit:
        return "all x are equal"
    with np.errstate(all="ignore"):
        found = _iterate(x.middle / x_unit, y.middle / y_unit, (sigmas[0] / x_unit) ** 2, (sigmas[1] / y_unit) ** 2)
    if isinstance(found, str):
        return found
    slope, sigma_slope, x_mean, y_mean, sigma_height = found
    a, sigma_a, sigma_y = slope * y_unit / x_unit, sigma_slope * y_unit / x_unit, sigma_height * y_unit
    pivot_x, pivot_y = x.origin + Fraction(x_mean * x_unit), y.origin + Fraction(y_mean * y_unit)
    b, lever = approximately(pivot_y - Fraction(a) * pivot_x), float(pivot_x) * sigma_a
    values = a, b, sigma_a, math.hypot(sigma_y, lever), -lever * sigma_a
    if not all(map(math.isfinite, values)):
        return "its values lie beyond the range of floats"
    return LeastSquares(*values, pivot=(pivot_x, pivot_y, sigma_y))


def _iterate(x: Floats, y: Floats, x_variance: Floats, y_variance: Floats) -> tuple[float, ...] | str:
    """The slope, its σ, the pivot's x and y, and the σ of the height there."""
    slope = float((x - x.mean()) @ (y - y.mean()) / np.square(x - x.mean()).sum())
    for iteration in range(_MOST_ITERATIONS):
        weights = 1 / (y_variance + slope * slope * x_variance)
        total = weights.sum()
        if not np.isfinite(total):
            return "a row has no uncertainty, so its weight is infinite"
        x_mean, y_mean = weights @ x / total, weights @ y / total
        runs, rises = x - x_mean, y - y_mean
        adjusted = weights * (runs * y_variance + slope * rises * x_variance)
        step = float((weights * adjusted) @ rises / ((weights * adjusted) @ runs)) - slope
        # Damping ends the rare cycle between two slopes.
        slope += step if iteration < 50 else step / 2
        if abs(step) <= 1e-13 * max(abs(slope), 1):
            shift = weights @ adjusted / total
            sigma_slope = 1 / np.sqrt(weights @ np.square(adjusted - shift))
            values = slope, sigma_slope, x_mean + shift, y_mean + slope * shift, 1 / np.sqrt(total)
            if np.isfinite(values).all():
                return tuple(map(float, values))
    return "its iteration does not settle"
