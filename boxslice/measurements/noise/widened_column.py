"""A noisy column with its noise added to its bars."""

from __future__ import annotations

from bisect import bisect_left
from dataclasses import dataclass
from decimal import ROUND_CEILING
from fractions import Fraction
from functools import lru_cache
from typing import TYPE_CHECKING

from ...arithmetic.intervals import ONE, Interval, approximately, decimal_context, is_finite
from ...arithmetic.margins import Array, rounding
from ...arithmetic.vectors import is_uniform, value_at
from ..columns import Column, Label, Positions
from .reach import Reach

if TYPE_CHECKING:
    from ...arithmetic.floats import FloatIntervals, Indices

_DIGITS = 7


@dataclass(frozen=True, eq=False)
class WidenedColumn:
    hard: Column
    reach: Reach
    positions: Positions  # of the rows that the reach is for, in rising order
    factor: Fraction  # the scale at which the reach was found

    @property
    def label(self) -> Label:
        return self.hard.label

    @property
    def widened(self) -> bool:
        return self.hard.widened

    def interval(self, position: int, factor: Fraction) -> Interval:
        lo, hi = self.hard.interval(position, factor)
        index, stretch = bisect_left(self.positions, position), self._stretch(factor)
        below, above = (_exact_at(side, index) * stretch for side in self.reach[:2])
        return Interval(lo - below if is_finite(lo) else lo, hi + above if is_finite(hi) else hi)

    def floats(self, positions: Positions, factor: Fraction) -> FloatIntervals:
        from ...arithmetic.floats import FloatIntervals
        from ..float_bars import finer_grid

        hard, stretch = self.hard.floats(positions, factor), self._stretch(factor)
        if not stretch:
            return hard
        sides = self.reach[:2]
        if isinstance(sides[0], Fraction) or all(map(is_uniform, sides)):
            exact = [_exact_at(side, 0) * stretch for side in sides]
            below, above = map(approximately, exact)
            denominator, shortening = finer_grid(hard.denominator, *exact), 0.0
        else:
            rows, denominator, shortening = self._indices(positions), None, 10.0 ** (1 - _DIGITS)
            below = above = _floats_at(sides[0], rows, stretch)
            if sides[1] is not sides[0]:
                above = _floats_at(sides[1], rows, stretch)
        # The hard ends' errors have room to spare for one more operation on numbers of their size.
        error = hard.error + (rounding(1.0) + shortening) * (below + above)
        return FloatIntervals(hard.lo - below, hard.hi + above, error, hard.origin, denominator)

    def _stretch(self, factor: Fraction) -> Fraction:
        return ONE if factor == self.factor else factor / (self.factor or ONE)

    def _indices(self, positions: Positions) -> slice | Indices:
        from ...arithmetic.floats import as_array

        own = self.positions
        if not (isinstance(own, range) and own.step == 1):
            return as_array(own).searchsorted(as_array(positions))
        if isinstance(positions, range) and positions.step == 1:
            return slice(positions.start - own.start, positions.stop - own.start)
        return as_array(positions) - own.start


def _floats_at(side: Array, rows: slice | Indices, stretch: Fraction) -> Array:
    import numpy as np

    sizes = side if is_uniform(side) else np.asarray(side)[rows]
    return sizes if stretch == 1 else sizes * float(stretch)


def _exact_at(side: Fraction | Array, index: int) -> Fraction:
    return side if isinstance(side, Fraction) else _shortened(value_at(side, index))


@lru_cache(maxsize=4096)
def _shortened(size: float) -> Fraction:
    """Rounded up to a decimal that a report can show."""
    return Fraction(decimal_context(_DIGITS, ROUND_CEILING).create_decimal_from_float(size))
