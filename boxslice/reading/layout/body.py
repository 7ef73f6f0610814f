"""The body of the table: which of its lines are rows, one at a time and in bulk."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import TYPE_CHECKING

from ...errors import InputError
from ..sources.places import Noted
from .comments import comment_kind
from .dialect import SPACES, is_blank, is_comment
from .lines import is_bare_bar, trimmed
from .names import bare_name
from .shapes import has_unit, is_text, is_value
from .table import Table
from .words import SUMS

if TYPE_CHECKING:
    from .bulk_cells import CellBlock

# How far below a line of text a repeated header may stand, as when files with titles are joined.
_LOOK_AHEAD = 100


class ChangedColumns(InputError):
    """A second header gives the columns another meaning, so no later row can be read as the earlier ones were."""


class Body:
    def __init__(self, table: Table, used: Sequence[int], labels: Sequence[int]) -> None:
        """`used` are the places of the cells that state x and y, and `labels` those of the columns of text."""
        self._table, self._text, self._layout = table, table.text, table.layout
        self._used, self._labels = used, labels
        self._width = len(table.layout.header)
        self._noted = Noted()

    @property
    def notes(self) -> list[str]:
        return self._noted.worded(self._text.places)

    def row_at(self, number: int, checked: bool) -> list[str] | None:
        """The cells of this line, or None if it is no row. A row that is not `checked` may be damaged."""
        splitter, line = self._layout.splitter, self._text.line(number)
        if is_blank(line):
            return None
        if is_comment(line):
            self._check_comment(number, line)
            return None
        try:
            cells = splitter.split(line) if checked else splitter.split_loosely(line)
        except InputError as error:
            raise InputError(f"{self._table.where(number)}: {error}.") from None
        if not self._is_stated(cells) and self._is_no_row(number, cells):
            return None
        if checked:
            self._check_length(number, cells)
            cells += [""] * (self._width - len(cells))
            if any(cells[place].lower() in (*SUMS, "±") for place in self._labels):
                self._noted.add(
                    number, "fitted as rows, though labelled as sums, means or bars. If they are, --exclude them."
                )
        return cells

    def split(self, block: range) -> CellBlock:
        """The lines of a block that need no more than splitting. Ask `row_at` about the others."""
        from .bulk_cells import CellBlock

        layout, (held, content) = self._layout, self._text.block_around(block.start)
        wanted = range(block.start - held.start, block.stop - held.start)
        count = max(layout.usual_cells, layout.fewest_cells)
        cells = CellBlock(content, wanted, layout.delimiter, count, self._special_bytes)
        for place in range(self._width, count):
            cells.require_empty(place)
        self._text.remember_breaks(held.start, cells.breaks)
        return cells

    def rows_above(self, number: int, count: int) -> int:
        """How many rows the table has, if it may end above this unreadable line. Else 0.

        `count` rows were read before the line, of which the last may be notes or sums.
        """
        split, shape = self._layout.splitter.split_loosely, self._layout.row_shape
        if shape is None:
            return 0
        cells, after_gap = split(self._text.line(number)), number - 1 in self._text.held
        after_gap = after_gap and is_blank(self._text.line(number - 1))
        has_reading = any(_is_reading(cells[place]) for place in self._used if place < len(cells))
        is_damaged_row = has_reading and len(cells) >= self._layout.fewest_cells and not after_gap
        if is_damaged_row and any(map(self._is_stated, [cells, *map(split, islice(self._below(number), 1))])):
            return 0
        footer = shape.footer_above(self._text, number).lines
        return count - sum(self.row_at(line.number, checked=False) is not None for line in footer)

    def set_apart(self, stop: int) -> list[int]:
        """The last rows before this line, if a blank line parts them from the others and no header repeats."""
        lines = self._layout.row_shape.set_apart(self._text, stop) if self._layout.row_shape else []
        if any(trimmed(line.cells) in self._layout.above for line in lines):
            return []
        return [line.number for line in lines] if any(self._is_stated(line.cells) for line in lines) else []

    @property
    def _special_bytes(self) -> list[bytes]:
        """`row_at` does more with a line that holds one of these than split it."""
        bars = ["+-", "+/-", "±"] if self._layout.delimiter == SPACES else []
        brackets = ["["] if self._layout.delimiter in (",", SPACES) else []
        return [text.encode() for text in ("#", *bars, *brackets, *(SUMS if self._labels else ()))]

    def _check_length(self, number: int, cells: Sequence[str]) -> None:
        layout = self._layout
        extra = trimmed(cells)[layout.fewest_cells :]
        # A number under no name is an unnamed column, unless the row has gained a cell.
        shifted = len(cells) != layout.usual_cells and any(map(is_value, extra))
        if len(cells) < layout.fewest_cells or layout.fewest_cells + len(extra) > layout.padded_width or shifted:
            raise InputError(
                f"{self._table.where(number)}: the row has {len(cells)} cells, but the table has "
                f"{layout.fewest_cells} columns. Look for a missing cell, or a decimal comma without quotes."
            )

    def _check_comment(self, number: int, line: str) -> None:
        splitter = self._layout.splitter
        if self._labels and self._is_stated(splitter.split_loosely(line)):
            self._noted.add(number, "skipped as comments. To keep a label that starts with #, put it in quotes.")
        kind = comment_kind(self._layout, number, line, after_gap=number == 1 or is_blank(self._text.line(number - 1)))
        if kind == "remark":
            return
        if self._text.pace != "live" and all(is_comment(line) or is_blank(line) for line in self._below(number)):
            return
        if kind == "other header":
            raise self._second_table(number, ChangedColumns)
        self._noted.add(number, "skipped as comments, though like a second header. The first one still holds.")

    def _is_stated(self, cells: Sequence[str]) -> bool:
        return all(place < len(cells) and _is_reading(cells[place]) for place in self._used)

    def _is_no_row(self, number: int, cells: Sequence[str]) -> bool:
        if trimmed(cells) in self._layout.above:
            return True
        used = [cells[place] for place in self._used if place < len(cells)]
        if len(cells) >= self._layout.fewest_cells and not any(map(is_text, used)):
            return False
        is_worded = is_text(next(filter(None, cells), "")) and not any(map(_is_reading, used[:1]))
        if is_worded and self._precedes_header(number):
            self._noted.add(number, "skipped as text above a repeated header.")
            return True
        if any(map(_is_reading, cells)) or all(cell[:1].isdigit() or cell[:1] == "#" for cell in used):
            return False
        if sum(map(bool, cells)) < 2:
            raise InputError(
                f'{self._table.where(number)}: "{self._table.shown(number)}" stands among the rows. '
                "Remove it, or start it with #."
            )
        # A line that shares no name with the header may be a mere remark.
        shared = set(map(bare_name, cells)) & set(map(bare_name, self._layout.header)) - {""}
        if self._labels and not shared and len(cells) == self._layout.usual_cells and all(map(str.isupper, used)):
            return False  # a labelled row with an instrument's error word
        raise self._second_table(number, ChangedColumns if shared else InputError)

    def _second_table(self, number: int, error: type[InputError]) -> InputError:
        return error(
            f'{self._table.where(number)}: a second, different table starts here ("{self._table.shown(number)}"). '
            f"Read it with --skip {number - 1}."
        )

    def _below(self, number: int) -> Iterator[str]:
        return map(self._text.line, range(number + 1, min(number + _LOOK_AHEAD, self._table.stop)))

    def _precedes_header(self, number: int) -> bool:
        for line in self._below(number):
            cells = self._layout.splitter.split_loosely(line)
            if trimmed(cells) in self._layout.above:
                return True
            if self._is_stated(cells):
                break
        return False


def _is_reading(cell: str) -> bool:
    return (is_value(cell) or has_unit(cell)) and not is_bare_bar(cell)
