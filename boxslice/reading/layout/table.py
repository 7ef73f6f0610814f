"""Stage 2: numbered lines → a table, which is a layout and the blocks of lines under it.

`find_table` settles the `Layout`. `Table` hands out blocks of lines, and `Body` tells which of those lines are rows.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice, zip_longest
from typing import TYPE_CHECKING, Literal

from ...arithmetic.values import shorten
from ...errors import InputError
from ..options import ReadOptions
from ..sources.text import Grid, LineNotes, Places, Text, blocks_of
from .footer import LONGEST_FOOTER, Footer, RowShape
from .header import (
    SAMPLE_ROWS,
    Header,
    Opening,
    TimeTest,
    bare_name,
    find_header,
    fitted,
    heads_rows,
    is_bars,
    is_units,
    names_a_bar,
    read_opening,
    sounds_like_names,
    splitter_for,
)
from .lines import (
    SPACES,
    Line,
    Splitter,
    by_column,
    is_bare_bar,
    is_blank,
    is_comment,
    split_lines,
    trimmed,
    uncommented,
)
from .shapes import REMARKS, SUMS, has_unit, is_text, is_value

if TYPE_CHECKING:
    from .bulk_cells import CellBlock

_SUGGESTION = "If each line is one quantity, add --transpose."

_FIRST_LINES = 100
# Enough of a line to tell its delimiter.
_FIRST_CHARACTERS = 2000

_STATISTICS = 'skipped as the sums or means of the rows above ("{}"). If these are data, close the gap above them.'

# How far below a line of text a repeated header may stand, as when files with titles are joined.
_LOOK_AHEAD = 100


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


def find_table(
    text: Text, options: ReadOptions, wanted: Collection[str] = (), is_time: TimeTest | None = None
) -> Table:
    """Find the layout of a text.

    `wanted` are names, in lower case, that show a line to be the header even over a single row.
    `is_time` is given if a single column of times counts as a table.
    """
    if options.skip < 0:
        raise InputError("--skip must be zero or more lines.")
    if options.transpose:
        text, options = _transposed(text, options, is_time), replace(options, skip=0)
    return Table(text, _find_layout(text, options, wanted, is_time))


def table_of(name: str, header: Sequence[str], columns: Sequence[Sequence[str]]) -> Table:
    """Make a table from cells in memory, with nothing to guess. Its lines are its rows, from 1."""
    # A row with nothing in it, or with # first, would be no row.
    rows = ((row if any(row) else ["NaN"] * len(row)) for row in zip(*columns, strict=True))
    text = Text(blocks_of(rows, keep_hashes=True), Places(name, line_word="row"), grid=Grid())
    width, sample = len(header), [[cell.strip() for cell in column[:SAMPLE_ROWS]] for column in columns]
    return Table(text, Layout(Splitter(Grid().delimiter), list(header), True, sample, 1, width, width, width))


def _transposed(text: Text, options: ReadOptions, is_time: TimeTest | None) -> Text:
    if text.pace == "live":
        raise InputError("--transpose needs the whole table, and cannot take rows as they arrive. Drop it.")
    while text.read_more():
        pass
    numbered = [each for each in text.lines(text.held[options.skip :]) if not is_blank(each[1])]
    splitter = splitter_for(text, [line[:_FIRST_CHARACTERS] for _, line in numbered[:_FIRST_LINES]], options, is_time)
    table = _table_among(split_lines(splitter, numbered)[0], text)
    delimiter = "\t" if splitter.delimiter == SPACES else splitter.delimiter
    grid = text.grid or Grid(delimiter)
    return Text(
        blocks_of(zip_longest(*(line.cells for line in table), fillvalue=""), delimiter),
        replace(text.places, turned=[text.places.own(line.number) for line in table]),
        digest=text.digest,
        noted=LineNotes(text.notes),
        grid=grid._replace(stored_numbers=frozenset(range(len(table)) if grid.stored_numbers else ())),
    )


def _table_among(lines: Sequence[Line], text: Text) -> Sequence[Line]:
    """The lines from the first long one to the last. The short ones around them are titles and settings."""
    width = max((line.width for line in lines if line.values), default=0)
    long = [at for at, line in enumerate(lines) if line.width == width or (line.values >= 2 and 2 * line.width > width)]
    if not width:
        return lines
    table = lines[long[0] : long[-1] + 1]
    for line in table:
        if line.values and len(line.cells) < width:
            raise InputError(
                f"{text.places.one(line.number)}: it has {len(line.cells)} cells, but the longest line has {width}. "
                "Look for a missing cell, and leave it empty if it has no value."
            )
    for line in (*lines[: long[0]], *lines[long[-1] + 1 :]):
        if line.values:
            text.noted.add(line.number, "skipped as too short to be part of the table.")
    return table


def _find_layout(text: Text, options: ReadOptions, wanted: Collection[str], is_time: TimeTest | None) -> Layout:
    """Find the delimiter, the header and the first rows. Lines that are passed over get a note in the text."""
    grid = text.grid or Grid()
    if grid.decimal and options.decimal == ",":
        raise InputError(
            f"{text.places.title} stores numbers, to which --decimal , cannot apply. "
            "Drop it, and convert any cell that holds a number as text."
        )
    opening = read_opening(text, options, wanted, is_time)
    if opening.rows is None:
        raise _no_rows(text, options)
    start, last, width, numeric = opening.rows
    splitter, above, first = opening.splitter, opening.lines[:start], opening.lines[start]
    shape = RowShape(splitter, first, numeric[0], width, opening.time_or_unit)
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
    on_its_side = not options.transpose and _lies_on_its_side(opening.lines)
    if on_its_side and _labels_are_the_names(rows, header):
        text.noted.remarks.append(f"it is read as it stands. {_SUGGESTION}")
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


def _lies_on_its_side(lines: Sequence[Line]) -> bool:
    """Whether the table seems transposed: each line is a name and then numbers, or a few lines are very long."""
    rows = [line for line in lines if line.values >= 2]
    if len(rows) < 2:
        return False
    if any(line.is_names and line.width >= rows[-1].width and not any(map(is_value, line.cells)) for line in lines):
        return sounds_like_names([line.cell(0) for line in rows])
    return all(line.has_text(0) for line in rows) or rows[-1].width > 2 * len(rows)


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
    """The line where a table with another delimiter starts, unless it repeats the first table's header."""
    below = [line for line in opening.lines if opening.next_table and line.number >= opening.next_table]
    return None if above and any(line.cells == above[-1].cells for line in below) else opening.next_table


