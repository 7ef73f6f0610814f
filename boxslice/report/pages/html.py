"""What a notebook shows."""

from __future__ import annotations

import html
from collections.abc import Sequence

from .markup import MarkupPage

_LEFT = 'style="text-align: left"'


class HtmlPage(MarkupPage):
    def _escape(self, text: str) -> str:
        """Alone in an element, a dollar or a backslash cannot start a formula in a notebook."""
        return html.escape(text).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")

    def _paragraph(self, text: str, bold: bool) -> str:
        return f"<p><strong>{text}</strong></p>" if bold else f"<p>{text}</p>"

    def _table(self, titles: Sequence[str], lines: Sequence[Sequence[str]], caption: str) -> str:
        def row(tag: str, cells: Sequence[str]) -> str:
            return f"<tr>{''.join(f'<{tag} {_LEFT}>{cell}</{tag}>' for cell in cells)}</tr>"

        heading = f'<caption style="caption-side: bottom; text-align: left">{caption}</caption>' if caption else ""
        body = "\n".join(row("td", line) for line in lines)
        return f"<table>{heading}\n<thead>{row('th', titles)}</thead>\n<tbody>\n{body}\n</tbody>\n</table>"
