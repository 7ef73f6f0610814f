"""A bar that stands for a standard deviation comes apart: into the stated value, and σ on each side of zero."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

from ...arithmetic.intervals import ZERO, is_finite
from ...errors import InputError
from ...measurements.columns import Bar
from .bar_specs import Around, BarSpec, BlockBars
from .fields import Field, RowCells

if TYPE_CHECKING:
    from .block_cells import BlockCells


@dataclass(frozen=True, eq=False)
class _PartOf(BarSpec):
    whole: BarSpec

    @property
    def stating(self) -> Sequence[Field]:
        return self.whole.stating

    @property
    def fields(self) -> Sequence[Field]:
        return self.whole.fields


class ValueOf(_PartOf):
    def exact(self, row: RowCells) -> Bar:
        bar = self.whole.exact(row)
        return Bar.around(bar.centre) if is_finite(bar.lo) and is_finite(bar.hi) else bar

    def in_bulk(self, block: BlockCells) -> BlockBars:
        bars = self.whole.in_bulk(block)
        # The midpoint of two ends carries their rounding, which is small only if they have one sign.
        valid = bars.valid & (bars.below <= abs(bars.centre)) if self.whole.from_ends else bars.valid
        return BlockBars(bars.centre, 0.0, 0.0, valid, bars.denominator)


class SigmaOf(_PartOf):
    @property
    def float_origin(self) -> Fraction:
        return ZERO

    def exact(self, row: RowCells) -> Bar:
        whole = self.whole
        centre, lo, hi = whole.exact(row)
        if is_finite(lo) and is_finite(hi):
            return Bar(ZERO, lo - centre, hi - centre)
        if not isinstance(whole, Around):
            raise InputError("a detection limit needs a standard deviation too. Give one for all rows with --y-sd")
        below, above = whole.sizes(whole.value.read(row), row)
        return Bar(ZERO, -below, above)

    def in_bulk(self, block: BlockCells) -> BlockBars:
        from ...arithmetic.floats import rounding

        bars = self.whole.in_bulk(block)
        if self.whole.from_ends:
            # A difference of two ends carries their rounding, which its own size does not show.
            bars = bars._replace(radius_error=rounding(abs(bars.centre) + bars.below + bars.above))
        return bars._replace(centre=0.0)
