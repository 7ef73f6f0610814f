"""How a row's cells give a value, a radius, a bar or a σ: exactly for one row, and in floats for a block."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from ...arithmetic.intervals import ONE, ZERO, End, Interval, is_finite
from ...arithmetic.values import parse_decimal, shorten
from ...errors import InputError
from ...formulas.exact import enclose
from ...formulas.formula import Node
from ...measurements.columns import Bar, checked_correlation
from ...measurements.times import Instant
from ..layout.shapes import PLAIN, is_missing, split_unit, tidy
from .values import Notation, TimeFormat, bar_between, checked_radius

if TYPE_CHECKING:
    from .block_cells import BlockCells, StatedInBulk


class CellError(InputError):
    """An error in a cell. It holds the column's place, and the caller adds the line."""

    def __init__(self, place: int, message: object) -> None:
        super().__init__(str(message))
        self.place = place


class RowCells(NamedTuple):
    cells: Sequence[str]
    notation: Notation


class Stated(NamedTuple):
    value: Fraction
    typed: str | Instant  # which tells the last place
    own_bar: Bar | None = None  # if the cell spells one out

    def last_place(self, notation: Notation) -> Fraction:
        return notation.place(self.typed) if isinstance(self.typed, str) else self.typed.place


class NumberField(NamedTuple):
    place: int
    unit: str = ""  # that its cells may carry
    needs_unit: bool = False
    # The rest only guide the bulk form, which leaves any other cell to the exact one.
    suffix: str = ""  # the unit as most cells type it
    bar_sign: str = ""  # what parts value and radius in most cells, such as " ± " or "("
    shift: int = 0  # taken off values that lie close together, far from zero

    @property
    def places(self) -> tuple[int, ...]:
        return (self.place,)

    @property
    def float_origin(self) -> Fraction:
        return Fraction(self.shift)

    def text(self, row: RowCells) -> str:
        """The cell, tidied and without its unit."""
        text = row.cells[self.place]
        if not self.unit:
            return tidy(text)
        bare, unit = split_unit(text)
        if unit == self.unit or not (unit or self.needs_unit) or not any(map(str.isdigit, text)):
            return bare
        found = f"is in {unit}" if unit else "is no number with a unit"
        raise InputError(f'"{shorten(text)}" {found}, but the column is in {self.unit}. Give all its cells one unit')

    def read(self, row: RowCells) -> Stated:
        cells, notation = row
        try:
            if notation.decimal == "." and not self.needs_unit and PLAIN.fullmatch(text := cells[self.place]):
                return Stated(parse_decimal(text), text)
            if own := notation.own_bar(text := self.text(row)):
                return Stated(own[0].centre, own[1], own[0])
            return Stated(notation.number(text), text)
        except InputError as error:
            raise CellError(self.place, error) from None

    def read_in_bulk(self, block: BlockCells) -> StatedInBulk:
        return block.numbers(self.place, self.suffix, self.bar_sign, self.shift)


class TimeField(NamedTuple):
    """A column of times, read as seconds since the origin."""

    place: int
    format: TimeFormat
    origin: Instant
    clock: TimeFormat | None = None  # of the next column, if that holds the time of day to these dates
    rolls_over: bool = False  # a clock with no date

    @property
    def places(self) -> tuple[int, ...]:
        return (self.place, self.place + 1) if self.clock else (self.place,)

    @property
    def is_clock(self) -> bool:
        """Whether its times may skip or repeat, as local times do."""
        return self.rolls_over or (self.origin.dated and not self.origin.zoned)

    @property
    def shift(self) -> int:
        return math.floor(self.origin.seconds)

    @property
    def float_origin(self) -> Fraction:
        return self.shift - self.origin.seconds

    def lacks_zeros(self, cells: Sequence[str]) -> bool:
        """Whether a cell under --time-format would be another time with leading zeros."""
        patterns = (self.format.pattern, self.clock.pattern if self.clock else None)
        return any(each and each.lacks_zeros(cells[at]) for at, each in enumerate(patterns, self.place))

    def read(self, row: RowCells) -> Stated:
        place = self.place
        try:
            instant = self.format.instant(tidy(row.cells[place]))
            if self.clock:
                place += 1
                instant = instant.at(self.clock.instant(tidy(row.cells[place])))
            return Stated(instant.since(self.origin), instant)
        except InputError as error:
            raise CellError(place, error) from None

    def read_in_bulk(self, block: BlockCells) -> StatedInBulk:
        return block.times(self.place, self.format, self.clock, self.origin)


Field = NumberField | TimeField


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
        """The radius as a share of the value, if this row gives it so. Otherwise zero."""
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
        """The formula's value on a row. A name that is no column, such as the mean, stands for the stated value."""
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
        from ...formulas.running_error import enclose_in_floats

        values, valid = {}, block.regular
        for name, field in self.inputs:
            numbers = field._replace(shift=0).read_in_bulk(block).numbers
            values[name] = FloatIntervals(numbers.values, numbers.values, rounding(abs(numbers.values)))
            valid = valid & numbers.valid
        _, sizes, error, *_ = enclose_in_floats(self.formula, values)
        return Sizes(sizes, valid & (sizes > error), None, error)


Radius = InColumn | Datasheet | ByFormula


def _magnitudes(value: NumberField, block: BlockCells) -> tuple[Any, int]:
    """A block's absolute values and their denominator, read anew since undoing a shift would lose digits."""
    numbers = value._replace(shift=0).read_in_bulk(block).numbers
    return abs(numbers.values), numbers.grid


# The ways to give a bar. Each has its exact form for one row, and beside it its form for a block.
# The exact form decides what a row means. The bulk form marks as valid only the rows on which it agrees.


class BlockBars(NamedTuple):
    """The bars of a block. Each of the first three fields is an array, or one float for all rows."""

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
        """The columns that state the quantity. An error that names no column is reported at the first."""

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


class Correlation(Around):
    """The correlation between a row's noise in x and in y."""

    def is_missing(self, cells: Sequence[str]) -> bool:
        return False  # a gap is an error, and no reason to skip the row

    def exact(self, row: RowCells) -> Bar:
        if is_missing(row.cells[self.value.place]):
            raise InputError("the correlation is missing. Give it, as 0 if the noise in x and y is independent")
        if (stated := self.value.read(row)).own_bar:
            raise InputError("a correlation cannot have a bar or be a limit. Give its value alone")
        return Bar.around(checked_correlation(stated.value))

    def in_bulk(self, block: BlockCells) -> BlockBars:
        bars = super().in_bulk(block)
        return bars._replace(valid=bars.valid & (abs(bars.centre) < 1))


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
