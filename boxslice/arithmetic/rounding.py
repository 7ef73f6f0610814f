"""Exact ends as floats and as text. A bound is only ever rounded outward."""

from __future__ import annotations

import math
import sys
from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction
from functools import cache

LOWER, NEAREST, HIGHER = -1, 0, 1
_ROUNDINGS = {LOWER: ROUND_FLOOR, NEAREST: ROUND_HALF_EVEN, HIGHER: ROUND_CEILING}


@cache
def decimal_context(digits: int, rounding: str = ROUND_HALF_EVEN) -> Context:
    """It takes nothing from the host's default context."""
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
    """In integers, as a long output asks often."""
    top, bottom = number.as_integer_ratio()
    return direction * (top * value.denominator - value.numerator * bottom) < 0


def fraction_text(value: Fraction) -> str:
    """As `str`, which refuses integers of over 4,300 digits."""
    top, bottom = (f"{Decimal(whole):f}" for whole in (value.numerator, value.denominator))
    return top if bottom == "1" else f"{top}/{bottom}"
