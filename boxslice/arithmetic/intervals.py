"""Closed intervals with exact ends."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import NamedTuple, TypeGuard

# The only floats that an end may be are -inf and inf.
End = Fraction | float
INF = math.inf
ZERO = Fraction(0)
ONE = Fraction(1)


def is_finite(end: End) -> TypeGuard[Fraction]:
    return not isinstance(end, float)


def approximately(end: End) -> float:
    """The nearest float, or an infinity beyond the range of floats."""
    try:
        return float(end)
    except OverflowError:
        return INF if end > 0 else -INF


def magnitude(end: End) -> End:
    return -end if end < 0 else end


def binary_exponent(size: Fraction) -> int:
    """log2 of a positive number, within one."""
    return size.numerator.bit_length() - size.denominator.bit_length()


def to_bits(value: Fraction, rounding: Callable[[Fraction], int] = round) -> Fraction:
    """Rounded to about 60 bits, so that numbers do not grow from step to step."""
    step = Fraction(2) ** (binary_exponent(abs(value)) - 60)
    return rounding(value / step) * step


class Interval(NamedTuple):
    lo: End
    hi: End

    @classmethod
    def point(cls, value: End) -> Interval:
        return cls(value, value)

    @property
    def bounded(self) -> bool:
        return is_finite(self.lo) and is_finite(self.hi)

    @property
    def width(self) -> End:
        return self.hi - self.lo if self.bounded else INF

    @property
    def middle(self) -> Fraction:
        """The midpoint; if unbounded, the finite end or else zero."""
        finite = [end for end in self if is_finite(end)]
        return sum(finite, ZERO) / max(len(finite), 1)

    def holds(self, value: End) -> bool:
        return self.lo <= value <= self.hi

    def covers(self, other: Interval) -> bool:
        return self.lo <= other.lo and other.hi <= self.hi

    def intersect(self, other: Interval) -> Interval | None:
        lo, hi = max(self.lo, other.lo), min(self.hi, other.hi)
        return Interval(lo, hi) if lo <= hi else None


EVERYTHING = Interval(-INF, INF)


def hull_of(intervals: Iterable[Interval]) -> Interval:
    los, his = zip(*intervals, strict=True)
    return Interval(min(los), max(his))
