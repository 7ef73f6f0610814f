"""Each row widened by z·σ, so that its rectangle holds the true point unless its noise is extreme."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from ...arithmetic.margins import Array
from ...arithmetic.vectors import Vector
from ...errors import DomainError
from ..columns import Column, NoisyColumn, leaves
from ..computed import FormulaColumn, check_domain
from ..rows import Measurements
from .quantiles import normal_quantile, quantile
from .reach import Quantile, Reach, reach_of
from .widened_column import WidenedColumn

# In a stream, a row shares its z with the later rows whose counts have the same leading bits.
_LEADING_BITS = 7


class Widened(NamedTuple):
    data: Measurements
    variables: Mapping[str, Column]
    reaches: Mapping[NoisyColumn, Reach]  # for the rows in the order of the file


def noisy_among(columns: Iterable[Column]) -> list[NoisyColumn]:
    """Each measured quantity with noise that these columns are made from, once."""
    found = (leaf for column in columns for leaf in leaves(column) if isinstance(leaf, NoisyColumn))
    return list(dict.fromkeys(found))


def in_file_order(data: Measurements) -> Measurements:
    positions = data.positions
    if isinstance(positions, range):
        return data if positions.step > 0 else replace(data, positions=positions[::-1])
    if data.few:
        return replace(data, positions=sorted(map(int, positions)))
    import numpy as np

    return replace(data, positions=np.sort(positions))


def widened(data: Measurements, variables: Mapping[str, Column], z: Quantile, whole: bool) -> Widened:
    """The rows and a model's variables without noise. `z` and `whole` are as for `reach_of`."""
    ordered = in_file_order(data)
    noisy = noisy_among([data.x, data.y, *variables.values()])
    reaches = {column: reach_of(ordered, column, z, whole) for column in noisy}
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
    return Widened(rows, variables, reaches)


def widened_at(data: Measurements, risk: Fraction, names: Iterable[str] = ()) -> Measurements:
    """Each row on its own holds its true point, but for this risk. `names` are the further variables to keep."""
    variables = {name: data.variables[name] for name in names}
    count = len(noisy_among([data.x, data.y, *variables.values()]))
    if not count or not len(data):
        return replace(data, confidence=None)
    return widened(data, variables, lambda freedom: quantile(risk / count, 1, freedom), whole=False).data


def widened_in_stream(block: Measurements, rows_before: int) -> Measurements:
    """Row i of a stream runs the share 1/(i(i + 1)) of the risk. These shares sum to 1, however many come."""
    noisy = noisy_among([block.x, block.y])
    if block.confidence is None or not noisy or not len(block):
        return replace(block, confidence=None)
    z = _z_in_stream(block, rows_before, (1 - block.confidence) / len(noisy))
    return widened(block, {}, lambda _: z, whole=False).data


def _z_in_stream(block: Measurements, rows_before: int, risk: Fraction) -> Array:
    quantiles, repeats = [], []
    row, stop = rows_before + 1, rows_before + len(block) + 1
    while row < stop:
        last = row | (1 << max(row.bit_length() - _LEADING_BITS, 0)) - 1
        quantiles.append(float(normal_quantile(risk / (last * (last + 1)))))
        repeats.append(min(last + 1, stop) - row)
        row = last + 1
    if block.few:
        return Vector(z for z, times in zip(quantiles, repeats, strict=True) for _ in range(times))
    import numpy as np

    return np.repeat(quantiles, repeats)


def _check_domain(data: Measurements, column: Column, finite: bool) -> None:
    try:
        check_domain(data, column, finite)
    except DomainError as error:
        raise DomainError(f"{error} The bar includes the noise, as far as it may reach at this confidence.") from None
