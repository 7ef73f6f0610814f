"""From noisy rows to plain rectangles that all hold their true points, at the stated confidence."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from ...arithmetic.error_state import quietly
from ...arithmetic.intervals import ONE, ZERO
from ...arithmetic.margins import Array
from ...arithmetic.vectors import largest
from ...errors import InputError
from ..columns import NoisyColumn, SigmaFromScatter, SigmaFromTrials
from ..model import Model
from ..rows import Measurements
from ..york import york_line
from .assumptions import Assumptions, ChiSquare, EstimatedSigma
from .checks import chi_square, excess_scatter, uneven_scatter
from .joining import ready_to_join
from .pooled_rows import PooledRow
from .pooling import Regression, Unpoolable, pool_with_sigma, sigma_from_scatter
from .propagation import Reaches, keeps_one_sigma, sigma_columns, sigma_of
from .quantiles import quantile, risk_of_each
from .reach import Reach, sigma_of_one_trial, trials_of, vector_of
from .spans import Spans
from .widening import in_file_order, noisy_among, widened

# Of the risk, beside pooled rows.
SINGLE_SHARE = Fraction(1, 5)
_ONLY_WHOLE_FITS = "rows are pooled only for a united fit of all of them"


class Rectangles(NamedTuple):
    """The file's rows and the model without noise. For a solver, `joining.joined` adds the pooled rows."""

    rows: Measurements
    model: Model
    assumptions: Assumptions
    pooled: tuple[PooledRow, ...] = ()


def rectangles(data: Measurements, model: Model, pool: bool) -> Rectangles:
    """For rows with noise. Only a question about all rows at once may `pool` them."""
    assert data.confidence
    if not len(data):
        raise InputError("there are no rows.")
    estimated = (isinstance(each.sigma, SigmaFromScatter | SigmaFromTrials) for each in noisy_among([data.y]))
    if data.factor < 1 and any(estimated):
        raise InputError("--scale below 1 would shrink an estimated σ, which voids the confidence. Drop it.")
    with quietly(data.few):
        if isinstance(data.y, NoisyColumn) and isinstance(data.y.sigma, SigmaFromScatter):
            return _from_scatter(data, data.y, model, pool, data.confidence)
        try:
            return _pooled(data, model, data.confidence) if pool else _single(data, model, data.confidence)
        except Unpoolable as obstacle:
            return _single(data, model, data.confidence, str(obstacle))


def _single(data: Measurements, model: Model, confidence: Fraction, obstacle: str | None = None) -> Rectangles:
    found, reaches = _each_widened(data, model, confidence, 1 - confidence)
    scatter = _chi_square_of_line(in_file_order(data), reaches) if obstacle and model.is_line else None
    return found._replace(assumptions=_with_scatter(found.assumptions._replace(why_not_pooled=obstacle), scatter))


def _pooled(data: Measurements, model: Model, confidence: Fraction) -> Rectangles:
    ordered, risk = in_file_order(data), 1 - confidence
    regression = Regression.of(ordered, model)
    if not noisy_among([data.y]):
        raise Unpoolable("y has no noise")
    found, reaches = _each_widened(data, model, confidence, risk * SINGLE_SHARE)
    pooled, weights = pool_with_sigma(regression, reaches, risk * (1 - SINGLE_SHARE))
    scatter = chi_square(weights, regression.y.centre, regression.y.radius)
    assumptions = _with_scatter(found.assumptions._replace(pooled_rows=len(pooled)), scatter)
    return Rectangles(ready_to_join(found.rows), found.model, assumptions, tuple(pooled))


def _each_widened(data: Measurements, model: Model, confidence: Fraction, risk: Fraction) -> tuple[Rectangles, Reaches]:
    values = len(data) * len(noisy_among([data.x, data.y, *model.variables.values()]))
    z = partial(quantile, risk_of_each(risk, max(values, 1)), 1)
    rows, variables, reaches = widened(data, model.variables, z, whole=True)
    ordered = in_file_order(data)
    rows = replace(rows, sigmas=partial(sigma_columns, ordered, model.variables, reaches))
    assumptions = Assumptions(confidence, max((z(reach.freedom) for reach in reaches.values()), default=ZERO))
    for column in reaches:
        if isinstance(column.sigma, SigmaFromTrials):
            assumptions = _with_trials(assumptions, ordered, column.sigma)
    return Rectangles(rows, model._replace(variables=variables), assumptions), reaches


