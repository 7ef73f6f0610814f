"""A column of numbers or of times. Each reads one row exactly, and a block of rows in floats."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from ...arithmetic.values import parse_decimal, shorten
from ...errors import InputError
from ...measurements.columns import Bar
from ...measurements.times import Instant
from ..layout.shapes import PLAIN, split_unit, tidy
from .time_formats import TimeFormat
from .values import Notation

if TYPE_CHECKING:
    from .block_cells import BlockCells, StatedInBulk


class CellError(InputError):
    """It knows its column. The caller knows the line."""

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
    """Its values are seconds since the origin."""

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
