"""Sentences and tables on a terminal, or in a pipe. However narrow the terminal, no number is cut."""

from __future__ import annotations

import contextlib
import os
import textwrap
from collections.abc import Sequence
from typing import TextIO

from rich import box
from rich.cells import cell_len

from ..safety import SPELL_OUT
from .page import ASIDE, Page, one_line

_WIDEST_PROSE = 100
_USUAL_WIDTH = 80
_UNLIMITED = 100_000


class TerminalPage(Page):
    def __init__(self, stream: TextIO, digits: int | None = None) -> None:
        super().__init__(stream, digits)
        self._encoding = getattr(stream, "encoding", None) or "utf-8"
        self._width = _width_of(stream)
        plain = os.environ.get("NO_COLOR") or os.environ.get("TERM") in ("dumb", "unknown")
        self._is_styled = stream.isatty() and not plain

    def opening(self, answers: Sequence[str], promise: str, source: str, details: Sequence[str]) -> None:
        for answer in answers:
            self.say(answer, "bold")
        if answers:
            self.say(promise)
            self._write([])
        self.say(source, "" if answers else "bold")
        for detail in details:
            self.say(detail, indent=2)
        if not answers:
            self.paragraph(promise)

    def say(self, sentence: str, style: str = "", indent: int = 0) -> None:
        lines = textwrap.wrap(
            self._plain(sentence),
            max(min(self._width, _WIDEST_PROSE), 1),
            initial_indent=" " * indent,
            subsequent_indent=" " * (indent and indent + 2),
            break_long_words=False,
            break_on_hyphens=False,
        )
        self._write([self._styled(line, style) for line in lines])

    def paragraph(self, sentence: str, style: str = "") -> None:
        self._write([])
        self.say(sentence, style)

    def warn(self, sentence: str) -> None:
        """Standard error has it already."""

    def advise(self, sentence: str, *commands: str) -> None:
        self.paragraph(sentence)
        for command in commands:  # never wrapped, so that it can be pasted
            self._write([self._styled(f"    {self._plain(command)}", "cyan")])

    def _write_table(self, titles: Sequence[str], lines: Sequence[Sequence[str]], caption: str) -> None:
        """No cell ever wraps, so rich's own layout, which takes a millisecond a row, has nothing to add."""
        titles, *lines = ([self._plain(cell) for cell in line] for line in (titles, *lines))
        widths = [max(map(cell_len, column)) + 2 for column in zip(titles, *lines, strict=True)]
        self._write([])
        if sum(widths) + len(widths) + 1 > self._width:
            self._write_stacked(titles, lines)
            return
        frame = box.ROUNDED if self._plain("╭") == "╭" else box.ASCII2

        def framed(cells: Sequence[str], style: str = "") -> str:
            padded = (
                f" {self._styled(cell, style)}{' ' * (width - 1 - cell_len(cell))}"
                for cell, width in zip(cells, widths, strict=True)
            )
            return frame.mid_left + frame.mid_vertical.join(padded) + frame.mid_right

        head = [frame.get_top(widths), framed(titles, "bold"), frame.get_row(widths, "head")]
        self._write([*head, *map(framed, lines), frame.get_bottom(widths)])

    def _write_stacked(self, titles: Sequence[str], lines: Sequence[Sequence[str]]) -> None:
        for first, *cells in lines:
            self.say(f"{titles[0]} {first}".strip(), "bold")
            for title, cell in zip(titles[1:], cells, strict=True):
                if cell:
                    self.say(f"{title}: {cell}", indent=2)

    def _plain(self, text: str) -> str:
        return one_line(text).encode(self._encoding, SPELL_OUT).decode(self._encoding)

    def _styled(self, text: str, style: str) -> str:
        if style in ("", ASIDE) or not self._is_styled:
            return text
        from rich.style import Style

        return Style.parse(style).render(text)

    def _write(self, lines: Sequence[str]) -> None:
        self._stream.write("\n".join(lines) + "\n")


def _width_of(stream: TextIO) -> int:
    with contextlib.suppress(KeyError, ValueError):
        if (columns := int(os.environ["COLUMNS"])) > 0:
            return columns
    if not stream.isatty():
        return _UNLIMITED
    with contextlib.suppress(OSError, ValueError):
        return os.get_terminal_size(stream.fileno()).columns or _USUAL_WIDTH
    return _USUAL_WIDTH
