"""Where the rows start among the opening lines, and what they look like."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import islice, takewhile
from typing import NamedTuple

from .lines import Line, by_column, holds_numbers
from .names import is_bar, is_bars, is_units

SAMPLE_ROWS = 100


class FirstRows(NamedTuple):
    start: int  # an index into the lines
    last: int  # the number of the last line of the sample
    width: int
    numeric: list[int]  # the places of the columns of numbers


def find_first_rows(lines: Sequence[Line], may_have_header: bool) -> FirstRows | None:
    if (start := _first_row(lines)) is None:
        return None
    rows = [lines[start], *islice(takewhile(lambda line: not line.is_names, lines[start + 1 :]), SAMPLE_ROWS)]
    width = Counter(line.width for line in rows if line.values >= min(2, rows[0].values)).most_common(1)[0][0]
    numeric = [place for place, column in enumerate(by_column(rows, width)) if holds_numbers(column)] or [0]
    if may_have_header and _has_numbers_as_names(lines, start, numeric, width):
        start += 1
    else:
        while start > 0 and _is_damaged_row(lines, start - 1, numeric, width):
            start -= 1
    return FirstRows(start, rows[-1].number, width, numeric) if start < len(lines) else None


def is_under_names(lines: Sequence[Line], at: int, width: int) -> bool:
    return at > 0 and lines[at - 1].is_names and lines[at - 1].width == width


def _first_row(lines: Sequence[Line]) -> int | None:
    """The first line with two values, unless it is a setting in a preamble with the real header below."""
    index = 0
    while (start := next((at for at in range(index, len(lines)) if lines[at].values >= 2), None)) is not None:
        headers = (at for at in range(start, len(lines) - 1) if heads_rows(lines, at))
        if (later := next(headers, None)) is None:
            return start
        rows = [line for line in lines[start:later] if line.values >= 2]
        own_header = [
            line.cells for line in lines[max(start - 2, 0) : start] if line.is_names and line.width == rows[0].width
        ]
        worded, short = all(line.starts_with_text for line in rows), len(rows) <= 2
        are_settings = (worded and short) if own_header else (worded or short)
        if lines[later].cells in own_header or not are_settings:
            return start
        index = later
    single = [at for at, line in enumerate(lines) if line.values]
    return next((at for at in single if lines[at].width >= 2), single[0] if single else None)


def heads_rows(lines: Sequence[Line], at: int) -> bool:
    """A mark such as [Data] may stand between."""
    below = [line for line in lines[at + 1 : at + 3] if line.values or len(line.filled) > 1]
    return any(line.values >= 2 for line in below[:1]) and lines[at].is_names


def _has_numbers_as_names(lines: Sequence[Line], start: int, numeric: Sequence[int], width: int) -> bool:
    """As in "t,450,600", or the ",1,2,3" or "±0.2,1,2,3" under "Length,Time,,"."""
    line, name = lines[start], lines[start].cell(numeric[0])
    numbers = [cell for cell in line.filled if not is_bar(cell)]
    if (not name or numbers != line.filled) and start > 0 and lines[start - 1].is_names:
        counted = numbers == [str(count + 1) for count in range(len(numbers))]
        above = [lines[start - 1].cell(place) for place in range(line.width)]
        is_merged = not above[-1] or (numbers != line.filled and (not all(above) or len(set(above)) < len(above)))
        if not name or (counted and is_merged):
            return counted and is_merged
    is_name = line.has_text(numeric[0]) and name[0].isalpha() and not re.search(r"[.,][0-9]", name)
    return is_name and not is_under_names(lines, start, width)


def _is_damaged_row(lines: Sequence[Line], at: int, numeric: Sequence[int], width: int) -> bool:
    """A row with gaps or slips, above the first whole one."""
    line, leading = lines[at], lines[at].cell(numeric[0])
    if is_bars(line) or (is_units(line) and (len(line.cells) == 1 or any(map(line.cell, numeric)))):
        return False
    if len(line.cells) == 1:
        # With no header above, a lone number is a count or a date.
        return bool(line.values) and any(other.width == width for other in lines[:at])
    if not line.has_text(numeric[0]):
        return bool(leading) or (len(line.cells) >= width and not any(map(line.has_text, numeric)))
    if line.width != width:
        return False
    if line.values:
        return is_under_names(lines, at, width) or leading[0].isdigit()
    same_word = len({line.cell(place) for place in numeric}) == 1  # such as OVLD, OVLD
    return is_under_names(lines, at, width) and (same_word or leading.startswith(("0 ", "0.", "0,")))