def _from_scatter(data: Measurements, y: NoisyColumn, model: Model, pool: bool, confidence: Fraction) -> Rectangles:
    """The scatter is not independent of any single row, so only pooled rows can use it."""
    ordered = in_file_order(data)
    try:
        if not pool:
            raise Unpoolable(_ONLY_WHOLE_FITS)
        if not keeps_one_sigma(y.hard, data.x):
            raise Unpoolable("that formula stretches the noise more in some rows than in others")
        regression = Regression.of(ordered, model)
        weights = regression.weights()
        sigma, freedom = sigma_from_scatter(regression, weights)
        stretched = sigma * float(data.factor)
        pooled = regression.pooled(weights, stretched, 1 - confidence, freedom)
    except Unpoolable as obstacle:
        raise InputError(
            f'{data.name} gives no σ for "{y.label.name}", and the scatter of the rows cannot stand in for it here: '
            f"{obstacle}. Give σ with --y-sd, or repeated measurements with --trials."
        ) from None
    misses = weights.residuals(regression.y.centre)
    if largest(abs(misses)) <= 10 * largest(regression.y.error):
        raise InputError(
            f"{data.name}: the rows do not scatter about the fit at all, so they tell nothing of the σ of "
            f'"{y.label.name}". Give it with --y-sd or, if they are rounded, give --y-err and no --confidence.'
        )
    fitted = regression.y.from_zero().centre - misses
    warnings = list(uneven_scatter(misses, _axes(ordered, fitted), len(data)))
    estimate = EstimatedSigma("scatter", sigma, freedom)
    assumptions = Assumptions(confidence, None, len(pooled), estimate=estimate, warnings=tuple(warnings))
    sigmas = partial(sigma_columns, ordered, {}, {y: Reach(stretched, stretched, ONE, stretched)})
    rows = replace(data, y=y.hard, sigmas=sigmas, confidence=None)
    return Rectangles(ready_to_join(rows), model, assumptions, tuple(pooled))


def _with_trials(assumptions: Assumptions, data: Measurements, sigma: SigmaFromTrials) -> Assumptions:
    trials = trials_of(data, sigma)
    repeated = data.take([index for index, row in enumerate(trials) if row.size > 1])
    spreads = vector_of(repeated, [(float(row.squares) / (row.size - 1)) ** 0.5 for row in trials if row.size > 1])
    heights = Spans.of(repeated, repeated.y).from_zero().centre
    return assumptions._replace(
        estimate=EstimatedSigma("trials", *sigma_of_one_trial(data, trials)),
        warnings=tuple(uneven_scatter(spreads, _axes(repeated, heights), len(repeated))),
    )


def _with_scatter(assumptions: Assumptions, scatter: ChiSquare | None) -> Assumptions:
    excess = excess_scatter(scatter, assumptions.estimate.freedom if assumptions.estimate else None)
    return assumptions._replace(chi_square=scatter, warnings=(*excess, *assumptions.warnings))


def _chi_square_of_line(data: Measurements, reaches: Reaches) -> ChiSquare | None:
    """York's. It has no place for hard limits, or for detection limits."""
    x, y = Spans.of(data, data.x), Spans.of(data, data.y)
    if len(data) <= 2 or y.has_limits or any(largest(each.radius - each.error) > 0 for each in (x, y)):
        return None
    line = york_line(x.centre, y.centre, sigma_of(data, data.x, reaches), sigma_of(data, data.y, reaches), len(data))
    return None if isinstance(line, str) else ChiSquare(line.chi_square, len(data) - 2)


def _axes(data: Measurements, heights: Array) -> Mapping[str, Array]:
    return {data.x.label.name: Spans.of(data, data.x).centre, data.y.label.name: abs(heights)}
