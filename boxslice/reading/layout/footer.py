"""The lines of text, and of sums, under the last row."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ..sources.text import Text
from ..spellings import WORDS
from .dialect import SPACES, Splitter, is_blank, is_comment
from .lines import Line
from .shapes import is_text, is_value

_LONGEST_FOOTER = 100


def find_footer(text: Text, splitter: Splitter, first_row: Line, numeric: Sequence[int], width: int) -> list[Line]:
    footer: list[Line] = []
    for number, raw in text.lines(range(len(text), first_row.number, -1)):
        if is_blank(raw) or is_comment(raw):
            continue
        line = Line.of(splitter, number, raw)
        set_apart = is_blank(text.line(number - 1))
        if len(footer) == _LONGEST_FOOTER or not (
            _is_summary(line, first_row) or _is_remark(line, splitter, set_apart, numeric[0], width)
        ):
            break
        footer.insert(0, line)
    return footer


def _is_summary(line: Line, first_row: Line) -> bool:
    """A label that the first row has too, such as the unit "min", marks no sum."""
    labels = [cell for cell in line.cells if is_text(cell) and cell not in first_row.cells]
    titled = line.starts_with_text and line.filled[0] in labels and line.filled[0].endswith(":")
    return titled or any(re.fullmatch(rf"(?:{WORDS['summary']})(?: ?\(.*\))?", cell, re.IGNORECASE) for cell in labels)


def _is_remark(line: Line, splitter: Splitter, set_apart: bool, first_number: int, width: int) -> bool:
    """When in doubt it is a damaged row, and so an error."""
    complete = len(line.filled) == width
    if not line.starts_with_text or (complete and re.match(r"[-+.]?[0-9]", line.filled[0])):
        return False
    if not line.values:
        return True
    if set_apart and not complete:
        return True
    sparse = line.values == 1 or splitter.delimiter == SPACES
    return sparse and not is_value(line.cell(first_number)) and (set_apart or not complete)
