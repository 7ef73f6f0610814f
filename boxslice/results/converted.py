"""The result of `apply`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ..arithmetic.floats import Floats, Indices, Mask
from ..arithmetic.intervals import HIGHER, LOWER, Interval
from ..arithmetic.ratios import Ratios


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Converted:
    """Bounds for each reading. `converted[k]` is an exact Interval, or None where `lo` and `hi` are NaN."""

    sought: str  # "x" or "y"
    exact_lo: Ratios
    exact_hi: Ratios
    has_reading: Mask
    extrapolated: Mask  # the reading leaves the calibration's measured range
    confidence: Fraction | None  # the least chance that one reading's bounds hold. None: they hold if the bars do.
    finished: bool  # if not, the bounds hold but may be wide

    @property
    def lo(self) -> Floats:
        return self.exact_lo.outer_floats(LOWER)

    @property
    def hi(self) -> Floats:
        return self.exact_hi.outer_floats(HIGHER)

    @property
    def not_reached(self) -> Mask:
        """The readings that no solution takes."""
        return self.has_reading & np.isnan(self.exact_lo.nearest)

    def __len__(self) -> int:
        return len(self.has_reading)

    def __getitem__(self, index: int) -> Interval | None:
        lo, hi = self.exact_lo[index], self.exact_hi[index]
        return None if lo is None or hi is None else Interval(lo, hi)

    def __iter__(self) -> Iterator[Interval | None]:
        return map(self.__getitem__, range(len(self)))

    def __repr__(self) -> str:
        return f"<Converted: {len(self)} readings to {self.sought}, {self.extrapolated.sum()} extrapolated>"

    def spread(self, places: Indices, count: int) -> Converted:
        """These readings at these places among so many rows. The others have none."""
        if count == len(self):
            return self
        blank, has_reading, extrapolated = Ratios.of_floats(np.full(count, np.nan)), *np.zeros((2, count), dtype=bool)
        has_reading[places], extrapolated[places] = self.has_reading, self.extrapolated
        return Converted(
            sought=self.sought,
            exact_lo=blank.put(places, self.exact_lo),
            exact_hi=blank.put(places, self.exact_hi),
            has_reading=has_reading,
            extrapolated=extrapolated,
            confidence=self.confidence,
            finished=self.finished,
        )
