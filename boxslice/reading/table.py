"""The body of the table, line by line: which lines are rows, and the way back from a row to its text."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from functools import lru_cache

from ..arithmetic.values import shorten
from ..errors import InputError
from .cells.values import Notation
from .layout.dialect import SPACES, is_blank, is_comment
from .layout.layout import Layout
from .layout.lines import Line, name_lines, trimmed, uncommented
from .layout.shapes import is_text, is_value
from .roles.headings import Heading
from .sources.text import Text
from .spellings import SUMS

# How far below a line of text a repeated header may stand, as when files with titles are joined.
_LOOK_AHEAD = 100


class Table:
    def __init__(
        self, text: Text, layout: Layout, notation: Notation, used: Sequence[int], labels: Sequence[Heading]
    ) -> None:
        """`used` are the places of the cells that state x and y."""
        self.text, self.layout, self._used, self._labels = text, layout, used, labels
        self.notation = notation
        self.header = layout.header if layout.named else []
        self.width = len(layout.header)
        self.gaps: list[int] = []  # for each line of the body that is no row: the position of the next row
        self._noted: dict[str, dict[int, None]] = {}
        self.cells = lru_cache(maxsize=1 << 14)(self._cells)

    @property
    def notes(self) -> list[str]:
        return [f"{name_lines(list(lines))}: {reason}" for reason, lines in self._noted.items()]

    def line(self, position: int) -> int:
        return self.layout.body.start + position + bisect_right(self.gaps, position)

    def labels(self, position: int) -> dict[str, str]:
        cells = self.cells(position)
        return {heading.text: cells[heading.place] for heading in self._labels}

    @property
    def special_bytes(self) -> list[bytes]:
        """What a line must not hold for the bulk path to take it: `row_at` does more with these than split."""
        bars = ["+-", "+/-", "±"] if self.layout.splitter.delimiter == SPACES else []
        brackets = ["["] if self.layout.splitter.delimiter in (",", SPACES) else []
        return [text.encode() for text in ("#", *bars, *brackets, *(SUMS if self._labels else ()))]

    def exported(self, position: int) -> list[str]:
        cells = self._cells(position)[: self.width]
        return list(map(self.notation.ungrouped, cells)) if self.notation.grouping else cells

    def row_at(self, number: int, checked: bool) -> list[str] | None:
        """The cells of this line, or None if it is no row. A row that is not `checked` may be damaged."""
        layout, line, width = self.layout, self.text.line(number), self.width
        if is_blank(line):
            return None
        if is_comment(line):
            self._check_comment(number, line)
            return None
        try:
            cells = layout.splitter.split(line) if checked else layout.splitter.split_loosely(line)
        except InputError as error:
            raise InputError(f"{self.text.name}, line {number}: {error}.") from None
        if not self._is_stated(cells) and self._is_no_row(number, cells):
            return None
        extra = trimmed(cells)[width:]
        # A number under no name is an unnamed column, unless the row has gained a cell.
        shifted = len(cells) != layout.cell_count and any(map(is_value, extra))
        if checked and (len(cells) < width or width + len(extra) > layout.padded_width or shifted):
            raise InputError(
                f"{self.text.name}, line {number}: the row has {len(cells)} cells, but the table has {width} columns. "
                "Look for a missing cell, or a decimal comma without quotes."
            )
        if checked and any(cells[heading.place].lower() in SUMS for heading in self._labels):
            self._note(number, "fitted as rows, though labelled as sums or means. If they are, --exclude them.")
        return cells

    def _check_comment(self, number: int, line: str) -> None:
        if self._labels and self._is_stated(self.layout.splitter.split_loosely(line)):
            self._note(number, "skipped as comments. To keep a label that starts with #, put it in quotes.")
        if not (header := self.layout.commented_header):
            return
        names = Line.of(self.layout.splitter, number, uncommented(line))
        if names.is_names and names.width == self.width and all(names.text != own.text for own in header):
            renamed = set(names.filled) & set(header[0].filled) or is_blank(self.text.line(number - 1))
            if renamed and names.cells != header[0].cells and self._has_rows_below(number):
                raise self._second_table(number)

    def _cells(self, position: int) -> list[str]:
        return self.layout.splitter.split(self.text.line(self.line(position)))

    def _is_stated(self, cells: Sequence[str]) -> bool:
        return all(place < len(cells) and is_value(cells[place]) for place in self._used)

    def _is_no_row(self, number: int, cells: Sequence[str]) -> bool:
        if trimmed(cells) in self.layout.above:
            return True
        used = [cells[place] for place in self._used if place < len(cells)]
        if len(cells) >= self.width and not any(map(is_text, used)):
            return False
        if (
            is_text(next(filter(None, cells), ""))
            and not any(map(is_value, used[:1]))
            and self._precedes_header(number)
        ):
            self._note(number, "skipped as text above a repeated header.")
            return True
        if any(map(is_value, cells)) or all(cell[:1].isdigit() for cell in used):
            return False
        if sum(map(bool, cells)) < 2:
            shown = shorten(self.text.line(number))
            raise InputError(
                f'{self.text.name}, line {number}: "{shown}" stands among the rows. Remove it, or start it with #.'
            )
        raise self._second_table(number)

    def _second_table(self, number: int) -> InputError:
        shown = shorten(self.text.line(number))
        return InputError(
            f'{self.text.name}, line {number}: a second, different table starts here ("{shown}"). '
            f"Read the first with --rows, or this one with --skip {number - 1}."
        )

    def _has_rows_below(self, number: int) -> bool:
        """Whether more than comments follows this line."""
        later = self.text.lines(range(number + 1, min(number + _LOOK_AHEAD, self.layout.body.stop)))
        return any(not is_comment(line) and not is_blank(line) for _, line in later)

    def _precedes_header(self, number: int) -> bool:
        for _, line in self.text.lines(range(number + 1, min(number + _LOOK_AHEAD, self.layout.body.stop))):
            cells = self.layout.splitter.split_loosely(line)
            if trimmed(cells) in self.layout.above:
                return True
            if self._is_stated(cells):
                break
        return False

    def _note(self, number: int, reason: str) -> None:
        self._noted.setdefault(reason, {})[number] = None
