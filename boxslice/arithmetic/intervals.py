"""Closed intervals with exact ends."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real
from typing import NamedTuple, TypeGuard

from .rounding import HIGHER, LOWER, outer_float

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

    @property
    def floats(self) -> tuple[float, float]:
        """The ends, rounded outward."""
        lo, hi = outer_float(self.lo, LOWER), outer_float(self.hi, HIGHER)
        return -INF if lo is None else lo, INF if hi is None else hi

    def __contains__(self, value: object) -> bool:
        """Whether a number, or a whole interval, lies within. A float counts as the decimal that it prints as."""
        if isinstance(value, Interval):
            return self.covers(value)
        if isinstance(value, Rational):
            return self.holds(Fraction(int(value.numerator), int(value.denominator)))
        if not isinstance(value, Real | Decimal):
            raise TypeError(f"an Interval holds numbers, not {type(value).__name__}")
        if value != value or value in (-INF, INF):
            return self.holds(float(value))
        return self.holds(Fraction(value if isinstance(value, Decimal) else repr(float(value))))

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
