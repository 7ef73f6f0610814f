"""What Markdown, LaTeX and HTML share: tables to paste, under a caption that names the columns and the assumption."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from typing import TextIO

from .page import ASIDE, Page, one_line


class MarkupPage(Page):
    def __init__(self, stream: TextIO, digits: int | None = None) -> None:
        super().__init__(stream, digits)
        self._caption, self._is_caption_due = "", False
        self._is_blank = True

    def opening(self, answers: Sequence[str], promise: str, source: str, details: Sequence[str]) -> None:
        for answer in answers:
            self.say(answer, "bold")
        self._caption = self._text(f"{'; '.join([source, *details])}. {promise}")
        self._is_caption_due = True

    def say(self, sentence: str, style: str = "", indent: int = 0) -> None:
        if sentence and style != ASIDE:
            self._write(self._paragraph(self._text(sentence), style == "bold"))

    def advise(self, sentence: str, *commands: str) -> None:
        """Advice is for whoever runs the command, not for the reader of a document."""

    def close(self) -> None:
        if self._is_caption_due:  # no table took it
            self._write(self._paragraph(self._caption, False))
        super().close()

    def _write_table(self, titles: Sequence[str], lines: Sequence[Sequence[str]], caption: str) -> None:
        titles, *lines = ([self._text(cell.strip()) for cell in line] for line in (titles, *lines))
        self._write(self._table(titles, lines, self._text(caption) or self._caption))
        self._is_caption_due &= bool(caption)

    def _text(self, text: str) -> str:
        return self._escape(one_line(text))

    def _write(self, block: str) -> None:
        self._stream.write(f"{block}\n" if self._is_blank else f"\n{block}\n")
        self._is_blank = False

    @abstractmethod
    def _escape(self, text: str) -> str: ...

    @abstractmethod
    def _paragraph(self, text: str, bold: bool) -> str: ...

    @abstractmethod
    def _table(self, titles: Sequence[str], lines: Sequence[Sequence[str]], caption: str) -> str: ...
