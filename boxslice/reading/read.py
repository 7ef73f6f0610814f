"""Reads a whole table: its blocks of rows, joined into data sets."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..arithmetic.error_state import with_own_error_state
from ..errors import InputError, ReadingWarning
from ..measurements.rows import Measurements
from .data_sets import DataSets
from .job import Job, make_job, open_table
from .layout.table import Table
from .options import ReadOptions
from .row_reader import RowReader
from .sources.source import Source, name_of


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
    return _warned((_read_frame if _is_frame(source) else read)(source, ReadOptions.of(options)))


def read(source: Source, options: ReadOptions, name: str | None = None) -> list[Measurements]:
    return _read_table(open_table(source, name or name_of(source), options, "whole"), options)


@with_own_error_state
def _read_table(table: Table, options: ReadOptions) -> list[Measurements]:
    job = make_job(table, options)
    reader = RowReader(job, job.notation)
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
    """A record array of NumPy counts too."""
    fields = getattr(getattr(source, "dtype", None), "names", None)
    return isinstance(source, Mapping) or hasattr(source, "columns") or bool(fields)


def _read_frame(frame: Any, options: ReadOptions) -> list[Measurements]:
    from .frames import table_of_frame

    if type(frame).__name__ == "LazyFrame":
        raise InputError("a lazy frame has no rows yet. Call its collect() first.")
    if not _is_frame(frame):
        raise InputError(f"a table is a data frame or a dictionary of columns, not a {type(frame).__name__}.")
    return _read_table(table_of_frame(frame, options), options)


def _only(groups: list[Measurements]) -> Measurements:
    if len(groups) > 1 or groups[0].errors:
        raise InputError("several y columns, or `by`, give several data sets. Use read_groups.")
    return groups[0]


def _warned(groups: list[Measurements]) -> list[Measurements]:
    """For the library's entry points: the warnings point at their caller."""
    for note in dict.fromkeys(note for data in groups for note in (*data.notes, *data.errors)):
        warnings.warn(note, ReadingWarning, stacklevel=3)
    return groups


def _no_rows(job: Job) -> InputError:
    if job.narrowing.x_range is not None:
        return InputError(f"{job.table.name} has no row with y whose x is in --x-range. Widen it, or leave it out.")
    return InputError(f"{job.table.name} has no row left with both x and y. Check the columns, and any choice of rows.")
