"""The set of a line whose x is noisy, and a polygon that is proved to hold it.

York's χ² is Σ(a·x + b − y)²/v, with v = σy² + a²σx² − 2aρσxσy. On a range of slopes, 1/v lies above its tangent in v.
That leaves a polynomial in a and b, whose coefficients are a few sums over the rows. It is quadratic in b, so each
thin slice of slopes gets its range of b at no further cost.
"""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyadd, polyder, polymul, polysub, polyval

from ...arithmetic.floats import Array, Floats, compact, lowered, raised, rounding
from ...arithmetic.intervals import ZERO, Interval
from ...formulas.formula import apply, constant, named
from ...formulas.outward import Ranges, add, around, multiply, negate, reciprocal
from ...measurements.noise.joining import ready_to_join
from ...measurements.noise.pooling import ANGLES, FAR, PooledRow
from ...measurements.noise.sigmas import Spans, stated_values
from ...results.problem import Problem
from ...slicing.deadline import OutOfTime
from .best_fit import CurveFit, NoSquares
from .ellipsoids import sum_margin

_SLICES = 64  # of each range of slopes
# A range is halved until it is this share of the set's, and while its tangents lose more than that share of Δ.
_WIDEST, _LOSS, _NARROWEST = 1 / 8, 1 / 500, 1 / 256
_MOST_ROUNDS = 60
# The slopes that are searched reach this many times beyond the best one, and the rows' own aspect.
_STEEP = 1e4


def centred_line(problem: Problem) -> tuple[Problem, Fraction]:
    """The line as slope·(x − middle) + height, and that middle. It is zero if the intercept has limits.

    Far from x = 0, a line's own parameters have a set that is a thin sliver.
    """
    model, data = problem.model, problem.data
    (slope, intercept), variables = model.parameters, model.variables or {"x": data.x}
    [(name, column)] = variables.items()
    middle = (
        ZERO if intercept in problem.params or problem.require else Fraction(float(stated_values(data, column).mean()))
    )
    formula = apply(
        "add", apply("multiply", named(slope), apply("subtract", named(name), constant(middle))), named(intercept)
    )
    return replace(problem, model=model._replace(formula=formula, variables=variables, is_line=False)), middle


def polygon_around(line: Problem, fit: CurveFit, middle: Fraction, delta: float) -> Problem:
    """The line's problem, with pooled rows that are proved to hold every line within Δ of the centred fit's χ²."""
    slope, height = fit.point.tolist()
    best = (slope, height - slope * float(middle))
    rows = _Rows(line, fit, best, delta)
    slopes, heights = rows.boxes()

    # As with exact x, the pooled rows stand about the x at which the line is known best.
    run = float(slopes.hi.max() - slopes.lo.min()) or 1.0
    ends = [(heights.lo[at] + heights.hi[at]) / 2 for at in (slopes.lo.argmin(), slopes.hi.argmax())]
    pivot, spread = (ends[0] - ends[1]) / run, float((heights.hi - heights.lo).max()) / run or 1.0
    places = {-rows.x_middle, *(Fraction(pivot + spread * tangent) for tangent in (*map(math.tan, ANGLES), FAR))}
    pooled = []
    for place in sorted(places):
        lo, hi = add(multiply(slopes, around(Interval.point(place))), heights)
        on_best = rows.y_middle + Fraction(slope) * place
        y = Interval(on_best + Fraction(lo.min()), on_best + Fraction(hi.max()))
        pooled.append(PooledRow((Interval.point(rows.x_middle + place),), y))
    return replace(line, data=ready_to_join(line.data), pooled=tuple(pooled), best=best)


class _Slices(NamedTuple):
    """A range of slopes, and the boxes that it leaves. Slopes and heights count from those of the best line."""

    lo: float
    hi: float
    slopes: Ranges
    heights: Ranges
    loss: float  # the share of χ² that the tangents may lose


