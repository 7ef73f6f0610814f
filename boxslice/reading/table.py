"""The way back from a row's position to its text."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from functools import lru_cache

from .cells.values import Notation
from .layout.body import Body
from .layout.table import Table
from .roles.headings import Heading


class Rows:
    def __init__(self, table: Table, notation: Notation, used: Sequence[int], labels: Sequence[Heading]) -> None:
        """`used` are the places of the cells that state x and y."""
        self.table, self.layout, self.notation, self._labels = table, table.layout, notation, labels
        self.body = Body(table, used, [heading.place for heading in labels])
        self.lines = range(table.layout.first_line, table.stop)
        self.header = self.layout.header if self.layout.named else []
        self.gaps: list[int] = []  # for each line of the body that is no row: the position of the next row
        self.cells = lru_cache(maxsize=1 << 14)(self._cells)

    def line(self, position: int) -> int:
        return self.lines.start + position + bisect_right(self.gaps, position)

    def labels(self, position: int) -> dict[str, str]:
        cells = self.cells(position)
        return {heading.text: cells[heading.place] for heading in self._labels}

    def exported(self, position: int) -> list[str]:
        cells = self._cells(position)[: len(self.layout.header)]
        return list(map(self.notation.ungrouped, cells)) if self.notation.grouping else cells

    def _cells(self, position: int) -> list[str]:
        return self.table.cells(self.line(position))
