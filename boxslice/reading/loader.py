"""Rows → bars. The plain path reads every row here; the bulk path sends only its odd lines."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..errors import InputError
from ..measurements.columns import Bar, Label, Positions
from ..measurements.stored import StoredColumn
from .cells.bar_specs import BarSpec, CellError
from .selection import Selection
from .table import Rows


class Loaded(NamedTuple):
    rows: int
    column: Callable[[BarSpec, Label], StoredColumn]
    grouped: Callable[[Positions], Mapping[str, Positions]]  # by the --by column, in order of appearance


@dataclass
class Loader:
    table: Rows
    selection: Selection
    shared: Sequence[BarSpec]  # what every result needs: x, and a model's variables
    ys: Sequence[Sequence[BarSpec]]  # what each y needs
    extras: Sequence[BarSpec] = ()  # needed by each row that some y has
    by: int | None = None

    def __post_init__(self) -> None:
        self.recipes = list(dict.fromkeys([*self.shared, *(recipe for y in self.ys for recipe in y), *self.extras]))
        self.skipped: list[list[int]] = [[] for _ in self.ys]  # the positions that lack a value, for each y

    def read_line(self, number: int, position: int) -> tuple[list[str], dict[BarSpec, Bar]] | None:
        """None if the line is no row. Otherwise it is the row at this position."""
        selected = self.selection.holds(position)
        cells = self.table.body.row_at(number, checked=selected)
        if cells is None or not selected:
            return None if cells is None else (cells, {})
        lacking = any(recipe.is_missing(cells) for recipe in self.shared)
        needed: list[BarSpec] = []
        for recipes, skipped in zip(self.ys, self.skipped, strict=True):
            if lacking or any(recipe.is_missing(cells) for recipe in recipes):
                skipped.append(position)
            else:
                needed += recipes
        try:
            wanted = [*self.shared, *needed, *self.extras] if needed else []
            return cells, {recipe: recipe.bar(cells, self.table.notation) for recipe in wanted}
        except CellError as error:
            raise InputError(f"{self.table.table.where(number, error.place)}: {error}.") from None

    def load_plainly(self) -> Loaded:
        rows: list[tuple[list[str], dict[BarSpec, Bar]]] = []
        gaps = []
        for number in self.table.lines:
            if len(rows) >= self.selection.stop:
                break
            if row := self.read_line(number, len(rows)):
                rows.append(row)
            else:
                gaps.append(len(rows))
        self.table.gaps = gaps

        def grouped(positions: Positions) -> Mapping[str, Positions]:
            assert self.by is not None
            groups: dict[str, list[int]] = {}
            for position in map(int, positions):
                groups.setdefault(rows[position][0][self.by], []).append(position)
            return groups

        def column(recipe: BarSpec, label: Label) -> StoredColumn:
            return StoredColumn.of_bars(label, [bars.get(recipe) for _, bars in rows])

        return Loaded(len(rows), column, grouped)
