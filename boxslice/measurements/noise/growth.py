"""A σ that grows with the value. A low reading then understates it, so the bar must reach further."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from ...arithmetic.intervals import INF, ZERO, Interval, approximately
from ...arithmetic.margins import Array, padded, rounding
from ...arithmetic.vectors import (
    Vector,
    correlation,
    index_of_largest,
    largest,
    maximum,
    smallest,
    total,
    value_at,
    where_positive,
)
from ...errors import InputError
from ...formulas.exact import enclose_where_defined
from ..columns import Column, SigmaFormula
from ..rows import Measurements
from .spans import Spans

# σ rises with the value if their correlation is this many standard errors above zero.
_SIGNIFICANT = 2.0
# From this correlation on, σ is taken to be a function of the value.
_CLOSE = 0.8
# Ratios cluster if their neighbours are this many times closer than those of σ, in a sample of so many rows.
_CLUSTERED = 8
_FEWEST_ROWS, _SAMPLE_ROWS = 8, 30
# A law that is only inferred may stretch a bar tenfold at most.
LARGEST_SHARE = 0.9
# Each step towards the far end overshoots by this factor, so that it soon passes the fixed point.
_OVERSHOOT = 1.01
_MOST_STEPS = 200


class Growth(NamedTuple):
    """How a column of σ rises with |value|: itself along a line, as a share does, or its square, as a root does."""

    of_sigma: Array = 0.0
    of_variance: Array = 0.0

    @classmethod
    def seen_in(cls, sigma: Array, values: Array, count: int) -> Growth | None:
        sizes, variance = abs(values), sigma * sigma
        as_share, as_root = correlation(sigma, sizes, count), correlation(variance, sizes, count)
        closeness = max(as_share, as_root)
        if closeness < _CLOSE and smallest(sizes) > 0:
            # Several instruments, ranges or counting times: each row has one of a few laws.
            if _takes_few_values(sigma / sizes, sigma, count):
                return cls(of_sigma=sigma / sizes)
            if _takes_few_values(variance / sizes, variance, count):
                return cls(of_variance=variance / sizes)
        if closeness < _CLOSE and standard_errors(closeness, count) < _SIGNIFICANT:
            return None
        if closeness < _CLOSE:
            return cls()
        if as_share >= as_root:
            return cls(of_sigma=_slope(sigma, sizes, count))
        return cls(of_variance=_slope(variance, sizes, count))

    def outward(self, reach: Array, values: Array, z: Array) -> Array:
        """The reach upward, given that by σ at the stated value. It solves reach = z·σ(value + reach)."""
        half = z * z * self.of_variance / 2
        grown = (half + (half * half + reach * reach) ** 0.5) if largest(half) else reach
        grown = padded(grown / maximum(1 - z * self.of_sigma, 1 - LARGEST_SHARE))
        return where_positive(values + grown / 2, grown, reach)


def standard_errors(coefficient: float, count: int) -> float:
    """Student's t of a correlation."""
    return coefficient * math.sqrt(max(count - 2, 0) / max(1 - coefficient**2, 1e-16))


def _takes_few_values(ratios: Array, sigma: Array, count: int) -> bool:
    """Whether the ratios cluster far more tightly than σ does, as they would not by chance."""

    def typical_gap(values: Array) -> float:
        rows = range(0, count, count // _SAMPLE_ROWS + 1)
        logs = sorted(math.log(value) for row in rows if (value := value_at(values, row)) > 0)
        return median(after - before for before, after in pairwise(logs)) if len(logs) >= _FEWEST_ROWS else 0.0

    return _CLUSTERED * typical_gap(ratios) < typical_gap(sigma)


def _slope(rising: Array, sizes: Array, count: int) -> float:
    """By least squares, but no steeper than the line from zero, as nothing here is negative."""
    mean = total(sizes, count) / count
    runs = sizes / mean - 1
    return min(total(runs * rising, count) / total(runs * runs, count), total(rising, count) / count) / mean


def reach_of_formula(data: Measurements, column: Column, sigma: SigmaFormula, z: Array) -> tuple[Array, Array, Array]:
    """The reach below and above, each at least z·σ at its far end; and σ at the stated value."""
    values, sigma_at = Spans.of(data, column).from_zero(), _evaluator(data.scaled(ZERO), sigma)
    stated = sigma_at(values.centre)
    if smallest(stated) < 0:
        raise InputError(
            f'{data.place(index_of_largest(-stated))}: the formula for the σ of "{column.label.name}" is negative '
            "here, or has no value. Use abs()."
        )
    # Zero is a fixed point of a root, but not its far end.
    start = z * where_positive(stated, stated, 1e-9 * largest(stated))
    sides = []
    for direction in (-1, 1):
        end, reach = values.centre + direction * (values.radius + values.error), padded(start)
        for _ in range(_MOST_STEPS):
            needed = padded(z * sigma_at(end + direction * reach))
            if largest(needed - reach) <= 0 or largest(needed) > 1e100:
                break
            reach = maximum(reach, needed * _OVERSHOOT)
        if largest(needed - reach) > 0:
            raise InputError(
                f'{data.place(index_of_largest(needed - reach))}: the σ of "{column.label.name}" grows so fast '
                "that its true value has no bound. Give σ as a column, or lower --confidence."
            )
        sides.append(reach)
    return sides[0], sides[1], stated


def _evaluator(stated: Measurements, sigma: SigmaFormula) -> Callable[[Array], Array]:
    """From one value of the noisy column for each row, to at least σ there; negative where there is none."""

    def for_row(index: int, value: float) -> float:
        others = {name: stated.interval(column, index) for name, column in sigma.others.items()}
        found = enclose_where_defined(sigma.formula, others | {sigma.own_name: Interval.point(Fraction(value))})
        return min(padded(approximately(found.hi)), 1e200) if found and found.hi >= 0 else -1.0

    if stated.few:
        return lambda values: Vector(for_row(index, value) for index, value in enumerate(values))

    import numpy as np

    from ...arithmetic.floats import FloatIntervals
    from ...formulas.running_error import enclose_in_floats

    others = {name: column.floats(stated.positions, ZERO).from_zero() for name, column in sigma.others.items()}

    def in_bulk(values: Array) -> Array:
        own = FloatIntervals(values, values, rounding(np.abs(values)))
        _, hi, error, *_ = enclose_in_floats(sigma.formula, others | {sigma.own_name: own})
        # At the edge of its domain, as a root is at zero, a formula's error has no bound. The overshoot covers it.
        return np.clip(np.nan_to_num(hi + np.where(error < INF, error, 0.0), nan=-1.0), -1.0, 1e200)

    return in_bulk
