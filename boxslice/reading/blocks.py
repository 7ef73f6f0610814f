"""Stage 4: blocks of lines → blocks of rows, each row with its bars, its group and its place."""

from __future__ import annotations

import csv
import io
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Any

from ..arithmetic.error_state import with_own_error_state
from ..measurements.columns import Bar
from ..measurements.times import DAY
from .cells.bar_specs import BarSpec, RowCells, TimeField
from .cells.values import Notation
from .exact_rows import LineParser, MarkSettled, ParsedRows, joined
from .job import Job
from .layout.table import Table
from .sources.text import MOST_NAMED, LineNotes

_HOUR = 3600
_FIRST_STEPS = 100
_MIDNIGHT = "the clock is taken to pass midnight. If these are elapsed times, say --time-format elapsed"
_BACKWARDS = "the time steps backwards. If the clock was set back, give the times with their zone."
_JUMP = "the time jumps by an hour. If the clock was set for summer time, give the times with their zone."

# From this many bars on, NumPy reads a table sooner than Python does, even with its import.
BULK_BARS = 2000
# A block of fewer lines than this is never worth it.
FEWEST_BULK_LINES = 40
_SET_APART = "read as data, though set apart by a blank line. If the table ends at that gap, say --rows {}."

_MOST_KEPT = 1 << 14
_NEEDS_QUOTES = frozenset(',"\r\n')


class BlockReader:
    """Reads a table's blocks in order, each exactly or in bulk as its size suggests."""

    def __init__(self, job: Job, notation: Notation, extras: Sequence[BarSpec] = ()) -> None:
        self.job, self.lines = job, LineParser(job, notation, extras)
        self.group_codes: dict[str, int] = {}
        self.count = 0
        time = job.plan.time
        self._timed = time[0] if time and time[1].is_clock else None
        self.clock = Clock(time[1]) if time and self._timed else None

    @property
    def notes(self) -> list[str]:
        """The warnings so far. More come as rows are read."""
        job = self.job
        return [*job.table.notes, *self.lines.notes, *job.notes, *(self.clock.notes(job.table) if self.clock else ())]

    def closing_notes(self) -> list[str]:
        selection = self.job.selection
        if selection.last_named > self.count and selection.stop > self.count:
            return [f"--rows or --exclude names row {selection.last_named}, but there are only {self.count}."]
        return []

    def read_all(self, on_progress: Callable[[float], None] | None = None) -> ParsedRows | None:
        """Read all the rows of a text that is held whole. None if no line is left for the rows."""
        table = self.job.table

        def blocks() -> Iterator[ParsedRows]:
            for block in self:
                yield block
                if on_progress:
                    on_progress(block.lines.stop / table.stop)

        rows = joined(blocks(), table.stop - table.layout.first_line)
        if rows and rows.positions:
            self._note_rows_set_apart(rows)
        return rows

    def _note_rows_set_apart(self, rows: ParsedRows) -> None:
        """Warn of last rows under a blank line, which may be no data. With --by, such gaps are usual."""
        selection, table = self.job.selection, self.job.table
        if self.job.plan.by is not None or not (count := min(self.count, selection.stop)):
            return
        lines = self.lines.body.set_apart(rows.line_of(count - 1) + 1)
        first = count - len(lines)
        if (above := selection.up_to(first)) and any(map(selection.holds, range(first, count))):
            for line in lines:
                table.text.noted.add(line, _SET_APART.format(above))

    def __iter__(self) -> Iterator[ParsedRows]:
        for lines in self.job.table.blocks():
            yield self._read(lines)
            if self.count >= self.job.selection.stop:
                return

    @with_own_error_state
    def _read(self, lines: range) -> ParsedRows:
        try:
            rows = self._read_once(lines)
        except MarkSettled:
            rows = self._read_once(lines)
        self.count = rows.positions.stop
        if self.clock:
            self.clock.watch(rows)
        return rows

    def _read_once(self, lines: range) -> ParsedRows:
        rows = ParsedRows(lines, range(self.count, self.count), [[] for _ in self.job.plan.series])
        bars = (self.count + len(lines)) * max(len(self.lines.specs), 2)
        if bars < BULK_BARS or len(lines) < FEWEST_BULK_LINES:
            self._read_exactly(rows)
            return rows
        from .bulk_rows import read_in_bulk

        read_in_bulk(rows, self.job, self.lines, self.group_codes, self._timed)
        return rows

    def _read_exactly(self, rows: ParsedRows) -> None:
        read, by, position = [], self.job.plan.by, self.count
        for number in rows.lines:
            if position >= self.job.selection.stop:
                break
            rows.note(line := self.lines.read(number, position), position)
            if line.is_row:
                read.append(line)
                position += 1
            else:
                rows.gaps.append(position)
        rows.positions = range(self.count, position)
        rows.bars = {spec: [line.bars.get(spec) for line in read] for spec in self.lines.specs}
        if by is not None:
            codes = self.group_codes
            rows.groups = [codes.setdefault(line.cells[by], len(codes)) if line.bars else 0 for line in read]
        if self._timed:
            rows.times = [self.lines.time_of(line, self._timed) for line in read]


