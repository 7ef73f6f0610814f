"""Each row's σ: as it is stated, as it follows the value, as trials tell it, and as it passes through a formula."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...arithmetic.floats import Array, FloatIntervals, Floats, compact, correlation, rounding
from ...arithmetic.intervals import INF, ZERO
from ...arithmetic.margins import padded
from ...errors import InputError
from ...formulas.estimate import estimate
from ...formulas.formula import Node, named
from ...formulas.running_error import enclose_in_floats
from ...formulas.symbolic import derivative
from ..columns import (
    Column,
    NoisyColumn,
    SigmaColumn,
    SigmaFormula,
    SigmaFromScatter,
    SigmaFromTrials,
    SigmaSize,
    Trials,
    leaves,
)
from ..computed import FormulaColumn
from ..rows import Measurements

# σ rises with the value if their correlation is this many standard errors above zero.
_SIGNIFICANT = 2.0
# From this correlation on, σ is taken to be a function of the value.
_CLOSE = 0.8
# From this one on, it is taken to be worked out from the measured value, even if the residuals cannot show that.
_EXACT = 0.98
# Ratios cluster if their neighbours are this many times closer than those of σ, in a sample of so many rows.
_CLUSTERED = 8
_FEWEST_ROWS, _SAMPLE_ROWS = 8, 30
# A σ that follows a fitted value near zero keeps this share of the least stated σ, so that no row outweighs all.
_LEAST_SHARE = 0.1
_NEWTON_STEPS = 6


class Spans(NamedTuple):
    """A column in floats. Each interval lies within radius + error of origin + centre.

    A detection limit counts as its finite end. The error has room for one more `rounding` of the centre, which covers
    a product and a `total`.
    """

    centre: Array
    radius: Array
    error: Array
    origin: Fraction = ZERO
    has_limits: bool = False

    @classmethod
    def of(cls, data: Measurements, column: Column) -> Spans:
        centre, radius, error = (np.empty(len(data)) for _ in range(3))
        origin, has_limits = ZERO, False
        for start, chunk in data.chunks():
            floats, rows = column.floats(chunk.positions, chunk.factor), slice(start, start + len(chunk))
            origin, centre[rows], radius[rows] = floats.origin, (floats.lo + floats.hi) / 2, (floats.hi - floats.lo) / 2
            if (limits := np.isinf(radius[rows])).any():
                has_limits, centre[rows], radius[rows][limits] = True, floats.middle, 0.0
            error[rows] = floats.error + 2 * rounding(np.abs(centre[rows]) + radius[rows])
        return cls(centre, compact(radius), error, origin, has_limits)

    def from_zero(self) -> Spans:
        if not self.origin:
            return self
        shift = float(self.origin)
        error = self.error + 2 * rounding(abs(shift))
        return Spans(self.centre + shift, self.radius, error, ZERO, self.has_limits)


def stated_values(data: Measurements, column: Column) -> Floats:
    values: Floats = Spans.of(data.scaled(ZERO), column).from_zero().centre
    return values


def correlation_of(data: Measurements) -> Array:
    """That of each row's noise in x and in y."""
    return stated_values(data, data.correlation) if data.correlation else 0.0


def noisy_among(columns: Iterable[Column]) -> list[NoisyColumn]:
    """Each measured quantity with noise that these columns are made from, once."""
    found = (leaf for column in columns for leaf in leaves(column) if isinstance(leaf, NoisyColumn))
    return list(dict.fromkeys(found))


def sides_of(data: Measurements, bars: Column) -> tuple[Array, Array]:
    """At least how far each of these bars reaches below zero, and above. Equal sides are one object."""
    below, above = np.empty(len(data)), np.empty(len(data))
    for start, chunk in data.chunks():
        lo, hi, error, *_ = bars.floats(chunk.positions, chunk.factor).from_zero()
        rows = slice(start, start + len(chunk))
        below[rows], above[rows] = (error - lo) * (lo < 0), (hi + error) * (hi > 0)
    upper = compact(above)
    return upper if np.array_equal(below, above) else compact(below), upper


def trials_of(data: Measurements, sigma: SigmaFromTrials) -> list[Trials]:
    return [trials for position in data.positions if (trials := sigma.rows[int(position)])]


def sigma_of_one_trial(data: Measurements, trials: list[Trials]) -> tuple[float, int]:
    """The pooled σ of one trial, rounded up, and its degrees of freedom."""
    freedom = sum(row.size - 1 for row in trials)
    squares = math.fsum(float(row.squares) for row in trials)
    if not squares:
        cause = "every row's trials are equal" if freedom else "no row has two trials"
        raise InputError(
            f"{data.name}: {cause}, so they tell nothing of σ. Give it with --y-sd, or a limit with --y-err."
        )
    return padded(math.sqrt(squares / freedom)), freedom


