"""The rows of a noisy fit as version 0.2 made them, so that `verify` can hold its saved fits against their files.

Beside pooled rows, single rows ran a fifth of the risk, and the pooled ones the rest. With σ from the scatter there
were only pooled rows. Parameters that were fixed counted as free.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..arithmetic.floats import Array
from ..formulas.estimate import estimate
from ..formulas.symbolic import derivative
from ..measurements.columns import Column
from ..measurements.computed import FormulaColumn
from ..measurements.noise.pooling import PooledRow, Regression, Weights
from ..measurements.noise.quantiles import quantile
from ..measurements.noise.sigmas import AxisSigma
from ..measurements.noise.widening import WidenedColumn, in_file_order
from ..results.problem import Noise, Problem
from ..results.result import Record
from ..results.saved import exact_range
from .noise import by_single_rows

_SINGLE_SHARE = Fraction(1, 5)
# That version summed in another order, with other margins. A row is the same if its ends are within the first share
# of its width, beside the rounding of floats. Within the second it may be, if the terms are nearly dependent.
_SAME, _NEAR, _FLOATS = Fraction(1, 10**9), Fraction(1, 10**4), Fraction(1, 10**11)


class _ChosenWeights(Weights):
    """Weights as for one σ, for rows whose noise has another."""

    def __init__(self, regression: Regression, weighted_as: Array, sigma: Array) -> None:
        super().__init__(regression, weighted_as)
        self._sigma = sigma


def single_rows(stated: Problem, is_pooled: bool) -> Problem:
    """The widened rows or, with σ from the scatter, the rows as they stand. Then the noise has no z."""
    data = stated.data
    assert data.confidence
    if AxisSigma(data, data.y).is_unknown:
        return replace(stated, data=replace(data, confidence=None), noise=Noise(data.confidence))
    return by_single_rows(stated, share=_SINGLE_SHARE if is_pooled else Fraction(1))


def has_pooled_rows(stated: Problem, single: Problem, stored: Sequence[Record]) -> bool | str:
    """Whether the stored pooled rows are the file's, or else why that is unchecked."""
    if stated.model.terms is None:
        return False
    with np.errstate(all="ignore"):
        choices = _pooled_rows(stated, single)
    names = stated.model.parameters
    rows = [
        PooledRow(
            tuple(map(exact_range, [row["x"]] if "x" in row else [row["terms"][name] for name in names])),
            exact_range(row["y"]),
        )
        for row in stored
    ]
    if any(_agree(own, rows, _SAME) for own in choices):
        return True
    if not all(choices) or any(_agree(own, rows, _NEAR) for own in choices):
        return "an earlier boxslice pooled them, and this one cannot make them again to the last digits"
    return False


def _pooled_rows(stated: Problem, single: Problem) -> list[list[PooledRow]]:
    """The rows for each choice of weights. Those were equal wherever σ seemed to follow the noise."""
    data, noise = in_file_order(stated.data), single.noise
    assert noise
    regression = Regression(data, stated.model._replace(is_line=stated.has_polygons), {})
    y, risk, equal = AxisSigma(data, data.y), 1 - noise.confidence, Weights(regression, 1.0)
    sigma: Array
    if noise.z is None:
        freedom: int | None = len(data) - equal.rank
        sigma = math.sqrt(equal.greatest_squares / (len(data) - equal.rank)) * float(data.factor)
    else:
        freedom, risk = noise.estimate.freedom if noise.estimate else None, risk * (1 - _SINGLE_SHARE)
        sigma = _reach(single.data.y, y) / float(noise.z)
    length = float(quantile(risk, equal.rank, freedom))
    choices = [1.0] if y.follows_value or not np.ndim(sigma) else [sigma, 1.0]
    weights = (_ChosenWeights(regression, each, sigma) for each in choices)
    return [(each.rows_for_line if stated.has_polygons else each.rows_for_model)(length, []) for each in weights]


def _reach(column: Column, y: AxisSigma) -> Array:
    """z times the greatest σ within each widened row. A formula was pooled only if it is linear in the noise."""
    inputs = column.inputs if isinstance(column, FormulaColumn) else {"value": column}
    parts = [
        estimate(derivative(y.formula, name), y.values)
        * np.maximum(*(np.asarray(side, float) for side in each.reach[:2]))
        for name, each in inputs.items()
        if isinstance(each, WidenedColumn)
    ]
    reach: Array = np.hypot.reduce(np.broadcast_arrays(0.0, *parts), axis=0)
    return reach


def _agree(own: Sequence[PooledRow], stored: Sequence[PooledRow], share: Fraction) -> bool:
    if len(own) != len(stored):
        return False
    columns = zip(*([*row.terms, row.y] for row in own), strict=True)
    sizes = [max(abs(end) for each in column for end in each) for column in columns]
    return all(
        abs(end - other) <= share * first.width + _FLOATS * size
        for made, kept in zip(own, stored, strict=True)
        for first, second, size in zip((*made.terms, made.y), (*kept.terms, kept.y), sizes, strict=True)
        for end, other in zip(first, second, strict=True)
    )
