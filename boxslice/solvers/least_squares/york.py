"""York's least-squares line, with errors in x and in y. Floats: no guarantee.

χ² is the sum of (y − ax − b)²/(σy² + a²σx² − 2aρσxσy). It can have several stationary points in a, so a scan of the
slope's angle finds the valleys, and a descent finds the bottom of each.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...arithmetic.floats import total
from ...arithmetic.intervals import INF
from ...arithmetic.margins import Array

_ANGLES = 48
# Weights change fastest near a level or an upright line.
_STEEP = [10 ** (power / 2) for power in range(4, 13)]
_SLOPES = sorted(
    [math.tan(math.pi * ((step + 0.5) / _ANGLES - 0.5)) for step in range(_ANGLES)]
    + [sign * size for steep in _STEEP for size in (steep, 1 / steep) for sign in (-1, 1)]
)
_SCANNED_ROWS = 4096
_MOST_VALLEYS = 4
# A valley of a sample is followed on all rows if its χ² is within this factor of the best.
_CONTENDER = 4
_MOST_STEPS = 200


class YorkLine(NamedTuple):
    """About the pivot (x, y), the slope and the height are uncorrelated."""

    chi_square: float
    slope: float
    sigma_slope: float
    x: float
    y: float
    sigma_height: float


class _Points(NamedTuple):
    x: Array
    y: Array
    x_variance: Array
    y_variance: Array
    covariance: Array
    rows: int


def york_line(
    x: Array, y: Array, x_sigma: Array, y_sigma: Array, count: int, correlation: Array = 0.0
) -> YorkLine | str:
    """The line, or why there is none."""
    x_unit, y_unit = np.max(x) - np.min(x), np.max(y) - np.min(y) or np.max(y_sigma) or 1.0
    if not x_unit:
        return "all x are equal"
    if not np.min(x_sigma + y_sigma):
        return "a row has no uncertainty, so its weight is infinite"
    x_mean, y_mean = total(x, count) / count, total(y, count) / count
    try:
        variances = (x_sigma / x_unit) ** 2, (y_sigma / y_unit) ** 2, correlation * x_sigma / x_unit * y_sigma / y_unit
        found = _best(_Points((x - x_mean) / x_unit, (y - y_mean) / y_unit, *variances, count))
    except (ArithmeticError, ValueError):
        return "its values lie beyond the range of floats"
    if isinstance(found, str):
        return found
    slope, sigma_slope = found.slope * y_unit / x_unit, found.sigma_slope * y_unit / x_unit
    pivot = x_mean + found.x * x_unit, y_mean + found.y * y_unit
    return YorkLine(found.chi_square, slope, sigma_slope, *pivot, found.sigma_height * y_unit)


def _best(points: _Points) -> YorkLine | str:
    sample = _sample(points)
    starts = _valleys(sample) if np.max(points.x_variance) else [0.0]
    lines = [line for slope in starts if (line := _descend(sample, slope))]
    if sample is not points and lines:
        starts = [line.slope for line in lines if line.chi_square <= _CONTENDER * min(lines).chi_square]
    if sample is not points:
        lines = [line for slope in starts if (line := _descend(points, slope))]
    upright = _chi_square(
        _Points(points.y, points.x, points.y_variance, points.x_variance, points.covariance, points.rows), 0.0
    )
    if upright < INF and all(upright <= line.chi_square * (1 + 1e-9) for line in lines):
        return "no slope fits better than an upright line"
    return min(lines, default="its iteration does not settle")


def _sample(points: _Points) -> _Points:
    if points.rows <= _SCANNED_ROWS or not np.max(points.x_variance):
        return points
    step = points.rows // _SCANNED_ROWS + 1
    x, y, x_variance, y_variance, covariance = (each[::step] if np.ndim(each) else each for each in points[:5])
    return _Points(x, y, x_variance, y_variance, covariance, len(x))


def _valleys(points: _Points) -> list[float]:
    heights = [INF, *(_chi_square(points, slope) for slope in _SLOPES), INF]
    around = zip(_SLOPES, heights, heights[1:], heights[2:], strict=False)
    lows = sorted((height, slope) for slope, left, height, right in around if left > height <= right)
    return [slope for _, slope in lows[:_MOST_VALLEYS]]


def _chi_square(points: _Points, slope: float) -> float:
    variance = points.y_variance + slope * (slope * points.x_variance - 2 * points.covariance)
    if not np.min(variance):
        return INF
    weights, heights = 1 / variance, points.y - slope * points.x
    misses = heights - total(weights * heights, points.rows) / total(weights, points.rows)
    return total(weights * misses * misses, points.rows)


def _descend(points: _Points, slope: float) -> YorkLine | None:
    """By secant steps on the derivative where χ² curves upward, and else by Gauss and Newton's."""
    line, pull = _at(points, slope)
    step = pull * line.sigma_slope**2
    for _ in range(_MOST_STEPS):
        if abs(step) <= max(1e-14 * max(abs(line.slope), 1), 1e-9 * min(line.sigma_slope, 1e-3)):
            return line if all(map(math.isfinite, line)) else None
        trial, trial_pull = _at(points, line.slope + step)
        if not trial.chi_square <= line.chi_square * (1 + 1e-12):
            step /= 2
            continue
        curvature = (pull - trial_pull) / step
        line, pull = trial, trial_pull
        step = pull / curvature if curvature > 0 else pull * line.sigma_slope**2
        if abs(line.slope) > 1e12:
            break
    return None


def _at(points: _Points, slope: float) -> tuple[YorkLine, float]:
    """The best line of this slope, and the fall of χ²/2 as the slope rises."""
    x, y, x_variance, y_variance, covariance, count = points
    weights = 1 / (y_variance + slope * (slope * x_variance - 2 * covariance))
    weight = total(weights, count)
    x_mean, y_mean = total(weights * x, count) / weight, total(weights * y, count) / weight
    runs = x - x_mean
    misses = y - y_mean - slope * runs
    pulls = weights * misses
    adjusted = runs + (slope * x_variance - covariance) * pulls  # the likeliest true x
    shift = total(weights * adjusted, count) / weight
    spread = total(weights * (adjusted - shift) ** 2, count)
    sigma_slope = spread**-0.5 if spread else INF
    line = YorkLine(
        total(pulls * misses, count), slope, sigma_slope, x_mean + shift, y_mean + slope * shift, weight**-0.5
    )
    return line, total(pulls * adjusted, count)