def formula_of_value(data: Measurements, sigma: SigmaFormula) -> Callable[[Array], Array]:
    """The function from one value for each row to at least σ there, which is negative where there is none."""
    others = {name: column.floats(data.positions, ZERO).from_zero() for name, column in sigma.others.items()}

    def sigma_at(values: Array) -> Array:
        own = FloatIntervals(values, values, rounding(np.abs(values)))
        _, hi, error, *_ = enclose_in_floats(sigma.formula, others | {sigma.own_name: own})
        # At the edge of its domain, as a root is at zero, a formula's error has no bound. Callers overshoot.
        return np.clip(np.nan_to_num(hi + np.where(error < INF, error, 0.0), nan=-1.0), -1.0, 1e200)

    return sigma_at


def standard_errors(coefficient: float, count: int) -> float:
    """Student's t of a correlation."""
    return coefficient * math.sqrt(max(count - 2, 0) / max(1 - coefficient**2, 1e-16))


class Growth(NamedTuple):
    """How a column of σ rises with |value|: itself along a line, as a share does, or its square, as a root does."""

    of_sigma: Array = 0.0
    of_variance: Array = 0.0

    @classmethod
    def seen_in(cls, sigma: Array, values: Floats, count: int, close: float = _CLOSE) -> Growth | None:
        """The growth that a column shows, if it does. One that rises by no plain law has two zeros."""
        sizes, variance = abs(values), sigma * sigma
        as_share, as_root = correlation(sigma, sizes, count), correlation(variance, sizes, count)
        closeness = max(as_share, as_root)
        if closeness < _CLOSE and sizes.min() > 0:
            # Several instruments, ranges or counting times: each row has one of a few laws.
            if _takes_few_values(sigma / sizes, sigma):
                return cls(of_sigma=sigma / sizes)
            if _takes_few_values(variance / sizes, variance):
                return cls(of_variance=variance / sizes)
        if closeness < close:
            return cls() if standard_errors(closeness, count) >= _SIGNIFICANT else None
        return cls(of_sigma=_slope(sigma, sizes)) if as_share >= as_root else cls(of_variance=_slope(variance, sizes))

    def moved(self, sigma: Array, values: Floats, targets: Array) -> Array:
        """σ at the targets, given that at the stated values."""
        rise = np.abs(targets) - np.abs(values)
        return np.sqrt(np.maximum(np.maximum(sigma + self.of_sigma * rise, 0) ** 2 + self.of_variance * rise, 0))


