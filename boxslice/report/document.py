"""Results on a page: in full for one data set, and as one table for several."""

from __future__ import annotations

import io
from collections.abc import Collection, Sequence
from typing import TextIO

from ..results.result import Result
from .pages.page import Page
from .remedies import advise_on_spread
from .report import Suggest, report_for


def open_page(form: str, stream: TextIO, digits: int | None = None) -> Page:
    """`form` is table, markdown or latex."""
    if form == "markdown":
        from .pages.markdown import MarkdownPage

        return MarkdownPage(stream, digits)
    if form == "latex":
        from .pages.latex import LatexPage

        return LatexPage(stream, digits)
    from .pages.terminal import TerminalPage

    return TerminalPage(stream, digits)


def show_results(page: Page, sets: Sequence[Sequence[Result]], suggest: Suggest) -> None:
    """Each item holds the results of one data set."""
    if len(sets) == 1:
        report_for(sets[0][0]).show(page, sets[0], suggest)
    else:
        from .summary import show_summary

        show_summary(page, [result for results in sets for result in results])
    advise_on_spread(page, sets[0][0], suggest)
    for note in dict.fromkeys(note for results in sets for result in results for note in result.notes):
        page.warn(note)
    page.close()


def as_html(result: Result) -> str:
    from .pages.html import HtmlPage

    stream = io.StringIO()
    show_results(HtmlPage(stream), [[result]], _NoCommandLine())
    return f"<div>\n{stream.getvalue()}</div>"


class _NoCommandLine:
    def __call__(self, command: str, *more: str, without: Collection[str] = (), exclude: Sequence[int] = ()) -> str:
        return ""

    def given(self, flag: str) -> tuple[str, ...]:
        return ()
