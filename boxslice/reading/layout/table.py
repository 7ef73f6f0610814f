"""Stage 2: numbered lines → a table, which is a layout and the blocks of lines under it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ...arithmetic.values import shorten
from ...errors import InputError
from ..sources.grid import blocks_of
from ..sources.places import Places
from ..sources.text import Grid, Text
from .dialect import Splitter, is_blank, is_comment
from .first_rows import SAMPLE_ROWS
from .footer import LONGEST_FOOTER, Footer
from .layout import Layout, find_layout
from .lines import Line
from .options import LayoutOptions
from .transpose import SUGGESTION, transposed

_STATISTICS = 'skipped as the sums or means of the rows above ("{}"). If these are data, close the gap above them.'


class Table:
    """Once its text has ended, it can be pickled."""

    def __init__(self, text: Text, layout: Layout) -> None:
        self.text, self.layout = text, layout
        self.name = text.places.title
        self._footer: Sequence[Line] | None = None

    @property
    def stop(self) -> int:
        """The line after the body, as far as the text has been read."""
        if self._footer is None and self.text.ended:
            self._footer, statistics = self.layout.row_shape.footer(self.text) if self.layout.row_shape else Footer()
            worded = [line for line in self._footer if line not in statistics]
            for line in statistics:
                self.text.noted.add(line.number, _STATISTICS.format(self.shown(statistics[0].number)))
            for line in worded:
                self.text.noted.add(line.number, f'skipped as a footer ("{self.shown(worded[0].number)}").')
        return self._footer[0].number if self._footer else self.text.held.stop

    @property
    def notes(self) -> list[str]:
        """Complete after the last block."""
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
        """While a pipe is silent: the line after those that are no footer or trailing gap, whatever follows."""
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
        """Of a row: at least one for each column."""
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
        """`count` says how many there are, if `numbers` holds only the first."""
        return self.text.places.several(numbers, count)

    def hint(self) -> str:
        """What to add to a message that the columns are not as expected."""
        hints = [self.text.grid.spoiled if self.text.grid else "", SUGGESTION * self.layout.on_its_side]
        if (number := self.layout.next_header) and self.text.places.turned is None:
            hints.append(f"Another table starts on {self.name_lines([number])}; read it with --skip {number - 1}.")
        return "".join(f" {hint}" for hint in hints if hint)

    def sha256(self) -> str | None:
        """Of the input's bytes, before any unpacking. None unless a file or a stream was read whole."""
        return self.text.digest.hex() if self.text.digest else None


def find_table(text: Text, options: LayoutOptions) -> Table:
    if options.skip < 0:
        raise InputError("--skip must be zero or more lines.")
    if options.transpose:
        text, options = transposed(text, options), options._replace(skip=0)
    return Table(text, find_layout(text, options))


def table_of(name: str, header: Sequence[str], columns: Sequence[Sequence[str]]) -> Table:
    """From cells in memory, with nothing to guess. Its lines are its rows, from 1."""
    # A row with nothing in it, or with # first, would be no row.
    rows = ((row if any(row) else ["NaN"] * len(row)) for row in zip(*columns, strict=True))
    text = Text(blocks_of(rows, keep_hashes=True), Places(name, line_word="row"), grid=Grid())
    width, sample = len(header), [[cell.strip() for cell in column[:SAMPLE_ROWS]] for column in columns]
    return Table(text, Layout(Splitter(Grid().delimiter), list(header), True, sample, 1, width, width, width))
