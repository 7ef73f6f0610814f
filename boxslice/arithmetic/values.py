"""Numbers and intervals, as a caller or the command line gives them, made exact."""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterable, KeysView, Mapping, Set
from decimal import Decimal
from fractions import Fraction
from numbers import Rational
from typing import Any

from ..errors import InputError
from .intervals import INF, End, Interval, is_finite

MOST_DIGITS = 100
LARGEST_EXPONENT = 100
LARGEST_SIZE = 10**LARGEST_EXPONENT

UNSIGNED = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
NUMBER = rf"[+-]?{UNSIGNED}"
PLUS_MINUS = r"±|\+-|\+/-"

Number = int | float | str | Fraction | Decimal
Numbers = Number | Iterable[Number]
Value = Number | tuple[Number, Number] | Interval

_NUMBER = re.compile(NUMBER)
_INFINITIES = {
    sign + word: -INF if sign == "-" else INF for sign in ("", "+", "-") for word in ("inf", "infinity", "∞")
}


def parse_decimal(text: str) -> Fraction:
    """The exact value of a decimal numeral, within the stated limits."""
    if not _NUMBER.fullmatch(text):
        raise InputError(f'"{shorten(text)}" is not a number')
    if len(text) <= MOST_DIGITS and "e" not in text and "E" not in text:
        return Fraction(*Decimal(text).as_integer_ratio())
    mantissa, _, exponent = text.lower().partition("e")
    if len(mantissa.replace(".", "").lstrip("+-0")) > MOST_DIGITS:
        raise InputError(f'"{shorten(text)}" has more than {MOST_DIGITS} significant digits. Round it')
    if len(exponent.lstrip("+-0")) <= 6:
        number = Decimal(text)
        if not number or Decimal("1e-100") <= number.copy_abs() <= LARGEST_SIZE:
            return Fraction(*number.as_integer_ratio())
    raise InputError(f'"{shorten(text)}" lies outside the sizes 1e-100 to 1e100. Use another unit')


def exact_end(number: object) -> End:
    """A float counts as the decimal that it prints as, so 0.1 is one tenth."""
    if hasattr(number, "dtype"):
        number = _from_numpy(number)
    if isinstance(number, Rational):
        value = Fraction(int(number.numerator), int(number.denominator))
        if value and not Fraction(1, LARGEST_SIZE) <= abs(value) <= LARGEST_SIZE:
            raise InputError("a number lies outside the sizes 1e-100 to 1e100. Use another unit")
        return value
    text = float.__repr__(number) if isinstance(number, float) else str(number).strip().replace("−", "-")
    return _INFINITIES.get(text.lower()) or parse_decimal(text)


def _from_numpy(number: Any) -> object:
    """NumPy's own text depends on its print options, and it counts a length of time as an integer."""
    import numpy as np

    if isinstance(number, np.ndarray) and not number.ndim:
        number = number[()]
    if isinstance(number, np.timedelta64 | np.datetime64):
        raise InputError(f'"{number}" is a time, not a number. Convert it to seconds first')
    if isinstance(number, np.floating) and not isinstance(number, float):
        return np.format_float_scientific(number, unique=True)
    return number


def check_is_column(name: str, values: object) -> None:
    """Refuse what would give other things than its values when looped over, or give them in no order."""
    if isinstance(values, Mapping):
        raise InputError(f"{name} must be a list of values, not a dictionary. Pass its values(), or its keys().")
    is_unordered = isinstance(values, Set) and not isinstance(values, KeysView)
    is_table = hasattr(values, "columns") or getattr(values, "ndim", 1) != 1
    if is_table and getattr(values, "ndim", 2):
        raise InputError(f"{name} must be a list of values, and have one dimension, not {getattr(values, 'ndim', 2)}.")
    if is_unordered or is_table or isinstance(values, str | bytes | bytearray) or not isinstance(values, Iterable):
        raise InputError(f"{name} must be a list of values or an array, with one for each row.")


def typed_array(values: Any) -> Any:
    """A column of NumPy, pandas, Polars, Arrow or `array`, as NumPy's array in this machine's byte order. Else None.

    Looping over such a column would widen a float32, which then prints with digits that nobody measured.
    """
    if not hasattr(values, "__array__") and not isinstance(values, array | memoryview):
        return None
    import numpy as np

    typed = np.asanyarray(values)
    dtype = getattr(values, "dtype", None)
    own = getattr(getattr(dtype, "categories", None), "dtype", None) or getattr(dtype, "numpy_dtype", None)
    # With gaps, pandas may give objects or doubles.
    if isinstance(own, np.dtype) and own.kind == "f" and typed.dtype != own:
        typed = values.to_numpy(dtype=own, na_value=np.nan)
    return typed if typed.dtype.isnative else typed.astype(typed.dtype.newbyteorder("="))


def exact_number(number: object) -> Fraction:
    value = exact_end(number)
    if not is_finite(value):
        raise InputError(f'"{number}" is not a finite number')
    return value


def exact_interval(value: Value) -> Interval:
    """The interval that 5, "5+-0.1", "5±0.1", "4.9:5.1" or (4.9, 5.1) stands for."""
    if isinstance(value, str) and len(parts := re.split(PLUS_MINUS, value)) == 2:
        centre, radius = map(exact_number, parts)
        if radius < 0:
            raise InputError(f'the radius in "{value}" is negative')
        return Interval(centre - radius, centre + radius)
    ends = value.split(":") if isinstance(value, str) else value
    if not isinstance(ends, tuple | list) or len(ends) != 2:
        return Interval.point(exact_number(value))
    lo, hi = map(exact_end, ends)
    if lo > hi or lo == INF or hi == -INF:
        raise InputError(f'"{value}" holds no number. Put the lower end first')
    return Interval(lo, hi)


def shorten(text: str, most: int = 40) -> str:
    return text if len(text) <= most else text[: most - 3] + "..."
