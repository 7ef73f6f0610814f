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

_PART_ROWS = 1 << 15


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
    while len(values) > 64:
        half = len(values) // 2
        unpaired += values[2 * half :].tolist()
        values = values[:half] + values[half : 2 * half]
    return math.fsum(values.tolist() + unpaired)


def total_of(function: Callable[..., Array], count: int, *arguments: Array) -> float:
    """The `total` of a function of each row. Many rows go in parts that fit the cache, which is far quicker."""
    if count <= _PART_ROWS or any(isinstance(values, Vector) for values in arguments):
        return total(function(*arguments), count)
    sums = []
    for start in range(0, count, _PART_ROWS):
        parts = (values if is_uniform(values) else values[start : start + _PART_ROWS] for values in arguments)
        sums.append(total(function(*parts), min(_PART_ROWS, count - start)))
    return math.fsum(sums)


def inner(first: Array, second: Array, count: int) -> float:
    return total_of(operator.mul, count, first, second)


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
    """Scaled to length 1, or else all zero."""
    return values / (length(values, count) or 1.0)


def length(values: Array, count: int) -> float:
    """The root of the sum of squares, none of which can overflow."""
    unit = max(largest(values), -smallest(values)) or 1.0
    return unit * math.sqrt(total_of(lambda part: (part / unit) ** 2, count, values))


def correlation(first: Array, second: Array, count: int) -> float:
    """Pearson's; 0 if either is the same in all rows."""
    if is_uniform(compact(first)) or is_uniform(compact(second)):
        return 0.0
    first, second = (normalised(values - total(values, count) / count, count) for values in (first, second))
    return inner(first, second, count)


def _each(values: Array) -> Iterable[float]:
    return values if isinstance(values, Vector) else repeat(values)