class Clock:
    """Watches local times for midnight and for clock changes.

    Floats are enough, as they only choose warnings and tell steps of half a day from others.
    """

    def __init__(self, field: TimeField) -> None:
        self._rolls_over = field.rolls_over
        self._end_of_day = DAY - field.shift  # as the floats count
        self._last: float | None = None
        self._first_steps: list[float] = []
        self._groups: set[int] = set()
        self._noted = LineNotes()
        self.midnights: list[int] = []  # the position of the first row of each new day

    def notes(self, table: Table) -> list[str]:
        return self._noted.sentences(table.text.places)

    def watch(self, rows: ParsedRows) -> None:
        indices, times = _known(rows.times)
        rows.times = ()
        if not len(times):
            return
        is_first, before = self._last is None, times[0] if self._last is None else self._last
        opening = [*([] if is_first else [before]), *times[: _FIRST_STEPS + 1]]
        self._first_steps += [later - earlier for earlier, later in pairwise(opening)]
        del self._first_steps[_FIRST_STEPS:]
        self._last = float(times[-1])
        # A new group may well start again.
        groups = rows.grouped(rows.positions) if len(rows.groups) else []
        starts = {int(own[0]) for code, own in groups if code not in self._groups}
        self._groups |= {code for code, _ in groups}
        for at in self._odd_steps(before, times):
            position = rows.positions.start + int(indices[at])
            if position not in starts and (at or not is_first):
                self._judge(times[at - 1] if at else before, times[at], position, rows.line_of(position))

    @property
    def _usual_step(self) -> float:
        """The median of the first steps. Negative if the newest row stands first."""
        moving = [step for step in self._first_steps if step]
        direction = -1 if 2 * sum(step < 0 for step in moving) > len(moving) else 1
        sizes = sorted(abs(step) for step in moving if step * direction > 0)
        return direction * float(sizes[(len(sizes) - 1) // 2]) if sizes else 0.0

    def _odd_steps(self, before: float, times: Any) -> list[int]:
        usual = self._usual_step
        tolerance = max(2.0, min(abs(usual) / 2, 60.0))
        # Where rows often share their time, a step of zero tells nothing.
        may_stand_still = 4 * self._first_steps.count(0) > len(self._first_steps) + 1

        def is_odd(step: Any) -> Any:
            off_by_an_hour = (abs(abs(step - usual) - _HOUR) <= tolerance) & ((step != 0) | (not may_stand_still))
            return (step * usual < 0) | off_by_an_hour | ((step < -DAY / 2) & self._rolls_over)

        if isinstance(times, list):
            return [at for at, (earlier, later) in enumerate(pairwise([before, *times])) if is_odd(later - earlier)]
        import numpy as np

        return list(np.flatnonzero(is_odd(np.diff(times, prepend=before))).tolist())

    def _judge(self, earlier: float, later: float, position: int, line: int) -> None:
        if self._rolls_over and later - earlier < -DAY / 2 and earlier <= self._end_of_day:
            self.midnights.append(position)
            self._noted.add(line, _MIDNIGHT)
        else:
            self._noted.add(line, _BACKWARDS if (later - earlier) * self._usual_step < 0 else _JUMP)


def _known(times: Any) -> tuple[Any, Any]:
    """The indices of the rows that have a time, and those times."""
    if isinstance(times, list):
        indices = [index for index, time in enumerate(times) if time is not None]
        return indices, [times[index] for index in indices]
    indices = (times == times).nonzero()[0]
    return indices, times[indices]


class TableText:
    """The text of some rows, for messages, labels and export."""

    def __init__(self, job: Job, notation: Notation, rows: ParsedRows) -> None:
        self._table, self._labels, self._options = job.table, job.plan.labels, job.options
        self._notation, self._rows = notation, rows
        self.header = job.table.layout.header if job.table.layout.named else []
        self._kept: dict[int, RowCells] = {}

    @property
    def options(self) -> dict[str, object]:
        return self._options.given()

    def where(self, position: int, place: int | None = None) -> str:
        return self._table.where(self._rows.line_of(position), place)

    def name_lines(self, positions: Sequence[int]) -> str:
        first = [self._rows.line_of(position) for position in positions[:MOST_NAMED]]
        return self._table.name_lines(first, len(positions))

    def sha256(self) -> str | None:
        return self._table.sha256()

    def row(self, position: int) -> RowCells:
        if (row := self._kept.get(position)) is None:
            if len(self._kept) == _MOST_KEPT:
                self._kept.clear()
            row = self._kept[position] = RowCells(self._table.cells(self._rows.line_of(position)), self._notation)
        return row

    def labels(self, position: int) -> dict[str, str]:
        cells = self.row(position).cells
        return {name: cells[place] for name, place in self._labels.items()}

    def exported(self, position: int) -> list[str]:
        cells = self._typed(position)
        return list(map(self._notation.ungrouped, cells)) if self._notation.grouping else cells

    def csv_lines(self) -> list[str]:
        """All the rows, each as a line with commas between its cells as typed."""
        layout, positions = self._table.layout, self._rows.positions
        if len(positions) == len(self._rows.lines) > 0 and layout.delimiter != " ":
            raw, parts = self._table.raw(self._rows.lines), layout.delimiter.encode()
            is_plain = b'"' not in raw and b"[" not in raw and (parts == b"," or b"," not in raw)
            if is_plain and raw.count(parts) == len(positions) * (len(layout.header) - 1):
                return raw.replace(parts, b",").decode().split("\n")[:-1]
        return [_as_csv(self._typed(position)) for position in positions]

    def _typed(self, position: int) -> list[str]:
        layout = self._table.layout
        cells = layout.splitter.split_loosely(self._table.text.line(self._rows.line_of(position)))
        return cells[: len(layout.header)] + [""] * (len(layout.header) - len(cells))


class ExactBars:
    """Reads a row's bar again when it is asked for: of many rows, few are ever needed exactly."""

    def __init__(self, text: TableText, spec: BarSpec, first: int) -> None:
        self._text, self._spec, self._first = text, spec, first
        self._kept: dict[int, Bar] = {}

    def __call__(self, index: int) -> Bar:
        if (bar := self._kept.get(index)) is None:
            if len(self._kept) == _MOST_KEPT:
                self._kept.clear()
            bar = self._kept[index] = self._spec.exact(self._text.row(self._first + index))
        return bar


def _as_csv(cells: Sequence[str]) -> str:
    if not any(map(_NEEDS_QUOTES.intersection, cells)):
        return ",".join(cells)
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(cells)
    return line.getvalue()[:-1]
