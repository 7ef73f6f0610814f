"""How each kind of noise is treated.

A fit of all rows is bounded by χ² ≤ χ²min + Δ. Other questions, and data that χ² cannot describe, get single rows,
each widened so far that all of them hold their true points.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from ..arithmetic.floats import Floats
from ..errors import InputError
from ..formulas.formula import Node
from ..formulas.symbolic import derivative
from ..measurements.columns import SigmaFromScatter, SigmaFromTrials
from ..measurements.noise.quantiles import is_excess, quantile
from ..measurements.noise.sigmas import (
    AxisSigma,
    Growth,
    Spans,
    correlation_of,
    least_positive,
    noisy_among,
    sigma_of_one_trial,
    stated_values,
    trials_of,
)
from ..measurements.noise.widening import in_file_order, sigma_columns, widened_together
from ..measurements.rows import Measurements
from ..results.problem import (
    SLOW_FREEDOM,
    ChiSquare,
    EstimatedSigma,
    FailedCheck,
    Noise,
    Problem,
    ReadingSigma,
    Sigmas,
    fewest_correlated_rows,
)
from ..solvers.joint import with_limits_of_sets
from ..solvers.least_squares.best_fit import BestFit, CurveFit, LinearFit, NoSquares
from ..solvers.least_squares.lines import centred_line, polygon_around
from ..solvers.least_squares.squares_set import BetterFit
from ..solvers.least_squares.york import york_line
from ..solvers.solution_set import SolutionSet
from ..solvers.solve import solve, with_limits
from .checks import (
    AT_ONE_PERCENT,
    excess_scatter,
    lack_of_fit,
    serial_correlation,
    slow_scatter,
    trend_in_scatter,
    uneven_scatter,
)

# The share of the risk at which single rows may say that nothing fits.
SINGLE_SHARE = Fraction(1, 5)
_SINGLE_STEPS = 400
# One-sided z for a test at 5%, and for a correlation that chance gives once in 150 files.
_AT_FIVE_PERCENT, _CLEAR = 1.645, 2.7
# A formula bends if its slope changes by this share within one σ.
_BEND = 0.3
# A curve bends within σx if that moves a row's mean by this share of its σ.
_CURVE_BEND = 0.1
_MOST_REWEIGHTINGS, _SETTLED = 25, 1e-4
# A tolerance on x outweighs the noise if it moves y by so many σ.
_OUTWEIGHS = 3
_FEWEST_FOR_CUBIC, _SLIGHT = 10, 0.02
_MOST_RESTARTS = 8
_ONLY_WHOLE_FITS = "it does so only where nearly all of them follow one curve"


def by_single_rows(
    problem: Problem, why: str | None = None, share: Fraction = Fraction(1), estimate: EstimatedSigma | None = None
) -> Problem:
    """Widen each row, with this share of the risk. `why` is what rules out χ², if the question itself does not.

    An `estimate` is one of the factor on the stated σ, or on 1 where none is stated.
    """
    data, model = problem.data, problem.model
    assert data.confidence
    _check_rows(data)
    if data.needs_scatter and not estimate:
        raise InputError(
            f'{data.name}: the scatter of the rows cannot tell the σ of "{data.y.label.name}" here: '
            f"{why or _ONLY_WHOLE_FITS}. Give σ with --y-sd{' alone' if data.scale_from_scatter else ''}, "
            "or repeated measurements with --trials."
        )
    factor = estimate and (estimate.value, estimate.freedom)
    (rows, variables, _), z = widened_together(data, model.variables, (1 - data.confidence) * share, factor)
    ordered, noise, known = in_file_order(data), Noise(data.confidence, z, why_single=why), {}
    if estimate:
        y = AxisSigma(ordered, data.y)
        known["y"] = estimate.value * y.stated
        noise = noise._replace(exact=False, estimate=estimate, factor=None if y.is_unknown else estimate.value)
    else:
        noise = _with_trials(noise, ordered)
    if why and problem.has_polygons:
        found = _chi_square_of_line(ordered)
        excess = () if data.autocorrelated else excess_scatter(found, noise.estimate and noise.estimate.freedom)
        noise = noise._replace(chi_square=found, failed_checks=(*excess, *noise.failed_checks))
    rows = replace(rows, sigmas=partial(sigma_columns, ordered, model.variables, known))
    return replace(problem, data=rows, model=model._replace(variables=variables), noise=noise)


def refusal_of_no_scatter(data: Measurements) -> InputError:
    return InputError(
        f"{data.name}: the rows do not scatter about the fit at all, so they tell nothing of the σ of "
        f'"{data.y.label.name}". Give it with --y-sd or, if they are rounded, give --y-err and no --confidence.'
    )


class Scale(NamedTuple):
    """The factor on σ."""

    factor: float
    freedom: int | None  # None: σ is known
    from_scatter: bool


class NoisyFit:
    """The fit of all rows of a problem with noise. With `each`, every bound has the confidence on its own."""

    def __init__(self, problem: Problem, each: bool = False) -> None:
        assert problem.data.confidence
        _check_rows(problem.data)
        self.problem, self._each = replace(problem, data=in_file_order(problem.data)), each
        self._data, self.confidence = self.problem.data, problem.data.confidence
        self._columns = problem.model.variables or ({"x": self._data.x} if problem.model.is_line else {})
        self.fit: BestFit | None = None
        self._middle: Fraction | None = None  # of x, if the fit is that of a centred line

    def solved(self, goals: Sequence[Node] = ()) -> tuple[Problem, SolutionSet]:
        """The problem, and its solutions. The `goals` are formulas of the parameters that will be bounded too."""
        problem = self.posed(goals)
        for _ in range(_MOST_RESTARTS):
            try:
                return problem, solve(problem, may_improve=True)
            except BetterFit as better:
                problem = self.posed(goals, better.point)
        return problem, solve(problem)

    def posed(self, goals: Sequence[Node] = (), start: Floats | None = None) -> Problem:
        """`start` is near the best fit, if that is known."""
        try:
            with np.errstate(all="ignore"):
                self.fit = self._best_fit(start)
                return self._proof_of_no_fit(self.fit) or self._by_chi_square(self.fit, goals)
        except NoSquares as obstacle:
            self.fit = None
            return self._with_least_squares(with_limits(by_single_rows(self.problem, str(obstacle))))

    def _with_least_squares(self, single: Problem) -> Problem:
        """Give single rows a best fit too. Noise in x would bias it, and a detection limit has no value."""
        if (
            single.joint
            or self._noisy_variables
            or self._y_spans.has_limits
            or not any(limit.width for limit in single.limits)
        ):
            return single
        with np.errstate(all="ignore"):
            kind = CurveFit if single.model.terms is None else LinearFit
            fit = kind(single, Sigmas(np.maximum(self.y.stated, least_positive(self.y.stated))))
        return replace(single, best=tuple(fit.point.tolist())) if math.isfinite(fit.least) else single

    def tells_sigma(self) -> bool:
        """Whether the scatter of the rows can stand in for σ."""
        with suppress(NoSquares, InputError), np.errstate(all="ignore"):
            return bool(self.scale_of(self._best_fit(None)))
        return False

    @cached_property
    def y(self) -> AxisSigma:
        return AxisSigma(self._data, self._data.y)

    @cached_property
    def _noisy_variables(self) -> dict[str, AxisSigma]:
        return {name: AxisSigma(self._data, column) for name, column in self._columns.items() if noisy_among([column])}

    @cached_property
    def has_tolerance(self) -> bool:
        return any(self._data.has_tolerance(column) for column in (self._data.y, *self._columns.values()))

    @cached_property
    def _single_rows(self) -> Problem | None:
        """The problem of the single rows, at their share of the risk. None if they have no bounds."""
        with suppress(InputError):
            stated = replace(self.problem, data=replace(self._data, scale_from_scatter=False))
            return by_single_rows(stated, share=SINGLE_SHARE)
        return None

    def _check_chi_square_applies(self) -> None:
        data, axes = self._data, [self.y, *self._noisy_variables.values()]
        on_y, on_variables = noisy_among([data.y]), [noisy_among([each]) for each in self._columns.values()]
        if not any(limit.width for limit in self.problem.limits):
            raise NoSquares("every parameter is fixed")
        if self._y_spans.has_limits:
            raise NoSquares("some rows are detection limits")
        if not on_y and not any(on_variables):
            raise NoSquares("y has no noise")
        if len(noisy_among([data.y, *self._columns.values()])) < len(on_y) + sum(map(len, on_variables)):
            raise NoSquares("x and y share a noisy column")
        if any(source.is_lopsided for axis in axes for source in axis.sources.values()):
            raise NoSquares("σ differs above and below")
        if any(not axis.is_unknown and axis.bends(_BEND) for axis in axes):
            raise NoSquares("a formula bends within the noise")
        if self.has_tolerance and (self._noisy_variables or self.problem.model.terms is None):
            cause = "x is noisy" if self._noisy_variables else "the model is not linear"
            raise NoSquares(f"there is a tolerance, and {cause}")

    def stated_sigmas(self) -> Sigmas:
        """Each row's σ at its stated values. Raises NoSquares if χ² cannot describe the rows."""
        self._check_chi_square_applies()
        stated = self.y.stated
        return Sigmas(
            np.maximum(stated, least_positive(stated)) if self.y.follows_value else stated,
            {name: axis.stated for name, axis in self._noisy_variables.items()},
            correlation_of(self._data),
        )

    def _best_fit(self, start: Floats | None) -> BestFit:
        problem, data, sigmas = self.problem, self._data, self.stated_sigmas()
        fit: BestFit
        if problem.model.terms is not None and not sigmas.variables:
            fit = LinearFit(problem, sigmas)
            if not data.needs_scatter and np.median(fit.x_leeway / np.hypot(sigmas.y, 1e-300)) > _OUTWEIGHS:
                raise NoSquares("the tolerance on x outweighs the noise")
        else:
            if problem.has_polygons:
                problem, self._middle = centred_line(problem)
                start = start if start is not None or problem.params else _york_start(problem, sigmas, self._middle)
            if problem.joint:
                problem = with_limits_of_sets(problem)
                start = np.array(problem.best) if start is None else start
            fit = CurveFit(problem, sigmas, start)
            fit.check_has_value()
            if _bends_within_noise(fit):
                raise NoSquares("the curve bends within the noise in x")
        return self._reweighted(fit)

    def _reweighted(self, fit: BestFit) -> BestFit:
        """Take σ at the fitted values. At the measured ones, it would favour the rows that read low."""
        self._choose_growth(fit)
        for count in range(_MOST_REWEIGHTINGS if self.y.follows_value else 0):
            sigma = self.y.at(fit.heights)
            if not np.isfinite(sigma).all() or np.allclose(sigma, fit.sigmas.y, _SETTLED, 0):
                break
            if count >= _MOST_REWEIGHTINGS // 4:  # half steps end any swing between two fits
                sigma = np.sqrt(sigma * fit.sigmas.y)
            fit = fit.weighted(fit.sigmas._replace(y=sigma))
        if isinstance(fit, CurveFit):
            fit.check_has_value()
        return fit

    def _choose_growth(self, fit: BestFit) -> None:
        """A σ that was worked out from the measured value tells on which side of the fit its row lies."""
        sources = [source for source in self.y.sources.values() if source.may_follow]
        if not sources or len(self.y.sources) > 1:
            return
        [source], count = sources, len(self._data)
        [fitted], sizes = self.y.inputs_for(fit.heights).values(), np.abs(source.values)
        trend = np.nan_to_num([np.ones(count), fitted, np.log(np.abs(fitted))], posinf=0, neginf=0).T

        def sidedness(growth: Growth) -> float:
            logs = np.nan_to_num(np.log(growth.moved(source.stated, source.values, fitted)), posinf=0, neginf=0)
            rest = logs - trend @ np.linalg.lstsq(trend, logs, rcond=None)[0]
            products = rest * (source.values - fitted) * np.exp(-logs)
            # In standard errors. What would shift the fit by a small part of one is no matter, however certain.
            return float(np.nan_to_num(abs(products.sum()) / max(np.linalg.norm(products), _SLIGHT * math.sqrt(count))))

        laws = [
            source.seen_growth or Growth(),
            Growth(),
            Growth.seen_in(source.stated, source.values, count) or Growth(),
        ]
        if sizes.min() > 0:
            laws += [Growth(of_sigma=source.stated / sizes), Growth(of_variance=source.stated**2 / sizes)]
        # Any other law, even a falling one: a cubic for the logarithm of σ.
        if np.ptp(sizes) and np.min(source.stated) > 0 and count > _FEWEST_FOR_CUBIC:
            scaled = (sizes - sizes.mean()) / np.ptp(sizes)
            cubic = np.linalg.lstsq(np.vander(scaled, 4), np.log(source.stated), rcond=None)[0]
            laws.append(Growth(of_sigma=source.stated * np.polyval(np.polyder(cubic), scaled) / np.ptp(sizes)))
        source.follow(next((law for law in laws if sidedness(law) < _CLEAR), None) or min(laws, key=sidedness))

    def _proof_of_no_fit(self, fit: BestFit) -> Problem | None:
        """The problem of the single rows, if σ is stated and they admit no curve."""
        if self._data.needs_scatter or self.trials or not (single := self._single_rows):
            return None
        assert single.noise and single.noise.z
        if np.max(_beyond_leeway(fit)) < 0.99 * single.noise.z:
            return None
        found = self._chi_square(fit)
        noise = single.noise._replace(chi_square=found, failed_checks=tuple(self._checks(fit, None)))
        single = with_limits(replace(single, noise=noise))
        brief = replace(single, epsilon=Fraction(1, 2), deadline=single.deadline.limited_to(_SINGLE_STEPS))
        return None if solve(brief).bounds else single

    @cached_property
    def trials(self) -> tuple[float, int] | None:
        return next((source.trials for source in self.y.sources.values() if source.trials), None)

    def _chi_square(self, fit: BestFit) -> ChiSquare | None:
        beyond, freedom = _beyond_leeway(fit), len(fit.misses) - fit.rank
        return ChiSquare(float(beyond @ beyond), freedom) if freedom > 0 and not self.y.is_unknown else None

    def scale_of(self, fit: BestFit) -> Scale:
        """The scatter tells σ if nothing else does, or if it is too large for the σ that is given."""
        data, freedom = self._data, len(fit.misses) - fit.rank
        known, level = (self.trials[1], _AT_FIVE_PERCENT) if self.trials else (None, AT_ONE_PERCENT)
        scatters = self._scatters(fit)
        if not (data.needs_scatter or data.autocorrelated):
            found = self._chi_square(fit)
            if not (found and scatters and is_excess(found.value / freedom, freedom, known, level)):
                return Scale(1.0, known, False)
        if freedom <= 0:
            raise NoSquares(f"it takes more than {fit.rank} rows to show any scatter")
        if data.autocorrelated and len(data) < (fewest := fewest_correlated_rows(fit.rank)):
            raise InputError(f"{data.name}: --autocorrelated needs {fewest} rows, and there are {len(data)}. Drop it.")
        if not scatters:
            raise refusal_of_no_scatter(data)
        stretch = float(data.factor) if self.y.is_unknown else 1
        if data.autocorrelated:
            return Scale(slow_scatter(fit)[0] * stretch, SLOW_FREEDOM, True)
        return Scale(math.sqrt(fit.least / freedom) * stretch, freedom, True)

    def delta(self, scale: Scale, dimensions: int) -> float:
        return (scale.factor * float(quantile(1 - self.confidence, dimensions, scale.freedom))) ** 2

    def _by_chi_square(self, fit: BestFit, goals: Sequence[Node]) -> Problem:
        scale = self.scale_of(fit)
        delta, factor = self.delta(scale, 1 if self._each else max(fit.rank, 1)), scale.factor
        if isinstance(fit, CurveFit) and self._middle is not None:
            problem = polygon_around(self.problem, fit, self._middle, delta)
        else:
            problem = fit.bounded(delta, factor**2, goals)
        rows = self._single_rows or replace(self.problem, data=replace(self._data, confidence=None))
        sigmas = {"y": fit.sigmas.y, **{f"variable {name}": sigma for name, sigma in fit.sigmas.variables.items()}}
        scaled = {key: factor * sigma for key, sigma in sigmas.items()}
        data = replace(
            rows.data,
            last_number=problem.data.last_number,
            sigmas=partial(sigma_columns, self._data, self._columns, scaled),
        )
        noise = self._noise(fit, scale)._replace(pooled_rows=len(problem.pooled))
        return replace(problem, data=data, model=rows.model, noise=noise)

    def _noise(self, fit: BestFit, scale: Scale) -> Noise:
        data, y, (factor, freedom, is_scaled) = self._data, self.y, scale
        is_normal = y.is_linear or (y.is_unknown and y.is_logarithm)
        noise = Noise(
            self.confidence,
            each=self._each,
            exact=isinstance(fit, LinearFit) and is_normal and not y.follows_value and not data.autocorrelated,
            chi_square=self._chi_square(fit),
            reading_sigma=self._reading_sigma(fit, scale),
            remarks=tuple(self._remarks()),
            rescaling=self._rescaling(factor)
            if is_scaled and not (data.needs_scatter or data.autocorrelated)
            else None,
        )
        first_of_each: dict[str, FailedCheck] = {}
        for check in self._checks(fit, scale):
            first_of_each.setdefault(check.name, check)
        noise = noise._replace(failed_checks=tuple(first_of_each.values()), r_squared=_r_squared(fit))
        if not is_scaled:
            return _with_trials(noise, data)
        assert freedom
        if not (y.is_unknown or self.trials):
            return noise._replace(factor=factor)
        sigma = factor / float(data.factor) if y.is_unknown else factor * float(np.median(fit.sigmas.y))
        return noise._replace(estimate=EstimatedSigma("scatter", sigma, freedom))

    def _checks(self, fit: BestFit, scale: Scale | None) -> Iterator[FailedCheck]:
        """An error within a tolerance may have any pattern, so only χ² can be judged beside one.

        With no `scale` there are no bounds, and the checks only seek why nothing fits.
        """
        data, found = self._data, self._chi_square(fit)
        if (scale is None or scale.from_scatter) and not (data.needs_scatter or data.autocorrelated):
            yield from excess_scatter(found, self.trials and self.trials[1])
        if self.has_tolerance or len(data) <= fit.rank or not self._scatters(fit):
            return
        joint = self.problem.joint
        columns = [column for name, column in self._columns.items() if not joint or name in joint.variables]
        x, y = stated_values(data, columns[0] if columns else data.x), self._y_spans.centre
        beside = {(columns[0] if columns else data.x).label.name: x, data.y.label.name: np.abs(fit.heights)}
        if len(columns) <= 1:
            yield from lack_of_fit(
                fit, x, next(iter(beside)), not (self._noisy_variables or data.autocorrelated or joint)
            )
        else:
            yield from lack_of_fit(fit, fit.heights, None, has_replicates=False)
        if scale is None:
            return
        if not data.autocorrelated:
            yield from serial_correlation(fit)
            has_one_sigma = not np.ptp(fit.precision) and self.y.is_linear
            yield from uneven_scatter(fit, y if has_one_sigma else None, beside)
        elif slow_scatter(fit)[1]:
            yield FailedCheck("serial_correlation", "even the slowest parts of the residuals show a drift")

    def _scatters(self, fit: BestFit) -> bool:
        """Whether the residuals are more than the rounding of floats."""
        y = self._y_spans
        return bool(np.max(np.abs(y.centre - fit.heights[: len(y.centre)])) > 2 * np.max(y.error))

    @cached_property
    def _y_spans(self) -> Spans:
        return Spans.of(self._data, self._data.y).from_zero()

    def _remarks(self) -> Iterator[str]:
        y, names = self.y, " and ".join(f'"{source.name}"' for source in self.y.sources.values())
        if y.is_unknown and y.is_logarithm:
            yield f"the logarithm has one σ, so the noise in {names} is a share of its value"
        elif y.is_unknown and self._data.y.widened:
            yield f"{names} has one σ, which is carried through the formula at the fitted values"
        elif any(source.seen_growth for source in y.sources.values()):
            yield f"σ is seen to follow {names}, so it is taken at the fitted values"
        elif y.follows_value:
            yield "σ is taken at the fitted values"

    def _rescaling(self, factor: float) -> str:
        if self.trials:
            return f"the means scatter {factor:.3g} times as far as their trials explain, so σ is taken from the means"
        return f"χ² is too large for the stated σ, so it is multiplied by {factor:.3g}, as with --scale scatter"

    def sigma_of_reading(self, fit: BestFit, values: Floats) -> Floats:
        """In the units of the fit's own σ. A reading is one trial, unless the trials were found to share an error."""
        if self.trials and not self.scale_of(fit).from_scatter:
            return np.full(len(values), self.trials[0] * float(self._data.factor))
        if (sigma := self.y.at_any(values)) is not None:
            return np.broadcast_to(sigma, values.shape)
        order = np.argsort(fit.heights)
        return np.asarray(np.interp(values, fit.heights[order], np.broadcast_to(fit.sigmas.y, order.shape)[order]))

    def _reading_sigma(self, fit: BestFit, scale: Scale) -> ReadingSigma | None:
        """There is one if σ is a size and a share of the value, over the range of the rows."""
        sizes = np.linspace(np.abs(fit.heights).min(), np.abs(fit.heights).max(), 5)
        sigma = scale.factor * self.sigma_of_reading(fit, sizes * np.sign(np.median(fit.heights)))
        share = max(float(np.nan_to_num((sigma[-1] - sigma[0]) / np.ptp(sizes))), 0.0)
        size = max(float(sigma[-1] - share * sizes[-1]), 0.0)
        fits = sigma.all() and np.allclose(size + share * sizes, sigma, 0.02, 0)
        return ReadingSigma(size, share, scale.freedom) if fits else None


