"""A measured column as floats: centres and radii, with the bound on their rounding."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from ..arithmetic.floats import FloatIntervals, Floats, Indices, as_index, rounding
from ..arithmetic.intervals import INF, ZERO, End, approximately, is_finite

# A stated value, and the two ends of its bar.
BarEnds = tuple[Fraction, End, End]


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
    def of_bars(cls, bars: Sequence[BarEnds]) -> FloatBars:
        first = bars[0][0]
        far_from_zero = all(abs(centre - first) * 2 <= abs(first) for centre, _, _ in bars)
        origin = first if far_from_zero else ZERO
        centre, below, above = np.array([float_bar(bar, origin) for bar in bars]).T.copy()
        denominator: int | None = 1
        for bar in bars:
            denominator = finer_grid(denominator, *bar)
        return cls(centre, below, above, origin, denominator)

    @cached_property
    def _has_limits(self) -> bool:
        return bool(np.isinf(self.below).any() or np.isinf(self.above).any())

    def floats(self, positions: Sequence[int] | Indices, factor: Fraction) -> FloatIntervals:
        rows = as_index(positions)
        centre, stretch = self.centre[rows], approximately(factor)
        below = self._stretched(self.below[rows], stretch)
        above = below if self.above is self.below else self._stretched(self.above[rows], stretch)
        radius = below if above is below else below + above
        if self._has_limits:
            radius = np.where(np.isinf(radius), 0, radius)
        error = rounding(np.abs(centre) + radius)
        if self.radius_error is not None:
            error += self.radius_error[rows] * (2 * stretch)
        if self.from_ends:
            reach = self.below[rows] + self.above[rows]
            error += rounding(np.abs(centre) + np.where(np.isinf(reach), 0, reach)) * (1 + 2 * stretch)
        denominator = self.denominator and self.denominator * factor.denominator
        return FloatIntervals(centre - below, centre + above, error, self.origin, denominator)

    def _stretched(self, radii: Floats, stretch: float) -> Floats:
        if stretch == 1:
            return radii
        if not self._has_limits:
            return radii * stretch
        return np.multiply(radii, stretch, out=radii.copy(), where=np.isfinite(radii))


def float_bar(bar: BarEnds, origin: Fraction) -> tuple[float, float, float]:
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
