"""A few rows kept from a stream. They hold nothing of the blocks that they came in."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from ..arithmetic.intervals import Interval
from .columns import Bar, Column, Label, Positions
from .rows import Measurements, Row
from .stored import StoredColumn

if TYPE_CHECKING:
    from ..arithmetic.floats import FloatIntervals


class _KeptColumn(NamedTuple):
    label: Label
    widened: bool
    sharp: bool
    bars: StoredColumn
    places: Mapping[int, int]  # from a position in the stream to one in `bars`

    @property
    def inputs(self) -> Mapping[str, Column]:
        """What it was computed from is gone."""
        return {}

    def is_sharp(self, positions: Positions, factor: Fraction, few: bool) -> bool:
        return self.sharp

    def interval(self, position: int, factor: Fraction) -> Interval:
        return self.bars.interval(self.places[position], factor)

    def floats(self, positions: Positions, factor: Fraction) -> FloatIntervals:
        return self.bars.floats([self.places[position] for position in positions], factor)


def kept_rows(rows: Sequence[Row], like: Measurements, oversized: bool = False) -> Measurements:
    """These rows under their own numbers, with the names, the units and the source of `like`."""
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
    )
