"""Single rows under noise: each is widened by z·σ, so that it holds the true point unless its noise is extreme.

Where σ depends on the true value, it is taken at the far end of the row's bar.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...arithmetic.floats import Array, FloatIntervals, Indices, as_array, compact, rounding
from ...arithmetic.intervals import ONE, ZERO, Interval, approximately, decimal_context, is_finite
from ...arithmetic.margins import padded
from ...errors import DomainError, InputError
from ...formulas.formula import constant
from ..columns import Column, Label, NoisyColumn, Positions, SigmaColumn, SigmaFormula, SigmaFromTrials, SigmaSize
from ..computed import FormulaColumn, check_domain
from ..float_bars import finer_grid
from ..rows import Measurements
from .quantiles import quantile, risk_of_each
from .sigmas import AxisSigma, Growth, Spans, formula_of_value, noisy_among, sides_of, sigma_of_one_trial, trials_of

# A law that is only inferred may stretch a bar tenfold at most.
_LARGEST_SHARE = 0.9
# Each step towards the far end overshoots by this factor, so that it soon passes the fixed point.
_OVERSHOOT = 1.01
_MOST_STEPS = 200


# From the degrees of freedom of σ, or None if it is known, to z: one for all rows, or one for each.
Quantile = Callable[[int | None], Fraction | Array]


class Reach(NamedTuple):
    """How far beyond its hard limits a noisy value's truth may lie: one size for all rows, or one for each."""

    below: Fraction | Array
    above: Fraction | Array
    freedom: int | None = None  # if σ is estimated


def _reach_of(data: Measurements, column: NoisyColumn, quantile: Quantile, whole: bool) -> Reach:
    """Only from the `whole` of a data set may σ be estimated, or be seen to rise with the value."""
    sigma, stretch = column.sigma, float(data.factor)
    if isinstance(sigma, SigmaSize):
        return _of_size(data, column, sigma, quantile(None))
    if isinstance(sigma, SigmaColumn):
        return _of_column(data, column, sigma, quantile(None), whole)
    if isinstance(sigma, SigmaFormula):
        z = quantile(None)
        return _of_formula(data, column, sigma, _in_floats(z) * stretch)
    if not whole:
        raise InputError(f'the σ of "{column.label.name}" cannot be estimated here. Give it with --y-sd.')
    if not isinstance(sigma, SigmaFromTrials):
        reach = padded(_in_floats(quantile(None)) * stretch * AxisSigma(data, column).stated)
        return Reach(reach, reach)
    trials = trials_of(data, sigma)
    one_trial, freedom = sigma_of_one_trial(data, trials)
    of_means = padded(one_trial * stretch / compact(np.sqrt([row.size for row in trials])))
    z = quantile(freedom)
    reach = padded(_in_floats(z) * of_means)
    return Reach(reach, reach, freedom)


def _of_size(data: Measurements, column: NoisyColumn, sigma: SigmaSize, z: Fraction | Array) -> Reach:
    size, share = sigma.size * data.factor, sigma.share * data.factor
    reach = z * size if isinstance(z, Fraction) else padded(z * float(size))
    if not share:
        return Reach(reach, reach)
    values = Spans.of(data, column).from_zero()
    below, above = _with_share(data, column, values, _in_floats(reach), _in_floats(z) * float(share))
    return Reach(below, above)


def _of_column(data: Measurements, column: NoisyColumn, sigma: SigmaColumn, z: Fraction | Array, whole: bool) -> Reach:
    lower, upper = sides_of(data, sigma.bars)
    widest, lopsided, times = np.maximum(lower, upper), lower is not upper, _in_floats(z)
    if sigma.relative:
        stated = Spans.of(data.scaled(ZERO), column).from_zero()
        least = abs(stated.centre) - stated.error
        per_sigma = times / np.where(least > 0, least, 1.0)
        values = Spans.of(data, column).from_zero()
        below = _with_share(data, column, values, 0.0, per_sigma * lower)[0]
        above = _with_share(data, column, values, 0.0, per_sigma * upper)[1]
        return Reach(below, above)
    above = padded(times * upper)
    below = padded(times * lower) if lopsided else above
    if sigma.share or (whole and np.ndim(widest)):
        stated_values, share = Spans.of(data, column).from_zero().centre, padded(float(sigma.share * data.factor))
        if sigma.share:
            _refuse_too_large(data, column, times * share, _LARGEST_SHARE)
        if growth := Growth(of_sigma=share) if sigma.share else Growth.seen_in(widest, stated_values, len(data)):
            below, above = _grown(growth, below, -stated_values, times), _grown(growth, above, stated_values, times)
            return Reach(below, above)
    return Reach(below, above)


def _with_share(data: Measurements, column: Column, values: Spans, size: Array, share: Array) -> tuple[Array, Array]:
    """For noise of at most size + share·|truth|. Without a size, y runs from y/(1 + share) to y/(1 − share)."""
    share = padded(share)
    _refuse_too_large(data, column, share, 1.0)
    sides = []
    for direction in (-1, 1):
        end = direction * values.centre + (values.radius + size)
        away, inward = share / (1 - share), share / (1 + share)
        doubt = values.error + rounding(size)
        sides.append(padded(size + np.maximum(end * away, -end * inward) + doubt * away))
    return sides[0], sides[1]


