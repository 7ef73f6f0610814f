"""Reads a table block by block, as its lines arrive, in memory that does not grow."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..arithmetic.error_state import with_own_error_state
from ..errors import InputError
from ..measurements.rows import Measurements
from .blocks import BlockReader, TableText
from .data_sets import DataSets
from .exact_rows import ParsedRows
from .job import make_job, open_table
from .options import AxisName, ReadOptions
from .sources.source import Source, name_of

# A stream has no length for a warning to go by.
_TYPICAL_ROWS = 1000


class RowBlock(NamedTuple):
    """One block of a stream. Its data sets and its text are valid only until the next block is asked for."""

    positions: range  # of all its rows, those with no value too. A row's number is its position + 1.
    groups: list[Measurements]  # one for each y and each group that has rows here
    text: TableText
    notes: tuple[str, ...]  # warnings that are new
    unreadable: Sequence[tuple[int, str]]  # for each such line: how many rows came before it, and why

    def csv_lines(self) -> list[str]:
        """Each row as a line of CSV, with its cells as typed."""
        return self.text.csv_lines()


class Stream:
    """The blocks of a table, which can be iterated once. The last block has no rows."""

    def __init__(
        self,
        source: Source,
        options: ReadOptions,
        name: str | None = None,
        *,
        live: bool = False,
        only: AxisName | None = None,
        default: str | None = None,
    ) -> None:
        """A `live` stream never waits for more lines than it needs, and goes on after one that is unreadable.
        Any other looks ahead as far as it can without waiting for a silent pipe.

        `only` reads one axis, which then stands as both x and y. If the options do not name it, it is the column or
        formula `default` where the file has that, and else the one column of numbers.
        """
        if options.trials:
            raise InputError("--trials needs the whole table at once, so it cannot serve rows as they arrive.")
        if options.scale_from_scatter:
            raise InputError("--scale scatter needs a fit to the whole table. For rows as they arrive, give a number.")
        table = open_table(source, name or name_of(source), options, "live" if live else "stream", only, default)
        job = make_job(table, options, only, default)
        self._reader = BlockReader(job, job.notation)
        self._told: set[str] = set()
        self.name, self.plan = table.name, job.plan
        self.header = table.layout.header if table.layout.named else []
        self.notes = self._new_notes(job.sigma_notes(1 if only else _TYPICAL_ROWS))

    def __iter__(self) -> Iterator[RowBlock]:
        reader = self._reader
        yield from map(self._block, reader)
        end = range(reader.count, reader.count)
        text = TableText(reader.job, reader.lines.notation, ParsedRows(range(0), end, []))
        yield RowBlock(end, [], text, self._new_notes(reader.closing_notes()), ())
        if reader.job.table.text.interrupted:
            raise KeyboardInterrupt

    @with_own_error_state
    def _block(self, rows: ParsedRows) -> RowBlock:
        if failed := self._reader.lines.failed:
            raise InputError(next(iter(failed.values())))
        sets = DataSets(self._reader, rows)
        by_y = sets.by_y() if rows.positions else []
        groups = sets.groups(by_y)
        notes = (*self._new_notes(), *(note for data in by_y for note in data.notes))
        return RowBlock(rows.positions, groups, sets.text, notes, rows.unreadable)

    def _new_notes(self, more: Sequence[str] = ()) -> tuple[str, ...]:
        """The warnings not yet given. One that has only gained line numbers is not repeated."""
        notes = {note.partition(": ")[2] or note: note for note in (*self._reader.notes, *more)}
        new = [f"{self.name}: {note}" for reason, note in notes.items() if reason not in self._told]
        self._told |= notes.keys()
        return tuple(new)
