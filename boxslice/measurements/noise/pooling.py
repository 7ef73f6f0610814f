"""Pooled rows: a weighted sum of true points obeys the true model, and its noise averages out.

The weights by which least squares predicts y are combinations of a few vectors, one for each free parameter. So the
noise in all the sums is a linear function of that many normal values, and all pooled rows hold at once if those lie
within some length of zero (Working and Hotelling; Scheffé). Each row is then a tangent to the ellipsoid of χ².

Floats choose the vectors, which is safe: any will do, so long as the noise has no part in the choice. The sums are
enclosed with proved margins.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...arithmetic.floats import Array, Floats, normalised, rounding, total
from ...arithmetic.intervals import INF, ZERO, Interval, to_bits
from ...arithmetic.margins import padded
from ...arithmetic.matrices import Matrix, dot, identity, inverse, product
from ...formulas.formula import Node, constant
from ..columns import Label
from ..computed import FormulaColumn, check_domain
from ..model import Model
from ..rows import Measurements, extent
from .sigmas import Spans, least_positive

# Their polygon is within 0.5% of the ellipse that infinitely many would give.
POOLED_ROWS = 16
ANGLES = [math.pi * ((step + 0.5) / POOLED_ROWS - 0.5) for step in range(POOLED_ROWS)]
# A row for the slope alone would stand at an infinite x. It stands so many spreads of x away.
FAR = 1e7
# A term that keeps less than this share of its length, beside the terms before it, adds nothing to them.
_DEPENDENT = 1e-13
# An exact row would have an infinite weight. It counts as having this share of the least other σ.
_EXACT_SHARE = 0.01
_ONES = Spans(1.0, 0.0, rounding(1.0))


class PooledRow(NamedTuple):
    """Of a line: x, and y. Of a linear model: each parameter's exact factor, and the range of their sum."""

    terms: tuple[Interval, ...]
    y: Interval


class Sum(NamedTuple):
    """The exact sum lies within the radius of the centre."""

    centre: float
    radius: float


def precision_of(sigma: Array) -> Array:
    """1/σ, the weight of a residual."""
    return 1 / (sigma if np.min(sigma) > 0 else np.where(sigma > 0, sigma, _EXACT_SHARE * least_positive(sigma)))


class Regression:
    """y = Σ parameter·term, with the hard limits of each column. The `fixed` parameters' terms move into y."""

    def __init__(self, data: Measurements, model: Model, fixed: Mapping[str, Fraction]) -> None:
        self.data, self.model, self.fixed, self.count = data, model, fixed, len(data)
        self.y = self.rest = Spans.of(data, data.y)  # `rest` is what the free terms must explain
        self.free = [name for name in model.parameters if name not in fixed]
        if model.is_line:
            self.x = Spans.of(data, data.x)
            # The terms of a line count from the columns' origins, and the intercept's comes first.
            terms = dict(zip(model.parameters, (self.x.from_zero() if fixed else self.x, _ONES), strict=True))
            self.free.reverse()
        else:
            formulas = model.terms or {}
            terms = {name: self._term(formulas.get(name, constant(0))) for name in model.parameters}
            self.rest = _less(self.y.from_zero(), self._term(formulas.get(None, constant(0))), 1.0)
        for name, value in fixed.items():
            self.rest = _less(self.rest.from_zero(), terms[name], float(value))
        self.terms = [terms[name] for name in self.free]

    def _term(self, formula: Node) -> Spans:
        inputs = {name: self.model.variables[name] for name in formula.names}
        column = FormulaColumn(Label(f"--model '{self.model.text}'"), formula, inputs)
        check_domain(self.data, column, finite=True)
        return Spans.of(self.data, column).from_zero()


def _less(y: Spans, term: Spans, factor: float) -> Spans:
    size = abs(factor)
    error = y.error + size * term.error + 2 * rounding(abs(y.centre) + size * abs(term.centre))
    return Spans(y.centre - factor * term.centre, padded(y.radius + size * term.radius), error, ZERO)


