"""Blocks of rows → one data set for each y and each group. `read_csv` and `from_table` start here."""

from __future__ import annotations

import math
import warnings
from bisect import bisect_right
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from os import PathLike
from typing import TYPE_CHECKING, Any, NamedTuple

from ..arithmetic.error_state import with_own_error_state
from ..arithmetic.intervals import ONE, ZERO, Interval, hull_of
from ..errors import DomainError, InputError, ReadingWarning, in_callers_words
from ..measurements.columns import (
    Bar,
    Column,
    Label,
    NoisyColumn,
    Positions,
    Sigma,
    SigmaColumn,
    SigmaFormula,
    SigmaFromScatter,
    SigmaFromTrials,
    SigmaSize,
    StoredColumn,
    Trials,
    exact_share,
)
from ..measurements.computed import FormulaColumn
from ..measurements.rows import Measurements, Trial, TrialValues
from ..measurements.times import DAY
from .blocks import BlockReader, ExactBars, TableText
from .cells.bar_specs import BarSpec, CellError, Datasheet, InColumn, Radius, ShareOf, SigmaOf, Stated
from .cells.values import checked_radius
from .exact_rows import ParsedRows
from .job import Job, make_job, open_table
from .layout.table import Table
from .options import ReadOptions
from .roles.bars import Mean, Measured, SigmaInCells, SigmaOfValue, describe_bars, one_size
from .roles.plan import Axis
from .sources.source import Source, name_of

if TYPE_CHECKING:
    from ..arithmetic.floats import FloatIntervals
    from ..measurements.float_bars import FloatBars


def read_csv(source: Source, **options: Any) -> Measurements:
    """Read a path or an open file. The options are the command line's, as in y_err="2%".

    What the reader skips or assumes, it tells in a ReadingWarning, and in the result's `notes`.
    """
    if _is_frame(source):
        raise InputError("read_csv reads files. For a data frame or a dictionary, use from_table.")
    return _only(_warned(read(source, ReadOptions.of(options))))


def from_table(table: Any, **options: Any) -> Measurements:
    """As read_csv, from a pandas or Polars frame, or a dictionary of columns.

    A float counts as the decimal that it prints as. None, NaN and NaT are gaps.
    """
    return _only(_warned(_read_frame(table, ReadOptions.of(options))))


def read_groups(source: Any, **options: Any) -> list[Measurements]:
    """As read_csv or from_table, with one data set for each value of `by` and each column in `y`."""
    return _warned(_read_any(source, options))


def data_sets_of(source: Any, options: Mapping[str, Any]) -> list[Measurements]:
    """As read_groups, for a public function that reads on its caller's behalf."""
    return _warned(_read_any(source, options), depth=1)


def _read_any(source: Any, options: Mapping[str, Any]) -> list[Measurements]:
    if _is_frame(source):
        return _read_frame(source, ReadOptions.of(options))
    if not (isinstance(source, str | PathLike) or hasattr(source, "read")):
        raise InputError(
            "the data must be a frame, a dictionary of columns, a path or Measurements, "
            f'not of type {type(source).__name__}. For two arrays, give {{"x": x, "y": y}}.'
        )
    return read(source, ReadOptions.of(options))


def read(source: Source, options: ReadOptions, name: str | None = None) -> list[Measurements]:
    return _read_table(open_table(source, name or name_of(source), options, "whole"), options)


def _read_frame(frame: Any, options: ReadOptions) -> list[Measurements]:
    from .frames import indexes_of, table_of_frame

    if type(frame).__name__ == "LazyFrame":
        raise InputError("a lazy frame has no rows yet. Call its collect() first.")
    if not _is_frame(frame):
        raise InputError(f"a table is a data frame or a dictionary of columns, not a {type(frame).__name__}.")
    sets, indexes = _read_table(table_of_frame(frame, options), options), indexes_of(frame)
    if all(index.equals(indexes[0]) for index in indexes):
        return [replace(data, index=indexes[0]) for data in sets] if indexes else sets
    note = "the columns have different indexes, and are paired by position. To align them, make a DataFrame of them."
    return [replace(data, notes=(note, *data.notes)) for data in sets]


