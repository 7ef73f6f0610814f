"""Rows that were read → one data set for each y and each group."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from ..arithmetic.intervals import ONE, ZERO
from ..errors import DomainError, InputError
from ..measurements.columns import Positions
from ..measurements.noisy_column import exact_share
from ..measurements.rows import Measurements
from .columns import Columns, Variables
from .read_rows import ReadRows
from .roles.plan import Axis
from .row_reader import RowReader


class DataSets:
    def __init__(self, reader: RowReader, rows: ReadRows) -> None:
        self._reader, self._rows, self._job, self._plan = reader, rows, reader.job, reader.job.plan
        self._columns = Columns(reader, rows)
        self.text = self._columns.text
        self._is_whole = self._job.table.text.pace == "whole"
        self._variables = Variables(self._columns, self._is_whole and not self._plan.mean)

    def by_y(self) -> list[Measurements]:
        """Some may have no rows. Each has only the notes that are its own."""
        plan, rows = self._plan, self._rows
        present = [self._job.selection.positions(rows.positions, skipped) for skipped in rows.skipped]
        if plan.mean:
            from .trials import merge_trials

            merged = merge_trials(plan.mean, self._columns, rows, present)
            return [self._data_set(y, merged.positions, merged.skipped, merged.notes) for y in plan.ys]
        ys: Sequence[Axis | None] = plan.ys or [None]
        alive = [index for index in range(len(ys)) if index not in self._reader.lines.failed]
        return [self._data_set(ys[index], present[index], rows.skipped[index]) for index in alive]

    def groups(self, by_y: Sequence[Measurements]) -> list[Measurements]:
        """One for each y and each group that has rows."""
        return [self._with_risk(group) for data in by_y if len(data) for group in self._by_group(data)]

    def _with_risk(self, data: Measurements) -> Measurements:
        """Where the rows are confidence bounds, their risks add, whether or not they are independent."""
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
        choice = plan.surroundings.choice
        is_noisy = plan.has_noisy_variable or bool(axis and axis.is_noisy)
        if axis and plan.x and choice.confidence and not is_noisy and not (choice.noise and axis.has_bars):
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
            notes=tuple(f"{name}: {note}" for note in notes),
            unused=plan.unused,
            in_bulk=not self._rows.is_small,
            lacks_bars=bool(axis and not axis.has_bars and not is_noisy),
            bar_is_spread=bool(plan.mean and plan.mean.spread and not is_noisy),
            confidence=choice.confidence if is_noisy else None,
        )
        try:
            return self._job.narrowing.applied_to(data)
        except DomainError:
            if self._job.table.text.pace != "live":
                raise
        return self._job.narrowing.applied_to(data.take(self._in_domain(data, range(len(data)))))

    def _lacking(self, y: Axis | None, skipped: Sequence[int]) -> list[str]:
        """Where a row needs more columns than x and y: those that have no value in some of these rows."""
        needed = {each.label.name: each.spec for each in (*self._plan.shared, *(y.measured if y else ()))}
        if self._plan.mean or len(needed) <= bool(self._plan.x) + bool(y):
            return []
        return [name for name in needed if any(needed[name].is_missing(self.text.row(at).cells) for at in skipped)]

    def _in_domain(self, data: Measurements, indices: range) -> list[int]:
        """To a live stream, a row on which a formula has no value is one more unreadable line."""
        try:
            self._job.narrowing.applied_to(data.take(indices))
        except DomainError as error:
            if len(indices) > 1:
                half = len(indices) // 2
                return self._in_domain(data, indices[:half]) + self._in_domain(data, indices[half:])
            line = int(data.positions[indices[0]]), str(error).partition(" Leave the row out")[0]
            self._rows.unreadable = sorted({*self._rows.unreadable, line})
            return []
        return list(indices)