def _left_out(names: Sequence[str], rows: Sequence[Line], usual_cells: int) -> list[str]:
    """The last names of the header, if most rows have no cells for them.

    Empty if the only bar is among them or some row has a number there: the rows are then ragged.
    """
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


def _no_rows(text: Text, options: ReadOptions) -> InputError:
    after = f" after line {options.skip}" if options.skip else ""
    if text.grid:
        remedy = text.grid.error_cells_note or "If it has them, try --skip."
    elif any(re.match(r"(?i)\s*<(?:\?xml|!doctype|html|table)", line) for _, line in text.lines(text.held[:1])):
        remedy = "This is HTML or XML: open it in a spreadsheet, and save it as .xlsx or CSV."
    else:
        remedy = "If it has them, try --delimiter or --skip."
    return InputError(
        f"{text.places.title} has no rows of numbers{after}. It needs a row for each measurement. {remedy}"
    )


class Table:
    """A text and its layout. It can be pickled once the text has ended."""

    def __init__(self, text: Text, layout: Layout) -> None:
        self.text, self.layout = text, layout
        self.name = text.places.title
        self._footer: Sequence[Line] | None = None

    @property
    def stop(self) -> int:
        """The line after the body, as far as the text has been read."""
        if self._footer is None and self.text.ended:
            self._footer, statistics = self.layout.row_shape.footer(self.text) if self.layout.row_shape else Footer()
            remarks = [line for line in self._footer if line not in statistics]
            for line in statistics:
                self.text.noted.add(line.number, _STATISTICS.format(self.shown(statistics[0].number)))
            for line in remarks:
                self.text.noted.add(line.number, f'skipped as a footer ("{self.shown(remarks[0].number)}").')
        return self._footer[0].number if self._footer else self.text.held.stop

    @property
    def notes(self) -> list[str]:
        """The warnings so far. They are complete after the last block."""
        return self.text.notes

    def blocks(self) -> Iterator[range]:
        """The numbers of the body's lines. Unless the text is read whole, asking for a block may forget the last."""
        text, number = self.text, self.layout.first_line
        while text.reach(number):
            stop = text.block_around(number)[0].stop
            if text.pace == "stream" and not text.look_ahead(stop + 2 * LONGEST_FOOTER) and not text.ended:
                stop = min(stop, self._sure_stop())
                if stop <= number:
                    text.read_more()
                    continue
            if (stop := min(stop, self.stop)) <= number:
                return
            yield range(number, stop)
            if text.pace != "whole":
                # A footer is told by the rows above it too, though a slow pipe gives them one by one.
                text.forget_before(min(stop - 1, text.held.stop - (2 * LONGEST_FOOTER if text.pace == "stream" else 0)))
            number = stop

    def _sure_stop(self) -> int:
        """The line after the last that is certainly a row, whatever a silent pipe may send next."""
        text, shape = self.text, self.layout.row_shape
        footer = shape.footer_above(text, text.held.stop).lines if shape else ()
        above = text.lines(reversed(range(text.held.start, footer[0].number if footer else text.held.stop)))
        return next((number + 1 for number, line in above if not is_blank(line) and not is_comment(line)), 0)

    def raw(self, block: range) -> bytes:
        """The block's lines in UTF-8, each with its line break."""
        held, content = self.text.block_around(block.start)
        if held == block:
            return content
        return b"\n".join([*content.split(b"\n")[block.start - held.start : block.stop - held.start], b""])

    def cells(self, number: int) -> list[str]:
        """The cells of a row, padded to at least one for each column."""
        cells = self.layout.splitter.split(self.text.line(number))
        return cells + [""] * (len(self.layout.header) - len(cells))

    def where(self, number: int, place: int | None = None) -> str:
        """The source, and a line of it or a cell, to start a message with."""
        name = "" if place is None else " ".join(self.layout.header[place].split())
        return self.text.places.one(number, place, name)

    def shown(self, number: int) -> str:
        """A line, short enough for a message."""
        line = self.text.line(number)
        return shorten(", ".join(filter(None, self.layout.splitter.split_loosely(line))) if self.text.grid else line)

    def name_lines(self, numbers: Sequence[int], count: int | None = None) -> str:
        """Name these lines in a message. `count` says how many there are, if `numbers` holds only the first."""
        return self.text.places.several(numbers, count)

    def hint(self) -> str:
        """What to add to a message that the columns are not as expected."""
        hints = [
            self.text.grid.error_cells_note if self.text.grid else "",
            _SUGGESTION if self.layout.on_its_side else "",
        ]
        if (number := self.layout.next_header) and self.text.places.turned is None:
            hints.append(f"Another table starts on {self.name_lines([number])}; read it with --skip {number - 1}.")
        return "".join(f" {hint}" for hint in hints if hint)

    def sha256(self) -> str | None:
        """The hash of the input's bytes, before any unpacking. None unless a file or a stream was read whole."""
        return self.text.digest.hex() if self.text.digest else None


