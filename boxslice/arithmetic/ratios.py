"""Exact fractions in bulk, as arrays of Python's integers. They are some twenty times as quick as `Fraction`."""

from __future__ import annotations

import math
import sys
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .floats import Floats, Indices, Mask
from .intervals import INF, ZERO, End, approximately, is_finite

Integers = NDArray[Any]  # of dtype object


def integers(values: Sequence[int]) -> Integers:
    return np.array(values, dtype=object)


@dataclass(frozen=True, eq=False)
class Ratios:
    """Value k is top[k]/bottom[k], with bottom[k] > 0, unless nearest[k] is infinite, or NaN for no value.

    `nearest` holds the nearest finite floats. Rounding keeps order, so where two of them differ, so do the values.
    """

    top: Integers
    bottom: Integers
    nearest: Floats

    @classmethod
    def of(cls, ends: Sequence[End | None]) -> Ratios:
        finite = [end if end is not None and is_finite(end) else ZERO for end in ends]
        nearest = np.array([math.nan if end is None else _nearest(end) for end in ends], dtype=float)
        return cls(integers([end.numerator for end in finite]), integers([end.denominator for end in finite]), nearest)

    @classmethod
    def over(cls, top: Integers, bottom: Integers) -> Ratios:
        try:
            return cls(top, bottom, (top / bottom).astype(float))
        except OverflowError:
            return cls.of(list(map(Fraction, top, bottom)))

    @classmethod
    def on_grid(cls, steps: Floats, denominator: int, origin: Fraction) -> Ratios:
        """origin + steps/denominator, for whole numbers of steps below 2^53, or infinities."""
        top = np.where(np.isinf(steps), 0, steps).astype(np.int64).astype(object)
        bottom = np.full(len(steps), denominator * origin.denominator, dtype=object)
        if not origin and denominator < 2**53:
            return cls(top, bottom, steps / denominator)
        shifted = cls.over(top * origin.denominator + origin.numerator * denominator, bottom)
        return shifted.with_infinity(np.isinf(steps), steps)

    @classmethod
    def of_floats(cls, values: Floats) -> Ratios:
        mantissas, exponents = np.frexp(np.where(np.isfinite(values), values, 0))
        wholes, shifts = np.ldexp(mantissas, 53).astype(np.int64), exponents - 53
        top = wholes.astype(object) << np.maximum(shifts, 0).astype(object)
        return cls(top, 1 << np.maximum(-shifts, 0).astype(object), values)

    def __len__(self) -> int:
        return len(self.nearest)

    def __getitem__(self, index: int) -> End | None:
        nearest = float(self.nearest[index])
        if math.isfinite(nearest):
            return Fraction(self.top[index], self.bottom[index])
        return None if math.isnan(nearest) else nearest

    def __neg__(self) -> Ratios:
        return Ratios(-self.top, self.bottom, -self.nearest)

    def take(self, indices: Indices) -> Ratios:
        return Ratios(self.top[indices], self.bottom[indices], self.nearest[indices])

    def put(self, indices: Indices, values: Ratios) -> Ratios:
        """A copy, with these values at these places."""
        copy = Ratios(self.top.copy(), self.bottom.copy(), self.nearest.copy())
        copy.top[indices], copy.bottom[indices], copy.nearest[indices] = values.top, values.bottom, values.nearest
        return copy

    def with_infinity(self, where: Mask, infinity: Floats | float = INF) -> Ratios:
        return Ratios(self.top, self.bottom, np.where(where, infinity, self.nearest))

    def maximum(self, other: Ratios) -> Ratios:
        lower = self.nearest < other.nearest
        tied = np.flatnonzero((self.nearest == other.nearest) & np.isfinite(self.nearest))
        lower[tied] = self.top[tied] * other.bottom[tied] < other.top[tied] * self.bottom[tied]
        return self.put(replaced := np.flatnonzero(lower), other.take(replaced))

    def ranks(self, marks: Sequence[End]) -> Indices:
        """For each value, how many of these rising marks lie below it."""
        rough = np.array(list(map(_nearest, marks)), dtype=float)
        ranks = np.searchsorted(rough, self.nearest)
        for index in np.flatnonzero(ranks != np.searchsorted(rough, self.nearest, side="right")).tolist():
            value = self[index]
            assert value is not None  # NaN ties with no mark
            ranks[index] = bisect_left(marks, value)
        return ranks

    def above(self, mark: End) -> Mask:
        return self.ranks([mark]).astype(bool)

    def outer_floats(self, direction: int) -> Floats:
        """Bounds on the values in this direction, both as doubles and as their shortest decimals."""
        settled = ~np.isfinite(self.nearest)
        zeros = np.flatnonzero(self.nearest == 0)
        settled[zeros] = self.top[zeros] == 0
        with np.errstate(over="ignore"):
            outer: Floats = np.where(settled, self.nearest + 0.0, np.nextafter(self.nearest, direction * INF))
        return outer


def _nearest(end: End) -> float:
    return max(min(approximately(end), sys.float_info.max), -sys.float_info.max) if is_finite(end) else float(end)
