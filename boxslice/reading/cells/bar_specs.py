"""The ways to give a bar. Each has its exact form for one row, and beside it its form for a block.

The exact form decides what a row means. The bulk form marks as valid only the rows on which it agrees.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from ...arithmetic.intervals import End, is_finite
from ...errors import InputError
from ...measurements.columns import Bar
from ..layout.shapes import is_missing
from .fields import CellError, Field, NumberField, RowCells, Stated
from .radii import InColumn, Radius
from .values import bar_between, checked_radius

if TYPE_CHECKING:
    from .block_cells import BlockCells


class BlockBars(NamedTuple):
    """Each of the first three is an array, or one float for all rows."""

    centre: Any
    below: Any
    above: Any
    valid: Any
    denominator: int | None
    radius_error: Any = None


class BarSpec(ABC):
    from_ends = False

    @property
    @abstractmethod
    def stating(self) -> Sequence[Field]:
        """The columns that state the quantity. The first takes the blame where no other does."""

    @property
    def fields(self) -> Sequence[Field]:
        return self.stating

    @property
    def float_origin(self) -> Fraction:
        return self.stating[0].float_origin

    @abstractmethod
    def exact(self, row: RowCells) -> Bar: ...

    @abstractmethod
    def in_bulk(self, block: BlockCells) -> BlockBars: ...

    @cached_property
    def places(self) -> list[int]:
        return [field.place for field in self.stating]

    def is_missing(self, cells: Sequence[str]) -> bool:
        return is_missing(cells[self.places[0]]) and all(is_missing(cells[place]) for place in self.places)


@dataclass(frozen=True, eq=False)
class Around(BarSpec):
    """A value and its radii, below and above. With none, it is exact. A cell may have a bar of its own instead."""

    value: Field
    radii: tuple[Radius, Radius] | None = None
    may_be_limit: bool = False
    replaces_own_bars: bool = False

    @property
    def stating(self) -> Sequence[Field]:
        return [self.value]

    @property
    def fields(self) -> Sequence[Field]:
        return [self.value, *(field for radius in self.radii or () for field in radius.fields)]

    def exact(self, row: RowCells) -> Bar:
        stated = self.value.read(row)
        centre, _, own = stated
        if own and _is_limit(own, self.may_be_limit):
            return own
        if own and not self.replaces_own_bars:
            if not self.radii:
                raise InputError("the cell has an error bar, but those above it have none. Give each one")
            if any(isinstance(each, InColumn) and not is_missing(row.cells[each.column.place]) for each in self.radii):
                raise InputError("the cell has an error bar, and so has its error column. Keep one")
            return own
        if not self.radii:
            return Bar(centre, centre, centre)
        below, above = self.sizes(stated, row)
        return Bar(centre, centre - below, centre + above)

    def sizes(self, stated: Stated, row: RowCells) -> tuple[Fraction, Fraction]:
        assert self.radii
        below = checked_radius(self.radii[0].exact(stated, row))
        return below, below if self.radii[1] is self.radii[0] else checked_radius(self.radii[1].exact(stated, row))

    def in_bulk(self, block: BlockCells) -> BlockBars:
        centre, own = self.value.read_in_bulk(block)
        valid = centre.valid & (own is None or self.replaces_own_bars)
        if not self.radii:
            return BlockBars(centre.values, 0.0, 0.0, valid, centre.grid)
        below = above = self.radii[0].in_bulk(self.value, block)
        if self.radii[1] is not self.radii[0]:
            above = self.radii[1].in_bulk(self.value, block)
        valid &= below.valid & above.valid & (below.values + above.values < 1e99)
        grid = below.denominator and above.denominator and math.lcm(centre.grid, below.denominator, above.denominator)
        return BlockBars(centre.values, below.values, above.values, valid, grid, below.error)


class Trial(Around):
    """One of several values, whose mean gets the bar."""

    def exact(self, row: RowCells) -> Bar:
        if (stated := self.value.read(row)).own_bar:
            raise InputError("a cell with a bar or a limit is no trial. Give its value alone, or empty it")
        return Bar.around(stated.value)


@dataclass(frozen=True, eq=False)
class InCells(BarSpec):
    """Each cell spells out its bar, as in 2.8±0.1."""

    value: Field
    may_be_limit: bool = False

    @property
    def stating(self) -> Sequence[Field]:
        return [self.value]

    def exact(self, row: RowCells) -> Bar:
        if (own := self.value.read(row).own_bar) is None:
            cell = row.cells[self.value.place]
            raise InputError(f'"{cell}" has no error bar, though other cells do. Add it, as ±0 if it is exact')
        _is_limit(own, self.may_be_limit)
        return own

    def in_bulk(self, block: BlockCells) -> BlockBars:
        centre, own = self.value.read_in_bulk(block)
        if own is None:
            return BlockBars(0.0, 0.0, 0.0, False, 1)
        return BlockBars(centre.values, own.values, own.values, centre.valid, max(centre.grid, own.grid))


@dataclass(frozen=True, eq=False)
class Between(BarSpec):
    """A column for each end, and perhaps one for the value."""

    lo: Field
    hi: Field
    value: Field | None = None
    may_be_limit: bool = False
    from_ends = True

    @property
    def stating(self) -> Sequence[Field]:
        return [self.value, self.lo, self.hi] if self.value else [self.lo, self.hi]

    def exact(self, row: RowCells) -> Bar:
        lo, hi = _end(self.lo, row), _end(self.hi, row)
        try:
            bar = bar_between(lo, hi)
        except InputError as error:
            raise CellError(self.lo.place, error) from None
        if _is_limit(bar, self.may_be_limit) or self.value is None or is_missing(row.cells[self.value.place]):
            return bar
        if not bar.lo <= (centre := _end(self.value, row)) <= bar.hi:
            raise InputError("the value lies outside its two ends. If those are sizes, name them _minus and _plus")
        return bar._replace(centre=Fraction(centre))

    def in_bulk(self, block: BlockCells) -> BlockBars:
        read = [field.read_in_bulk(block) for field in self.stating]
        if any(own for _, own in read):
            return BlockBars(0.0, 0.0, 0.0, False, 1)
        lo, hi = read[-2].numbers, read[-1].numbers
        grid = 2 * max(numbers.grid for numbers, _ in read)
        if self.value is None:
            radius = (hi.values - lo.values) / 2
            return BlockBars((lo.values + hi.values) / 2, radius, radius, lo.at_most(hi), grid)
        centre = read[0].numbers
        valid = lo.at_most(centre) & centre.at_most(hi)
        return BlockBars(centre.values, centre.values - lo.values, hi.values - centre.values, valid, grid)


def _end(field: Field, row: RowCells) -> End:
    try:
        if is_missing(row.cells[field.place]):
            raise InputError("this end is missing. Give it, or empty both ends to skip the row")
        return row.notation.end(field.text(row)) if isinstance(field, NumberField) else field.read(row).value
    except InputError as error:
        raise CellError(field.place, error) from None


def _is_limit(bar: Bar, allowed: bool) -> bool:
    if is_finite(bar.lo) and is_finite(bar.hi):
        return False
    if not allowed:
        raise InputError("only y can be a detection limit. Give an interval, as in [0, 0.3]")
    return True
