"""Where the table is: its header above, its rows, and its footer below."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice, takewhile

from ...arithmetic.values import shorten
from ...errors import InputError
from ..options import ReadOptions
from ..sources.text import Text
from .dialect import Splitter, choose_splitter, is_blank, is_comment
from .footer import find_footer
from .header import find_header, is_units
from .lines import Line, name_lines, trimmed
from .shapes import is_missing, is_text, is_value

_SAMPLE_ROWS = 100
_LONGEST_PREAMBLE = 3000


@dataclass(frozen=True)
class Layout:
    splitter: Splitter
    header: list[str]  # one name a column, with its unit; "" where it has none
    named: bool  # False if neither the file nor --columns names the columns
    padded_width: int  # with the empty cells that may follow
    cell_count: int  # of most rows, empty cells included
    body: range  # of line numbers
    sample: list[list[str]]  # the first rows, by column
    above: frozenset[tuple[str, ...]]  # the lines above the rows, which joined files repeat
    commented_header: list[Line]  # its lines, if the header stands in a comment
    notes: tuple[str, ...]


def holds_numbers(column: Iterable[str]) -> bool:
    verdicts = [is_value(cell) for cell in column if not is_missing(cell)]
    return bool(verdicts) and 2 * sum(verdicts) >= len(verdicts)


def find_layout(text: Text, options: ReadOptions) -> Layout:
    opening = _opening_lines(text, options.skip)
    splitter = choose_splitter([line for _, line in opening], options, text.name)
    lines = [Line.of(splitter, number, line) for number, line in opening if not is_comment(line)]
    if (start := _first_row(lines)) is None:
        raise _no_rows(text, options)
    rows = [lines[start], *islice(takewhile(lambda line: not line.is_names, lines[start + 1 :]), _SAMPLE_ROWS)]
    width = Counter(line.width for line in rows if line.values >= min(2, rows[0].values)).most_common(1)[0][0]
    numeric = [place for place, column in enumerate(_by_column(rows, width)) if holds_numbers(column)] or [0]
    if (start := _true_start(lines, start, numeric, width, options)) == len(lines):
        raise _no_rows(text, options)

    first = lines[start].number
    footer = find_footer(text, splitter, lines[start], numeric, width)
    stop = footer[0].number if footer else len(text) + 1
    rows = [line for line in lines[start:] if line.number <= min(rows[-1].number, stop - 1)]
    comments = [(number, line) for number, line in opening if number < first and is_comment(line)]
    header = find_header(splitter, lines[:start], comments, rows, numeric, width)
    names, padded = header.names[: max(len(trimmed(header.names)), width)], len(header.names) or width
    if options.columns is not None:
        given = options.columns.split(",") if isinstance(options.columns, str) else list(options.columns)
        if len(given) > max(width, len(names)):
            raise InputError(f"--columns gives {len(given)} names, but {text.name} has {width} columns.")
        names, padded = [name.strip() for name in given] + [""] * (width - len(given)), max(padded, width)

    used, notes = {line.number for line in header.lines}, []
    if preamble := [line.number for line in lines[:start] if line.values >= 2 and line.number not in used]:
        notes.append(f"{name_lines(preamble)}: skipped as a preamble.")
    if options.columns is not None and (replaced := [line.number for line in header.lines if line.values]):
        notes.append(f"{name_lines(replaced)}: taken as a header, which --columns replaces.")
    if footer:
        notes.append(
            f'{name_lines([line.number for line in footer])}: skipped as a footer ("{shorten(footer[0].text)}").'
        )
    return Layout(
        splitter=splitter,
        header=names or [""] * width,
        named=bool(names),
        padded_width=padded,
        cell_count=Counter(len(line.cells) for line in rows).most_common(1)[0][0],
        body=range(max(used | {line.number for line in lines[:start]}, default=first - 1) + 1, stop),
        sample=_by_column(rows, len(names) or width),
        above=frozenset(trimmed(line.cells) for line in lines[:start]),
        commented_header=header.lines if header.in_comment else [],
        notes=tuple(notes),
    )


def _no_rows(text: Text, options: ReadOptions) -> InputError:
    return InputError(
        f"{text.name} has no rows of numbers{f' after line {options.skip}' if options.skip else ''}. "
        "It needs a row for each measurement. If it has them, try --delimiter or --skip."
    )


def _opening_lines(text: Text, skip: int) -> list[tuple[int, str]]:
    """The lines that are not blank, up to a good run of those that look like rows."""
    lines, run = [], 0
    for number, line in text.lines(range(skip + 1, min(len(text), skip + 100 * _LONGEST_PREAMBLE) + 1)):
        if not is_blank(line):
            lines.append((number, line))
            run = run + 1 if re.search(r"[0-9][^0-9]+[0-9]", line) and not is_comment(line) else max(run - 1, 0)
            if run > _SAMPLE_ROWS or len(lines) > _LONGEST_PREAMBLE:
                break
    return lines


def _by_column(lines: Sequence[Line], width: int) -> list[list[str]]:
    return [[line.cell(place) for line in lines] for place in range(width)]


def _first_row(lines: Sequence[Line]) -> int | None:
    """The first line with two values, unless it is a setting in a preamble with the real header below."""
    index = 0
    while (start := next((at for at in range(index, len(lines)) if lines[at].values >= 2), None)) is not None:
        headers = (at for at in range(start, len(lines) - 1) if lines[at].is_names and lines[at + 1].values >= 2)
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
    return next((at for at, line in enumerate(lines) if line.values and line.width >= 2), None)


def _true_start(lines: Sequence[Line], start: int, numeric: Sequence[int], width: int, options: ReadOptions) -> int:
    """Step up over rows with gaps or slips, or down over a header whose names are numbers."""

    def is_under_names(at: int) -> bool:
        return at > 0 and lines[at - 1].is_names and lines[at - 1].width == width

    def is_damaged_row(at: int) -> bool:
        line, leading = lines[at], lines[at].cell(numeric[0])
        if is_units(line):
            return False
        if len(line.cells) == 1:
            # With no header above, a lone number is a count or a date.
            return bool(line.values) and any(other.width == width for other in lines[:at])
        if not is_text(leading):
            return bool(leading) or (
                len(line.cells) >= width and not any(is_text(line.cell(place)) for place in numeric)
            )
        if line.width != width:
            return False
        if line.values:
            return is_under_names(at) or leading[0].isdigit()
        return is_under_names(at) and len({line.cell(place) for place in numeric}) == 1  # such as OVLD, OVLD

    name = lines[start].cell(numeric[0])
    is_name = is_text(name) and name[0].isalpha() and not re.search(r"[.,][0-9]", name)
    if is_name and not is_under_names(start) and options.columns is None:
        return start + 1
    while start > 0 and is_damaged_row(start - 1):
        start -= 1
    return start
