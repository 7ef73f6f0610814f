"""Rows for a monitor: one as a program passes it in, and the few that are kept from a stream."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from ..arithmetic.intervals import EVERYTHING, Interval
from ..arithmetic.values import Number, Value, exact_interval, exact_number
from ..errors import InputError
from .columns import DEFAULT_CONFIDENCE, Bar, Column, Label, Positions, StoredColumn, exact_confidence
from .rows import Measurements, Row

if TYPE_CHECKING:
    from ..arithmetic.floats import FloatIntervals


# No stream gets this far, so pooled rows are numbered on from here.
_LAST_NUMBER = 10**15


class _KeptColumn(NamedTuple):
    label: Label
    widened: bool
    sharp: bool
    bars: StoredColumn
    places: Mapping[int, int]  # from a position in the stream to one in `bars`

    @property
    def inputs(self) -> Mapping[str, Column]:
        """No columns: a kept row does not remember what it was computed from."""
        return {}

    def is_sharp(self, positions: Positions, factor: Fraction, few: bool) -> bool:
        return self.sharp

    def interval(self, position: int, factor: Fraction) -> Interval:
        return self.bars.interval(self.places[position], factor)

    def floats(self, positions: Positions, factor: Fraction) -> FloatIntervals:
        return self.bars.floats([self.places[position] for position in positions], factor)


def kept_rows(
    rows: Sequence[Row], like: Measurements, oversized: bool = False, pooled: Sequence[Row] = ()
) -> Measurements:
    """These rows under their own numbers, with the names, the units and the source of `like`."""
    rows = [*rows, *(row._replace(number=number) for number, row in enumerate(pooled, _LAST_NUMBER + 1))]
    places = {row.number - 1: place for place, row in enumerate(rows)}

    def column(original: Column, ranges: list[Interval]) -> Column:
        bars = StoredColumn.of_bars(original.label, [Bar.between(*ends) for ends in ranges])
        return _KeptColumn(original.label, original.widened, not oversized, bars, places)

    x, y = column(like.x, [row.x for row in rows]), column(like.y, [row.y for row in rows])
    return Measurements(
        x,
        y,
        list(places),
        source=like.source,
        group=like.group,
        x_origin=like.x_origin,
        unused=like.unused,
        bar_risk=like.bar_risk,
        last_number=_LAST_NUMBER,
        autocorrelated=like.autocorrelated,
    )


def single_row(
    x: Value,
    y: Value,
    y_radius: Number | None = None,
    x_radius: Number = 0,
    y_sd: Number | None = None,
    x_sd: Number | None = None,
    confidence: Number | None = None,
) -> Measurements:
    """Make a data set of one row, with each value widened by its radius."""
    x_range, y_range = _widened("x", x, x_radius), _widened("y", y, y_radius or 0)
    if y_radius is None and y_sd is None and not y_range.width and not isinstance(y, tuple | list):
        raise InputError("y has no error bar. Give y_radius or y_sd, or y as (lo, hi).")
    if not x_range.bounded or y_range == EVERYTHING:
        raise InputError("x must be finite, and so must one end of y.")
    level = None
    if y_sd is not None or x_sd is not None:
        level = DEFAULT_CONFIDENCE if confidence is None else exact_confidence(confidence)
    elif confidence is not None:
        raise InputError("a confidence needs the σ of the noise. Give y_sd too.")
    return Measurements(_column("x", x_range, x_sd), _column("y", y_range, y_sd), range(1), confidence=level)


def _widened(name: str, value: Value, radius: Number) -> Interval:
    try:
        (lo, hi), size = exact_interval(value), exact_number(radius)
    except InputError as error:
        raise InputError(f"{name}: {error}.") from None
    if size < 0:
        raise InputError(f"{name}: the radius {radius} is negative.")
    return Interval(lo - size, hi + size)


def _column(name: str, ends: Interval, sd: Number | None) -> Column:
    hard = StoredColumn.of_bars(Label(name), [Bar.between(*ends)])
    if sd is None:
        return hard
    from .arrays import with_noise

    return with_noise(hard, sd, 1)
