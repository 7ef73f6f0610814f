"""Float copies of a column, with a proved bound on how far they are from the exact ends."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .columns import Bar, Positions
from .intervals import INF, ZERO, End, approximately, is_finite

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

# With u = 2^-53, each float operation is off by at most u of its result. A centre or a radius comes
# from its text in at most 24 operations, and an end, centre ± factor·radius, takes 3 more. So an end
# is within 27u of size = |centre| + radius. ROUNDING·size = 64u·size covers that, and leaves 37u for
# the few operations that a user of the sketch does on an end before comparing it.
ROUNDING = 2.0**-47
# Covers underflow, where the error is absolute.
TINY = 1e-300


class Sketch(NamedTuple):
    """Each finite exact end lies within `error` of origin + the float. Infinite ends are exact."""

    lo: Floats
    hi: Floats
    error: Floats
    origin: Fraction = ZERO
    denominator: int | None = None  # if known: every finite end less the origin is a multiple of 1/this

    def take(self, indices: Indices | Mask) -> Sketch:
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


@dataclass(frozen=True, eq=False)
class FloatBars:
    """Row k is origin + centre[k], less below[k] to plus above[k]. A symmetric bar shares one array."""

    centre: Floats
    below: Floats
    above: Floats
    origin: Fraction = ZERO
    denominator: int | None = None
    radius_error: Floats | None = None  # beyond rounding, where a formula gave the radius
    from_ends: bool = False  # then centre and radii are differences, and carry the ends' rounding

    @classmethod
    def of_bars(cls, bars: Sequence[Bar]) -> FloatBars:
        first = bars[0].centre
        far_from_zero = all(abs(bar.centre - first) * 2 <= abs(first) for bar in bars)
        origin = first if far_from_zero else ZERO
        centre, below, above = np.array([float_bar(bar, origin) for bar in bars]).T.copy()
        denominator: int | None = 1
        for bar in bars:
            denominator = finer_grid(denominator, *bar)
        return cls(centre, below, above, origin, denominator)

    @cached_property
    def _has_limits(self) -> bool:
        return bool(np.isinf(self.below).any() or np.isinf(self.above).any())

    def sketch(self, positions: Positions, factor: Fraction) -> Sketch:
        rows = as_index(positions)
        centre, stretch = self.centre[rows], approximately(factor)
        below = self._stretched(self.below[rows], stretch)
        above = below if self.above is self.below else self._stretched(self.above[rows], stretch)
        radius = below if above is below else below + above
        if self._has_limits:
            radius = np.where(np.isinf(radius), 0, radius)
        error = np.abs(centre)
        error += radius
        error *= ROUNDING
        error += TINY if self.radius_error is None else TINY + self.radius_error[rows] * (2 * stretch)
        if self.from_ends:
            reach = self.below[rows] + self.above[rows]
            error += (np.abs(centre) + np.where(np.isinf(reach), 0, reach)) * (ROUNDING * (1 + 2 * stretch))
        denominator = self.denominator and self.denominator * factor.denominator
        return Sketch(centre - below, centre + above, error, self.origin, denominator)

    def _stretched(self, radii: Floats, stretch: float) -> Floats:
        if stretch == 1:
            return radii
        if not self._has_limits:
            return radii * stretch
        return np.multiply(radii, stretch, out=radii.copy(), where=np.isfinite(radii))


def float_bar(bar: Bar, origin: Fraction) -> tuple[float, float, float]:
    centre, lo, hi = bar
    below = float(centre - lo) if is_finite(lo) else INF
    above = float(hi - centre) if is_finite(hi) else INF
    return float(centre - origin), below, above


def finer_grid(denominator: int | None, *ends: End) -> int | None:
    """A denominator that also serves these ends, or None once it is too large to be of use."""
    if denominator is None:
        return None
    common = math.lcm(denominator, *(end.denominator for end in ends if is_finite(end)))
    return common if common <= 10**100 else None


def as_index(positions: Positions) -> slice | Indices:
    """A range becomes a slice, which copies nothing."""
    if isinstance(positions, range) and positions.step == 1:
        return slice(positions.start, positions.stop)
    return as_array(positions)


def as_array(positions: Positions) -> Indices:
    if isinstance(positions, range):
        return np.arange(positions.start, positions.stop, positions.step)
    return np.asarray(positions, dtype=np.intp)


def evenly_spaced(count: int, most: int) -> Indices:
    """At most `most` indices below `count`, with the first and the last."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(np.intp)
