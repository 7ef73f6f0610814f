"""York's least-squares line with errors in both variables, for comparison. Floats: no guarantee."""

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
from ..results.least_squares import Band, LeastSquares
from ..results.problem import Hull
from ..results.result import Result
from .sigmas import sigmas_of

R = TypeVar("R", bound=Result)

_OUT_OF_RANGE = "its values lie beyond the range of floats"


def with_least_squares(result: R, data: Measurements) -> R:
    with quietly(data.few):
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
    if Spans.of(data, data.y).has_limits:
        return "a detection limit has no value and no σ"
    sigmas, from_radii = sigmas_of(data, {"x": data.x, "y": data.y})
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
    pivot = pivot_x, pivot_y, line.sigma_height
    return LeastSquares(*values, pivot=pivot, chi_square=line.chi_square, from_radii=from_radii)