@with_own_error_state
def _read_table(table: Table, options: ReadOptions) -> list[Measurements]:
    job = make_job(table, options)
    reader = BlockReader(job, job.notation)
    if (rows := reader.read_all(options.on_progress)) is None:
        raise _no_rows(job)
    sets = DataSets(reader, rows)
    by_y, errors = sets.by_y(), tuple(reader.lines.failed.values())
    groups = sets.groups(by_y)
    if not groups:
        raise InputError(errors[0]) if errors else _no_rows(job)
    common = [*reader.notes, *job.sigma_notes(max(map(len, groups))), *reader.closing_notes()]
    notes = tuple(f"{table.name}: {note}" for note in dict.fromkeys(common))
    if notes:
        groups = [replace(data, notes=notes + data.notes) for data in groups]
    # An empty well does not lose the others.
    empty = [data.y.label.name for data in by_y if not len(data)]
    lost = tuple(f'{table.name}: "{name}" has no rows, and so no result.' for name in empty)
    return [replace(groups[0], notes=groups[0].notes + lost, errors=errors), *groups[1:]]


def _is_frame(source: object) -> bool:
    """Whether the source is a data frame, a dictionary of columns or a NumPy record array."""
    fields = getattr(getattr(source, "dtype", None), "names", None)
    return isinstance(source, Mapping) or hasattr(source, "columns") or bool(fields)


def _only(groups: list[Measurements]) -> Measurements:
    if len(groups) > 1 or groups[0].errors:
        raise InputError("several y columns, or `by`, give several data sets. Use read_groups.")
    return groups[0]


def _warned(groups: list[Measurements], depth: int = 0) -> list[Measurements]:
    """Issue the notes as warnings that point at the library's caller, and return the groups."""
    for note in dict.fromkeys(note for data in groups for note in (*data.notes, *data.errors)):
        warnings.warn(in_callers_words(note), ReadingWarning, stacklevel=3 + depth)
    return groups


def _no_rows(job: Job) -> InputError:
    if job.x_range is not None:
        return InputError(f"{job.table.name} has no row with y whose x is in --x-range. Widen it, or leave it out.")
    return InputError(f"{job.table.name} has no row left with both x and y. Check the columns, and any choice of rows.")


