"""Rows moved onto the tangent by Taylor's remainder: tangent(x) = y(x) − y''·(x − at)²/2."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from ..arithmetic.intervals import Interval, approximately, is_finite
from ..formulas.exact import absolute, multiply, subtract
from .columns import Column, Label, Positions

if TYPE_CHECKING:
    from ..arithmetic.floats import FloatIntervals


class TangentColumn(NamedTuple):
    """If y'' stays within `curvature`, the tangent at `at` passes through every one of these rows."""

    x: Column
    y: Column
    curvature: Interval
    at: Fraction
    widened: bool = True

    @property
    def label(self) -> Label:
        return self.y.label

    def interval(self, position: int, factor: Fraction) -> Interval:
        nearest, farthest = absolute(subtract(self.x.interval(position, factor), Interval.point(self.at)))
        remainder = multiply(self.curvature, Interval(nearest**2 / 2, farthest**2 / 2))
        return subtract(self.y.interval(position, factor), remainder)

    def floats(self, positions: Positions, factor: Fraction) -> FloatIntervals:
        import numpy as np

        from ..arithmetic.floats import FloatIntervals, rounding

        x, y = self.x.floats(positions, factor), self.y.floats(positions, factor)
        shift = approximately(x.origin - self.at)
        left, right = x.lo + shift, x.hi + shift
        nearest, farthest = np.maximum(np.maximum(left, -right), 0), np.maximum(-left, right)
        slack = x.error + rounding(abs(shift))
        ends, error = [], y.error
        for end, bend, direction in ((y.lo, self.curvature.hi, 1), (y.hi, self.curvature.lo, -1)):
            half = approximately(bend) / 2
            if is_finite(bend):
                ends.append(end - half * (farthest if direction * half > 0 else nearest) ** 2)
                error = error + abs(half) * (slack * (2 * farthest + slack) + rounding(farthest**2))
            else:
                ends.append(np.full(len(end), -half))
                for index in np.flatnonzero(farthest <= slack).tolist():  # perhaps exactly at the point
                    ends[-1][index] = self.interval(int(positions[index]), factor)[direction < 0] - y.origin
        return FloatIntervals(ends[0], ends[1], error, y.origin)