class ChangedColumns(InputError):
    """A second header gives the columns another meaning, so no later row can be read as the earlier ones were."""


class Body:
    """Tells the rows under the header from comments, repeated headers and other text."""

    def __init__(self, table: Table, used: Sequence[int], labels: Sequence[int]) -> None:
        """`used` are the places of the cells that state x and y, and `labels` those of the columns of text."""
        self._table, self._text, self._layout = table, table.text, table.layout
        self._used, self._labels = used, labels
        self._width = len(table.layout.header)
        self._noted = LineNotes()

    @property
    def notes(self) -> list[str]:
        return self._noted.sentences(self._text.places)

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
        """The byte strings that send a line to `row_at`, because splitting it is not enough."""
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
        kind = _comment_kind(self._layout, number, line, after_gap=number == 1 or is_blank(self._text.line(number - 1)))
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
        starts_with_text = is_text(next(filter(None, cells), "")) and not any(map(_is_reading, used[:1]))
        if starts_with_text and self._precedes_header(number):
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


def _comment_kind(
    layout: Layout, number: int, line: str, after_gap: bool
) -> Literal["remark", "doubtful", "other header"]:
    """Whether a comment among the rows is a remark, a different header, or either. A repeated header is a remark."""
    own, width = layout.header_lines, len(layout.header)
    names = Line.of(layout.splitter, number, uncommented(line))
    refitted = fitted(layout.splitter, names, width)
    if not own or any(trimmed(refitted.cells) == trimmed(each.cells) for each in own):
        return "remark"
    # Prose has words between spaces too, and may hold some of the names.
    fewest_shared = width if layout.delimiter == SPACES or refitted != names else 2
    if any(_renames(each.cells, refitted.cells, fewest_shared) for each in own):
        return "other header"
    if is_bars(names) or (any(map(is_units, own[1:])) and is_units(names) and names.width == width):
        return "doubtful"
    if not names.is_names or names.width != width:
        return "remark"
    shares_a_name = any(set(names.filled) & set(each.filled) for each in own)
    if layout.header_in_comment and (shares_a_name or after_gap):
        return "other header"
    return "doubtful" if shares_a_name else "remark"


def _renames(header: Sequence[str], cells: Sequence[str], fewest_shared: int) -> bool:
    """Whether the cells are names of the header in another order, or all its names with other units."""
    old, new = ([bare_name(cell) for cell in trimmed(each)] for each in (header, cells))
    if new == old:
        with_units = [pair for pair in zip(header, cells, strict=False) if all(map(_has_bracket, pair))]
        return any(first.replace(" ", "") != second.replace(" ", "") for first, second in with_units)
    shared = set(new) & set(old) - {""}
    is_permutation = sorted(new) == sorted(old)
    return is_permutation or (
        len(shared) >= fewest_shared and any(new.index(name) != old.index(name) for name in shared)
    )


def _has_bracket(cell: str) -> bool:
    return len(bare_name(cell)) < len(cell)


def _is_reading(cell: str) -> bool:
    return (is_value(cell) or has_unit(cell)) and not is_bare_bar(cell)