class DataSets:
    def __init__(self, reader: BlockReader, rows: ParsedRows) -> None:
        self._reader, self._rows, self._job, self._plan = reader, rows, reader.job, reader.job.plan
        self._columns = Columns(reader, rows)
        self.text = self._columns.text
        self._is_whole = self._job.table.text.pace == "whole"
        self._variables = Variables(self._columns, self._is_whole and not self._plan.mean)

    def by_y(self) -> list[Measurements]:
        """One data set for each y, with only its own notes. Some may have no rows."""
        plan, rows = self._plan, self._rows
        present = [self._job.selection.positions(rows.positions, skipped) for skipped in rows.skipped]
        if plan.mean:
            merged = _merge_trials(plan.mean, self._columns, rows, present)
            return [self._data_set(y, merged.positions, merged.skipped, merged.notes) for y in plan.ys]
        ys: Sequence[Axis | None] = plan.ys or [None]
        alive = [index for index in range(len(ys)) if index not in self._reader.lines.failed]
        return [self._data_set(ys[index], present[index], rows.skipped[index]) for index in alive]

    def groups(self, by_y: Sequence[Measurements]) -> list[Measurements]:
        """One data set for each y and each group that has rows."""
        return [self._with_risk(group) for data in by_y if len(data) for group in self._by_group(data)]

    def _with_risk(self, data: Measurements) -> Measurements:
        """Add up the risks of rows that are confidence bounds. The sum holds even if they are dependent."""
        if (place := self._plan.confidence_place) is None:
            return data
        risk = ZERO
        for position in map(int, data.positions):
            try:
                cell = "".join(self.text.exported(position)[place : place + 1]).strip()
                confidence = exact_share(cell.replace(",", ".")) if cell else ONE
            except InputError:
                confidence = -ONE
            if not 0 <= confidence <= 1:
                raise InputError(f"{self.text.where(position, place)}: write the confidence as 0.95 or 95%.")
            if (risk := risk + 1 - confidence) >= 1:
                break
        return replace(data, bar_risk=min(risk, ONE))

    def _by_group(self, data: Measurements) -> list[Measurements]:
        if self._plan.by is None:
            return [data]
        names = list(self._reader.group_codes)
        return [replace(data, positions=own, group=names[code]) for code, own in self._rows.grouped(data.positions)]

    def _data_set(
        self, axis: Axis | None, positions: Positions, skipped: Sequence[int], notes: Sequence[str] = ()
    ) -> Measurements:
        plan, columns, name = self._plan, self._columns, self._job.table.name
        axes = {key: each for key, each in (("x", plan.x), ("y", axis)) if each}
        read = [columns.axis(each) for each in axes.values()]
        x, y = read[0], read[-1]
        options = plan.context.options
        is_noisy = plan.has_noisy_variable or bool(axis and axis.is_noisy)
        if axis and plan.x and options.noise_confidence and not is_noisy and not (options.noise and axis.has_bars):
            y, is_noisy = columns.with_scatter(axis), True
        if skipped := [position for position in skipped if position not in self._rows.damaged]:
            lacking = self._lacking(axis, skipped) or [column.label.name for column in read]
            names = " or ".join(f'"{each}"' for each in lacking)
            fate = "skipped, with no value" if len(axes) == 2 else "no value"
            notes = [f"{self.text.name_lines(skipped)}: {fate} for {names}.", *notes]
        data = Measurements(
            x,
            y,
            positions,
            variables=self._variables,
            source=name,
            group=y.label.name if len(plan.ys) > 1 else None,
            x_origin=plan.time and plan.time[1].origin.text,
            text=self.text,
            sigmas=partial(columns.with_one_sigma, axes) if self._is_whole else dict,
            trials=axis and columns.trial_values(axis),
            notes=tuple(f"{name}: {note}" for note in notes),
            unused=plan.unused,
            in_bulk=not self._rows.is_small,
            lacks_bars=bool(axis and not axis.has_bars and not is_noisy),
            bar_is_spread=bool(plan.mean and plan.mean.spread and not is_noisy),
            confidence=options.noise_confidence if is_noisy else None,
            scale_from_scatter=options.scale_from_scatter and is_noisy,
            autocorrelated=options.autocorrelated and is_noisy,
            correlation=columns.correlation(),
        )
        try:
            return self._job.narrowed(data)
        except DomainError:
            if self._job.table.text.pace != "live":
                raise
        return self._job.narrowed(data.take(self._in_domain(data, range(len(data)))))

    def _lacking(self, y: Axis | None, skipped: Sequence[int]) -> list[str]:
        """The columns that have no value in some skipped row. Empty if a row needs only x and y."""
        needed = {each.label.name: each.spec for each in (*self._plan.shared, *(y.measured if y else ()))}
        if self._plan.mean or len(needed) <= bool(self._plan.x) + bool(y):
            return []
        return [name for name in needed if any(needed[name].is_missing(self.text.row(at).cells) for at in skipped)]

    def _in_domain(self, data: Measurements, indices: range) -> list[int]:
        """The indices of the rows on which every formula has a value. The others are noted as unreadable."""
        try:
            self._job.narrowed(data.take(indices))
        except DomainError as error:
            if len(indices) > 1:
                half = len(indices) // 2
                return self._in_domain(data, indices[:half]) + self._in_domain(data, indices[half:])
            line = int(data.positions[indices[0]]), str(error).partition(" Leave the row out")[0]
            self._rows.unreadable = sorted({*self._rows.unreadable, line})
            return []
        return list(indices)


