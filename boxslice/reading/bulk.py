"""The bulk path: regular lines go through NumPy a block at a time, and odd lines through the plain path."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, lru_cache

import numpy as np

from ..arithmetic.floats import Indices, Mask, as_array
from ..measurements.columns import Bar, Label, Positions
from ..measurements.stored import StoredColumn
from .cells.bar_specs import BarSpec
from .cells.bulk_bars import BulkColumn
from .layout.bulk_cells import PADDING, CellBlock
from .loader import Loaded, Loader


def load_in_bulk(loader: Loader, on_progress: Callable[[float], None] | None) -> Loaded:
    bulk, blocks = _Bulk(loader), list(loader.table.table.blocks())
    for index, lines in enumerate(blocks):
        if bulk.count < loader.selection.stop:
            bulk.read_block(lines)
        if on_progress:
            on_progress((index + 1) / len(blocks))
    loader.table.gaps = bulk.gaps
    return Loaded(bulk.count, cache(bulk.column), bulk.grouped)


class _Bulk:
    def __init__(self, loader: Loader) -> None:
        self._loader, self._layout = loader, loader.table.layout
        capacity = len(loader.table.lines)
        self._columns = {
            recipe: BulkColumn(recipe, loader.table.notation, self._layout.sample[recipe.places[0]], capacity)
            for recipe in loader.recipes
        }
        self._group_codes = np.zeros(0 if loader.by is None else capacity, np.int32)
        self._groups: dict[str, int] = {}
        self.count = 0
        self.gaps: list[int] = []

    def read_block(self, lines: range) -> None:
        block = self._loader.table.body.split(lines)
        with np.errstate(all="ignore"):
            parsed = {column: column.parse(block) for column in self._columns.values()}
        valid = np.ones(len(block.lines), bool)
        for bars in parsed.values():
            valid &= bars.valid
        codes = None if self._loader.by is None else self._codes(block, self._loader.by, valid)

        rows: Indices | slice = slice(None)
        positions: Indices | slice = slice(self.count, self.count + len(lines))
        if len(valid) == len(lines) and valid.all():
            self.count += len(lines)
        else:
            rows = np.flatnonzero(valid)
            positions = self._read_odd_lines(lines.start, block.lines[rows], block.empty)
        for column, bars in parsed.items():
            column.store(bars, rows, positions)
        if codes is not None:
            self._group_codes[positions] = codes[rows]

    def column(self, recipe: BarSpec, label: Label) -> StoredColumn:
        table = self._loader.table
        floats = self._columns[recipe].floats(self.count)

        @lru_cache(maxsize=1 << 14)
        def bar(position: int) -> Bar:
            return recipe.bar(table.cells(position), table.notation)

        return StoredColumn(label, bar, lambda: floats)

    def grouped(self, positions: Positions) -> dict[str, Positions]:
        rows, names = as_array(positions), list(self._groups)
        rows = rows[self._group_codes[rows].argsort(kind="stable")]
        parts = np.split(rows, np.flatnonzero(np.diff(self._group_codes[rows])) + 1) if rows.size else []
        return {names[self._group_codes[part[0]]]: part for part in sorted(parts, key=lambda part: int(part[0]))}

    def _read_odd_lines(self, first: int, regular: Indices, empty: Mask) -> Indices:
        """Returns the positions of the regular lines, which depend on which odd ones are rows."""
        is_row = ~empty
        odd = is_row.copy()
        odd[regular] = False
        before, dropped = self._positions(is_row), 0
        for line in np.flatnonzero(odd).tolist():
            position = int(before[line]) - dropped
            if position >= self._loader.selection.stop:
                break
            if row := self._loader.read_line(first + line, position):
                cells, bars = row
                for recipe, bar in bars.items():
                    self._columns[recipe].store_exact(bar, position)
                if bars and self._loader.by is not None:
                    self._group_codes[position] = self._groups.setdefault(cells[self._loader.by], len(self._groups))
            else:
                is_row[line], dropped = False, dropped + 1
        positions = self._positions(is_row)
        self.gaps += positions[~is_row].tolist()
        self.count += int(is_row.sum())
        return positions[regular]

    def _positions(self, is_row: Mask) -> Indices:
        """For each line: the position of its row, or else of the next."""
        return np.cumsum(is_row, dtype=np.intp) - is_row.astype(np.intp) + self.count

    def _codes(self, block: CellBlock, place: int, valid: Mask) -> Indices:
        """A number for each line's group. Lines with a long name become odd."""
        spans = block.column(place)
        lengths = spans.ends - spans.starts
        valid &= lengths <= PADDING
        width = int(lengths.max(initial=1, where=valid))
        names = spans.characters(width, from_start=True) * (np.arange(width) < (lengths * valid)[:, None])
        distinct, which = np.unique(names.view(f"S{width}").ravel(), return_inverse=True)
        known = [self._groups.setdefault(name.decode().strip(), len(self._groups)) for name in distinct.tolist()]
        return np.array(known, dtype=np.intp)[which]
