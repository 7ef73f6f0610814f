"""Pooled rows put after the file's rows, so that a solver need not tell them apart."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, reduce

import numpy as np

from ...arithmetic.floats import FloatIntervals, as_array
from ...arithmetic.intervals import ONE, ZERO, Interval
from ...formulas.formula import apply, constant, named
from ..columns import Bar, Column, Label, Positions
from ..computed import FormulaColumn
from ..float_bars import FloatBars, float_bar
from ..model import Model
from ..rows import Measurements
from .pooling import PooledRow

# No heading starts with a space, so these names are free.
_IS_SINGLE = " single"
_FACTOR_OF = " pooled {}"


@dataclass(frozen=True, eq=False)
class JoinedColumn:
    single: Column
    pooled: Sequence[Bar]
    start: int  # the position of the first pooled row; the one before it is a row of the file

    @property
    def label(self) -> Label:
        return self.single.label

    @property
    def widened(self) -> bool:
        return self.single.widened

    def interval(self, position: int, factor: Fraction) -> Interval:
        if position < self.start:
            return self.single.interval(position, factor)
        return self.pooled[position - self.start].scaled(factor)

    def floats(self, positions: Positions, factor: Fraction) -> FloatIntervals:
        if isinstance(positions, range) and positions.step > 0 and positions.stop <= self.start:
            return self.single.floats(positions, factor)
        rows = as_array(positions)
        single = self.single.floats(np.minimum(rows, self.start - 1), factor)
        if not (pooled := rows >= self.start).any():
            return single
        lo, hi, error = (np.array(part) for part in single[:3])
        lo[pooled], hi[pooled], error[pooled], *_ = self._pooled_floats.floats(rows[pooled] - self.start, factor)
        return FloatIntervals(lo, hi, error, single.origin)

    @cached_property
    def _pooled_floats(self) -> FloatBars:
        origin = self.single.floats([self.start - 1], ZERO).origin
        centre, below, above = np.array([float_bar(bar, origin) for bar in self.pooled]).T
        return FloatBars(centre, below, above, origin)


def ready_to_join(data: Measurements) -> Measurements:
    """The same rows, which now know the numbers that pooled rows will take."""
    return replace(data, last_number=_last_position(data.positions) + 1)


def joined(data: Measurements, model: Model, pooled: Sequence[PooledRow], keep: bool) -> tuple[Measurements, Model]:
    """The rows with the pooled ones after them or, unless `keep`, in their place; and the model for both.

    A pooled row of a linear model has no x. So the model becomes single·formula + Σ factor·parameter, where
    `single` is 1 in the file's rows, and the factors are 0 there.
    """
    start = _last_position(data.positions) + 1

    def join(column: Column, intervals: Sequence[Interval]) -> Column:
        return JoinedColumn(column, [_bar(interval, data.factor) for interval in intervals], start)

    def with_any_value(column: Column) -> Column:
        return join(column, [Interval.point(data.interval(column, 0).middle)] * len(pooled))

    if model.is_line:
        x = join(data.x, [row.terms[0] for row in pooled])
        model = model._replace(variables=dict.fromkeys(model.variables, x))
    else:
        x = with_any_value(data.x)
        variables = {name: x if own is data.x else with_any_value(own) for name, own in model.variables.items()}
        variables[_IS_SINGLE] = join(_constant(1), [Interval(ZERO, ZERO)] * len(pooled))
        parts = [apply("multiply", named(_IS_SINGLE), model.formula)]
        for axis, name in enumerate(model.parameters):
            variables[_FACTOR_OF.format(name)] = join(_constant(0), [row.terms[axis] for row in pooled])
            parts.append(apply("multiply", named(_FACTOR_OF.format(name)), named(name)))
        model = model._replace(
            formula=reduce(lambda left, right: apply("add", left, right), parts), variables=variables
        )
    more = range(start, start + len(pooled))
    positions = _followed_by(data.positions, more) if keep else more
    y = join(data.y, [row.y for row in pooled])
    return replace(data, x=x, y=y, positions=positions, variables={}), model


def _bar(interval: Interval, factor: Fraction) -> Bar:
    """The bar that is this interval at this scale."""
    return Bar.around(interval.middle, Fraction(interval.width) / 2 / (factor or ONE))


def _constant(value: int) -> Column:
    return FormulaColumn(Label(str(value)), constant(value), {})


def _last_position(positions: Positions) -> int:
    if isinstance(positions, range):
        return max(positions[0], positions[-1])
    return int(max(positions) if isinstance(positions, Sequence) else positions.max())


def _followed_by(positions: Positions, more: range) -> Positions:
    if isinstance(positions, range) and positions.step == 1:
        return range(positions.start, more.stop)
    if isinstance(positions, Sequence):
        return [*positions, *more]
    return np.concatenate([positions, more])
