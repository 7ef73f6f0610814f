"""Exact ends as floats and as text. A bound is only ever rounded outward."""

from __future__ import annotations

import math
import sys
from decimal import Decimal
from fractions import Fraction

LOWER, NEAREST, HIGHER = -1, 0, 1


def outer_float(value: Fraction | float, direction: int) -> float | None:
    """An outer bound both as a double and as its shortest decimal. None is infinite."""
    if isinstance(value, float):
        return None
    try:
        number = float(value)
    except OverflowError:
        number = sys.float_info.max if value > 0 else -sys.float_info.max
    while math.isfinite(number) and any(direction * (Fraction(form) - value) < 0 for form in (number, repr(number))):
        number = math.nextafter(number, direction * math.inf)
    return number + 0.0 if math.isfinite(number) else None


def fraction_text(value: Fraction) -> str:
    """As `str`, which refuses integers of over 4,300 digits."""
    top, bottom = (f"{Decimal(whole):f}" for whole in (value.numerator, value.denominator))
    return top if bottom == "1" else f"{top}/{bottom}"
