"""The page that a report writes on, its form for the terminal, and the escaping of users' text."""

from __future__ import annotations

import codecs
import contextlib
import io
import os
import re
import sys
import textwrap
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple, TextIO

from ..reading.layout.shapes import is_text

SPELL_OUT = "boxslice-spell-out"

_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_IN_ASCII = {
    "±": "+/-",
    "≤": "<=",
    "≥": ">=",
    "−": "-",
    "≈": "~",
    "σ": "sigma",
    "×": "*",
    "·": "*",
    "µ": "u",
    "²": "^2",
}

ASIDE = "aside"  # the style of a sentence that explains a result but does not qualify it. A document leaves it out.

_WIDEST_PROSE = 100
_USUAL_WIDTH = 80
_UNLIMITED = 100_000


def printable(text: str) -> str:
    """The text with its control characters written as escapes, apart from tabs and line breaks."""
    return _CONTROLS.sub(lambda match: ascii(match[0])[1:-1], text)


def one_line(text: str) -> str:
    return printable(text).replace("\n", " ").replace("\t", " ")


@lru_cache(maxsize=256)
def inert(cell: str) -> str:
    """A CSV cell that a spreadsheet will not run: text that starts like a formula gets a leading quote."""
    cell = printable(cell)
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) and is_text(cell) else cell


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    """A codec error handler: write in ASCII the signs that the encoding lacks."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(_IN_ASCII.get(sign, ascii(sign)[1:-1]) for sign in error.object[error.start : error.end]), error.end


codecs.register_error(SPELL_OUT, _spell_out)


class Opening(NamedTuple):
    answers: Sequence[str]
    promise: str
    source: str
    details: Sequence[str]  # of what was read
    subject: str = ""  # how a caption starts, if not with the source
    failures: Sequence[str] = ()  # a sentence for each failed check
    quality: Sequence[str] = ()  # how well the best fit does, and its equation


class Page(ABC):
    """Where a report writes. It takes plain text, and escapes it. A style is bold, dim, yellow, ASIDE or none."""

    def __init__(self, stream: TextIO, digits: int | None = None) -> None:
        self.digits, self._stream = digits, stream

    @abstractmethod
    def opening(self, opening: Opening) -> None:
        """Write the answers, the assumption that they rest on, and what was read. A document makes a caption of it."""

    @abstractmethod
    def say(self, sentence: str, style: str = "", indent: int = 0) -> None: ...

    def paragraph(self, sentence: str, style: str = "") -> None:
        self.say(sentence, style)

    def warn(self, sentence: str) -> None:
        """Write a warning, so that a pasted document keeps what qualifies its result."""
        self.paragraph(f"Warning: {sentence}", "bold")

    @abstractmethod
    def advise(self, sentence: str, *commands: str) -> None:
        """Write what to try next, and command lines to paste. A document leaves it out."""

    def table(self, headers: Sequence[str], rows: Sequence[Sequence[str]], caption: str = "") -> None:
        """Write a table without its empty columns. In a document, the opening is the default caption."""
        if columns := [column for column in zip(headers, *rows, strict=True) if any(column[1:])]:
            titles, *lines = zip(*columns, strict=True)
            self._write_table(titles, lines, caption)

    def close(self) -> None:
        """Finish the report, and flush the stream."""
        self._stream.flush()

    @abstractmethod
    def _write_table(self, titles: Sequence[str], lines: Sequence[Sequence[str]], caption: str) -> None: ...


class TerminalPage(Page):
    def __init__(self, stream: TextIO, digits: int | None = None) -> None:
        super().__init__(stream, digits)
        self._encoding = getattr(stream, "encoding", None) or "utf-8"
        self._width = _width_of(stream)
        plain = os.environ.get("NO_COLOR") or os.environ.get("TERM") in ("dumb", "unknown")
        self._is_styled = stream.isatty() and not plain

    def opening(self, opening: Opening) -> None:
        for answer in opening.answers:
            self.say(answer, "bold")
        if opening.answers:
            self._write_promise(opening)
            self._write([])
        self.say(opening.source, "" if opening.answers else "bold")
        for detail in opening.details:
            self.say(detail, indent=2)
        if not opening.answers:
            self._write([])
            self._write_promise(opening)

    def _write_promise(self, opening: Opening) -> None:
        self.say(opening.promise)
        for failure in opening.failures:
            self.say(failure, "yellow")
        for line in opening.quality:
            self.say(line)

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
        """Write nothing, as the command has already printed the warning on standard error."""

    def advise(self, sentence: str, *commands: str) -> None:
        self.paragraph(sentence)
        for command in commands:  # never wrapped, so that it can be pasted
            self._write([self._styled(f"    {self._plain(command)}", "cyan")])

    def _write_table(self, titles: Sequence[str], lines: Sequence[Sequence[str]], caption: str) -> None:
        """Write a framed table. If it is wider than the terminal, write one cell a line, so that no number is cut."""
        titles, *lines = ([self._plain(cell) for cell in line] for line in (titles, *lines))
        self._write([])
        if framed := self._framed(titles, lines):
            self._write(framed)
        else:
            self._write_stacked(titles, lines)

    def _framed(self, titles: Sequence[str], lines: Sequence[Sequence[str]]) -> list[str] | None:
        """The lines of the table as rich lays it out, or None if they are wider than the terminal."""
        from rich import box
        from rich.console import Console
        from rich.segment import Segment
        from rich.table import Table
        from rich.text import Text

        # Rich reads no markup in a Text. One cell for a whole column is several times faster than one for each row.
        table = Table(box=box.ROUNDED if self._plain("╭") == "╭" else box.ASCII2, header_style="bold")
        for title in titles:
            table.add_column(Text(title), no_wrap=True)
        table.add_row(*(Text("\n".join(column)) for column in zip(*lines, strict=True)))
        # Rich would shorten cells to fit its console, so that is given no limit.
        console = Console(file=io.StringIO(), width=sys.maxsize, height=1, legacy_windows=False, force_jupyter=False)
        rendered = console.render_lines(table, pad=False)
        if Segment.get_line_length(rendered[0]) > self._width:
            return None
        return [
            "".join(style.render(text) if style and self._is_styled else text for text, style, _ in line)
            for line in rendered
        ]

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
