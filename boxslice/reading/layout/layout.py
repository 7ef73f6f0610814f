"""Where the table is: its header above, and its first rows."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from ...errors import InputError
from ..sources.text import Grid, Text
from .dialect import SPACES, Splitter
from .first_rows import heads_rows
from .footer import RowShape
from .header import Header, find_header
from .lines import Line, by_column, trimmed
from .names import names_a_bar, sounds_like_names
from .opening import Opening, read_opening
from .options import LayoutOptions
from .shapes import is_value
from .transpose import SUGGESTION, lies_on_its_side
from .words import REMARKS


@dataclass(frozen=True)
class Layout:
    splitter: Splitter
    header: list[str]  # one name a column, with its unit; "" where it has none
    named: bool  # False if neither the file nor --columns names the columns
    sample: list[list[str]]  # the first rows, by column
    first_line: int  # of the body
    fewest_cells: int  # that a row may have; the columns after those are left out by most rows
    usual_cells: int  # of most rows, empty cells included
    padded_width: int  # with the empty cells that may follow
    above: frozenset[tuple[str, ...]] = frozenset()  # the lines above the rows, which joined files repeat
    header_lines: Sequence[Line] = ()
    header_in_comment: bool = False
    next_header: int | None = None  # the line of another table's names, if it is among the first
    row_shape: RowShape | None = None  # None if there can be no footer
    on_its_side: bool = False  # whether --transpose might help
    decimal: str | None = None  # the mark, if the source fixes it
    lost_places: frozenset[int] = frozenset()  # the columns of stored numbers, whose typed places are lost

    @property
    def delimiter(self) -> str:
        return self.splitter.delimiter


def find_layout(text: Text, options: LayoutOptions) -> Layout:
    """What it passes over, it adds to the text's notes."""
    grid = text.grid or Grid()
    if grid.decimal and options.decimal == ",":
        raise InputError(
            f"{text.places.title} stores numbers, to which --decimal , cannot apply. "
            "Drop it, and convert any cell that holds a number as text."
        )
    opening = read_opening(text, options)
    if opening.rows is None:
        raise _no_rows(text, options)
    start, last, width, numeric = opening.rows
    splitter, above, first = opening.splitter, opening.lines[:start], opening.lines[start]
    shape = RowShape(splitter, first, numeric[0], width, opening.worded)
    footer = shape.footer(text).lines
    last = min(last, footer[0].number - 1) if footer else last
    rows = [line for line in opening.lines[start:] if line.number <= last]
    comments = [(number, line) for number, line in opening.comments if number < first.number]
    header = find_header(splitter, above, comments, rows, numeric, width)

    names, padded = header.names[: max(len(trimmed(header.names)), width)], len(header.names) or width
    if options.columns is not None:
        names, padded = _given_names(options.columns, max(width, len(names)), width, text), max(padded, width)
    usual_cells = Counter(len(line.cells) for line in rows).most_common(1)[0][0]
    left_out = _left_out(names, rows, usual_cells) if splitter.delimiter != SPACES else []
    _note_passed_over(text, opening, header, left_out, replaced=options.columns is not None)
    on_its_side = not options.transpose and lies_on_its_side(opening.lines)
    if on_its_side and _labels_are_the_names(rows, header):
        text.noted.remarks.append(f"it is read as it stands. {SUGGESTION}")
    return Layout(
        splitter=splitter,
        header=names or [""] * width,
        named=bool(names),
        sample=by_column(rows, len(names) or width),
        first_line=max((line.number for line in (*above, *header.lines)), default=first.number - 1) + 1,
        fewest_cells=(len(names) or width) - len(left_out),
        usual_cells=usual_cells,
        padded_width=max(padded, len(names), usual_cells if text.grid else 0),
        above=frozenset(trimmed(line.cells) for line in above),
        header_lines=header.lines,
        header_in_comment=header.in_comment,
        next_header=_next_header(opening.lines[start:], above) or _other_table(opening, above),
        row_shape=shape,
        on_its_side=on_its_side,
        decimal=grid.decimal,
        lost_places=grid.stored_numbers,
    )


def _given_names(columns: str | Sequence[str], most: int, width: int, text: Text) -> list[str]:
    given = columns.split(",") if isinstance(columns, str) else list(columns)
    if len(given) > most:
        raise InputError(f"--columns gives {len(given)} names, but {text.places.title} has {width} columns.")
    return [name.strip() for name in given] + [""] * (width - len(given))


def _labels_are_the_names(rows: Sequence[Line], header: Header) -> bool:
    has_names = any(line.is_names for line in header.lines)
    return not has_names and sounds_like_names([line.cell(0) for line in (*header.lines, *rows)])


def _next_header(lines: Sequence[Line], above: Sequence[Line]) -> int | None:
    repeats = [line.cells for line in above]
    for at, line in enumerate(lines):
        if line.is_names and line.cells not in repeats and (heads_rows(lines, at) or heads_rows(lines, at + 1)):
            return line.number
    return None


def _other_table(opening: Opening, above: Sequence[Line]) -> int | None:
    """One whose header the first table's delimiter does not show, unless it is the first one's again."""
    below = [line for line in opening.lines if opening.next_table and line.number >= opening.next_table]
    return None if above and any(line.cells == above[-1].cells for line in below) else opening.next_table


def _left_out(names: Sequence[str], rows: Sequence[Line], usual_cells: int) -> list[str]:
    """The last names, if the rows stop short of them. A missing bar, or a number there, shows ragged rows instead."""
    lacking = list(names[usual_cells:])
    if usual_cells < 2 or any(is_value(cell) for line in rows for cell in line.cells[usual_cells:]):
        return []
    return [] if names_a_bar(names) and not names_a_bar(names[:usual_cells]) else lacking


def _note_passed_over(text: Text, opening: Opening, header: Header, left_out: Sequence[str], replaced: bool) -> None:
    assert opening.rows
    for line in opening.lines[: opening.rows.start]:
        if line.values >= 2 and all(line.number != own.number for own in header.lines):
            text.noted.add(line.number, "skipped as a preamble.")
    for line in header.lines:
        if line.values and replaced:
            text.noted.add(line.number, "taken as a header, which --columns replaces.")
    if header.doubt and not replaced:
        text.noted.add(*header.doubt)
    if unexpected := [f'"{name}"' for name in left_out if not re.fullmatch(REMARKS, name, re.IGNORECASE)]:
        text.noted.remarks.append(f"the rows have no cell for {', '.join(unexpected)}, at the end of the header.")


def _no_rows(text: Text, options: LayoutOptions) -> InputError:
    after = f" after line {options.skip}" if options.skip else ""
    if text.grid:
        remedy = text.grid.spoiled or "If it has them, try --skip."
    elif any(re.match(r"(?i)\s*<(?:\?xml|!doctype|html|table)", line) for _, line in text.lines(text.held[:1])):
        remedy = "This is HTML or XML: open it in a spreadsheet, and save it as .xlsx or CSV."
    else:
        remedy = "If it has them, try --delimiter or --skip."
    return InputError(
        f"{text.places.title} has no rows of numbers{after}. It needs a row for each measurement. {remedy}"
    )
