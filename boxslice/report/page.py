"""Sentences and rich tables on a stream. However narrow the terminal, no number is cut."""

from __future__ import annotations

import io
import os
import shutil
import textwrap
from collections.abc import Sequence
from typing import TextIO

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from .safety import SPELL_OUT, printable

_WIDEST_PROSE = 100
_UNLIMITED = 100_000


class Page:
    def __init__(self, stream: TextIO, digits: int | None = None) -> None:
        self.digits, self._stream = digits, stream
        self._encoding = getattr(stream, "encoding", None) or "utf-8"
        terminal = stream.isatty()
        self._width = shutil.get_terminal_size().columns if terminal or os.environ.get("COLUMNS") else _UNLIMITED
        styled = terminal and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
        self._buffer = io.StringIO()
        self._console = Console(
            file=self._buffer, width=_UNLIMITED, force_terminal=styled, color_system="standard" if styled else None
        )

    def say(self, sentence: str, style: str = "", indent: int = 0) -> None:
        lines = textwrap.wrap(
            self._plain(sentence),
            max(min(self._width, _WIDEST_PROSE), 1),
            initial_indent=" " * indent,
            subsequent_indent=" " * (indent and indent + 2),
            break_long_words=False,
            break_on_hyphens=False,
        )
        self._write(Text("\n".join(lines), style))

    def paragraph(self, sentence: str, style: str = "") -> None:
        self.say("")
        self.say(sentence, style)

    def command(self, line: str) -> None:
        """Never wrapped, so that it can be pasted."""
        self._write(Text(f"    {self._plain(line)}", "cyan"))

    def table(self, headers: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
        """Columns that are empty throughout are left out."""
        columns = [list(map(self._plain, column)) for column in zip(headers, *rows, strict=True) if any(column[1:])]
        titles, *lines = zip(*columns, strict=True)
        self.say("")
        if sum(max(map(cell_len, column)) + 3 for column in columns) + 1 > self._width:
            for first, *cells in lines:
                self.say(f"{titles[0]} {first}".strip(), "bold")
                for title, cell in zip(titles[1:], cells, strict=True):
                    if cell:
                        self.say(f"{title}: {cell}", indent=2)
            return
        table = Table(box=box.ROUNDED if self._plain("╭") == "╭" else box.ASCII2, header_style="bold")
        for title in titles:
            table.add_column(Text(title), no_wrap=True)
        for line in lines:
            table.add_row(*map(Text, line))
        self._write(table)

    def _plain(self, text: str) -> str:
        one_line = printable(text).replace("\n", " ").replace("\t", " ")
        return one_line.encode(self._encoding, SPELL_OUT).decode(self._encoding)

    def _write(self, item: Text | Table) -> None:
        self._console.print(item, soft_wrap=isinstance(item, Text))
        self._stream.write(self._buffer.getvalue())
        self._buffer.seek(0)
        self._buffer.truncate()
