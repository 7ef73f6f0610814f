"""The way back from a row's position to its line and its cells."""

from __future__ import annotations

import csv
import io
from collections.abc import Sequence

from ..measurements.columns import Bar
from .cells.bar_specs import BarSpec
from .cells.fields import RowCells
from .cells.values import Notation
from .job import Job
from .read_rows import ReadRows
from .sources.places import MOST_NAMED

_MOST_KEPT = 1 << 14
_NEEDS_QUOTES = frozenset(',"\r\n')


class TableText:
    def __init__(self, job: Job, notation: Notation, rows: ReadRows) -> None:
        self._table, self._labels, self.options = job.table, job.plan.labels, job.options
        self._notation, self._rows = notation, rows
        self.header = job.table.layout.header if job.table.layout.named else []
        self._kept: dict[int, RowCells] = {}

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
