"""Weighted sums of the rows, for all weights that least squares could use to predict y.

Such weights are combinations of a few vectors, one for each parameter. Floats choose those vectors, which is
safe: any vectors will do, so long as the noise has no part in the choice. The sums are enclosed.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Iterator, Sequence
from functools import cached_property, partial, reduce
from typing import NamedTuple

from ...arithmetic.margins import Array, padded, rounding
from ...arithmetic.vectors import inner, largest, length, normalised, smallest, total_of, where_positive
from .spans import Spans

# A term that keeps less than this share of its length, beside the terms before it, adds nothing to them.
_DEPENDENT = 1e-13
# An exact row would have an infinite weight. It counts as having this share of the least other σ.
_EXACT_SHARE = 0.01

Combination = Sequence[float]  # of the vectors


class Sum(NamedTuple):
    """The exact sum lies within the radius of the centre."""

    centre: float
    radius: float


class Weights:
    def __init__(self, terms: Sequence[Spans], sigma: Array, count: int) -> None:
        """As for least squares with this σ. There are fewer vectors than terms, if some terms are dependent."""
        self.count = count
        self.precision = 1 / above_zero(sigma, _EXACT_SHARE)
        self._units: list[Array] = []  # orthonormal
        for term in terms:
            rest = self._perpendicular(normalised(term.centre * self.precision, count))
            if length(rest, count) > _DEPENDENT:
                self._units.append(normalised(self._perpendicular(rest), count))

    @cached_property
    def vectors(self) -> list[Array]:
        return [unit * self.precision for unit in self._units]

    def residuals(self, values: Array) -> Array:
        """From the least-squares fit, in units of σ."""
        return self._perpendicular(values * self.precision)

    def greatest_squares(self, column: Spans) -> float:
        """With equal weights of 1: at least the sum of the squared residuals. No fit leaves less than the best."""
        factors = [inner(unit, column.centre, self.count) for unit in self._units]

        def square(centre: Array, error: Array, *units: Array) -> Array:
            parts = list(map(operator.mul, factors, units))
            return (abs(centre - sum(parts)) + error + rounding(sum(map(abs, parts)))) ** 2

        return float(padded(total_of(square, self.count, column.centre, column.error, *self._units)))

    def totals(self, column: Spans) -> list[float]:
        """For each vector, the weighted sum of the centres."""
        return [inner(vector, column.centre, self.count) for vector in self.vectors]

    def sums(self, column: Spans, combinations: Sequence[Combination]) -> list[Sum]:
        """For each combination, the weighted sum of any values within the column's intervals, less their origin."""
        totals = self.totals(column)
        errors = [
            total_of(_size_of_product, self.count, vector, column.error) + rounding(abs(value))
            for vector, value in zip(self.vectors, totals, strict=True)
        ]
        return [
            Sum(_dot(combination, totals), padded(_size(combination, errors) + limit))
            for combination, limit in zip(combinations, self._limits(column, combinations), strict=True)
        ]

    def deviations(self, sigma: Array, combinations: Sequence[Combination]) -> list[float]:
        """For each combination, at least the σ of its sum: the root of Σw²σ²."""
        parts = [vector * sigma for vector in self.vectors]
        unit = max(max(largest(part), -smallest(part)) for part in parts) or 1.0
        covariances = [
            [total_of(lambda left, right: left / unit * (right / unit), self.count, first, second) for second in parts]
            for first in parts
        ]
        lengths = [math.sqrt(row[index]) for index, row in enumerate(covariances)]
        found = []
        for combination in combinations:
            # By Cauchy and Schwarz, the terms of a covariance sum to at most the product of two lengths.
            size = _size(combination, lengths) or 1.0
            shares = [factor / size for factor in combination]
            variance = _dot(shares, [_dot(shares, row) for row in covariances]) + rounding(1.0)
            found.append(padded(math.sqrt(variance) * size * unit))
        return found

    def _limits(self, column: Spans, combinations: Sequence[Combination]) -> Iterator[float]:
        """For each combination, at least Σ|w|·radius. Hard limits never average out."""
        parts = [vector * column.radius for vector in self.vectors] if largest(column.radius) else []
        sizes = [total_of(abs, self.count, part) for part in parts]
        for combination in combinations:
            if parts:
                limit = total_of(partial(_size_of_combination, combination), self.count, *parts)
                yield limit + rounding(_size(combination, sizes))
            else:
                yield 0.0

    def _perpendicular(self, values: Array) -> Array:
        for unit in self._units:
            values = values - inner(unit, values, self.count) * unit
        return values


def _dot(factors: Sequence[float], values: Sequence[float]) -> float:
    return math.fsum(map(operator.mul, factors, values))


def _size(factors: Sequence[float], sizes: Sequence[float]) -> float:
    return _dot(list(map(abs, factors)), sizes)


def _size_of_product(first: Array, second: Array) -> Array:
    return abs(first * second)


def _size_of_combination(factors: Combination, *parts: Array) -> Array:
    return abs(reduce(operator.add, map(operator.mul, factors, parts)))


def above_zero(sigma: Array, share: float = 1.0) -> Array:
    """With each zero replaced by this share of the least other σ."""
    if smallest(sigma) > 0:
        return sigma
    least = smallest(where_positive(sigma, sigma, largest(sigma))) or 1.0
    return where_positive(sigma, sigma, least * share)
