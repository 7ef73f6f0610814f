"""Closed intervals with exact ends, and their outward rounding to floats and decimals."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterable
from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction
from functools import cache
from numbers import Rational, Real
from typing import NamedTuple, TypeGuard

LOWER, NEAREST, HIGHER = -1, 0, 1
_ROUNDINGS = {LOWER: ROUND_FLOOR, NEAREST: ROUND_HALF_EVEN, HIGHER: ROUND_CEILING}

# The only floats that an end may be are -inf and inf.
End = Fraction | float
INF = math.inf
ZERO = Fraction(0)
ONE = Fraction(1)


@cache
def decimal_context(digits: int, rounding: str = ROUND_HALF_EVEN) -> Context:
    """A decimal context that takes nothing from the host's default."""
    return Context(digits, rounding, Emin=MIN_EMIN, Emax=MAX_EMAX, clamp=0, traps=[])


def to_digits(value: Fraction, digits: int, direction: int) -> Decimal:
    return decimal_context(digits, _ROUNDINGS[direction]).divide(value.numerator, value.denominator)


def outer_float(value: Fraction | float, direction: int) -> float | None:
    """An outer bound both as a double and as its shortest decimal. None is infinite."""
    if isinstance(value, float):
        return None
    try:
        number = float(value)
    except OverflowError:
        number = sys.float_info.max if value > 0 else -sys.float_info.max
    while math.isfinite(number) and (
        _is_inside(number, value, direction) or _is_inside(Decimal(repr(number)), value, direction)
    ):
        number = math.nextafter(number, direction * math.inf)
    return number + 0.0 if math.isfinite(number) else None


def _is_inside(number: float | Decimal, value: Fraction, direction: int) -> bool:
    """Whether the number lies on the inner side of the value. Integers make this quick."""
    top, bottom = number.as_integer_ratio()
    return direction * (top * value.denominator - value.numerator * bottom) < 0


def fraction_text(value: Fraction) -> str:
    """A fraction as text, of any length. `str` refuses integers of over 4,300 digits."""
    top, bottom = (f"{Decimal(whole):f}" for whole in (value.numerator, value.denominator))
    return top if bottom == "1" else f"{top}/{bottom}"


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
    """Round a value to about 60 bits, so that numbers do not grow from step to step."""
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
