"""Bounds on y from the hull alone, for questions that come after the deadline. There may be thousands."""

from __future__ import annotations

import math
from collections.abc import Mapping
from fractions import Fraction

from ...arithmetic.intervals import Interval
from ...formulas.curve import Curve
from ...results.problem import Hull

_ANSWERED_APART = 200
_BITS = 5


class LatePredictions:
    """The first get an enclosure of their own. Later ones are widened to a coarse grid, and neighbours share one."""

    def __init__(self, curve: Curve, hull: Hull) -> None:
        self._curve, self._hull = curve, list(hull.values())
        self._known: dict[tuple[tuple[int, int], ...], Interval | None] = {}
        self._asked = 0

    def y_at(self, values: Mapping[str, Interval]) -> Interval | None:
        self._asked += 1
        if self._asked <= _ANSWERED_APART:
            return self._curve.on(self._hull, values)
        cells = tuple(cell for lo, hi in values.values() for cell in (_cell(lo), _cell(hi)))
        if cells not in self._known:
            ranges = (Interval(_edge(*lo, -1), _edge(*hi, 2)) for lo, hi in zip(cells[::2], cells[1::2], strict=True))
            self._known[cells] = self._curve.on(self._hull, dict(zip(values, ranges, strict=True)))
        return self._known[cells]


def _cell(end: Fraction | float) -> tuple[int, int]:
    mantissa, exponent = math.frexp(end)
    return math.floor(mantissa * 2**_BITS), exponent - _BITS


def _edge(count: int, exponent: int, steps: int) -> Fraction:
    """One step beyond the cell covers the rounding of its end to a float."""
    return (count + steps) * Fraction(2) ** exponent