class _Rows:
    """The rows as seen from the best line. A line with the slope best + s misses one by r + s·x + height."""

    def __init__(self, line: Problem, fit: CurveFit, best: tuple[float, float], delta: float) -> None:
        self._line, self._slope, self._delta, self._ceiling = line, best[0], delta, fit.least + delta
        x, y = (Spans.of(line.data.scaled(ZERO), column) for column in (line.data.x, line.data.y))
        [x_sigma], y_sigma = fit.sigmas.variables.values(), fit.sigmas.y
        self._variances = tuple(map(compact, (y_sigma**2, fit.sigmas.correlation * y_sigma * x_sigma, x_sigma**2)))
        self._x = x.centre - (x_mean := float(np.mean(x.centre)))
        self.x_middle = x.origin + Fraction(x_mean)
        y_mean = float(Fraction(best[0]) * self.x_middle + Fraction(best[1]) - y.origin)
        self.y_middle = y.origin + Fraction(y_mean)
        self._misses = best[0] * self._x + (y_mean - y.centre)
        self._x_error = float(np.max(x.radius + x.error + 2 * rounding(np.abs(x.centre) + abs(x_mean))))
        self._y_error = float(np.max(y.radius + y.error + rounding(np.abs(y.centre) + abs(y_mean))))
        self._y_error += float(rounding(np.max(np.abs(self._misses)) + abs(best[0]) * np.max(np.abs(self._x))))
        r, x_run = self._misses, self._x
        products = np.array([r * r, r * x_run, x_run * x_run, r, x_run, np.ones(len(r))])
        self._products = products, np.abs(products)
        if not any(map(np.ndim, self._variances)):  # all rows have one weight, so they are summed once
            self._products = products.sum(axis=1, keepdims=True), self._products[1].sum(axis=1, keepdims=True)
        self._steepest = self._steepest_slope(x_sigma, y_sigma)

    def boxes(self) -> tuple[Ranges, Ranges]:
        """The slopes and heights of boxes that hold the set."""
        stated, steepest = around(self._line.limits[0]), self._steepest
        lo, hi = add(Ranges(max(stated.lo, -steepest), min(stated.hi, steepest)), Ranges(-self._slope, -self._slope))
        weights = self._weighted(0.0, 0.0)[0][0]
        first = math.sqrt(self._delta / (weights @ self._products[0][2] or 1.0)) / 2
        steps = first * 4.0 ** np.arange(math.ceil(math.log(2 * steepest / first + 4, 4)))
        edges = [lo, *sorted(step for step in (0.0, *steps, *-steps) if lo < step < hi), hi]
        found = [each for ends in pairwise(edges) if len((each := self._sliced(*ends)).slopes.lo)]
        with suppress(OutOfTime):
            for _ in range(_MOST_ROUNDS):
                width = max(each.slopes.hi[-1] for each in found) - min(each.slopes.lo[0] for each in found)
                if not any(coarse := [self._is_coarse(each, width) for each in found]):
                    break
                self._line.deadline.check()
                parts = (self._halves(each) if halve else [each] for each, halve in zip(found, coarse, strict=True))
                found = [part for both in parts for part in both if len(part.slopes.lo)]
        slopes, heights = (Ranges(*np.hstack([each[place] for each in found])) for place in (2, 3))
        if not np.isfinite(heights).all():
            raise NoSquares("a row has no noise across the line")
        return slopes, heights

    def _is_coarse(self, slices: _Slices, width: float) -> bool:
        own, is_lossy = slices.hi - slices.lo, slices.loss * self._ceiling > _LOSS * self._delta
        is_splittable = own > _SLICES * rounding(abs(self._slope) + abs(slices.hi))
        return bool(is_splittable and own > width * (_NARROWEST if is_lossy else _WIDEST))

    def _halves(self, slices: _Slices) -> list[_Slices]:
        lo, hi = float(slices.slopes.lo[0]), float(slices.slopes.hi[-1])
        return [self._sliced(lo, (lo + hi) / 2), self._sliced((lo + hi) / 2, hi)]

    def _weighted(self, middle: float, reach: float) -> tuple[Floats, float]:
        """For s = middle + t with |t| ≤ reach: the coefficients in t of weights between 0 and 1/v. Also their loss."""
        (of_y, of_both, of_x), slope = self._variances, self._slope + middle
        far = abs(slope) + reach
        variance = of_y + slope * (slope * of_x - 2 * of_both)
        variance = variance + 8 * rounding(of_y + far * (far * of_x + 2 * np.abs(of_both))) + 1e-150
        rise = 2 * (slope * of_x - of_both)
        change = (np.abs(rise) * reach + of_x * reach**2) / variance
        # Where v may double, its tangent would go below zero, and its greatest value serves.
        is_near = change < 0.5
        weights = lowered(np.where(is_near, 1, 1 / (1 + change)) / variance)
        square = np.where(is_near, -weights * weights, 0)
        coefficients = np.array(np.broadcast_arrays(weights, square * rise, square * of_x)).reshape(3, -1)
        return coefficients, float(np.max(np.where(is_near, change * change, 1)))

    def _sliced(self, lo: float, hi: float) -> _Slices:
        """χ² is at least A·height² + 2B·height + C, where A, B and C are polynomials in t."""
        middle, edges = (lo + hi) / 2, np.linspace(lo, hi, _SLICES + 1)
        weights, loss = self._weighted(middle, float(raised(max(hi - middle, middle - lo))))

        def polynomials(sums: Floats, s: Floats) -> list[Floats]:
            rr, rx, xx, r, x, ones = sums
            return [ones, polyadd(r, polymul(s, x)), polyadd(rr, polymul(s, polyadd(2 * rx, polymul(s, xx))))]

        a, b, c = polynomials(self._products[0] @ weights.T, np.array([middle, 1.0]))
        a_size, b_size, c_size = polynomials(self._products[1] @ np.abs(weights.T), np.array([abs(middle), 1.0]))
        t = add(Ranges(edges[:-1], edges[1:]), Ranges(-middle, -middle))
        total = self._enclosed(a, a_size, t)
        # The rounding of the rows moves the residuals by at most this length.
        error = self._y_error + (abs(self._slope) + max(abs(lo), abs(hi))) * self._x_error
        ceiling = float(raised(raised(math.sqrt(self._ceiling) + math.sqrt(np.max(total.hi)) * error) ** 2))
        room = self._enclosed(
            polysub(polymul(b, b), polymul(a, polysub(c, [ceiling]))),
            polyadd(polymul(b_size, b_size), polymul(a_size, polyadd(c_size, [ceiling]))),
            t,
        ).hi
        root, slopes = raised(np.sqrt(np.maximum(room, 0))), Ranges(edges[:-1], edges[1:])
        heights = multiply(add(negate(self._enclosed(b, b_size, t)), Ranges(-root, root)), reciprocal(total))
        heights = heights.intersect(self._stated_heights(slopes))
        alive = ~((room < 0) | (heights.lo > heights.hi))
        slopes, heights = (Ranges(each.lo[alive], each.hi[alive]) for each in (slopes, heights))
        return _Slices(lo, hi, slopes, heights, loss)

    def _enclosed(self, polynomial: Array, sizes: Array, t: Ranges) -> Ranges:
        """By the mean value form. The `sizes` are the coefficients as they would be without any cancelling."""
        centre, radius = t.centred()
        bend = polyval(t.size, polyder(np.abs(polynomial), 2))
        reach = (np.abs(polyval(centre, polyder(polynomial))) + bend * radius / 2) * radius
        reach = raised(reach + 4 * sum_margin(polyval(t.size + radius, sizes), len(self._x)))
        return add(Ranges(*[polyval(centre, polynomial)] * 2), Ranges(-reach, reach))

    def _stated_heights(self, slopes: Ranges) -> Ranges:
        """What the limits on the intercept allow."""
        on_best = Fraction(self._slope) * self.x_middle - self.y_middle
        shifts = add(multiply(slopes, around(Interval.point(self.x_middle))), around(Interval.point(on_best)))
        return add(around(self._line.limits[1]), shifts)

    def _steepest_slope(self, x_sigma: Array, y_sigma: Array) -> float:
        """A size of slope beyond which χ² exceeds the ceiling.

        With |a| ≥ L, each residual is at least |x − (y − b)/a| over σx + σy/L. Where even the best b leaves those too
        large, no steep line fits. The factor of 1.01 covers all rounding.
        """
        if (stated := self._line.limits[0]).bounded:
            return float(around(stated).size)
        x, y = self._x, self._slope * self._x - self._misses
        steep = _STEEP * max(abs(self._slope), float((np.ptp(y) + np.max(y_sigma)) / (np.ptp(x) + np.max(x_sigma))))
        weights = np.broadcast_to(1 / (x_sigma + y_sigma / steep), x.shape)

        def spread(values: Floats) -> float:
            return float(np.linalg.norm(weights * (values - np.average(values, weights=weights**2))))

        if not spread(x) - spread(y) / steep > 1.01 * math.sqrt(self._ceiling):
            raise NoSquares("the noise in x allows an upright line")
        return steep