def _check_rows(data: Measurements) -> None:
    if not len(data):
        raise InputError("there are no rows.")
    if data.factor < 1 and any(
        isinstance(each.sigma, SigmaFromScatter | SigmaFromTrials) for each in noisy_among([data.y])
    ):
        raise InputError("--scale below 1 would shrink an estimated σ, which voids the confidence. Drop it.")


def _beyond_leeway(fit: BestFit) -> Floats:
    return np.asarray(np.maximum(np.abs(fit.misses) - fit.leeway, 0.0))


def _york_start(problem: Problem, sigmas: Sigmas, middle: Fraction) -> Floats | None:
    """The slope and the height of a centred line, by a scan that is quick on any number of rows."""
    data, [x_sigma] = problem.data, sigmas.variables.values()
    x, y = stated_values(data, data.x) - float(middle), stated_values(data, data.y)
    line = york_line(x, y, x_sigma, sigmas.y, len(data), sigmas.correlation)
    return None if isinstance(line, str) else np.array([line.slope, line.y - line.slope * line.x])


def _bends_within_noise(fit: CurveFit) -> bool:
    residuals = fit.residuals
    if residuals.variance is None or residuals.is_straight:
        return False
    sigma = np.sqrt(residuals.at_points(residuals.variance, fit.point))
    bends = {name: derivative(derivative(residuals.curve, name), name) for name in fit.sigmas.variables}
    return any(
        np.any(np.abs(residuals.at_points(bend, fit.point)) * fit.sigmas.variables[name] ** 2 / 2 > _CURVE_BEND * sigma)
        for name, bend in bends.items()
    )


