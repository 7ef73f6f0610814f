"""A column that counts its rows, or its seconds, from elsewhere."""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

from ..arithmetic.intervals import Interval
from ..measurements.columns import Column, Label, Positions
from ..measurements.times import DAY

if TYPE_CHECKING:
    from ..arithmetic.floats import FloatIntervals


@dataclass(frozen=True, eq=False)
class _Shifted:
    column: Column
    widened = False

    @property
    def label(self) -> Label:
        return self.column.label


@dataclass(frozen=True, eq=False)
class FromPosition(_Shifted):
    """The rows of one block, at their positions in the file."""

    first: int

    def interval(self, position: int, factor: Fraction) -> Interval:
        return self.column.interval(position - self.first, factor)

    def floats(self, positions: Positions, factor: Fraction) -> FloatIntervals:
        from ..arithmetic.floats import as_array

        if isinstance(positions, range) and positions.step == 1:
            return self.column.floats(range(positions.start - self.first, positions.stop - self.first), factor)
        return self.column.floats(as_array(positions) - self.first, factor)


@dataclass(frozen=True, eq=False)
class PastMidnight(_Shifted):
    """Clock times, with a day added for each midnight that has passed."""

    midnights: tuple[int, ...]  # the position of the first row of each new day

    def interval(self, position: int, factor: Fraction) -> Interval:
        lo, hi = self.column.interval(position, factor)
        seconds = DAY * bisect_right(self.midnights, position)
        return Interval(lo + seconds, hi + seconds)

    def floats(self, positions: Positions, factor: Fraction) -> FloatIntervals:
        from ..arithmetic.floats import as_array, rounding

        times = self.column.floats(positions, factor)
        seconds = float(DAY) * as_array(self.midnights).searchsorted(as_array(positions), side="right")
        return times._replace(lo=times.lo + seconds, hi=times.hi + seconds, error=times.error + rounding(seconds))
