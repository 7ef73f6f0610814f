"""The σ of a column that is worked out from noisy ones."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from fractions import Fraction

from ...arithmetic.intervals import ONE
from ...arithmetic.margins import Array, padded
from ...arithmetic.vectors import compact, largest
from ...formulas.formula import constant
from ...formulas.symbolic import derivative, linear_terms
from ..columns import Column, NoisyColumn, leaves
from ..computed import FormulaColumn
from ..rows import Measurements
from .reach import Reach
from .spans import Spans
from .widened_column import WidenedColumn

Reaches = Mapping[NoisyColumn, Reach]


def has_normal_noise(column: Column) -> bool:
    """Whether it is linear in its noisy inputs."""
    return not isinstance(column, FormulaColumn) or linear_terms(column.formula, _noisy_inputs(column)) is not None


def keeps_one_sigma(column: Column, x: Column) -> bool:
    """Whether normal noise of one σ on what was measured stays so in this column. What x is made of is exact."""
    if not isinstance(column, FormulaColumn):
        return True
    exact = list(leaves(x))
    measured = [name for name, each in column.inputs.items() if not any(each is other for other in exact)]
    terms = linear_terms(column.formula, measured or list(column.inputs))
    return terms is not None and not any(factor.names for name, factor in terms.items() if name)


def sigma_of(data: Measurements, column: Column, reaches: Reaches, greatest: bool = False) -> Array:
    """At the stated values, or the `greatest` that it can be. Through a nonlinear formula, it is a guess."""

    def own(noisy: NoisyColumn) -> Array:
        return reaches[noisy].greatest_sigma if greatest else reaches[noisy].sigma

    if isinstance(column, NoisyColumn):
        return own(column)
    parts = [padded(factor * own(noisy)) for noisy, factor in _sensitivities(data, column)]
    if len(parts) < 2:
        return parts[0] if parts else 0.0
    unit = max(map(largest, parts)) or 1.0
    return padded(sum((part / unit) ** 2 for part in parts) ** 0.5 * unit)


def axes_of(data: Measurements, variables: Mapping[str, Column]) -> dict[str, Column]:
    """x, y and a model's other variables, by their keys in `data.sigmas`."""
    others = {f"variable {name}": column for name, column in variables.items() if column is not data.x}
    return {"x": data.x, "y": data.y, **others}


def sigma_columns(data: Measurements, variables: Mapping[str, Column], reaches: Reaches) -> dict[str, Column]:
    """The noisy axes with bars of 1σ, for least squares."""
    found: dict[str, Column] = {}
    for axis, column in axes_of(data, variables).items():
        if largest(sigma := sigma_of(data, column, reaches)):
            zero = FormulaColumn(column.label, constant(0), {})
            found[axis] = WidenedColumn(zero, Reach(sigma, sigma, ONE, sigma), data.positions, data.factor)
    return found


def _sensitivities(data: Measurements, column: Column) -> Iterator[tuple[NoisyColumn, Array]]:
    """Each noisy input, with at least the size of the column's derivative by it."""
    if isinstance(column, FormulaColumn):
        for name, noisy in _noisy_inputs(column).items():
            slope = derivative(column.formula, name)
            if isinstance(slope.number, Fraction):
                yield noisy, float(abs(slope.number))
            else:
                yield noisy, compact(Spans.of(data, column._replace(formula=slope)).from_zero().size)


def _noisy_inputs(column: FormulaColumn) -> dict[str, NoisyColumn]:
    return {name: each for name, each in column.inputs.items() if isinstance(each, NoisyColumn)}