class Columns:
    """Makes the columns of some rows. Each measured quantity is one object, however many formulas use it."""

    def __init__(self, reader: BlockReader, rows: ParsedRows) -> None:
        self.job, self._notation, self._rows = reader.job, reader.lines.notation, rows
        self._midnights = tuple(reader.clock.midnights) if reader.clock else ()
        self.text = TableText(self.job, self._notation, rows)
        self.merged: dict[BarSpec, Column] = {}  # where --trials has changed a column
        self.mean: Column | None = None
        self.trials: dict[int, list[_Trial]] = {}  # by the position of their mean
        self._measured: dict[int, Column] = {}

    def axis(self, axis: Axis) -> Column:
        return _formula_of(axis, {name: self.measured(each) for name, each in axis.inputs.items()})

    def with_scatter(self, axis: Axis) -> Column:
        """The axis as a column whose noise is estimated from the scatter, after any formula is applied."""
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

    def trial_values(self, axis: Axis) -> TrialValues | None:
        if not (mean := next((each for each in axis.inputs.values() if isinstance(each, Mean)), None)):
            return None
        names = tuple(each.label.name for each in mean.trials)
        own = {position: [trial.plain for trial in trials] for position, trials in self.trials.items()}
        without = partial(self._without_trials, axis, mean)
        return TrialValues(names, partial(self._trials_at, axis), self.measured(mean), own, without)

    def _without_trials(self, axis: Axis, mean: Mean, dropped: Collection[Trial]) -> tuple[Column, TrialValues]:
        other = copy(self)
        kept = {position: [each for each in own if each.plain not in dropped] for position, own in self.trials.items()}
        other.take_means(mean, kept)
        trials = other.trial_values(axis)
        assert trials
        return other.axis(axis), trials

    def take_means(self, mean: Mean, trials: dict[int, list[_Trial]]) -> dict[int, Bar]:
        """Make the column of the means of these trials. Return each row's bar."""
        bars = {position: _bar_of(mean, own, self) for position, own in trials.items()}
        count = len(self._rows.positions)
        self.trials, self.mean = trials, _with_noise(mean, _column(mean.label, bars, count), trials, self, count)
        return bars

    def _trials_at(self, axis: Axis, position: int) -> list[Fraction]:
        """The axis's value with each trial in place of the mean."""
        values = []
        for trial in self.trials[position]:
            single = SameInEachRow(StoredColumn.of_bars(Label("trial"), [Bar.around(trial.stated.value)]))
            inputs = {
                name: single if isinstance(each, Mean) else self.measured(each) for name, each in axis.inputs.items()
            }
            with suppress(DomainError):
                if (value := _formula_of(axis, inputs).interval(position, ZERO)).bounded:
                    values.append(value.middle)
        return values

    def correlation(self) -> Column | None:
        given = self.job.plan.correlation
        if isinstance(given, Fraction):
            return SameInEachRow(StoredColumn.of_bars(Label("correlation"), [Bar.around(given)]))
        return given and self.stored(given.spec, given.label)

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
            again = BlockReader(self.job, self._notation._replace(settled=True), [spec]).read_all()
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
                fields = noise.spec.fields[len(noise.spec.stating) :]
                return SigmaColumn(bars, share=noise.share, as_stated=self.job.plan.is_given_by_x(fields))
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


@dataclass(frozen=True, eq=False)
class _Shifted:
    column: Column
    widened = False

    @property
    def label(self) -> Label:
        return self.column.label


