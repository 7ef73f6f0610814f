"""Where rows may be pooled, and by which weights. A mistake here would give a narrow, wrong answer."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

from ...arithmetic.intervals import ZERO
from ...arithmetic.margins import Array, padded, rounding
from ...arithmetic.vectors import compact, is_uniform, largest
from ...formulas.formula import Node, constant
from ..columns import Label
from ..computed import FormulaColumn, check_domain
from ..model import Model
from ..rows import Measurements, extent
from .checks import follows_residuals
from .pooled_rows import Noise, PooledRow, row_at_one_x, rows_for_line, rows_for_model
from .propagation import Reaches, has_normal_noise, sigma_of
from .quantiles import quantile
from .spans import Spans
from .weights import Weights, above_zero
from .widening import noisy_among

_DEPENDENT_TERMS = "the rows can hardly tell the model's terms apart"
_ONES = Spans(1.0, 0.0, rounding(1.0))


class Unpoolable(Exception):
    """Its message says why. The single rows then take all the risk."""


class Regression(NamedTuple):
    """y = Σ parameter·term, with the hard limits of each, and normal noise on y alone."""

    is_line: bool
    terms: list[Spans]  # of a line: 1 and x
    y: Spans
    data: Measurements

    @classmethod
    def of(cls, data: Measurements, model: Model) -> Regression:
        if (formulas := model.terms) is None:
            raise Unpoolable("the model is not linear in its parameters")
        if noisy := noisy_among([data.x] if model.is_line else model.variables.values()):
            raise Unpoolable(f"{noisy[0].label.name} is noisy")
        if not has_normal_noise(data.y):
            raise Unpoolable("y is a nonlinear formula of a noisy column")
        if len(data) <= len(model.parameters):
            raise Unpoolable("there are no more rows than parameters")
        if (y := Spans.of(data, data.y)).has_limits:
            raise Unpoolable("some rows are detection limits")
        if model.is_line:
            return cls(True, [_ONES, Spans.of(data, data.x)], y, data)
        *terms, rest = (_term(data, model, formulas.get(key, constant(0))) for key in (*model.parameters, None))
        return cls(False, terms, _less(y.from_zero(), rest), data)

    def weights(self, sigma: Array = 1.0) -> Weights:
        return Weights(self.terms, sigma, len(self.data))

    def pooled(self, weights: Weights, sigma: Array, risk: Fraction, freedom: int | None) -> list[PooledRow]:
        """`sigma` is at least each row's. It is estimated, if it has degrees of `freedom`."""
        rank = len(weights.vectors)
        if not self.is_line and rank < len(self.terms):
            raise Unpoolable(_DEPENDENT_TERMS)
        noise = Noise(sigma, quantile(risk, rank, freedom))
        if not self.is_line:
            rows = rows_for_model(weights, self.terms, self.y, noise)
        elif rank == 2:
            rows = rows_for_line(weights, self.terms[0], self.terms[1], self.y, noise)
        else:
            rows = [row_at_one_x(weights, self.terms[0], extent(self.data, self.data.x), self.y, noise)]
        if not rows:
            raise Unpoolable(_DEPENDENT_TERMS)
        return rows


def pool_with_sigma(regression: Regression, reaches: Reaches, risk: Fraction) -> tuple[list[PooledRow], Weights]:
    """The pooled rows, and the weights of least squares, which they use only if those are free of the noise."""
    data = regression.data
    own = [reaches[column] for column in noisy_among([data.y])]
    if any(reach.lopsided for reach in own):
        raise Unpoolable("σ differs above and below")
    if len(own) > 1 and any(reach.freedom for reach in own):
        raise Unpoolable("an estimated σ adds to another")
    if not largest(stated := compact(sigma_of(data, data.y, reaches))):
        raise Unpoolable("σ is zero")
    follows_value = any(reach.follows_value for reach in own)
    # A count of zero is not exact, whatever its root says.
    weights = by_sigma = regression.weights(above_zero(stated) if follows_value else stated)
    if follows_value:
        weights = regression.weights()
    elif not (is_uniform(stated) or own[0].freedom):
        equal = regression.weights()
        weights = equal if follows_residuals(equal, stated, regression.y.centre) else by_sigma
    return regression.pooled(weights, sigma_of(data, data.y, reaches, greatest=True), risk, own[0].freedom), by_sigma


def sigma_from_scatter(regression: Regression, weights: Weights) -> tuple[float, int]:
    """Rounded up, and its degrees of freedom. Whatever the hard limits hide can only make it larger, on the whole."""
    freedom = weights.count - len(weights.vectors)
    return padded(math.sqrt(weights.greatest_squares(regression.y) / freedom)), freedom


def _term(data: Measurements, model: Model, formula: Node) -> Spans:
    column = FormulaColumn(
        Label(f"--model '{model.text}'"), formula, {name: model.variables[name] for name in formula.names}
    )
    check_domain(data, column, finite=True)
    return Spans.of(data, column).from_zero()


def _less(y: Spans, rest: Spans) -> Spans:
    error = y.error + rest.error + 2 * rounding(abs(y.centre) + abs(rest.centre))
    return Spans(y.centre - rest.centre, padded(y.radius + rest.radius), error, ZERO)
