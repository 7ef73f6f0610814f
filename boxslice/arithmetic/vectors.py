"""Arithmetic on one float for each row, written once for few rows and for many.

Many rows come as a NumPy array. A few come as a `Vector`, since importing NumPy would cost more than their fit.
One plain float stands for the same value in every row.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable
from itertools import repeat
from typing import Any

from .margins import Array


def _elementwise(operation: Callable[[float, float], float], reflected: bool = False) -> Any:
    def method(own: Vector, other: Array) -> Vector:
        return Vector(map(operation, _each(other), own) if reflected else map(operation, own, _each(other)))

    return method


class Vector(tuple[float, ...]):
    __add__ = __radd__ = _elementwise(operator.add)
    __mul__ = __rmul__ = _elementwise(operator.mul)
    __sub__, __rsub__ = _elementwise(operator.sub), _elementwise(operator.sub, reflected=True)
    __truediv__, __rtruediv__ = _elementwise(operator.truediv), _elementwise(operator.truediv, reflected=True)
    __pow__ = _elementwise(operator.pow)

    def __neg__(self) -> Vector:
        return Vector(map(operator.neg, self))

    def __abs__(self) -> Vector:
        return Vector(map(abs, self))


def is_uniform(values: Array) -> bool:
    return isinstance(values, float | int)


def compact(values: Array) -> Array:
    """One float, if all are equal."""
    least = smallest(values)
    return least if least == largest(values) else values


def largest(values: Array) -> float:
    return float(values if is_uniform(values) else max(values) if isinstance(values, Vector) else values.max())


def smallest(values: Array) -> float:
    return float(values if is_uniform(values) else min(values) if isinstance(values, Vector) else values.min())


def index_of_largest(values: Array) -> int:
    if is_uniform(values):
        return 0
    return values.index(max(values)) if isinstance(values, Vector) else int(values.argmax())


def value_at(values: Array, index: int) -> float:
    return float(values if is_uniform(values) else values[index])


def total(values: Array, count: int) -> float:
    """The sum over `count` rows. No term goes through more than log2(count) + 1 operations: 41 for 10¹² rows."""
    if is_uniform(values):
        return float(values * count)
    if isinstance(values, Vector):
        return math.fsum(values)
    unpaired = []
    while len(values) > 256:
        half = len(values) // 2
        unpaired += values[2 * half :].tolist()
        values = values[:half] + values[half : 2 * half]
    return math.fsum(values.tolist() + unpaired)


def where_positive(test: Array, then: Array, otherwise: Array) -> Array:
    if is_uniform(test):
        return then if test > 0 else otherwise
    if isinstance(test, Vector):
        choices = zip(test, _each(then), _each(otherwise), strict=False)
        return Vector(first if value > 0 else second for value, first, second in choices)
    import numpy as np

    return np.where(test > 0, then, otherwise)


def maximum(first: Array, second: Array) -> Array:
    return first if first is second else where_positive(first - second, first, second)


def normalised(values: Array, count: int) -> Array:
    """Scaled to length 1, or else all zero. No square can overflow."""
    values = values / (largest(abs(values)) or 1.0)
    return values / (math.sqrt(total(values * values, count)) or 1.0)


def correlation(first: Array, second: Array, count: int) -> float:
    """Pearson's; 0 if either is the same in all rows."""
    if is_uniform(compact(first)) or is_uniform(compact(second)):
        return 0.0
    first, second = (normalised(values - total(values, count) / count, count) for values in (first, second))
    return total(first * second, count)


def _each(values: Array) -> Iterable[float]:
    return values if isinstance(values, Vector) else repeat(values)
