"""Arrays of floats with the proved margins of margins.py. Every decision that they make goes through this file."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .intervals import ZERO, Interval, approximately
from .margins import ROUNDING
from .margins import TINY as TINY
from .margins import Array as Array
from .margins import rounding as rounding

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]


def lowered(value: Array) -> Array:
    """A lower bound on a product or quotient that took up to 63 operations. Infinities stay."""
    return value * (1 - ROUNDING * np.sign(value)) - TINY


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
        """The floats of one interval that serves all rows."""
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
    """Evenly spaced indices below `count`, `most` at most, with the first and the last."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(np.intp)


def compact(values: Array) -> Array:
    """One float if all the values are equal, and else the values."""
    least = float(np.min(values))
    return least if least == np.max(values) else values


def total(values: Array, count: int) -> float:
    """The sum over `count` rows. NumPy adds in pairs, so no term goes through more than log2(count) + 16 operations."""
    return float(np.sum(values) if np.ndim(values) else values * count)


def normalised(values: Array, count: int) -> Array:
    """The values scaled to length 1, or else all zero. No square can overflow."""
    scaled = values / (np.max(np.abs(values)) or 1.0)
    return scaled / (math.sqrt(total(scaled * scaled, count)) or 1.0)


def correlation(first: Array, second: Array, count: int) -> float:
    """Pearson's correlation, or 0 if either side is the same in all rows."""
    if not (np.ndim(compact(first)) and np.ndim(compact(second))):
        return 0.0
    return total(normalised(first - first.mean(), count) * normalised(second - second.mean(), count), count)
