"""Pipe tables, as GitHub, Jupyter and Pandoc read them."""

from __future__ import annotations

import re
from collections.abc import Sequence

from .markup import MarkupPage

# A bracket is markup only where a link follows, so an interval such as [1, 2] stays as it is.
_MARKUP = re.compile(r"[\\`*_|<>&$~^#{@]|(?<=\])[(\[:]|!(?=\[)|\[(?=\[)")
_LIST_MARK = re.compile(r"^(\d*)([-+.):])(?= )")


class MarkdownPage(MarkupPage):
    def _escape(self, text: str) -> str:
        return _MARKUP.sub(r"\\\g<0>", text)

    def _paragraph(self, text: str, bold: bool) -> str:
        return f"**{text.strip()}**" if bold else _LIST_MARK.sub(r"\1\\\2", text.strip())

    def _table(self, titles: Sequence[str], lines: Sequence[Sequence[str]], caption: str) -> str:
        widths = [max(3, *map(len, column)) for column in zip(titles, *lines, strict=True)]
        rule = ["-" * width for width in widths]
        table = "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in (titles, rule, *lines))
        return f"{table}\n\nTable: {caption}" if caption else table