def _takes_few_values(ratios: Floats, sigma: Floats) -> bool:
    """Whether the ratios cluster far more tightly than σ does, as they would not by chance."""

    def typical_gap(values: Floats) -> float:
        sample = values[:: len(values) // _SAMPLE_ROWS + 1]
        logs = np.sort(np.log(sample[sample > 0]))
        return float(np.median(np.diff(logs))) if len(logs) >= _FEWEST_ROWS else 0.0

    return _CLUSTERED * typical_gap(ratios) < typical_gap(sigma)


def _slope(rising: Floats, sizes: Floats) -> float:
    """The slope by least squares, but no steeper than the line from zero, as nothing here is negative."""
    runs = sizes / sizes.mean() - 1
    return float(min(runs @ rising / (runs @ runs), rising.mean()) / sizes.mean())


class MeasuredSigma:
    """The σ of one measured column, as a function of each row's true value."""

    def __init__(self, data: Measurements, column: Column, sigma: object) -> None:
        self.name, self.values, stretch = column.label.name, stated_values(data, column), float(data.factor)
        self.is_lopsided = False
        self.may_follow = False  # it is a column, which may have been worked out from the measured values
        self.seen_growth: Growth | None = None  # the law that such a column is taken to follow
        self.trials: tuple[float, int] | None = None  # the σ of one trial, and its degrees of freedom
        self._law: Callable[[Array], Array] | None = None
        self.stated: Array = 1.0
        self.needs_row = isinstance(sigma, SigmaColumn) or (isinstance(sigma, SigmaFormula) and bool(sigma.others))
        if isinstance(sigma, SigmaSize):
            size, share = stretch * float(sigma.size), stretch * float(sigma.share)
            self.stated, self._law = size, (lambda values: size + share * np.abs(values)) if share else None
        elif isinstance(sigma, SigmaFormula):
            formula = formula_of_value(data, sigma)
            self._law = lambda values: stretch * formula(values)
        elif isinstance(sigma, SigmaFromTrials):
            self.trials = sigma_of_one_trial(data, trials := trials_of(data, sigma))
            self.stated = compact(self.trials[0] * stretch / np.sqrt([row.size for row in trials]))
        elif isinstance(sigma, SigmaColumn):
            self._take_column(data, sigma)
        if self._law:
            self.stated = self._law(self.values)
        if np.min(self.stated) < 0:
            raise InputError(
                f'{data.place(int(np.argmin(self.stated)))}: the formula for the σ of "{self.name}" is negative '
                "here, or has no value. Use abs()."
            )

    def _take_column(self, data: Measurements, sigma: SigmaColumn) -> None:
        below, above = sides_of(data, sigma.bars)
        self.is_lopsided, self.stated = below is not above, np.maximum(below, above)
        if sigma.relative:
            self._take_law(Growth(of_sigma=np.nan_to_num(self.stated / np.abs(self.values), posinf=0)))
        elif sigma.share:
            self._take_law(Growth(of_sigma=float(sigma.share * data.factor)))
        elif np.ndim(self.stated) and not sigma.as_stated:
            self.may_follow = True
            self.follow(Growth.seen_in(self.stated, self.values, len(data), _EXACT) or Growth())

    def follow(self, growth: Growth) -> None:
        self._law, self.seen_growth = None, growth if any(map(np.any, growth)) else None
        if self.seen_growth:
            self._take_law(growth)

    def _take_law(self, growth: Growth) -> None:
        stated = self.stated
        self._law = lambda values: growth.moved(stated, self.values, values)

    @property
    def follows_value(self) -> bool:
        return self._law is not None

    def at(self, values: Array) -> Array:
        if self._law is None:
            return self.stated
        return np.maximum(self._law(values), _LEAST_SHARE * least_positive(self.stated))


def least_positive(sigma: Array) -> float:
    """The least σ above zero, or 1 if there is none."""
    return float(np.min(np.where(sigma > 0, sigma, np.max(sigma)))) or 1.0


class AxisSigma:
    """The σ of x or y, which may be a formula of noisy columns. With no bars, it is known only up to a factor."""

    def __init__(self, data: Measurements, column: Column) -> None:
        self.is_unknown = isinstance(column, NoisyColumn) and isinstance(column.sigma, SigmaFromScatter)
        plain = column.hard if isinstance(column, NoisyColumn) and self.is_unknown else column
        self.formula: Node = plain.formula if isinstance(plain, FormulaColumn) else named("value")
        inputs: Mapping[str, Column] = plain.inputs if isinstance(plain, FormulaColumn) else {"value": plain}
        if self.is_unknown:
            # What x is made of is exact.
            own = [name for name, each in inputs.items() if not any(each is other for other in leaves(data.x))]
            self.sources = {name: MeasuredSigma(data, inputs[name], None) for name in own or inputs}
        else:
            noisy = {name: each for name, each in inputs.items() if isinstance(each, NoisyColumn)}
            self.sources = {name: MeasuredSigma(data, each, each.sigma) for name, each in noisy.items()}
        self.values = {
            name: self.sources[name].values if name in self.sources else stated_values(data, each)
            for name, each in inputs.items()
        }
        self._slopes = {name: derivative(self.formula, name) for name in self.sources}
        self.is_linear = not any(set(slope.names) & self.sources.keys() for slope in self._slopes.values())
        self.is_logarithm = not self.is_linear and all(
            np.ptp(share := estimate(slope, self.values) * self.values[name]) <= 1e-9 * np.max(np.abs(share))
            for name, slope in self._slopes.items()
        )

    @property
    def stated(self) -> Array:
        """σ at the stated values."""
        return self.at_inputs(self.values)

    @property
    def follows_value(self) -> bool:
        """Whether σ depends on the fitted values."""
        if len(self.sources) != 1 or (self.is_unknown and self.is_logarithm):
            return False
        return not self.is_linear or any(source.follows_value for source in self.sources.values())

    def at_any(self, values: Floats) -> Array | None:
        """σ at values that belong to no row. None if it is known only for the rows."""
        if len(self.sources) != 1 or self.formula.operation != "name":
            return None
        [source] = self.sources.values()
        return None if source.needs_row or source.trials else source.at(values)

    def at(self, fitted: Floats) -> Array:
        """σ at these values of the axis. With several noisy columns, no one of them has a fitted value."""
        return self.at_inputs(self.values | self.inputs_for(fitted) if len(self.sources) == 1 else self.values)

    def at_inputs(self, values: Mapping[str, Array]) -> Array:
        if self.is_unknown and self.is_logarithm:
            return 1.0
        parts = [
            estimate(self._slopes[name], values) * source.at(values[name]) for name, source in self.sources.items()
        ]
        return compact(np.hypot.reduce(np.broadcast_arrays(0.0, *parts), axis=0))

    def inputs_for(self, fitted: Floats) -> dict[str, Floats]:
        """The one noisy column's values that give these, by Newton's method. A row that fails keeps its own."""
        [(name, slope)], values = self._slopes.items(), dict(self.values)
        if self.formula.operation == "name":
            return {name: fitted}
        for _ in range(_NEWTON_STEPS):
            step = (fitted - estimate(self.formula, values)) / estimate(slope, values)
            reach = INF if self.is_linear else np.abs(values[name]) / 2
            moved = values[name] + np.clip(step, -reach, reach)
            values[name] = np.where(np.isfinite(estimate(self.formula, values | {name: moved})), moved, values[name])
        return {name: values[name]}

    def bends(self, share: float) -> bool:
        """Whether the formula's slope changes by more than this share within one σ of some row."""
        return not self.is_linear and any(
            np.any(
                np.abs(estimate(derivative(slope, name), self.values)) * self.sources[name].stated
                > share * np.abs(estimate(slope, self.values))
            )
            for name, slope in self._slopes.items()
        )
