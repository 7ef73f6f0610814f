"""One sheet's values → numbered lines, a line for each of its rows."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from itertools import islice, pairwise
from typing import Any

from ..digest import Digest
from ..places import Noted, Places, column_letters, listed
from ..text import Grid, Text
from .survey import UNCOMPUTED, Cell, Survey
from .values import written

# The first rows often hold text. With them apart, most of a column is all numbers, which is quicker to write.
_FIRST_ROWS, _PART_ROWS = 200, 1 << 13
_ROWS_SEARCHED = 3000
_NUMERIC_TEXT = re.compile(r"\s*[-+−<>(\[]?\s*[.,]?[0-9]")


class Sheet:
    def __init__(self, name: str, rows: list[list[Any]], survey: Survey, merged: Iterable[tuple[Cell, Cell]]) -> None:
        self.name, self._rows, self._survey = name, rows, survey
        self._put_spoiled_cells()
        self._fill_down(merged)

    @property
    def rank(self) -> int:
        """3 with two rows of two numbers, which is a table; 2 with one such row; 1 with any number; else 0."""
        has_number, full_rows = False, 0
        for row in islice(filter(any, self._rows), _ROWS_SEARCHED):
            count = sum(map(_is_numeric, row))
            has_number, full_rows = has_number or count > 0, full_rows + (count >= 2)
            if full_rows == 2:
                break
        return has_number + full_rows

    def text(self, source: str, digest: Digest | None, remarks: Sequence[str]) -> Text:
        edges = [0, *range(_FIRST_ROWS, len(self._rows), _PART_ROWS), len(self._rows)]
        parts = [written(self._rows[start:stop]) for start, stop in pairwise(edges) if start < stop]
        spoiled = self._spoiled_notes()
        grid = Grid(
            stored_numbers=frozenset(place for part in parts for place in part.stored),
            decimal="." if any(part.has_fraction for part in parts) else None,
            spoiled=" ".join(note[0].upper() + note[1:] for note in spoiled),
        )
        noted = Noted([*remarks, *spoiled, *self._percent_notes()])
        blocks = [part.block for part in parts]
        return Text(blocks, Places(source, self.name, "sheet row"), digest=digest, noted=noted, grid=grid)

    def _put_spoiled_cells(self) -> None:
        if not (spoiled := self._survey.spoiled):
            return
        width = max(max(column for _, column in spoiled) + 1, len(self._rows[0]) if self._rows else 0)
        self._rows += [[] for _ in range(len(self._rows), max(spoiled)[0] + 1)]
        for row in self._rows:
            row += [""] * (width - len(row))
        for (number, column), text in spoiled.items():
            self._rows[number][column] = text

    def _fill_down(self, merged: Iterable[tuple[Cell, Cell]]) -> None:
        """A cell that is merged down over rows of numbers holds for each of them."""
        for (top, left), (bottom, right) in merged:
            rows = self._rows[top : bottom + 1]
            if left == right and all(left < len(row) and any(type(value) is float for value in row) for row in rows):
                for row in rows:
                    row[left] = rows[0][left]

    def _spoiled_notes(self) -> list[str]:
        names = [(f"{column_letters(at)}{row + 1}", text) for (row, at), text in sorted(self._survey.spoiled.items())]
        notes = []
        if cells := [name for name, text in names if text == UNCOMPUTED]:
            notes.append(
                f"{listed('cell', cells, len(cells))}: a formula has no stored value. "
                "Open the workbook in a spreadsheet, and save it again."
            )
        if cells := [f"{name} ({text})" for name, text in names if text != UNCOMPUTED]:
            notes.append(f"{listed('cell', cells, len(cells))}: an error stands in place of a value.")
        return notes

    def _percent_notes(self) -> list[str]:
        columns = [column_letters(place) for place in sorted(self._survey.percent_columns)]
        advice = "a cell that shows 2% is read as 0.02, even under a header that says %. "
        advice += "A relative bar is then far too small: multiply, as in --y-err 'share*y'."
        return [f"{listed('column', columns, len(columns))}: {advice}"] if columns else []


def _is_numeric(value: Any) -> bool:
    return not isinstance(value, str) or value == UNCOMPUTED or bool(_NUMERIC_TEXT.match(value))
