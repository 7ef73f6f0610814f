"""Floats with proved margins. Every decision that a float makes goes through this file.

With u = 2^-53, each float operation is off by at most u of its result. A centre or a radius comes from
its text in at most 24 operations, and an end, centre ± factor·radius, takes 3 more. So an end is within
27u of size = |centre| + radius. `rounding(size)` is 64u·size. That leaves 37u to spare, for the few
operations that a caller does on an end before comparing it.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .intervals import ZERO, Interval, approximately

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

Array = Any  # an array of floats, or one float for all rows

_ROUNDING = 2.0**-47
# Covers underflow, where the error is absolute.
TINY = 1e-300


def rounding(size: Array) -> Array:
    """A bound on the error of up to 64 operations, none with a result above this size."""
    return size * _ROUNDING + TINY


def lowered(value: Array) -> Array:
    """At most the exact value of a product or quotient that took up to 63 operations. Infinities stay."""
    return value * (1 - _ROUNDING * np.sign(value)) - TINY


def raised(value: Array) -> Array:
    return -lowered(-value)


def certainly_below(value: Array, limit: Array, error: Array) -> Mask:
    """Whether the exact value is below the exact limit, if `error` bounds both errors together. NaN says no."""
    below: Mask = value + error < limit
    return below


class FloatIntervals(NamedTuple):
    """Each finite exact end lies within `error` of origin + the float. Infinite ends are exact."""

    lo: Array
    hi: Array
    error: Array
    origin: Fraction = ZERO
    denominator: int | None = None  # if known: every finite end less the origin is a multiple of 1/this

    @classmethod
    def of(cls, interval: Interval) -> FloatIntervals:
        """One interval, for all rows."""
        lo, hi = (np.float64(approximately(end)) for end in interval)
        return cls(lo, hi, rounding(max(abs(lo), abs(hi))) if any(interval) else 0.0)

    @property
    def size(self) -> Array:
        return np.maximum(-self.lo, self.hi)

    def from_zero(self) -> FloatIntervals:
        """The same ends with no origin, as formulas need them."""
        if not self.origin:
            return self
        origin = float(self.origin)
        return FloatIntervals(self.lo + origin, self.hi + origin, self.error + rounding(abs(origin)))

    def take(self, indices: Indices | Mask) -> FloatIntervals:
        return self._replace(lo=self.lo[indices], hi=self.hi[indices], error=self.error[indices])

    @property
    def middle(self) -> Floats:
        """Midpoints, and the finite end of a detection limit."""
        lo = np.where(np.isinf(self.lo), self.hi, self.lo)
        middle: Floats = (lo + np.where(np.isinf(self.hi), lo, self.hi)) / 2
        return middle

    def on_grid(self) -> tuple[Floats, Floats] | None:
        """The exact ends, less the origin and times the denominator, if the floats pin them down."""
        if self.denominator is None or self.denominator > 1e100:
            return None
        if self.error.max(initial=0) * self.denominator >= 0.25:
            return None
        return np.rint(self.lo * float(self.denominator)), np.rint(self.hi * float(self.denominator))


def as_index(positions: Sequence[int] | Indices) -> slice | Indices:
    """A range becomes a slice, which copies nothing."""
    if isinstance(positions, range) and positions.step == 1:
        return slice(positions.start, positions.stop)
    return as_array(positions)


def as_array(positions: Sequence[int] | Indices) -> Indices:
    if isinstance(positions, range):
        return np.arange(positions.start, positions.stop, positions.step)
    return np.asarray(positions, dtype=np.intp)


def evenly_spaced(count: int, most: int) -> Indices:
    """At most `most` indices below `count`, with the first and the last."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(np.intp)