@dataclass(frozen=True, eq=False)
class FromPosition(_Shifted):
    """The rows of one block, at their positions in the file."""

    first: int

    def interval(self, position: int, factor: Fraction) -> Interval:
        return self.column.interval(position - self.first, factor)

    def floats(self, positions: Positions, factor: Fraction) -> FloatIntervals:
        from ..arithmetic.floats import as_array

        if isinstance(positions, range) and positions.step == 1:
            return self.column.floats(range(positions.start - self.first, positions.stop - self.first), factor)
        return self.column.floats(as_array(positions) - self.first, factor)


class SameInEachRow(_Shifted):
    """A column's first row, at every position."""

    def interval(self, position: int, factor: Fraction) -> Interval:
        return self.column.interval(0, factor)

    def floats(self, positions: Positions, factor: Fraction) -> FloatIntervals:
        import numpy as np

        return self.column.floats(np.zeros(len(positions), np.intp), factor)


@dataclass(frozen=True, eq=False)
class PastMidnight(_Shifted):
    """Clock times, with a day added for each midnight that has passed."""

    midnights: tuple[int, ...]  # the position of the first row of each new day

    def interval(self, position: int, factor: Fraction) -> Interval:
        lo, hi = self.column.interval(position, factor)
        seconds = DAY * bisect_right(self.midnights, position)
        return Interval(lo + seconds, hi + seconds)

    def floats(self, positions: Positions, factor: Fraction) -> FloatIntervals:
        from ..arithmetic.floats import as_array, rounding

        times = self.column.floats(positions, factor)
        seconds = float(DAY) * as_array(self.midnights).searchsorted(as_array(positions), side="right")
        return times._replace(lo=times.lo + seconds, hi=times.hi + seconds, error=times.error + rounding(seconds))


class Merged(NamedTuple):
    positions: list[int]  # of the first row of each x
    skipped: list[int]  # the rows with no trial at all
    notes: list[str]


class _Trial(NamedTuple):
    position: int
    stated: Stated
    column: str

    @property
    def plain(self) -> Trial:
        return Trial(self.position + 1, self.column, self.stated.value)


def _merge_trials(mean: Mean, columns: Columns, rows: ParsedRows, present: Sequence[Positions]) -> Merged:
    """Merge the trials of each x into one row, and set `columns.mean`.

    `present` are the positions at which each column has a trial.
    """
    plan, text = columns.job.plan, columns.text
    trials = [
        _Trial(position, measured.spec.stating[0].read(text.row(position)), measured.label.name)
        for measured, positions in zip(mean.trials, present, strict=True)
        for position in map(int, positions)
    ]
    assert plan.x
    keys = [columns.stored(each.spec, each.label) for each in (*plan.x.measured, *plan.variables.values())]
    by_x: dict[object, list[_Trial]] = {}
    for trial in sorted(trials, key=lambda trial: trial.position):
        group = None if plan.by is None else int(rows.groups[trial.position])
        by_x.setdefault((group, *(key.interval(trial.position, ZERO) for key in keys)), []).append(trial)
    merged = {own[0].position: own for own in by_x.values()}

    for spec, measured in {spec: each for each in plan.shared for spec in each.specs}.items():
        if not isinstance(spec, ShareOf):
            _merge_bars(columns, measured, spec, merged, len(rows.positions))
    bars = columns.take_means(mean, merged)
    notes = []
    if mean.noise is None and (exact := [position for position, bar in bars.items() if bar.lo == bar.hi]):
        notes.append(
            f"{text.name_lines(exact)}: the trials do not differ, so the bar is zero. "
            "Add the resolution of the instrument, as in --y-err half-range+0.05"
        )
    if columns.job.selection.last_named and any(own[0].position != own[-1].position for own in merged.values()):
        notes.append("--rows and --exclude choose rows before they merge. To leave out an x, name all its rows.")
    return Merged(list(merged), sorted(set.intersection(*map(set, rows.skipped))), notes)


def _mean(trials: Sequence[_Trial]) -> Fraction:
    return sum((trial.stated.value for trial in trials), ZERO) / len(trials)


