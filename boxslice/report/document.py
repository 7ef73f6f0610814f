"""Results on a page: in full for one data set, and as one table for several."""

from __future__ import annotations

import io
from collections.abc import Collection, Sequence
from typing import TextIO

from ..measurements.model import CURVES, counted_from
from ..results.result import Result
from .emptiness import advise_on_checks, advise_on_spread
from .hulls import sigma_remarks
from .opening import (
    axes_named,
    chosen_details,
    counted,
    diagnosis,
    failed_checks,
    listed,
    other_details,
    start_details,
    with_bars,
    x_details,
    y_details,
)
from .page import Opening, Page
from .report import Suggest, report_for, shared_promise

_LAST_COLUMNS = ("scale", "note")


def open_page(form: str, stream: TextIO, digits: int | None = None) -> Page:
    """A page of the given form: table, markdown, latex or html."""
    if form == "html":
        from .markup import HtmlPage

        return HtmlPage(stream, digits)
    if form == "markdown":
        from .markup import MarkdownPage

        return MarkdownPage(stream, digits)
    if form == "latex":
        from .markup import LatexPage

        return LatexPage(stream, digits)
    from .page import TerminalPage

    return TerminalPage(stream, digits)


def show_results(page: Page, sets: Sequence[Sequence[Result]], suggest: Suggest) -> None:
    """Write the whole report, and close the page. Each item of `sets` holds the results of one data set."""
    if len(sets) == 1:
        report_for(sets[0][0]).show(page, sets[0], suggest)
    else:
        _show_summary(page, [result for results in sets for result in results])
    is_cut = sets[0][0].command == "segments"  # each of its results has rows, and so checks, of its own
    advise_on_checks(page, [result for own in sets for result in own[: None if is_cut else 1]], suggest)
    advise_on_spread(page, sets[0][0], suggest)
    for note in dict.fromkeys(note for results in sets for result in results for note in result.notes):
        page.warn(note)
    page.close()


def as_html(result: Result) -> str:
    stream = io.StringIO()
    show_results(open_page("html", stream), [[result]], _NoCommandLine())
    return stream.getvalue().rstrip()


def _show_summary(page: Page, results: Sequence[Result]) -> None:
    """Write one table for several data sets, with a line for each result."""
    first, report = results[0], report_for(results[0])
    sources = list(dict.fromkeys(result.data.source for result in results))
    same_x = len({(result.data.x.label, result.data.x_origin) for result in results}) == 1
    same_y = len({result.data.y.label for result in results}) == 1
    same_y_bars = len({(result.data.y.label.unit, result.data.y.label.bars) for result in results}) == 1
    details = x_details(first) if same_x else []
    if same_y:
        details.append(y_details(first))
    elif same_y_bars:
        details.append(f"y: {with_bars(first.data.y.label._replace(name='each column'))}")
    details += dict.fromkeys(detail for result in results for detail in other_details(result))
    chosen = list(dict.fromkeys(detail for result in results for detail in chosen_details(result)))
    if len(chosen) > 1:
        orders = dict.fromkeys(order for result in results for order in result.problem.chosen_orders)
        kept = f"; the terms are kept in rising order, {listed(list(orders))}" if orders else ""
        chosen = [f"chosen limits: each data set has its own, which --format json gives{kept}"]
    details += chosen
    model, starts = first.model, {result.problem.curve.start for result in results}
    if len(starts) > 1 and (curve := first.problem.curve.name):
        model = counted_from(CURVES[curve].formula, "x0")
        details.append("where x is far from zero, the curve counts it from the first row, x0")
    else:
        details += start_details(first)
    names, axes = listed(sources, 3), axes_named(first) if same_x and same_y else ""
    page.opening(
        Opening(
            [],
            shared_promise(results),
            f"{names}: {counted(len(results), 'result')}, y = {model}",
            details,
            f"Fits of y = {model} to the data sets of {names}{axes}",
            _failures(results),
        )
    )

    with_kind, rows = any(result.kind != "united" for result in results), []
    for result in results:
        data = result.data
        since = f", since {data.x_origin}" if data.x_origin else ""
        is_column = data.group == data.y.label.name and not same_y
        row = {
            "source": data.source if len(sources) > 1 else "",
            "group": "" if data.group is None or is_column else data.group or '""',
            "x": "" if same_x else f"{with_bars(data.x.label)}{since}",
            "y": "" if same_y else data.y.label.name if same_y_bars else with_bars(data.y.label),
            "kind": result.kind if with_kind else "",
            "rows": str(result.rows),
            **({"x0": result.problem.curve.start or "0"} if len(starts) > 1 else {}),
        }
        rows.append(row | report.summary_cells(result, page.digits))
    headers = sorted(dict.fromkeys(name for row in rows for name in row), key=_LAST_COLUMNS.__contains__)
    page.table(headers, [[row.get(name, "") for name in headers] for row in rows])
    for remark in (*report.summary_remarks(results), *sigma_remarks(results)):
        page.say(remark)


def _failures(results: Sequence[Result]) -> list[str]:
    """A sentence for each kind of failed check, with the data sets that fail it."""
    failing: dict[str, dict[str, str]] = {}
    has_sources = len({result.data.source for result in results}) > 1
    for result in results:
        data = result.data
        name = " ".join(filter(None, [data.source if has_sources else "", data.group])) or data.y.label.name
        for check in failed_checks(result):
            failing.setdefault(check.name, {})[name] = diagnosis(result, check)
    sentences = []
    for found in failing.values():
        (first, sentence), *others = found.items()
        also = f" The same check fails for {listed([name for name, _ in others], 8)}." if others else ""
        sentences.append(f"Failed check for {first}: {sentence}{also}")
    return sentences


class _NoCommandLine:
    """The `Suggest` of a notebook, which has no command line to offer."""

    def __call__(self, command: str, *more: str, without: Collection[str] = (), exclude: Sequence[int] = ()) -> str:
        return ""

    def given(self, flag: str) -> tuple[str, ...]:
        return ()
