"""How far beyond its hard limits a noisy value's truth may lie, if its noise stays within z·σ.

Where σ depends on the true value, it is taken at the far end of the row's bar.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from ...arithmetic.intervals import ZERO
from ...arithmetic.margins import Array, padded, rounding
from ...arithmetic.vectors import Vector, compact, index_of_largest, is_uniform, largest, maximum, where_positive
from ...errors import InputError
from ..columns import Column, NoisyColumn, SigmaColumn, SigmaFormula, SigmaFromTrials, SigmaSize, Trials
from ..rows import Measurements
from .growth import LARGEST_SHARE, Growth, reach_of_formula
from .spans import Spans

# From the degrees of freedom of σ, or None if it is known, to z: one for all rows, or one for each.
Quantile = Callable[[int | None], Fraction | Array]


class Reach(NamedTuple):
    """Each size is one for all rows, or one for each."""

    below: Fraction | Array
    above: Fraction | Array
    z: Fraction | Array
    sigma: Array  # at the stated value
    follows_value: bool = False  # then σ depends on the noise
    lopsided: bool = False
    freedom: int | None = None  # if σ is estimated

    @property
    def greatest_sigma(self) -> Array:
        """At least σ at the true value, if the widened bar holds that value."""
        if not self.follows_value:
            return self.sigma
        return padded(maximum(self.below, self.above) / _in_floats(self.z))


def reach_of(data: Measurements, column: NoisyColumn, quantile: Quantile, whole: bool) -> Reach:
    """Only from the `whole` of a data set may σ be estimated, or be seen to rise with the value."""
    sigma, stretch = column.sigma, float(data.factor)
    if isinstance(sigma, SigmaSize):
        return _of_size(data, column, sigma, quantile(None))
    if isinstance(sigma, SigmaColumn):
        return _of_column(data, column, sigma, quantile(None), whole)
    if isinstance(sigma, SigmaFormula):
        z = quantile(None)
        below, above, stated = reach_of_formula(data, column, sigma, _in_floats(z) * stretch)
        return Reach(below, above, z, stated * stretch, follows_value=True)
    if not (whole and isinstance(sigma, SigmaFromTrials)):
        raise InputError(f'the σ of "{column.label.name}" cannot be estimated here. Give it with --y-sd.')
    trials = trials_of(data, sigma)
    one_trial, freedom = sigma_of_one_trial(data, trials)
    of_means = padded(one_trial * stretch / vector_of(data, [row.size for row in trials]) ** 0.5)
    z = quantile(freedom)
    reach = padded(_in_floats(z) * of_means)
    return Reach(reach, reach, z, of_means, freedom=freedom)


def trials_of(data: Measurements, sigma: SigmaFromTrials) -> list[Trials]:
    return [trials for position in data.positions if (trials := sigma.rows[int(position)])]


def sigma_of_one_trial(data: Measurements, trials: list[Trials]) -> tuple[float, int]:
    """Rounded up, and its degrees of freedom."""
    freedom = sum(row.size - 1 for row in trials)
    squares = math.fsum(float(row.squares) for row in trials)
    if not squares:
        cause = "every row's trials are equal" if freedom else "no row has two trials"
        raise InputError(
            f"{data.name}: {cause}, so they tell nothing of σ. Give it with --y-sd, or a limit with --y-err."
        )
    return padded(math.sqrt(squares / freedom)), freedom


def sides_of(data: Measurements, bars: Column) -> tuple[Array, Array]:
    """At least how far each of these bars reaches below zero, and above. Equal sides are one object."""
    if data.few:
        intervals = [data.interval(bars, index) for index in range(len(data))]
        below = padded(Vector(float(-interval.lo) for interval in intervals))
        above = padded(Vector(float(interval.hi) for interval in intervals))
        symmetric = below == above
    else:
        import numpy as np

        below, above = np.empty(len(data)), np.empty(len(data))
        for start, chunk in data.chunks():
            lo, hi, error, *_ = bars.floats(chunk.positions, chunk.factor).from_zero()
            rows = slice(start, start + len(chunk))
            below[rows], above[rows] = (error - lo) * (lo < 0), (hi + error) * (hi > 0)
        symmetric = np.array_equal(below, above)
    above = compact(above)
    return above if symmetric else compact(below), above


def _of_size(data: Measurements, column: NoisyColumn, sigma: SigmaSize, z: Fraction | Array) -> Reach:
    size, share = sigma.size * data.factor, sigma.share * data.factor
    reach = z * size if isinstance(z, Fraction) else padded(z * float(size))
    if not share:
        return Reach(reach, reach, z, padded(float(size)))
    values = Spans.of(data, column).from_zero()
    below, above = _with_share(data, column, values, _in_floats(reach), _in_floats(z) * float(share))
    return Reach(below, above, z, float(size) + float(share) * abs(values.centre), follows_value=True)


def _of_column(data: Measurements, column: NoisyColumn, sigma: SigmaColumn, z: Fraction | Array, whole: bool) -> Reach:
    lower, upper = sides_of(data, sigma.bars)
    widest, lopsided, times = maximum(lower, upper), lower is not upper, _in_floats(z)
    if sigma.relative:
        stated = Spans.of(data.scaled(ZERO), column).from_zero()
        least = abs(stated.centre) - stated.error
        per_sigma = times / where_positive(least, least, 1.0)
        values = Spans.of(data, column).from_zero()
        below = _with_share(data, column, values, 0.0, per_sigma * lower)[0]
        above = _with_share(data, column, values, 0.0, per_sigma * upper)[1]
        return Reach(below, above, z, widest, follows_value=True, lopsided=lopsided)
    above = padded(times * upper)
    below = padded(times * lower) if lopsided else above
    if sigma.share or (whole and not is_uniform(widest)):
        stated_values, share = Spans.of(data, column).from_zero().centre, padded(float(sigma.share * data.factor))
        if sigma.share:
            _refuse_too_large(data, column, times * share, LARGEST_SHARE)
        if growth := Growth(of_sigma=share) if sigma.share else Growth.seen_in(widest, stated_values, len(data)):
            below, above = growth.outward(below, -stated_values, times), growth.outward(above, stated_values, times)
            return Reach(below, above, z, widest, follows_value=True, lopsided=lopsided)
    return Reach(below, above, z, widest, lopsided=lopsided)


def _with_share(data: Measurements, column: Column, values: Spans, size: Array, share: Array) -> tuple[Array, Array]:
    """For noise of at most size + share·|truth|. Without a size, y runs from y/(1 + share) to y/(1 − share)."""
    share = padded(share)
    _refuse_too_large(data, column, share, 1.0)
    sides = []
    for direction in (-1, 1):
        end = direction * values.centre + (values.radius + size)
        away, inward = share / (1 - share), share / (1 + share)
        doubt = values.error + rounding(size)
        sides.append(padded(size + maximum(end * away, -end * inward) + doubt * away))
    return sides[0], sides[1]


def _refuse_too_large(data: Measurements, column: Column, share: Array, limit: float) -> None:
    if largest(share) >= limit:
        worst = index_of_largest(share)
        place, remedy = data.source, "Fit its logarithm"
        if not is_uniform(compact(share)):
            place, remedy = data.place(worst), f"Leave the row out with --exclude {data.number(worst)}"
        raise InputError(
            f'{place}: at this confidence, the noise on "{column.label.name}" may reach {largest(share):.0%} of its '
            f"true value, which then has no bound. {remedy}, or lower --confidence."
        )


def _in_floats(size: Fraction | Array) -> Array:
    return float(size) if isinstance(size, Fraction) else size


def vector_of(data: Measurements, values: list[float]) -> Array:
    if data.few:
        return compact(Vector(values))
    import numpy as np

    return compact(np.array(values, dtype=float))
