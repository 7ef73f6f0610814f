"""Coordinates in which all lines with one sign of slope fill a finite box.

About a central point (x0, y0), the chart point (t, c) is the line with slope sign·k·t/(1 − t) that
passes c/(1 − t) above that point. So t runs from level (0) to upright (1, which is no line), and k is
a typical slope. A corner (X, Y) becomes the straight edge c = height − t·drop, with height = Y − y0
and drop = height + sign·k·(X − x0). A line meets a row if c lies between the row's two edges.
"""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...arithmetic.floats import TINY, FloatIntervals, Floats, Indices, evenly_spaced, rounding
from ...arithmetic.intervals import INF, ONE, ZERO, End, Interval, approximately, is_finite
from ...arithmetic.piece import DOWN, UP, Piece, Point
from ...measurements.rows import Measurements
from ...slicing.deadline import Deadline
from ..line.kinds import UNITED, Limits


class MetHeights(NamedTuple):
    """Over a range of t: the c at which each row may be met, and at which it certainly is."""

    possible_lo: Floats
    possible_hi: Floats
    certain_lo: Floats
    certain_hi: Floats


class Chart:
    def __init__(
        self, data: Measurements, x: FloatIntervals, y: FloatIntervals, sign: int, limits: Limits, deadline: Deadline
    ) -> None:
        self.data, self.sign, self.limits, self.deadline = data, sign, limits, deadline
        (x_middle, x_spread), (y_middle, y_spread) = _middle_and_spread(x), _middle_and_spread(y)
        self.x0, self.y0 = x.origin + Fraction(x_middle), y.origin + Fraction(y_middle)
        # The limit on k keeps k·x within the range of floats.
        self.k = Fraction(2) ** max(min(math.frexp(y_spread)[1] - math.frexp(x_spread)[1], 500), -500)

        # The limits on b are one more row, at x = 0, which no line may miss.
        self.limit_row = np.array([len(data)])
        zero = approximately(-self.x0)
        b_lo, b_hi = (approximately(end - self.y0) for end in limits.b)
        stretch = sign * float(self.k)
        (ceiling_x, ceiling_y), (floor_x, floor_y) = UNITED.corners(sign, x.lo, x.hi, y.lo, y.hi)
        heights = [np.append(floor_y - y_middle, b_lo), np.append(ceiling_y - y_middle, b_hi)]
        runs = [np.append(ends - x_middle, zero) * stretch for ends in (floor_x, ceiling_x)]
        size = np.maximum(
            *(np.where(np.isinf(h), 0, np.abs(h) + np.abs(r)) for h, r in zip(heights, runs, strict=True))
        )
        # Shifting, adding and evaluating an edge take six roundings of at most 2·size each.
        self.error = np.append(y.error + abs(stretch) * x.error, TINY) + rounding(size)
        # No edge comes near ±rim, so lines beyond it meet the same rows as lines on it.
        self.rim = 4 * float((size + self.error).max())
        self._heights = [np.clip(height, -2 * self.rim, 2 * self.rim) for height in heights]
        self._drops = [np.where(np.isinf(h), 0, h + r) for h, r in zip(heights, runs, strict=True)]

    def tilt_of(self, slope: End) -> Fraction:
        return abs(slope) / (self.k + abs(slope)) if is_finite(slope) else ONE

    def edges(self, rows: Indices, first: float, last: float) -> list[tuple[Floats, Floats]]:
        """The floors, then the ceilings: their c at t = first and at t = last."""
        values = []
        for heights, drops in zip(self._heights, self._drops, strict=True):
            height, drop = heights.take(rows), drops.take(rows)
            values.append((height - first * drop, height - last * drop))
        return values

    def reach(self, rows: Indices, first: float, last: float) -> MetHeights:
        floors, ceilings = self.edges(rows, first, last)
        error = self.error.take(rows)
        return MetHeights(
            np.minimum(*floors) - error,
            np.maximum(*ceilings) + error,
            np.maximum(*floors) + error,
            np.minimum(*ceilings) - error,
        )

    def exact_heights(self, lo: float, hi: float) -> Interval:
        return Interval(-INF if lo <= -self.rim else Fraction(lo), INF if hi >= self.rim else Fraction(hi))

    def lines(self, region: Piece | None) -> Piece | None:
        """The lines in a region of the chart that obey the limits."""
        points = tuple(map(self._line, region.points)) if region else ()
        if not any(point.weight for point in points):
            return None
        piece = Piece(points).within(lambda point: point.a, self.limits.a)
        return piece and piece.within(lambda point: point.b, self.limits.b)

    def _line(self, point: Point) -> Point:
        t, c, weight = point
        a = self.sign * self.k * t
        return Point.normalised(a, c + self.y0 * (weight - t) - a * self.x0, weight - t)


def rectangle(tilts: tuple[Fraction, Fraction], heights: Interval) -> Piece:
    """A box in the chart, as a piece whose points are (t, c)."""
    lo, hi = heights
    if not is_finite(lo) and not is_finite(hi):
        return Piece((Point(tilts[0], ZERO), DOWN, Point(tilts[1], ZERO), UP))
    bottom = [Point(tilt, lo) for tilt in tilts] if is_finite(lo) else [DOWN]
    top = [Point(tilt, hi) for tilt in reversed(tilts)] if is_finite(hi) else [UP]
    return Piece((*bottom, *top))


def _middle_and_spread(floats: FloatIntervals) -> tuple[float, float]:
    """By medians, so that wild rows do not squeeze the rest into a corner of the chart."""
    sample = floats.take(evenly_spaced(len(floats.lo), 1001))
    ends = np.sort(np.concatenate([sample.lo, sample.hi]))
    ends = ends[np.isfinite(ends)]
    middle = float(ends[len(ends) // 2])
    distances = np.sort(np.abs(ends[ends != middle] - middle))
    return middle, float(distances[len(distances) // 2]) if distances.size else 1.0
