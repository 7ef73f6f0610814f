"""A column as measured."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property, partial
from typing import TYPE_CHECKING

from ..arithmetic.intervals import ZERO, Interval
from .columns import Bar, Label, Positions

if TYPE_CHECKING:
    from ..arithmetic.floats import FloatIntervals
    from .float_bars import FloatBars


class StoredColumn:
    """Both views are made on demand: small data need no floats, large data few bars.

    It can be pickled if its two functions can, so neither may be a closure or a lambda.
    """

    widened = False

    def __init__(self, label: Label, bar: Callable[[int], Bar], floats: FloatBars | Callable[[], FloatBars]) -> None:
        self.label = label
        self._bar = bar
        self._floats = floats

    @classmethod
    def of_bars(cls, label: Label, bars: Sequence[Bar | None]) -> StoredColumn:
        """None stands for a skipped row."""
        filler = next((bar for bar in bars if bar), Bar.around(ZERO))
        filled = [bar or filler for bar in bars]
        return cls(label, filled.__getitem__, partial(_in_floats, filled))

    @cached_property
    def _float_bars(self) -> FloatBars:
        return self._floats() if callable(self._floats) else self._floats

    def interval(self, position: int, factor: Fraction) -> Interval:
        return self._bar(position).scaled(factor)

    def floats(self, positions: Positions, factor: Fraction) -> FloatIntervals:
        return self._float_bars.floats(positions, factor)


def _in_floats(bars: Sequence[Bar]) -> FloatBars:
    from .float_bars import FloatBars

    return FloatBars.of_bars(bars)
