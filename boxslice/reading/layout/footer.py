"""The lines of text, and of sums, under the last row."""

from __future__ import annotations

import re
from typing import NamedTuple

from ..sources.text import Text
from .dialect import SPACES, Splitter, is_blank, is_comment
from .lines import Line
from .shapes import is_value
from .words import ROW_COUNT, SUMMARY

LONGEST_FOOTER = 1000


class RowShape(NamedTuple):
    """What the rows look like, to tell a footer from them."""

    splitter: Splitter
    first_row: Line
    first_number: int  # the place of the first column of numbers
    width: int
    worded: frozenset[int]

    def footer(self, text: Text) -> list[Line]:
        """None is known before the text has ended, and a live text has none."""
        if not text.ended or text.pace == "live":
            return []
        footer: list[Line] = []
        sure = 0  # how many of them: a line that might be a row counts only under a gap, a heading or a sum
        for number, raw in text.lines(range(text.held.stop - 1, max(self.first_row.number, text.held.start), -1)):
            if is_blank(raw) or is_comment(raw):
                continue
            line = Line.of(self.splitter, number, raw, self.worded)
            if len(line.filled) < self.width:
                line = Line.of(self.splitter, number, raw)  # a time alone is no row
            if len(footer) == LONGEST_FOOTER or not (self._is_summary(line) or self._is_remark(line, set_apart=True)):
                break
            footer.append(line)
            set_apart = is_blank(text.line(number - 1))
            if self._is_summary(line) or self._is_remark(line, set_apart):
                is_heading = self._is_summary(line) or (len(line.filled) == 1 and not line.values)
                sure = len(footer) if set_apart or is_heading or sure == len(footer) - 1 else sure
        return footer[:sure][::-1]

    def _is_summary(self, line: Line) -> bool:
        """A label that the first row has too, such as the unit "min", marks no sum."""
        labels = [cell for at, cell in enumerate(line.cells) if line.has_text(at) and cell not in self.first_row.cells]
        titled = line.starts_with_text and line.filled[0] in labels and line.filled[0].endswith(":")
        is_count = bool(labels and re.fullmatch(ROW_COUNT, line.text.strip(), re.IGNORECASE))
        is_sum = any(
            re.fullmatch(rf"(?:{SUMMARY})(?: ?\(.*\))?", cell.replace(".", ""), re.IGNORECASE) for cell in labels
        )
        return titled or is_count or is_sum

    def _is_remark(self, line: Line, set_apart: bool) -> bool:
        """When in doubt it is a damaged row, and so an error."""
        complete = len(line.filled) == self.width
        if not line.starts_with_text or (complete and re.match(r"[-+.]?[0-9]", line.filled[0])):
            return False
        if not set_apart and (self._lacks_only_readings(line) or self._has_error_word(line)):
            return False
        if not line.values or (set_apart and not complete):
            return True
        sparse = line.values == 1 or self.splitter.delimiter == SPACES
        # In capitals or after #, a word is more likely an instrument's or a spreadsheet's error value.
        is_label = bool(re.match(r"[^#]*[^\W\d]{3}", line.filled[0])) and not line.filled[0].isupper()
        return sparse and not is_value(line.cell(self.first_number)) and (set_apart or not complete or is_label)

    def _has_error_word(self, line: Line) -> bool:
        """Such as "B,OVLD" under "A,1"."""
        first, word = self.first_row, line.cell(self.first_number)
        return len(line.cells) == len(first.cells) and first.starts_with_text and len(word) > 2 and word.isupper()

    def _lacks_only_readings(self, line: Line) -> bool:
        """Such as "B,," under "A,1,2"."""
        first = self.first_row
        labels = [at for at in range(len(line.cells)) if line.has_text(at)]
        return len(line.cells) == len(first.cells) and not line.values and all(map(first.has_text, labels))
