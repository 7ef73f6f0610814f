"""Pooled rows: a weighted sum of true points obeys the true model, and its noise averages out.

The noise in all the sums is a linear function of as many normal values as there are vectors of weights. So all
pooled rows hold at once, if those values lie within `length` of zero (Working and Hotelling; Scheffé).
"""

from __future__ import annotations

import math
import operator
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from ...arithmetic.intervals import INF, ZERO, Interval, to_bits
from ...arithmetic.margins import Array, padded, rounding
from ...arithmetic.matrices import Matrix, dot, identity, inverse, product
from ...arithmetic.vectors import value_at
from .spans import Spans
from .weights import Combination, Sum, Weights

# Their polygon is within 0.5% of the ellipse that infinitely many would give.
POOLED_ROWS = 16
_ANGLES = [math.pi * ((step + 0.5) / POOLED_ROWS - 0.5) for step in range(POOLED_ROWS)]


class PooledRow(NamedTuple):
    """Of a line: x, and y. Of a linear model: each parameter's exact factor, and the range of their sum."""

    terms: tuple[Interval, ...]
    y: Interval


class Noise(NamedTuple):
    sigma: Array  # at least each row's σ
    length: Fraction


def rows_for_line(weights: Weights, ones: Spans, x: Spans, y: Spans, noise: Noise) -> list[PooledRow]:
    """The weights that predict y at x̄ + s·tan θ are, but for their sum, cos θ and sin θ of the two vectors."""
    combinations = [[math.cos(angle), math.sin(angle)] for angle in _ANGLES]
    sums = weights.sums(ones, combinations), weights.sums(x, combinations), _heights(weights, y, combinations, noise)
    return [
        PooledRow((_interval(_mean(x_sum, weight), x.origin),), _interval(_mean(y_sum, weight), y.origin))
        for weight, x_sum, y_sum in zip(*sums, strict=True)
        if weight.centre > 2 * weight.radius
    ]


def row_at_one_x(weights: Weights, ones: Spans, x: Interval, y: Spans, noise: Noise) -> PooledRow:
    """Where all x are alike, there is only their mean. Its weights are positive, so its x lies among theirs."""
    [weight], [height] = weights.sums(ones, [[1.0]]), _heights(weights, y, [[1.0]], noise)
    return PooledRow((x,), _interval(_mean(height, weight), y.origin))


def rows_for_model(weights: Weights, terms: Sequence[Spans], y: Spans, noise: Noise) -> list[PooledRow]:
    """One for each parameter alone, and some that predict y at rows of the file. None if the terms are dependent.

    A factor that is an interval would split the search by its parameter's sign. So each factor is exact, and
    what its sum may differ from it goes into y, times a bound on the parameter.
    """
    alone = inverse(list(zip(*(map(Fraction, weights.totals(term)) for term in terms), strict=True)))
    if alone is None:
        return []
    factors = identity(len(terms)) + (_spread_rows(terms, weights.count) if len(terms) > 1 else [])
    combinations = [list(map(float, row)) for row in product(factors, alone)]
    sums = zip(*(weights.sums(term, combinations) for term in terms), strict=True)
    doubts = [list(map(_distance, own, found)) for own, found in zip(factors, sums, strict=True)]
    heights = _heights(weights, y, combinations, noise)
    sizes = _parameter_sizes(doubts[: len(terms)], heights[: len(terms)])
    if sizes is None:
        return []
    return [
        PooledRow(tuple(map(Interval.point, own)), _interval(Sum(centre, padded(radius + float(dot(doubt, sizes))))))
        for own, doubt, (centre, radius) in zip(factors, doubts, heights, strict=True)
    ]


def _spread_rows(terms: Sequence[Spans], count: int) -> list[list[Fraction]]:
    """The factors of some rows from all over the file."""
    indices = sorted({round(step * (count - 1) / (POOLED_ROWS - 1)) for step in range(POOLED_ROWS)})
    rows = (tuple(Fraction(value_at(term.centre, index)) for term in terms) for index in indices)
    return [list(row) for row in dict.fromkeys(rows) if any(row)]


def _parameter_sizes(doubts: Matrix, heights: Sequence[Sum]) -> list[Fraction] | None:
    """From |θ| ≤ |height| + doubts·|θ|. That bounds θ if I − doubts has an inverse with no negative entry."""
    solver = inverse([list(map(operator.sub, *rows)) for rows in zip(identity(len(doubts)), doubts, strict=True)])
    if solver is None or any(entry < 0 for row in solver for entry in row):
        return None
    sizes = [_distance(ZERO, height) for height in heights]
    return [to_bits(dot(row, sizes), math.ceil) for row in solver]


def _heights(weights: Weights, y: Spans, combinations: Sequence[Combination], noise: Noise) -> list[Sum]:
    """The sums of the true y."""
    sums, deviations = weights.sums(y, combinations), weights.deviations(noise.sigma, combinations)
    return [
        Sum(centre, padded(radius + float(noise.length) * deviation))
        for (centre, radius), deviation in zip(sums, deviations, strict=True)
    ]


def _mean(summed: Sum, weight: Sum) -> Sum:
    centre = summed.centre / weight.centre
    radius = (summed.radius + abs(centre) * weight.radius) / (weight.centre - weight.radius)
    return Sum(centre, padded(radius + rounding(abs(centre))))


def _distance(value: Fraction, summed: Sum) -> Fraction:
    """At least how far the sum lies from the value, which is a float."""
    return Fraction(padded(abs(summed.centre - float(value)) + summed.radius))


def _interval(summed: Sum, origin: Fraction = ZERO) -> Interval:
    """Its ends are floats, which keeps the solver's integers short."""
    centre, radius = summed
    lo, hi = math.nextafter(centre - radius, -INF), math.nextafter(centre + radius, INF)
    return Interval(origin + Fraction(lo), origin + Fraction(hi))