def _bar_of(mean: Mean, trials: Sequence[_Trial], columns: Columns) -> Bar:
    values, centre = [trial.stated.value for trial in trials], _mean(trials)
    lo, hi = (min(values), max(values)) if mean.spread else (centre, centre)
    if mean.spread == "half-range":
        lo, hi = centre - (hi - lo) / 2, centre + (hi - lo) / 2
    radius = ZERO if mean.radius is None else _largest(mean.radius, trials, columns)
    return Bar(centre, lo - radius, hi + radius)


def _largest(radius: Radius, trials: Sequence[_Trial], columns: Columns) -> Fraction:
    """The largest radius that any trial's row, with the places typed in it, gives the mean."""
    centre, sizes = _mean(trials), []
    for position, stated, _ in trials:
        try:
            sizes.append(checked_radius(radius.exact(stated._replace(value=centre), columns.text.row(position))))
        except InputError as error:
            place = error.place if isinstance(error, CellError) else None
            raise InputError(f"{columns.text.where(position, place)}: {error}.") from None
    return max(sizes)


def _with_noise(mean: Mean, hard: Column, merged: dict[int, list[_Trial]], columns: Columns, count: int) -> Column:
    if mean.noise is None:
        return hard
    if isinstance(mean.noise, str):
        spreads: list[Trials | None] = [None] * count
        for position, own in merged.items():
            centre = _mean(own)
            spreads[position] = Trials(len(own), sum(((trial.stated.value - centre) ** 2 for trial in own), ZERO))
        return NoisyColumn(hard, SigmaFromTrials(spreads))
    return NoisyColumn(hard, _sigma_of_means(mean.noise, merged, columns, count))


def _sigma_of_means(of_one: Radius, merged: dict[int, list[_Trial]], columns: Columns, count: int) -> Sigma:
    """The σ of each mean: that of one trial, over √m for m trials."""
    factors = {position: _over_root(len(own)) for position, own in merged.items()}
    if (size := one_size(of_one)) is not None and len(set(factors.values())) == 1:
        return SigmaSize(*(part * max(factors.values()) for part in size))
    sigmas = {at: Bar.around(ZERO, _largest(of_one, own, columns) * factors[at]) for at, own in merged.items()}
    bars = _column(Label("σ"), sigmas, count)
    if isinstance(of_one, InColumn):
        shares = [of_one.share(columns.text.row(trial.position)) for own in merged.values() for trial in own]
        return SigmaColumn(bars, True) if all(shares) else SigmaColumn(bars, share=max(shares))
    if isinstance(of_one, Datasheet):
        return SigmaColumn(bars, share=of_one.share)
    return SigmaColumn(bars, as_stated=columns.job.plan.is_given_by_x(of_one.fields))


def _over_root(count: int) -> Fraction:
    """1/√count, rounded up."""
    return Fraction(10**9, math.isqrt(count * 10**18))


def _merge_bars(
    columns: Columns, measured: Measured, spec: BarSpec, merged: dict[int, list[_Trial]], count: int
) -> None:
    """Give each x one bar that holds the bars of all its rows."""
    column, bars = columns.stored(spec, measured.label), {}
    for first, own in merged.items():
        positions = {trial.position for trial in own}
        centre = column.interval(first, ZERO).middle
        if other := next((at for at in sorted(positions) if column.interval(at, ZERO).middle != centre), None):
            raise InputError(
                f'{columns.text.where(other, spec.places[0])}: "{measured.label.name}" changes between the trials of '
                "one x. Part them with --by, or work the formula out for each trial in the file."
            )
        bars[first] = Bar(centre, *hull_of(column.interval(position, ONE) for position in positions))
    columns.merged[spec] = _column(measured.label, bars, count)


def _column(label: Label, bars: dict[int, Bar], count: int) -> Column:
    return StoredColumn.of_bars(label, [bars.get(position) for position in range(count)])
