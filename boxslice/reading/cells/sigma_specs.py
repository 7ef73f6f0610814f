"""A bar that stands for a standard deviation comes apart: into the stated value, and σ on each side of zero."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

from ...arithmetic.intervals import ZERO, is_finite
from ...errors import InputError
from ...measurements.columns import Bar
from ..layout.shapes import is_missing
from .bar_specs import Around, BarSpec, BlockBars
from .fields import CellError, Field, NumberField, RowCells
from .radii import InColumn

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
        for column in (radius.column for radius in whole.radii or () if isinstance(radius, InColumn)):
            if is_missing(row.cells[column.place]):
                raise CellError(column.place, "a detection limit has noise too. Give the σ of a reading near it")
        below, above = whole.sizes(whole.value.read(row), row)
        return Bar(ZERO, -below, above)

    def in_bulk(self, block: BlockCells) -> BlockBars:
        from ...arithmetic.floats import rounding

        bars = self.whole.in_bulk(block)
        if self.whole.from_ends:
            # A difference of two ends carries their rounding, which its own size does not show.
            bars = bars._replace(radius_error=rounding(abs(bars.centre) + bars.below + bars.above))
        return bars._replace(centre=0.0)


class ShareOf(_PartOf):
    """The share of its value that a row gives as σ, or zero: from that of one side to that of the other."""

    @property
    def float_origin(self) -> Fraction:
        return ZERO

    @property
    def _columns(self) -> list[InColumn]:
        radii = self.whole.radii if isinstance(self.whole, Around) else None
        return [radius for radius in radii or () if isinstance(radius, InColumn)]

    def exact(self, row: RowCells) -> Bar:
        value, whole = self.stating[0], self.whole
        is_replaced = isinstance(whole, Around) and whole.replaces_own_bars
        own = row.notation.own_share(value.text(row)) if isinstance(value, NumberField) and not is_replaced else ZERO
        shares = [column.share(row) or own for column in self._columns] or [own]
        return Bar(min(shares), min(shares), max(shares))

    def in_bulk(self, block: BlockCells) -> BlockBars:
        """A cell with a share of its own is never read in bulk. Nor is a row whose sides differ."""
        below, above = [column.shares_in_bulk(block) for column in self._columns] or [0.0, 0.0]
        return BlockBars(below, 0.0, 0.0, block.regular & (below == above), None)
