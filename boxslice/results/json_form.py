"""Numbers and ranges as JSON has them: rounded outward, with null for an infinite end."""

from __future__ import annotations

from decimal import Decimal
from typing import Any

from ..arithmetic.intervals import End, Interval, is_finite
from ..arithmetic.rounding import HIGHER, LOWER, outer_float
from .problem import Hull

FORMAT = 1

Record = dict[str, Any]
Range = list[float | None]


def outer_range(interval: Interval) -> Range:
    return [outer_float(interval.lo, LOWER), outer_float(interval.hi, HIGHER)]


def outer_ranges(hull: Hull | None) -> dict[str, Range] | None:
    return None if hull is None else {name: outer_range(interval) for name, interval in hull.items()}


def inner_range(gap: Interval) -> Range:
    """For a range that holds no solution, outward for the solutions is inward for it."""
    return [outer_float(gap.lo, HIGHER), outer_float(gap.hi, LOWER)]


def typed_range(interval: Interval) -> Range:
    """What the caller gave: as it was typed, where a float prints so."""
    return [_as_typed(interval.lo, LOWER), _as_typed(interval.hi, HIGHER)]


def _as_typed(end: End, direction: int) -> float | None:
    if is_finite(end) and Decimal(repr(float(end))).as_integer_ratio() == end.as_integer_ratio():
        return float(end)
    return outer_float(end, direction)


def at_most(value: End | None) -> float | None:
    return None if value is None else outer_float(value, HIGHER)


def present(**values: object) -> Record:
    """The keys that have a value."""
    return {key: value for key, value in values.items() if value is not None}