def _refuse_too_large(data: Measurements, column: Column, share: Array, limit: float) -> None:
    if np.max(share) >= limit:
        worst = int(np.argmax(share))
        place, remedy = data.source, "Fit its logarithm"
        if np.ndim(compact(share)):
            place, remedy = data.place(worst), f"Leave the row out with --exclude {data.number(worst)}"
        raise InputError(
            f'{place}: at this confidence, the noise on "{column.label.name}" may reach {np.max(share):.0%} of its '
            f"true value, which then has no bound. {remedy}, or lower --confidence."
        )


def _in_floats(size: Fraction | Array) -> Array:
    return float(size) if isinstance(size, Fraction) else size


def _of_formula(data: Measurements, column: Column, sigma: SigmaFormula, z: Array) -> Reach:
    """The reach below and above, each at least z·σ at its far end."""
    values, sigma_at = Spans.of(data, column).from_zero(), formula_of_value(data, sigma)
    stated = sigma_at(values.centre)
    if np.min(stated) < 0:
        raise InputError(
            f'{data.place(int(stated.argmin()))}: the formula for the σ of "{column.label.name}" is negative '
            "here, or has no value. Use abs()."
        )
    # Zero is a fixed point of a root, but not its far end.
    start = z * np.where(stated > 0, stated, 1e-9 * np.max(stated))
    sides = []
    for direction in (-1, 1):
        end, reach = values.centre + direction * (values.radius + values.error), padded(start)
        for _ in range(_MOST_STEPS):
            needed = padded(z * sigma_at(end + direction * reach))
            if np.max(needed - reach) <= 0 or np.max(needed) > 1e100:
                break
            reach = np.maximum(reach, needed * _OVERSHOOT)
        if np.max(needed - reach) > 0:
            raise InputError(
                f'{data.place(int(np.argmax(needed - reach)))}: the σ of "{column.label.name}" grows so fast '
                "that its true value has no bound. Give σ as a column, or lower --confidence."
            )
        sides.append(reach)
    return Reach(sides[0], sides[1])


def _grown(growth: Growth, reach: Array, values: Array, z: Array) -> Array:
    """The reach upward, given that by σ at the stated value. It solves reach = z·σ(value + reach)."""
    half = z * z * growth.of_variance / 2
    grown = (half + (half * half + reach * reach) ** 0.5) if np.max(half) else reach
    grown = padded(grown / np.maximum(1 - z * growth.of_sigma, 1 - _LARGEST_SHARE))
    return np.where(values + grown / 2 > 0, grown, reach)


_DIGITS = 7


@dataclass(frozen=True, eq=False)
class WidenedColumn:
    hard: Column
    reach: Reach
    positions: Positions  # of the rows that the reach is for, in rising order
    factor: Fraction  # the scale at which the reach was found

    @property
    def label(self) -> Label:
        return self.hard.label

    @property
    def widened(self) -> bool:
        return self.hard.widened

    def interval(self, position: int, factor: Fraction) -> Interval:
        lo, hi = self.hard.interval(position, factor)
        index, stretch = bisect_left(self.positions, position), self._stretch(factor)
        below, above = (_exact_at(side, index) * stretch for side in self.reach[:2])
        return Interval(lo - below if is_finite(lo) else lo, hi + above if is_finite(hi) else hi)

    def floats(self, positions: Positions, factor: Fraction) -> FloatIntervals:
        hard, stretch = self.hard.floats(positions, factor), self._stretch(factor)
        if not stretch:
            return hard
        sides = self.reach[:2]
        if isinstance(sides[0], Fraction) or not any(isinstance(side, np.ndarray) and side.ndim for side in sides):
            exact = [_exact_at(side, 0) * stretch for side in sides]
            below, above = map(approximately, exact)
            denominator, shortening = finer_grid(hard.denominator, *exact), 0.0
        else:
            rows, denominator, shortening = self._indices(positions), None, 10.0 ** (1 - _DIGITS)
            below = above = _floats_at(sides[0], rows, stretch)
            if sides[1] is not sides[0]:
                above = _floats_at(sides[1], rows, stretch)
        # The hard ends' errors have room to spare for one more operation on numbers of their size.
        error = hard.error + (rounding(1.0) + shortening) * (below + above)
        return FloatIntervals(hard.lo - below, hard.hi + above, error, hard.origin, denominator)

    def _stretch(self, factor: Fraction) -> Fraction:
        return ONE if factor == self.factor else factor / (self.factor or ONE)

    def _indices(self, positions: Positions) -> slice | Indices:
        own = self.positions
        if not (isinstance(own, range) and own.step == 1):
            return as_array(own).searchsorted(as_array(positions))
        if isinstance(positions, range) and positions.step == 1:
            return slice(positions.start - own.start, positions.stop - own.start)
        return as_array(positions) - own.start


