"""The range of the values as they are stated, without their bars."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from ..arithmetic.intervals import ZERO, Interval, is_finite
from .columns import Column, Label, Positions
from .ordering import extent
from .rows import Measurements

if TYPE_CHECKING:
    from ..arithmetic.floats import FloatIntervals


def stated_span(data: Measurements, column: Column) -> Interval:
    """The highest stated value less the lowest. It is one number, unless a formula made the values irrational."""
    lower, upper = (extent(data, _StatedEnd(column, upper)) for upper in (False, True))
    return Interval(max(lower.hi - upper.lo, ZERO), upper.hi - lower.lo)


class _StatedEnd(NamedTuple):
    """One end of each stated value's enclosure. A detection limit is stated at its finite end."""

    column: Column
    upper: bool
    widened: bool = False

    @property
    def label(self) -> Label:
        return self.column.label

    def interval(self, position: int, factor: Fraction) -> Interval:
        ends = self.column.interval(position, ZERO)
        return Interval.point(ends[self.upper] if is_finite(ends[self.upper]) else ends[not self.upper])

    def floats(self, positions: Positions, factor: Fraction) -> FloatIntervals:
        import numpy as np

        floats = self.column.floats(positions, ZERO)
        own, other = (floats.hi, floats.lo) if self.upper else (floats.lo, floats.hi)
        ends = np.where(np.isinf(own), other, own)
        return floats._replace(lo=ends, hi=ends)