class Weights:
    """The least-squares fit of a regression with this σ, and the weighted sums that predict from it."""

    def __init__(self, regression: Regression, sigma: Array) -> None:
        self.regression, self._sigma, count = regression, sigma, regression.count
        self._count, self.precision = count, precision_of(sigma)
        self.units: list[Array] = []  # orthonormal; fewer than the terms, if some of those are dependent
        for term in regression.terms:
            rest = self._perpendicular(normalised(term.centre * self.precision, count))
            if total(rest * rest, count) > _DEPENDENT**2:
                self.units.append(normalised(self._perpendicular(rest), count))
        self.rank = len(self.units)
        self._vectors = [unit * self.precision for unit in self.units]
        self.residuals: Floats = self._perpendicular(regression.rest.centre * self.precision)  # in units of σ
        # With the free parameters θ, χ² is |matrix·θ − target|² above its least value.
        self.matrix = (
            np.array([self._totals(term) for term in regression.terms]).reshape(len(regression.terms), self.rank).T
        )
        self.target = np.array(self._totals(regression.rest))

    @property
    def greatest_squares(self) -> float:
        """An upper bound on the least χ², in spite of rounding."""
        rest = self.regression.rest
        doubt = (rest.error + (self.rank + 1) * rounding(np.max(np.abs(rest.centre)))) * self.precision
        return float(padded(total((np.abs(self.residuals) + doubt) ** 2, self._count)))

    def spread_over_rows(self, misses: Floats) -> Array:
        """What a change of matrix·θ adds to each row's fitted y, in units of σ."""
        return sum(map(operator.mul, misses, self.units), 0.0)

    def rows_for_line(self, length: float, places: Sequence[float]) -> list[PooledRow]:
        """Rows that predict y all along a line, and at these x too, which count from the origin of x.

        The weights that predict y at x̄ + s·tan θ are, but for their sum, cos θ and sin θ of the two vectors.
        """
        regression = self.regression
        if self.rank == 2:
            tangents = [(place * self.matrix[0, 0] - self.matrix[0, 1]) / self.matrix[1, 1] for place in places]
            angles = [*ANGLES, *map(math.atan, np.clip(tangents, -FAR, FAR))]
            combinations = np.array([[math.cos(angle), math.sin(angle)] for angle in angles])
        elif regression.fixed and regression.free == [regression.model.parameters[0]]:
            # Weights that sum to nothing would give no mean, so they are tilted.
            [vector] = self._vectors
            tilt = np.abs(vector).mean() / FAR
            self._vectors = [vector if abs(vector.mean()) > tilt else vector + 2 * tilt]
            combinations = np.sign([[self._vectors[0].mean()]])
        else:
            combinations = np.ones((self.rank, self.rank))
        x, y = regression.x, regression.y
        sums = self._sums(_ONES, combinations), self._sums(x, combinations), self._heights(y, combinations, length)
        rows = [
            PooledRow((_interval(_mean(x_sum, weight), x.origin),), _interval(_mean(y_sum, weight), y.origin))
            for weight, x_sum, y_sum in zip(*sums, strict=True)
            if weight.centre > 2 * weight.radius
        ]
        # Where all x are alike there is only their mean. Its weights are positive, so its x lies among theirs.
        is_one_x = self.rank < len(regression.free)
        return [row._replace(terms=(extent(regression.data, regression.data.x),)) for row in rows] if is_one_x else rows

    def rows_for_model(self, length: float, goals: Sequence[Sequence[float]]) -> list[PooledRow]:
        """A row for each free parameter, some that predict y at rows of the file, and one for each goal·θ.

        There are none if the terms are dependent. A factor that is an interval would split the search by its
        parameter's sign. So each factor is exact, and what its sum may differ from it goes into y.
        """
        regression, terms = self.regression, self.regression.terms
        alone = inverse([list(map(Fraction, row)) for row in self.matrix]) if self.rank == len(terms) else None
        if not alone:
            return []
        factors = identity(len(terms)) + (self._factors([*self._spread(), *goals]) if len(terms) > 1 else [])
        combinations = np.array(product(factors, alone), dtype=float)
        sums = zip(*(self._sums(term, combinations) for term in terms), strict=True)
        doubts = [list(map(_distance, own, found)) for own, found in zip(factors, sums, strict=True)]
        heights = self._heights(regression.rest, combinations, length)
        if (sizes := _parameter_sizes(doubts[: len(terms)], heights[: len(terms)])) is None:
            return []
        rows = []
        for own, doubt, (centre, radius) in zip(factors, doubts, heights, strict=True):
            named = dict(zip(regression.free, own, strict=True))
            exact = tuple(Interval.point(named.get(name, ZERO)) for name in regression.model.parameters)
            rows.append(PooledRow(exact, _interval(Sum(centre, padded(radius + float(dot(doubt, sizes)))))))
        return rows

    def _spread(self) -> list[list[float]]:
        """The terms of some rows from all over the file."""
        indices = sorted({round(step * (self._count - 1) / (POOLED_ROWS - 1)) for step in range(POOLED_ROWS)})
        return [[float(term.centre[index]) for term in self.regression.terms] for index in indices]

    @staticmethod
    def _factors(rows: Sequence[Sequence[float]]) -> list[list[Fraction]]:
        return [list(map(Fraction, row)) for row in dict.fromkeys(map(tuple, rows)) if any(row)]

    def _perpendicular(self, values: Array) -> Array:
        for unit in self.units:
            values = values - total(unit * values, self._count) * unit
        return values

    def _totals(self, column: Spans) -> list[float]:
        """For each vector, the weighted sum of the centres."""
        return [total(vector * column.centre, self._count) for vector in self._vectors]

    def _sums(self, column: Spans, combinations: Floats) -> list[Sum]:
        """For each combination, the weighted sum of any values within the column's intervals, less their origin."""
        totals = np.array(self._totals(column))
        errors = [total(np.abs(vector * column.error), self._count) for vector in self._vectors] + rounding(abs(totals))
        radii = np.abs(combinations) @ errors
        if np.max(column.radius):  # hard limits never average out
            parts = [vector * column.radius for vector in self._vectors]
            sizes = [total(np.abs(part), self._count) for part in parts]
            radii += [total(np.abs(sum(map(operator.mul, own, parts))), self._count) for own in combinations]
            radii += rounding(np.abs(combinations) @ sizes)
        return list(map(Sum, (combinations @ totals).tolist(), padded(radii).tolist()))

    def _heights(self, y: Spans, combinations: Floats, length: float) -> list[Sum]:
        """The sums of the true y. The σ of each sum is the root of Σw²σ², and the noise may reach `length` of them."""
        parts = [vector * self._sigma for vector in self._vectors]
        covariances = np.array([[total(first * second, self._count) for second in parts] for first in parts])
        found = []
        for combination, (centre, radius) in zip(combinations, self._sums(y, combinations), strict=True):
            # By Cauchy and Schwarz, the terms of a covariance sum to at most the product of two lengths.
            size = float(np.abs(combination) @ np.sqrt(np.diag(covariances))) or 1.0
            shares = combination / size
            deviation = padded(math.sqrt(shares @ covariances @ shares + 2 * rounding(1.0)) * size)
            found.append(Sum(centre, padded(radius + length * deviation)))
        return found


def _parameter_sizes(doubts: Matrix, heights: Sequence[Sum]) -> list[Fraction] | None:
    """From |θ| ≤ |height| + doubts·|θ|. That bounds θ if I − doubts has an inverse with no negative entry."""
    solver = inverse([list(map(operator.sub, *rows)) for rows in zip(identity(len(doubts)), doubts, strict=True)])
    if solver is None or any(entry < 0 for row in solver for entry in row):
        return None
    sizes = [_distance(ZERO, height) for height in heights]
    return [to_bits(dot(row, sizes), math.ceil) for row in solver]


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
