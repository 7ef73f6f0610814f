"""How to make one quantity's bar from a row's cells, exactly."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from ...arithmetic.intervals import ONE, ZERO, Interval, is_finite
from ...errors import InputError
from ...formulas.exact import enclose
from ...formulas.formula import Node
from ...measurements.columns import Bar
from ...measurements.times import Instant, parse_instant
from ..layout.shapes import is_missing
from .values import Notation, bar_between, checked_radius


class CellError(InputError):
    def __init__(self, place: int, message: str) -> None:
        super().__init__(message)
        self.place = place


class InColumn(NamedTuple):
    place: int
    multiple: Fraction = ONE
    percent: bool = False
    signed: bool = False  # the lower side of a bar is often typed with a minus sign


class Datasheet(NamedTuple):
    size: Fraction = ZERO
    share: Fraction = ZERO
    digits: Fraction = ZERO


class ByFormula(NamedTuple):
    formula: Node
    places: tuple[tuple[str, int], ...]


Radius = InColumn | Datasheet | ByFormula


@dataclass(frozen=True, eq=False)
class BarSpec:
    """With neither `ends` nor `radii`, the value is exact unless its cells carry their own bars."""

    value: int | None
    ends: tuple[int, int] | None = None
    radii: tuple[Radius, Radius] | None = None  # below and above
    own_bars: bool = False
    replaces_own_bars: bool = False
    may_be_limit: bool = False
    origin: Instant | None = None  # if the cells are timestamps
    with_clock: bool = False  # the cells are dates, and the next column holds the time of day

    @property
    def places(self) -> list[int]:
        """Of the cells that state the quantity."""
        return [self.value] if self.value is not None else list(self.ends or ())

    @property
    def all_places(self) -> list[int]:
        radii = [radius for radius in self.radii or () if not isinstance(radius, Datasheet)]
        sizes = ([radius.place] if isinstance(radius, InColumn) else dict(radius.places).values() for radius in radii)
        return [*self.places, *(self.ends or ()), *(place for places in sizes for place in places)]

    def is_missing(self, cells: Sequence[str]) -> bool:
        return all(is_missing(cells[place]) for place in (*self.places, *(self.ends or ())))

    def bar(self, cells: Sequence[str], notation: Notation) -> Bar:
        with _blaming(self.places[0]):
            bar = self._between(self.ends, cells, notation) if self.ends else self._around(cells, notation)
            if not self.may_be_limit and not (is_finite(bar.lo) and is_finite(bar.hi)):
                raise InputError("only y can be a detection limit. Give an interval, as in [0, 0.3]")
        return bar

    def _between(self, ends: tuple[int, int], cells: Sequence[str], notation: Notation) -> Bar:
        found = []
        for place in ends:
            with _blaming(place):
                if is_missing(cells[place]):
                    raise InputError("this end is missing. Give it, or empty both ends to skip the row")
                found.append(
                    parse_instant(cells[place]).since(self.origin) if self.origin else notation.end(cells[place])
                )
        with _blaming(ends[0]):
            bar = bar_between(*found)
        if self.value is None or is_missing(cells[self.value]) or not (is_finite(bar.lo) and is_finite(bar.hi)):
            return bar
        if not bar.lo <= (centre := self._stated(cells[self.value], notation)) <= bar.hi:
            raise InputError("the value lies outside its two ends. If those are sizes, name them _minus and _plus")
        return bar._replace(centre=centre)

    def _around(self, cells: Sequence[str], notation: Notation) -> Bar:
        text = cells[self.places[0]] + (f"T{cells[self.places[0] + 1]}" if self.with_clock else "")
        if own := notation.own_bar(text):
            bar, text = own
            if not (is_finite(bar.lo) and is_finite(bar.hi)):
                return bar
            if not self.replaces_own_bars:
                if any(
                    isinstance(radius, InColumn) and not is_missing(cells[radius.place]) for radius in self.radii or ()
                ):
                    raise InputError("the cell has an error bar, and so has its error column. Keep one")
                if not (self.own_bars or self.radii):
                    raise InputError("the cell has an error bar, but those above it have none. Give each one")
                return bar
            centre = bar.centre
        else:
            centre = self._stated(text, notation)
        if self.radii is None:
            if self.own_bars:
                raise InputError(f'"{text}" has no error bar, though other cells do. Add it, as ±0 if it is exact')
            return Bar.around(centre)
        below = above = self._radius(self.radii[0], centre, text, cells, notation)
        if self.radii[0] is not self.radii[1]:
            above = self._radius(self.radii[1], centre, text, cells, notation)
        return Bar(centre, centre - checked_radius(below), centre + checked_radius(above))

    def _stated(self, text: str, notation: Notation) -> Fraction:
        return parse_instant(text).since(self.origin) if self.origin else notation.number(text)

    def _radius(
        self, radius: Radius, centre: Fraction, text: str, cells: Sequence[str], notation: Notation
    ) -> Fraction:
        if isinstance(radius, Datasheet):
            place = ZERO if not radius.digits else parse_instant(text).place if self.origin else notation.place(text)
            return radius.size + radius.share * abs(centre) + radius.digits * place
        if isinstance(radius, ByFormula):
            return _computed(radius, cells, notation)
        with _blaming(radius.place):
            if is_missing(cells[radius.place]):
                raise InputError("the error bar is missing. Give it, as 0 if the value is exact")
            size, percent = notation.size(cells[radius.place])
            if size < 0 and not radius.signed:
                raise InputError(f"the radius {cells[radius.place]} is negative. Remove its sign")
            if percent or radius.percent:
                if self.origin:
                    raise InputError("a time cannot have a relative error. Give seconds")
                size *= centre / 100
        return abs(size) * radius.multiple


def _computed(radius: ByFormula, cells: Sequence[str], notation: Notation) -> Fraction:
    values = {}
    for name, place in radius.places:
        with _blaming(place):
            own = notation.own_bar(cells[place])
            values[name] = Interval.point(own[0].centre if own else notation.number(cells[place]))
    try:
        size = enclose(radius.formula, values).hi
    except InputError as error:
        raise InputError(f"the formula for its error bar has no value: {error}") from None
    if not is_finite(size) or size < 0:
        raise InputError("the formula gives a negative error bar. For a size, use abs()")
    return size


@contextmanager
def _blaming(place: int) -> Iterator[None]:
    try:
        yield
    except CellError:
        raise
    except InputError as error:
        raise CellError(place, str(error)) from None
