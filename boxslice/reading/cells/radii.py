"""The ways to give a radius. Each has its exact form for one row, and beside it its form for a block."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

from ...arithmetic.intervals import ONE, ZERO, Interval, is_finite
from ...errors import InputError
from ...formulas.exact import enclose
from ...formulas.formula import Node
from ..layout.shapes import is_missing
from .fields import CellError, Field, NumberField, RowCells, Stated, TimeField

if TYPE_CHECKING:
    from .block_cells import BlockCells


class Sizes(NamedTuple):
    """The radii of a block. Each part is an array, or one value for all rows."""

    values: Any
    valid: Any
    denominator: int | None  # of every radius, if known
    error: Any = None  # beyond rounding


class InColumn(NamedTuple):
    column: NumberField
    multiple: Fraction = ONE
    percent: bool = False
    signed: bool = False  # the lower side of a bar is often typed with a minus sign

    @property
    def fields(self) -> tuple[Field, ...]:
        return (self.column,)

    def exact(self, stated: Stated, row: RowCells) -> Fraction:
        try:
            if is_missing(cell := row.cells[self.column.place]):
                raise InputError("the error bar is missing. Give it, as 0 if the value is exact")
            size, percent = row.notation.size(self.column.text(row))
            if size < 0 and not self.signed:
                raise InputError(f"the radius {cell} is negative. Remove its sign")
            if percent or self.percent:
                if not isinstance(stated.typed, str):
                    raise InputError("a time cannot have a relative error. Give seconds")
                size *= stated.value / 100
        except InputError as error:
            raise CellError(self.column.place, error) from None
        return abs(size) if self.multiple == 1 else abs(size) * self.multiple

    def in_bulk(self, value: Field, block: BlockCells) -> Sizes:
        import numpy as np

        numbers, percent = block.sizes(self.column.place, self.column.suffix)
        valid = numbers.valid if self.signed else numbers.valid & (numbers.values >= 0)
        sizes, denominator = abs(numbers.values), numbers.grid * self.multiple.denominator
        if self.percent or percent.any():
            relative = percent | self.percent
            if isinstance(value, TimeField):
                return Sizes(sizes * float(self.multiple), valid & ~relative, denominator)
            magnitudes, grid = _magnitudes(value, block)
            sizes, denominator = np.where(relative, sizes * magnitudes / 100, sizes), denominator * grid * 100
        return Sizes(sizes if self.multiple == 1 else sizes * float(self.multiple), valid, denominator)

    def share(self, row: RowCells) -> Fraction:
        """Of the value, if that is how this row gives its radius. Else zero."""
        if is_missing(row.cells[self.column.place]):
            return ZERO
        size, percent = row.notation.size(self.column.text(row))
        return abs(size) * self.multiple / 100 if percent or self.percent else ZERO

    def shares_in_bulk(self, block: BlockCells) -> Any:
        numbers, percent = block.sizes(self.column.place, self.column.suffix)
        if not (self.percent or percent.any()):
            return 0.0
        return abs(numbers.values) * (percent | self.percent) * float(self.multiple / 100)


class Datasheet(NamedTuple):
    size: Fraction = ZERO
    share: Fraction = ZERO
    digits: Fraction = ZERO

    @property
    def fields(self) -> tuple[Field, ...]:
        return ()

    def exact(self, stated: Stated, row: RowCells) -> Fraction:
        total = self.size
        if self.share:
            total += self.share * abs(stated.value)
        if self.digits:
            total += self.digits * stated.last_place(row.notation)
        return total

    def in_bulk(self, value: Field, block: BlockCells) -> Sizes:
        numbers = value.read_in_bulk(block).numbers
        total: Any = float(self.size)
        if self.share and isinstance(value, NumberField):
            total = total + float(self.share) * _magnitudes(value, block)[0]
        if self.digits:
            total = total + float(self.digits) * 10.0**-numbers.decimals
        # The last place of a time that has no seconds is no power of ten.
        valid = numbers.decimals >= 0 if self.digits and isinstance(value, TimeField) else True
        return Sizes(total, valid, numbers.grid * math.lcm(*(part.denominator for part in self)))


class ByFormula(NamedTuple):
    formula: Node
    inputs: tuple[tuple[str, NumberField], ...]

    @property
    def fields(self) -> tuple[Field, ...]:
        return tuple(field for _, field in self.inputs)

    def exact(self, stated: Stated, row: RowCells) -> Fraction:
        """A name that is no column, as the mean of trials is not, stands for the stated value."""
        values = dict.fromkeys(self.formula.names, Interval.point(stated.value))
        values |= {name: Interval.point(field.read(row).value) for name, field in self.inputs}
        try:
            size = enclose(self.formula, values).hi
        except InputError as error:
            raise InputError(f"the formula for its error bar has no value: {error}") from None
        if not is_finite(size) or size < 0:
            raise InputError("the formula gives a negative error bar. For a size, use abs()")
        return size

    def in_bulk(self, value: Field, block: BlockCells) -> Sizes:
        from ...arithmetic.floats import FloatIntervals, rounding
        from ...formulas.floats import enclose_in_floats

        values, valid = {}, block.regular
        for name, field in self.inputs:
            numbers = field._replace(shift=0).read_in_bulk(block).numbers
            values[name] = FloatIntervals(numbers.values, numbers.values, rounding(abs(numbers.values)))
            valid = valid & numbers.valid
        _, sizes, error, *_ = enclose_in_floats(self.formula, values)
        return Sizes(sizes, valid & (sizes > error), None, error)


Radius = InColumn | Datasheet | ByFormula


def _magnitudes(value: NumberField, block: BlockCells) -> tuple[Any, int]:
    """And their denominator. They are read anew: shifted back, a value near zero would have lost its digits."""
    numbers = value._replace(shift=0).read_in_bulk(block).numbers
    return abs(numbers.values), numbers.grid
