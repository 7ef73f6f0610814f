"""The first lines of the text: as many as it takes to tell the layout."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise, takewhile
from typing import NamedTuple

from ...errors import InputError
from ..sources.text import Text
from .dialect import Splitter, choose_splitter, given_splitter, is_blank, is_column_of_times, is_comment
from .first_rows import SAMPLE_ROWS, FirstRows, find_first_rows, is_under_names
from .lines import Line, split_lines
from .names import bare_name
from .options import LayoutOptions

_LONGEST_PREAMBLE = 3000
# Lines that start with a word may be settings, so with no header above it takes this many to show a table.
_WORDED_ROWS = 10
_LIKE_A_ROW = re.compile(r"[0-9][^0-9]+[0-9]")


class Opening(NamedTuple):
    splitter: Splitter
    lines: list[Line]  # neither blank nor comments
    comments: list[tuple[int, str]]
    worded: frozenset[int]  # the columns whose cells are times or carry a unit
    rows: FirstRows | None
    next_table: int | None  # the line where one may start, in whatever form


def read_opening(text: Text, options: LayoutOptions) -> Opening:
    """A live text or a silent pipe is asked for more only until it shows two rows, or one under a wanted name."""
    while True:
        numbered, is_full = _opening_lines(text, options.skip)
        stop = _end_of_first_table(text, numbered, options)
        splitter = splitter_for(text, [line for _, line in numbered[:stop]], options)
        lines, worded = split_lines(splitter, numbered[:stop])
        lines = [_with_lone_time(line, options) for line in lines]
        rows = find_first_rows(lines, options.columns is None)
        below = [Line.of(splitter, *each, worded) for each in numbered[stop:] if not is_comment(each[1])]
        next_table = below[0].number if sum(bool(_LIKE_A_ROW.search(line.text)) for line in below) > 2 else None
        comments = [(number, line) for number, line in numbered if is_comment(line)]
        opening = Opening(splitter, lines + below, comments, worded, rows, next_table)
        if is_full or _shows_two_rows(opening) or _shows_wanted(opening, options) or not text.read_more():
            return opening


def splitter_for(text: Text, lines: list[str], options: LayoutOptions) -> Splitter:
    given = None if options.delimiter is None else given_splitter(options.delimiter)
    if text.grid:
        return Splitter(text.grid.delimiter)
    if not given and options.is_time and is_column_of_times(lines, options.is_time):
        return Splitter(";")
    return given or choose_splitter(lines, options.decimal, text.places.title)


def _with_lone_time(line: Line, options: LayoutOptions) -> Line:
    """A time in a given pattern, such as "20240313 1300", need not look like a value."""
    if options.is_time and len(line.cells) == 1 and not line.values and options.is_time(line.cells[0]):
        return line._replace(value_places=frozenset([0]))
    return line


def _end_of_first_table(text: Text, numbered: Sequence[tuple[int, str]], options: LayoutOptions) -> int:
    """How many of the lines tell the layout.

    Names over three rows or more are a table. What follows a blank line and more words has no say, however long it is.
    """
    kept = [(at, number, line) for at, (number, line) in enumerate(numbered) if not is_comment(line)]
    gaps = [at for at in range(1, len(kept)) if kept[at][1] - kept[at - 1][1] > kept[at][0] - kept[at - 1][0]]
    for start, stop in pairwise([0, *gaps]):
        block = [(number, line) for _, number, line in kept[start:stop]]
        if len(block) < 4 or not all(_LIKE_A_ROW.search(line) for _, line in block[-3:]):
            continue
        try:
            splitter = splitter_for(text, [line for _, line in block], options)
        except InputError:
            continue
        lines, worded = split_lines(splitter, block)
        rows = list(takewhile(lambda line: line.values >= 2 and not line.starts_with_text, reversed(lines)))
        is_table = len(rows) >= 3 and is_under_names(lines, len(lines) - len(rows), rows[-1].width)
        if is_table and not Line.of(splitter, *kept[stop][1:], worded).values:
            return kept[stop][0]
    return len(numbered)


def _opening_lines(text: Text, skip: int) -> tuple[list[tuple[int, str]], bool]:
    """The lines that are not blank, up to a good run of those that look like rows; and whether that was reached."""
    lines: list[tuple[int, str]] = []
    run = 0
    for number in range(skip + 1, skip + 100 * _LONGEST_PREAMBLE + 1):
        if not text.look_ahead(number):
            return lines, False
        if not is_blank(line := text.line(number)):
            lines.append((number, line))
            run = run + 1 if _LIKE_A_ROW.search(line) and not is_comment(line) else max(run - 1, 0)
            if run > SAMPLE_ROWS or len(lines) > _LONGEST_PREAMBLE:
                break
    return lines, True


def _shows_two_rows(opening: Opening) -> bool:
    if opening.rows is None:
        return False
    start, _, width, _ = opening.rows
    rows = [line for line in opening.lines[start:] if line.width >= width and line.values]
    headed = any(line.is_names and line.width >= width for line in opening.lines[:start][-2:])
    certain = [line for line in rows if not line.starts_with_text or (headed and line.values >= 2)]
    return len(certain) >= 2 or len(rows) >= _WORDED_ROWS


def _shows_wanted(opening: Opening, options: LayoutOptions) -> bool:
    if opening.rows is None or not options.wanted:
        return False
    start, _, width, _ = opening.rows
    if width == 1:
        return start == 1  # a lone name over a lone number is no setting
    headers = [line for line in opening.lines[:start][-2:] if line.is_names and line.width >= width]
    return any(bare_name(cell) in options.wanted for line in headers for cell in line.cells)
