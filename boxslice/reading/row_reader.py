"""Stage 4: blocks of lines → blocks of rows, each row with its bars, its group and its place."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from ..arithmetic.error_state import with_own_error_state
from .cells.bar_specs import BarSpec
from .cells.values import Notation
from .clock import Clock
from .job import Job
from .line_reader import LineReader, MarkSettled
from .read_rows import ReadRows, joined

# From this many bars on, NumPy reads a table sooner than Python does, even with its import.
BULK_BARS = 2000
# A block of fewer lines than this is never worth it.
FEWEST_BULK_LINES = 40
_SET_APART = "read as data, though set apart by a blank line. If the table ends at that gap, say --rows {}."


class RowReader:
    def __init__(self, job: Job, notation: Notation, extras: Sequence[BarSpec] = ()) -> None:
        self.job, self.lines = job, LineReader(job, notation, extras)
        self.group_codes: dict[str, int] = {}
        self.count = 0
        time = job.plan.time
        self._timed = time[0] if time and time[1].is_clock else None
        self.clock = Clock(time[1]) if time and self._timed else None

    @property
    def notes(self) -> list[str]:
        """They grow as rows are read."""
        job = self.job
        return [*job.table.notes, *self.lines.notes, *job.notes, *(self.clock.notes(job.table) if self.clock else ())]

    def closing_notes(self) -> list[str]:
        selection = self.job.selection
        if selection.last_named > self.count and selection.stop > self.count:
            return [f"--rows or --exclude names row {selection.last_named}, but there are only {self.count}."]
        return []

    def read_all(self, on_progress: Callable[[float], None] | None = None) -> ReadRows | None:
        """From a text that is held whole. None if no line is left for the rows."""
        table = self.job.table

        def blocks() -> Iterator[ReadRows]:
            for block in self:
                yield block
                if on_progress:
                    on_progress(block.lines.stop / table.stop)

        rows = joined(blocks(), table.stop - table.layout.first_line)
        if rows and rows.positions:
            self._note_rows_set_apart(rows)
        return rows

    def _note_rows_set_apart(self, rows: ReadRows) -> None:
        """Blank lines are usual between groups, but else what follows the last one may be no data."""
        selection, table = self.job.selection, self.job.table
        if self.job.plan.by is not None or not (count := min(self.count, selection.stop)):
            return
        lines = self.lines.body.set_apart(rows.line_of(count - 1) + 1)
        first = count - len(lines)
        if (above := selection.up_to(first)) and any(map(selection.holds, range(first, count))):
            for line in lines:
                table.text.noted.add(line, _SET_APART.format(above))

    def __iter__(self) -> Iterator[ReadRows]:
        for lines in self.job.table.blocks():
            yield self._read(lines)
            if self.count >= self.job.selection.stop:
                return

    @with_own_error_state
    def _read(self, lines: range) -> ReadRows:
        try:
            rows = self._read_once(lines)
        except MarkSettled:
            rows = self._read_once(lines)
        self.count = rows.positions.stop
        if self.clock:
            self.clock.watch(rows)
        return rows

    def _read_once(self, lines: range) -> ReadRows:
        rows = ReadRows(lines, range(self.count, self.count), [[] for _ in self.job.plan.series])
        bars = (self.count + len(lines)) * max(len(self.lines.specs), 2)
        if bars < BULK_BARS or len(lines) < FEWEST_BULK_LINES:
            self._read_exactly(rows)
            return rows
        from .bulk import read_in_bulk

        read_in_bulk(rows, self.job, self.lines, self.group_codes, self._timed)
        return rows

    def _read_exactly(self, rows: ReadRows) -> None:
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
