"""Pooled rows: a weighted sum of true points obeys the true model, and its noise averages out.

The noise in all the sums is a linear function of as many normal values as there are vectors of weights. So all
pooled rows hold at once, if those values lie within `length` of zero (Working and Hotelling; Scheffé).
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from ...arithmetic.intervals import ZERO, Interval, hull_of, to_bits
from ...arithmetic.margins import Array
from ...arithmetic.matrices import Matrix, dot, identity, inverse, product
from ...arithmetic.vectors import value_at
from .spans import Spans
from .weights import Combination, Weights

# Their polygon is within 0.5% of the ellipse that infinitely many would give.
POOLED_ROWS = 16


class PooledRow(NamedTuple):
    """Of a line: x, and y. Of a linear model: each parameter's exact factor, and the range of their sum."""

    terms: tuple[Interval, ...]
    y: Interval


class Noise(NamedTuple):
    sigma: Array  # at least each row's σ
    length: Fraction


def rows_for_line(weights: Weights, ones: Spans, x: Spans, y: Spans, noise: Noise) -> list[PooledRow]:
    """The weights that predict y at x̄ + s·tan θ are, but for their sum, cos θ and sin θ of the two vectors."""
    angles = [math.pi * ((step + 0.5) / POOLED_ROWS - 0.5) for step in range(POOLED_ROWS)]
    combinations = [[Fraction(math.cos(angle)), Fraction(math.sin(angle))] for angle in angles]
    if len(weights.vectors) == 1:  # all x are equal
        combinations = identity(1)
    sums = (_summed(weights, ones, combinations), _summed(weights, x, combinations))
    return [
        PooledRow((_mean(x_sum, weight, x.origin),), _mean(y_sum, weight, y.origin))
        for weight, x_sum, y_sum in zip(*sums, _summed(weights, y, combinations, noise), strict=True)
        if weight.lo > 0
    ]


def rows_for_model(weights: Weights, terms: Sequence[Spans], y: Spans, noise: Noise) -> list[PooledRow]:
    """One for each parameter alone, and some that predict y at rows of the file. None if the terms are dependent.

    A factor that is an interval would split the search by its parameter's sign. So each factor is its midpoint,
    and the rest goes into y, times a bound on the parameter.
    """
    alone = inverse(list(zip(*(weights.sums(term).values for term in terms), strict=True)))
    if alone is None:
        return []
    factors = identity(len(terms)) + (_spread_rows(terms, weights.count) if len(terms) > 1 else [])
    combinations = [list(map(to_bits, row)) for row in product(factors, alone)]
    columns = [_summed(weights, term, combinations) for term in terms]
    doubts = [
        [Fraction(max(found.hi - factor, factor - found.lo)) for factor, found in zip(own, row, strict=True)]
        for own, row in zip(factors, zip(*columns, strict=True), strict=True)
    ]
    heights = _summed(weights, y, combinations, noise)
    sizes = _parameter_sizes(doubts[: len(terms)], heights[: len(terms)])
    if sizes is None:
        return []
    return [
        PooledRow(tuple(map(Interval.point, own)), _shifted(_grown(height, dot(doubt, sizes)), ZERO))
        for own, doubt, height in zip(factors, doubts, heights, strict=True)
    ]


def _spread_rows(terms: Sequence[Spans], count: int) -> list[list[Fraction]]:
    """The factors of some rows from all over the file."""
    indices = sorted({round(step * (count - 1) / (POOLED_ROWS - 1)) for step in range(POOLED_ROWS)})
    rows = (tuple(Fraction(value_at(term.centre, index)) for term in terms) for index in indices)
    return [list(row) for row in dict.fromkeys(rows) if any(row)]


def _parameter_sizes(doubts: Matrix, heights: Sequence[Interval]) -> list[Fraction] | None:
    """From |θ| ≤ |height| + doubts·|θ|. That bounds θ if I − doubts has an inverse with no negative entry."""
    rounded = [[to_bits(doubt, math.ceil) for doubt in row] for row in doubts]
    units = identity(len(doubts))
    solver = inverse(
        [[unit - doubt for unit, doubt in zip(*rows, strict=True)] for rows in zip(units, rounded, strict=True)]
    )
    if solver is None or any(entry < 0 for row in solver for entry in row):
        return None
    sizes = [Fraction(max(-height.lo, height.hi)) for height in heights]
    return [to_bits(dot(row, sizes), math.ceil) for row in solver]


def _summed(
    weights: Weights, column: Spans, combinations: Sequence[Combination], noise: Noise | None = None
) -> list[Interval]:
    """For each combination, the weighted sum of the true values, less their origin."""
    values, errors = weights.sums(column)
    radii = weights.limits(column, combinations)
    if noise:
        deviations = weights.deviations(noise.sigma, combinations)
        radii = [radius + noise.length * deviation for radius, deviation in zip(radii, deviations, strict=True)]
    return [
        _grown(Interval.point(dot(combination, values)), radius + dot(list(map(abs, combination)), errors))
        for combination, radius in zip(combinations, radii, strict=True)
    ]


def _grown(interval: Interval, radius: Fraction) -> Interval:
    return Interval(interval.lo - radius, interval.hi + radius)


def _mean(summed: Interval, weight: Interval, origin: Fraction) -> Interval:
    return _shifted(hull_of(Interval.point(end / divisor) for end in summed for divisor in weight), origin)


def _shifted(interval: Interval, origin: Fraction) -> Interval:
    """With short ends, rounded outward."""
    lo, hi = Fraction(interval.lo), Fraction(interval.hi)
    return Interval(origin + to_bits(lo, math.floor), origin + to_bits(hi, math.ceil))