def _floats_at(side: Array, rows: slice | Indices, stretch: Fraction) -> Array:
    sizes = side if not np.ndim(side) else np.asarray(side)[rows]
    return sizes if stretch == 1 else sizes * float(stretch)


def _exact_at(side: Fraction | Array, index: int) -> Fraction:
    return side if isinstance(side, Fraction) else _shortened(float(side[index] if np.ndim(side) else side))


@lru_cache(maxsize=4096)
def _shortened(size: float) -> Fraction:
    """Rounded up to a decimal that a report can show."""
    return Fraction(decimal_context(_DIGITS, ROUND_CEILING).create_decimal_from_float(size))


class Widened(NamedTuple):
    data: Measurements
    variables: Mapping[str, Column]
    freedoms: set[int | None]  # of each σ that is estimated, and None for one that is known


def in_file_order(data: Measurements) -> Measurements:
    positions = data.positions
    if isinstance(positions, range):
        return data if positions.step > 0 else replace(data, positions=positions[::-1])
    return replace(data, positions=np.sort(positions))


def widened(data: Measurements, variables: Mapping[str, Column], z: Quantile, whole: bool) -> Widened:
    """The rows and a model's variables without noise. `z` and `whole` are as for `_reach_of`."""
    ordered = in_file_order(data)
    noisy = noisy_among([data.x, data.y, *variables.values()])
    with np.errstate(all="ignore"):
        reaches = {column: _reach_of(ordered, column, z, whole) for column in noisy}
    made: dict[int, Column] = {}

    def plain(column: Column) -> Column:
        if id(column) not in made:
            made[id(column)] = column
            if isinstance(column, NoisyColumn):
                made[id(column)] = WidenedColumn(column.hard, reaches[column], ordered.positions, data.factor)
            elif isinstance(column, FormulaColumn) and noisy_among([column]):
                made[id(column)] = column._replace(inputs={name: plain(each) for name, each in column.inputs.items()})
                _check_domain(data, made[id(column)], finite=column is not data.y)
        return made[id(column)]

    variables = {name: plain(column) for name, column in variables.items()}
    others = {name: column for name, column in variables.items() if name in data.variables}
    rows = replace(data, x=plain(data.x), y=plain(data.y), variables=others, sigmas=dict, confidence=None)
    return Widened(rows, variables, {reach.freedom for reach in reaches.values()})


def widened_together(
    data: Measurements, variables: Mapping[str, Column], risk: Fraction, factor: tuple[float, int] | None = None
) -> tuple[Widened, Fraction]:
    """Widen the rows so that all hold their true points, but for this risk. Also return the most σ that it took.

    `factor` multiplies every σ, and comes with its degrees of freedom.
    """
    values = len(data) * len(noisy_among([data.x, data.y, *variables.values()]))
    each = risk_of_each(risk, max(values, 1))
    if factor:
        z = quantile(each, 1, factor[1])
        return widened(data, variables, lambda _: _shortened(float(z) * factor[0]), whole=True), z
    found = widened(data, variables, lambda freedom: quantile(each, 1, freedom), whole=True)
    return found, max((quantile(each, 1, freedom) for freedom in found.freedoms), default=ZERO)


def widened_at(data: Measurements, risk: Fraction, names: Iterable[str] = ()) -> Measurements:
    """Each row on its own holds its true point, but for this risk. `names` are the further variables to keep."""
    variables = {name: data.variables[name] for name in names}
    count = len(noisy_among([data.x, data.y, *variables.values()]))
    if not count or not len(data):
        return replace(data, confidence=None)
    return widened(data, variables, lambda freedom: quantile(risk / count, 1, freedom), whole=False).data


def axes_of(data: Measurements, variables: Mapping[str, Column]) -> dict[str, Column]:
    """x, y and a model's other variables, by their keys in `data.sigmas`."""
    others = {f"variable {name}": column for name, column in variables.items() if column is not data.x}
    return {"x": data.x, "y": data.y, **others}


def sigma_columns(
    data: Measurements, variables: Mapping[str, Column], known: Mapping[str, Array] | None = None
) -> dict[str, Column]:
    """The noisy axes of rows in file order, with bars of 1σ. `known` replaces the stated σ of y and the variables."""
    sigmas = {
        "x" if variables.get(key.partition(" ")[2]) is data.x else key: each for key, each in (known or {}).items()
    }
    found: dict[str, Column] = {}
    for key, column in axes_of(data, variables).items():
        with np.errstate(all="ignore"):
            sigma = sigmas[key] if key in sigmas else AxisSigma(data, column).stated
        if np.max(sigma):
            zero = FormulaColumn(column.label, constant(0), {})
            found[key] = WidenedColumn(zero, Reach(sigma, sigma), data.positions, data.factor)
    return found


def _check_domain(data: Measurements, column: Column, finite: bool) -> None:
    try:
        check_domain(data, column, finite)
    except DomainError as error:
        raise DomainError(f"{error} The bar includes the noise, as far as it may reach at this confidence.") from None
