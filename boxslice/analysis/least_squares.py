"""Least squares with errors in both variables, for comparison. Floats: no guarantee."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction
from typing import TypeVar

from ..arithmetic.error_state import quietly
from ..arithmetic.intervals import ZERO, approximately
from ..measurements.noise.spans import Spans
from ..measurements.rows import Measurements
from ..measurements.york import york_line
from ..results.least_squares import Band, CurveLeastSquares, LeastSquares
from ..results.problem import Hull
from ..results.result import Result
from .sigmas import sigmas_of

R = TypeVar("R", bound=Result)

_OUT_OF_RANGE = "its values lie beyond the range of floats"


def with_least_squares(result: R, data: Measurements) -> R:
    if len(data) and Spans.of(data, data.y).has_limits:
        return replace(result, lsq="a detection limit has no value and no σ")
    if not result.is_line:
        from .curve_least_squares import fitted_curve

        return replace(result, lsq=fitted_curve(result, data))
    with quietly(data.few):
        return replace(result, lsq=_york(result, data))


def band(fitted: Result, given: Hull) -> Band | None:
    """±3σ from the full covariance."""
    if isinstance(fitted.lsq, CurveLeastSquares):
        from .curve_least_squares import curve_band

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
