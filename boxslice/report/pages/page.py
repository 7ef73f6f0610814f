"""What a report writes on. A report is written once, and each kind of page sets it in its own way."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TextIO

from ..safety import printable

ASIDE = "aside"  # the style of a sentence that explains a result but does not qualify it. A document leaves it out.


class Page(ABC):
    """All text is plain text: a page escapes it. A style is bold, dim, yellow, ASIDE or none."""

    def __init__(self, stream: TextIO, digits: int | None = None) -> None:
        self.digits, self._stream = digits, stream

    @abstractmethod
    def opening(self, answers: Sequence[str], promise: str, source: str, details: Sequence[str]) -> None:
        """The lines to quote, the assumption that they rest on, and what was read. A document makes a caption of it."""

    @abstractmethod
    def say(self, sentence: str, style: str = "", indent: int = 0) -> None: ...

    def paragraph(self, sentence: str, style: str = "") -> None:
        self.say(sentence, style)

    def warn(self, sentence: str) -> None:
        """A document must keep what qualifies its result."""
        self.paragraph(f"Warning: {sentence}", "bold")

    @abstractmethod
    def advise(self, sentence: str, *commands: str) -> None:
        """What to try next, and command lines to paste. A document leaves it out."""

    def table(self, headers: Sequence[str], rows: Sequence[Sequence[str]], caption: str = "") -> None:
        """Columns that are empty throughout are left out. In a document, the opening is the default caption."""
        if columns := [column for column in zip(headers, *rows, strict=True) if any(column[1:])]:
            titles, *lines = zip(*columns, strict=True)
            self._write_table(titles, lines, caption)

    def close(self) -> None:
        """Call it when the report is complete."""
        self._stream.flush()

    @abstractmethod
    def _write_table(self, titles: Sequence[str], lines: Sequence[Sequence[str]], caption: str) -> None: ...


def one_line(text: str) -> str:
    return printable(text).replace("\n", " ").replace("\t", " ")
