"""A model's corridor, and the curve that residuals are measured from."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations

import numpy as np

from ...analysis.corridor import curve_corridor, witness_band
from ...arithmetic.floats import FloatIntervals, Floats, Mask, evenly_spaced
from ...arithmetic.intervals import Interval
from ...formulas.floats import enclose_in_floats
from ...results.least_squares import CurveLeastSquares, LeastSquares
from ...results.result import Result
from .scene import FARTHEST, Scene

_CURVE_POINTS = 17


def model_corridor(result: Result, scene: Scene, seconds: float) -> tuple[Floats, Floats] | None:
    """Bounds are found at a few x, even and among the rows. Between those, the witnesses give the shape."""

    def heights(spans: Sequence[Interval | None]) -> Floats:
        return np.array([list(map(scene.at_y, span)) if span and span.bounded else [np.nan] * 2 for span in spans])

    xs = [Fraction(x) + scene.x0 for x in scene.xs]
    at_rows = np.searchsorted(scene.xs, np.sort(scene.x.middle)[evenly_spaced(len(scene.numbers), _CURVE_POINTS)])
    sampled = np.union1d(evenly_spaced(len(xs), _CURVE_POINTS), at_rows)
    inner = heights(witness_band(result, xs))
    beyond = heights(curve_corridor(result, [xs[at] for at in sampled], seconds)) - inner[sampled]
    if not (known := np.isfinite(beyond).all(axis=1)).any():
        return None
    lo, hi = (inner[:, end] + np.interp(scene.xs, scene.xs[sampled][known], beyond[known, end]) for end in (0, 1))
    return lo, hi


def least_squares_heights(result: Result, scene: Scene) -> Floats | None:
    if isinstance(result.lsq, LeastSquares):
        return scene.line(result.lsq.exactly)
    if not isinstance(result.lsq, CurveLeastSquares):
        return None
    model, xs = result.problem.model, scene.xs + float(scene.x0)
    values = {name: FloatIntervals(value, value, 0.0) for name, value in result.lsq.values.items()}
    with np.errstate(all="ignore"):
        heights = enclose_in_floats(model.formula, values | dict.fromkeys(model.variables, FloatIntervals(xs, xs, 0.0)))
    return np.asarray(np.broadcast_to(heights.lo, xs.shape) - float(scene.y0))


def reference(scene: Scene, result: Result, corridor: tuple[Floats, Floats] | None, fitting: Mask) -> Floats:
    """What residuals are measured from: the corridor's middle, or else a plain trend."""
    if corridor is None or (known := np.abs(corridor[1] - corridor[0]) < FARTHEST / 10).mean() < 0.5:
        return trend(scene, fitting)
    middle = np.interp(scene.xs, scene.xs[known], (corridor[0][known] + corridor[1][known]) / 2)
    return np.interp(scene.xs, scene.xs[[0, -1]], middle[[0, -1]]) if result.is_line else middle


def trend(scene: Scene, fitting: Mask) -> Floats:
    """By medians, so that a wild row stands out and does not tilt it."""
    usable = fitting & np.isfinite(scene.y.middle)
    x, y = scene.x.middle[usable], scene.y.middle[usable]
    points = list(zip(x, y, strict=True))[:: len(x) // 40 + 1]
    slope = np.median([(y2 - y1) / (x2 - x1) for (x1, y1), (x2, y2) in combinations(points, 2) if x1 != x2] or [0])
    return np.asarray(slope * scene.xs + (np.median(y - slope * x) if len(x) else 0))
