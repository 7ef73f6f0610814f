"""Weighted sums of the rows, for all weights that least squares could use to predict y.

Such weights are combinations of a few vectors, one for each parameter. Floats choose those vectors, which is
safe: any vectors will do, so long as the noise has no part in the choice. The sums are enclosed.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from ...arithmetic.intervals import ZERO
from ...arithmetic.margins import TINY, Array, padded, rounding
from ...arithmetic.matrices import dot
from ...arithmetic.vectors import largest, normalised, smallest, total, where_positive
from .spans import Spans

# A term that keeps less than this share of its length, beside the terms before it, adds nothing to them.
_DEPENDENT = 1e-13

Combination = Sequence[Fraction]  # of the vectors


class Sums(NamedTuple):
    """For each vector: the weighted sum of a column's centres, and the most by which it is off."""

    values: list[Fraction]
    errors: list[Fraction]


class Weights:
    def __init__(self, terms: Sequence[Spans], sigma: Array, count: int) -> None:
        """As for least squares with this σ. There are fewer vectors than terms, if some terms are dependent."""
        self.count = count
        self.precision = 1 / _above_zero(sigma)
        self._units: list[Array] = []  # orthonormal
        for term in terms:
            rest = self._perpendicular(normalised(term.centre * self.precision, count))
            if total(rest * rest, count) > _DEPENDENT**2:
                self._units.append(normalised(self._perpendicular(rest), count))

    @cached_property
    def vectors(self) -> list[Array]:
        return [unit * self.precision for unit in self._units]

    def residuals(self, values: Array) -> Array:
        """From the least-squares fit, in units of σ."""
        return self._perpendicular(values * self.precision)

    def greatest_squares(self, column: Spans) -> float:
        """With equal weights of 1: at least the sum of the squared residuals. No fit leaves less than the best."""
        parts = [total(unit * column.centre, self.count) * unit for unit in self._units]
        error = column.error + rounding(sum(map(abs, parts)))
        return float(padded(total((abs(column.centre - sum(parts)) + error) ** 2, self.count)))

    def sums(self, column: Spans) -> Sums:
        values = [total(vector * column.centre, self.count) for vector in self.vectors]
        errors = [padded(total(abs(vector) * column.error, self.count)) + TINY for vector in self.vectors]
        return Sums(list(map(Fraction, values)), list(map(Fraction, errors)))

    def limits(self, column: Spans, combinations: Sequence[Combination]) -> list[Fraction]:
        """For each combination, at least Σ|w|·radius. Hard limits never average out."""
        if not largest(column.radius):
            return [ZERO] * len(combinations)
        parts = [vector * column.radius for vector in self.vectors]
        sizes = [total(abs(part), self.count) for part in parts]
        found = []
        for combination in combinations:
            factors = list(map(float, combination))
            first, *others = (factor * part for factor, part in zip(factors, parts, strict=True))
            error = rounding(sum(abs(factor) * size for factor, size in zip(factors, sizes, strict=True)))
            found.append(Fraction(padded(total(abs(sum(others, first)), self.count) + error)))
        return found

    def deviations(self, sigma: Array, combinations: Sequence[Combination]) -> list[Fraction]:
        """For each combination, at least the σ of its sum: the root of Σw²σ²."""
        parts = [vector * sigma for vector in self.vectors]
        unit = max(largest(abs(part)) for part in parts) or 1.0
        parts = [part / unit for part in parts]
        covariances = [[Fraction(total(first * second, self.count)) for second in parts] for first in parts]
        lengths = [Fraction(math.sqrt(row[index])) for index, row in enumerate(covariances)]
        found = []
        for combination in combinations:
            # By Cauchy and Schwarz, the terms of a covariance sum to at most the product of two lengths.
            size = dot(list(map(abs, combination)), lengths)
            share = dot(combination, [dot(combination, row) for row in covariances]) / (size * size or 1)
            found.append(Fraction(padded(math.sqrt(max(share, 0) + rounding(1.0)))) * size * Fraction(unit))
        return found

    def _perpendicular(self, values: Array) -> Array:
        for unit in self._units:
            values = values - total(unit * values, self.count) * unit
        return values


def _above_zero(sigma: Array) -> Array:
    """An exact row would have an infinite weight. It gets ten thousand times the next."""
    if smallest(sigma) > 0:
        return sigma
    least = smallest(where_positive(sigma, sigma, largest(sigma))) or 1.0
    return where_positive(sigma, sigma, least / 100)
