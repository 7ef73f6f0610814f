"""Rows that were read → the columns of a data set."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

from ..arithmetic.intervals import ZERO
from ..measurements.columns import Bar, Column, Label
from ..measurements.formula_column import FormulaColumn
from ..measurements.noisy_column import NoisyColumn, Sigma, SigmaColumn, SigmaFormula, SigmaFromScatter, SigmaSize
from ..measurements.stored import StoredColumn
from .cells.bar_specs import BarSpec
from .cells.sigma_specs import SigmaOf
from .read_rows import ReadRows
from .roles.measure import describe_bars
from .roles.measured import Mean, Measured, SigmaInCells, SigmaOfValue
from .roles.plan import Axis
from .row_reader import RowReader
from .row_text import ExactBars, TableText

if TYPE_CHECKING:
    from ..measurements.float_bars import FloatBars


class Columns:
    """Each measured quantity is one object, however many formulas use it."""

    def __init__(self, reader: RowReader, rows: ReadRows) -> None:
        self.job, self._notation, self._rows = reader.job, reader.lines.notation, rows
        self._midnights = tuple(reader.clock.midnights) if reader.clock else ()
        self.text = TableText(self.job, self._notation, rows)
        self.merged: dict[BarSpec, Column] = {}  # where --trials has changed a column
        self.mean: Column | None = None
        self._measured: dict[int, Column] = {}

    def axis(self, axis: Axis) -> Column:
        return _formula_of(axis, {name: self.measured(each) for name, each in axis.inputs.items()})

    def with_scatter(self, axis: Axis) -> Column:
        """Its noise is unknown. The scatter can tell it only as it is after any formula."""
        plain = self.axis(axis)
        label = plain.label._replace(bars=describe_bars(plain.label.bars, "the scatter"))
        hard = (
            plain._replace(label=label)
            if isinstance(plain, FormulaColumn)
            else self.stored(axis.measured[0].spec, label)
        )
        return NoisyColumn(hard, SigmaFromScatter())

    def measured(self, measured: Measured | Mean) -> Column:
        if isinstance(measured, Mean):
            assert self.mean
            return self.mean
        if (place := measured.spec.places[0]) not in self._measured:
            hard = self.stored(measured.spec, measured.label)
            noise = measured.noise
            self._measured[place] = hard if noise is None else NoisyColumn(hard, self._sigma(noise, measured.label))
        return self._measured[place]

    def with_one_sigma(self, axes: Mapping[str, Axis]) -> dict[str, Column]:
        """The axes whose every bar is known as a σ, with bars of 1σ."""
        known = {}
        for name, axis in axes.items():
            uncertain = [each for each in axis.measured if each.has_bars or each.sigma]
            if uncertain and all(each.sigma for each in uncertain) and len(axis.measured) == len(axis.inputs):
                specs = zip(axis.inputs, axis.measured, strict=True)
                known[name] = _formula_of(
                    axis, {key: self.stored(each.sigma or each.spec, each.label) for key, each in specs}
                )
        return known

    def stored(self, spec: BarSpec, label: Label) -> Column:
        if spec in self.merged:
            return self.merged[spec]
        if spec not in self._rows.bars:
            again = RowReader(self.job, self._notation._replace(settled=True), [spec]).read_all()
            assert again
            self._rows.bars[spec] = again.bars[spec]
        bars, first = self._rows.bars[spec], self._rows.positions.start
        column: Column
        if isinstance(bars, list):
            column = StoredColumn.of_bars(label, bars)
        else:
            column = StoredColumn(label, ExactBars(self.text, spec, first), bars)
        return self._shifted(column, spec) if first or self._midnights else column

    def _shifted(self, column: Column, spec: BarSpec) -> Column:
        from .shifted_columns import FromPosition, PastMidnight

        first, time = self._rows.positions.start, self.job.plan.time
        if first:
            column = FromPosition(column, first)
        if self._midnights and time and spec.places[0] == time[1].place and not isinstance(spec, SigmaOf):
            column = PastMidnight(column, self._midnights)
        return column

    def _sigma(self, noise: SigmaSize | SigmaInCells | SigmaOfValue, label: Label) -> Sigma:
        if isinstance(noise, SigmaInCells):
            bars = self.stored(noise.spec, label)
            if isinstance(noise.share, Fraction):
                return SigmaColumn(bars, share=noise.share)
            self.stored(noise.share, label)
            return SigmaColumn(bars, *_shares(self._rows.bars[noise.share]))
        if isinstance(noise, SigmaOfValue):
            others = {name: self.stored(spec, Label(name)) for name, spec in noise.others.items()}
            return SigmaFormula(noise.formula, noise.own_name, others)
        return noise


class Variables(Mapping[str, Column]):
    """The file's columns of numbers. Those that the reader was not told of are read when a model asks."""

    def __init__(self, columns: Columns, may_read_again: bool) -> None:
        self._columns, self._plan = columns, columns.job.plan
        self._names = dict.fromkeys([*(self._plan.others if may_read_again else ()), *self._plan.variables])

    def __getitem__(self, name: str) -> Column:
        if name not in self._names:
            raise KeyError(name)
        return self._columns.measured(self._plan.variables.get(name) or self._plan.other(name))

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


def _shares(shares: Sequence[Bar | None] | FloatBars) -> tuple[bool, Fraction]:
    """Whether every σ is a share of its value, or else the largest share among them."""
    if isinstance(shares, Sequence):
        smallest = min((bar.lo for bar in shares if bar), default=ZERO)
        largest = Fraction(max((bar.hi for bar in shares if bar), default=ZERO))
    else:
        from ..arithmetic.floats import raised

        smallest, rough = shares.centre.min(initial=1), (shares.centre + shares.above).max(initial=0)
        largest = Fraction(raised(rough)) if rough else ZERO
    return (True, ZERO) if smallest else (False, largest)


def _formula_of(axis: Axis, inputs: Mapping[str, Column]) -> Column:
    if axis.formula is None:
        return next(iter(inputs.values()))
    bars = ", ".join(f"{column.label} {column.label.bars}" for column in inputs.values())
    return FormulaColumn(Label(axis.text, bars=f"from {bars}"), axis.formula, inputs)
