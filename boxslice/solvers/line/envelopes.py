"""Many readings at once: the exact range of y at each range of x, or of x at each range of y.

Each end is reached at a vertex of a polygon. There y = ax + b is linear in x, and x = (y − b)/a is linear in y.
So an end is the highest of some linear functions of one end of the reading, and a search finds which.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import reduce
from itertools import pairwise, starmap
from typing import NamedTuple

import numpy as np

from ...arithmetic.intervals import INF, End
from ...arithmetic.piece import Piece
from ...arithmetic.ratios import Ratios, integers
from .polygon import lower_hull


class _Linear(NamedTuple):
    """rate·t + height, where t is the reading's upper end if side is 1, and minus its lower end if side is −1."""

    side: int
    rate: Fraction  # never negative
    height: Fraction

    @classmethod
    def of(cls, rate: Fraction, height: Fraction) -> _Linear:
        """The highest that rate·v + height can be, for v in the reading."""
        return cls(1 if rate >= 0 else -1, abs(rate), height)


class _Threshold(NamedTuple):
    """The end is infinite where t is above `at`, or if `closed` also where it equals it."""

    side: int
    at: End
    closed: bool = False


class _Envelope:
    """The highest of some linear functions of t."""

    def __init__(self, functions: Iterable[_Linear]) -> None:
        # The highest of rate·t + height is the lowest of −height − t·rate.
        ordered = list(functions)
        chain = lower_hull((each.rate, -each.height, place) for place, each in enumerate(ordered))
        highest = [ordered[place] for _, _, place in chain]
        self._turns = list(starmap(_crossing, pairwise(highest)))
        scales = [math.lcm(each.rate.denominator, each.height.denominator) for each in highest]
        self._rates = integers([int(each.rate * scale) for each, scale in zip(highest, scales, strict=True)])
        self._heights = integers([int(each.height * scale) for each, scale in zip(highest, scales, strict=True)])
        self._scales = integers(scales)

    def at(self, t: Ratios) -> Ratios:
        which = t.ranks(self._turns)
        values = Ratios.over(
            self._rates[which] * t.top + self._heights[which] * t.bottom, self._scales[which] * t.bottom
        )
        return values.with_infinity(np.isinf(t.nearest) & self._rates.astype(bool)[which], t.nearest)


class _FarthestEnd:
    """The highest value of the answer, or of minus the answer."""

    def __init__(self, parts: Iterable[_Linear | _Threshold]) -> None:
        distinct = {(type(part), part): part for part in parts}.values()
        functions = [part for part in distinct if isinstance(part, _Linear)]
        self._thresholds = [part for part in distinct if isinstance(part, _Threshold)]
        self._envelopes = {
            side: _Envelope(each for each in functions if each.side == side)
            for side in {each.side for each in functions}
        }
        self.steepest = max(each.rate for each in functions)

    def at(self, ends: dict[int, Ratios]) -> Ratios:
        values = reduce(Ratios.maximum, (envelope.at(ends[side]) for side, envelope in self._envelopes.items()))
        for side, at, closed in self._thresholds:
            values = values.with_infinity(~(-ends[side]).above(-at) if closed else ends[side].above(at))
        return values


class LineConversion:
    """Converts readings through a set of lines. To find x, each piece must have a line that is not level."""

    def __init__(self, pieces: Sequence[Piece], sought: str) -> None:
        parts = _parts_of_y if sought == "y" else _parts_of_x
        self._lowest, self._highest = (
            _FarthestEnd(part for piece in pieces for part in parts(piece, direction)) for direction in (-1, 1)
        )

    @property
    def steepest(self) -> Fraction:
        """No finite end of an answer moves faster than this, as an end of the reading moves."""
        return max(self._lowest.steepest, self._highest.steepest)

    def convert(self, lo: Ratios, hi: Ratios) -> tuple[Ratios, Ratios]:
        ends = {1: hi, -1: -lo}
        return -self._lowest.at(ends), self._highest.at(ends)


def _crossing(first: _Linear, second: _Linear) -> Fraction:
    return (first.height - second.height) / (second.rate - first.rate)


def _parts_of_y(piece: Piece, direction: int) -> Iterator[_Linear | _Threshold]:
    """A direction in which the piece has no end makes y infinite wherever it adds to y."""
    for a, b, weight in piece.points:
        function = _Linear.of(direction * a, direction * b)
        if weight:
            yield function
        elif a:
            yield _Threshold(function.side, -function.height / function.rate)
        elif function.height > 0:
            yield _Threshold(1, -INF, closed=True)


def _parts_of_x(piece: Piece, direction: int) -> Iterator[_Linear | _Threshold]:
    """The functions that bound x. Lines near a level one reach its height, and all beyond, arbitrarily far out."""
    side = direction if any(point.a > 0 for point in piece.points) else -direction
    for a, b, weight in piece.points:
        if a:
            yield _Linear.of(direction * weight / a, -direction * b / a)
        elif weight:
            yield _Threshold(side, side * b, closed=True)
        elif side * b < 0:
            yield _Threshold(side, -INF, closed=True)
