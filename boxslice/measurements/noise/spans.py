"""A column's intervals as centres and radii, in floats with a bound on their error."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from ...arithmetic.intervals import ZERO
from ...arithmetic.margins import Array, padded, rounding
from ...arithmetic.vectors import Vector, compact
from ..columns import Column
from ..rows import Measurements


class Spans(NamedTuple):
    """Each interval lies within radius + error of origin + centre. A detection limit counts as its finite end.

    The error has room for one more `rounding` of the centre, which covers a product and a `total`.
    """

    centre: Array
    radius: Array
    error: Array
    origin: Fraction = ZERO
    has_limits: bool = False

    @classmethod
    def of(cls, data: Measurements, column: Column) -> Spans:
        return _of_few(data, column) if data.few else _of_many(data, column)

    def from_zero(self) -> Spans:
        if not self.origin:
            return self
        shift = float(self.origin)
        error = self.error + 2 * rounding(abs(shift))
        return Spans(self.centre + shift, self.radius, error, ZERO, self.has_limits)

    @property
    def size(self) -> Array:
        """At least the magnitude of every value, less the origin."""
        return padded(abs(self.centre) + self.radius + self.error)


def _of_few(data: Measurements, column: Column) -> Spans:
    intervals = [data.interval(column, index) for index in range(len(data))]
    middles = [interval.middle for interval in intervals]
    far_from_zero = 2 * (max(middles) - min(middles)) <= abs(middles[0])
    origin = middles[0] if far_from_zero else ZERO
    centre = Vector(float(middle - origin) for middle in middles)
    radius = Vector(float(interval.width) / 2 if interval.bounded else 0.0 for interval in intervals)
    has_limits = not all(interval.bounded for interval in intervals)
    return Spans(centre, compact(radius), 2 * rounding(abs(centre) + radius), origin, has_limits)


def _of_many(data: Measurements, column: Column) -> Spans:
    import numpy as np

    centre, radius, error = (np.empty(len(data)) for _ in range(3))
    origin, has_limits = ZERO, False
    for start, chunk in data.chunks():
        floats, rows = column.floats(chunk.positions, chunk.factor), slice(start, start + len(chunk))
        origin, centre[rows], radius[rows] = floats.origin, (floats.lo + floats.hi) / 2, (floats.hi - floats.lo) / 2
        if (limits := np.isinf(radius[rows])).any():
            has_limits, centre[rows], radius[rows][limits] = True, floats.middle, 0.0
        error[rows] = floats.error + 2 * rounding(np.abs(centre[rows]) + radius[rows])
    return Spans(centre, compact(radius), error, origin, has_limits)