def _with_trials(noise: Noise, data: Measurements) -> Noise:
    for sigma in (column.sigma for column in noisy_among([data.y])):
        if isinstance(sigma, SigmaFromTrials):
            trials = trials_of(data, sigma)
            repeated = data.take([index for index, row in enumerate(trials) if row.size > 1])
            spreads = np.sqrt([float(row.squares) / (row.size - 1) for row in trials if row.size > 1])
            beside = {each.label.name: stated_values(repeated, each) for each in (data.x, data.y)}
            failed = {check.name: check for check in (*noise.failed_checks, *trend_in_scatter(spreads, beside))}
            estimate = EstimatedSigma("trials", *sigma_of_one_trial(data, trials))
            noise = noise._replace(estimate=estimate, failed_checks=tuple(failed.values()))
    return noise


def _r_squared(fit: BestFit) -> float | None:
    weights = np.broadcast_to(fit.precision, fit.misses.shape)
    y = fit.heights * weights + fit.misses
    about_mean = y - weights * (weights @ y / (weights @ weights))
    share = float(1 - fit.misses @ fit.misses / (about_mean @ about_mean))
    return share if math.isfinite(share) else None


def _chi_square_of_line(data: Measurements) -> ChiSquare | None:
    """York's. It has no place for hard limits, or for detection limits."""
    x, y = Spans.of(data, data.x), Spans.of(data, data.y)
    if len(data) <= 2 or y.has_limits or data.has_tolerance(data.x) or data.has_tolerance(data.y):
        return None
    with np.errstate(all="ignore"):
        line = york_line(
            x.centre,
            y.centre,
            AxisSigma(data, data.x).stated,
            AxisSigma(data, data.y).stated,
            len(data),
            correlation_of(data),
        )
    return None if isinstance(line, str) else ChiSquare(line.chi_square, len(data) - 2)
