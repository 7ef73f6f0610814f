"""The report of a fit: its hull, or the proof that it is empty."""

from __future__ import annotations

from collections.abc import Sequence

from ...arithmetic.intervals import HIGHER
from ...results.result import Fit
from ..emptiness import advise_on_fragile, advise_on_orderings, show_remedies, show_verdict, show_why_empty
from ..hulls import hull_cells, show_extreme_lines, show_hull, show_least_squares, show_scale, why_unbounded
from ..numbers import SCALE_DIGITS, largest_miss, show, show_inner, show_interval
from ..opening import (
    MEANINGS,
    best_equation,
    conflict_named,
    emptiness_promise,
    meaning,
    promise,
    quoted_hull,
    shape,
    show_opening,
)
from ..page import ASIDE, Page
from ..report import Report, Suggest

_PAPER_CAVEAT = "The paper's method: {} holds every solution, but is proved neither tight nor to hold a line."
_ONLY_UNITED = "Only the united set is sure to hold the true line."


class FitReport(Report[Fit]):
    def show(self, page: Page, results: Sequence[Fit], suggest: Suggest) -> None:
        first = results[0]
        if len(results) > 1:
            _show_kinds(page, results)
        elif first.hull is None:
            show_verdict(page, first)
            show_why_empty(page, first)
        elif first.problem.noise and first.kind == "united":
            show_opening(page, first, quoted_hull(first, page.digits), fitted=first)
            show_hull(page, first)
            if first.method == "paper":
                page.say(_PAPER_CAVEAT.format("this box"))
        else:
            _show_set(page, first)
        show_least_squares(page, first)
        show_remedies(page, first, suggest)
        advise_on_fragile(page, first, suggest)
        advise_on_orderings(page, first, suggest)

    def promise(self, result: Fit) -> str:
        if result.hull is None:
            return emptiness_promise(result)
        if result.kind not in ("united", "crude"):
            return f"These are bounds on the {result.kind} lines. {_ONLY_UNITED}"
        return promise(result)

    def summary_cells(self, result: Fit, digits: int | None) -> dict[str, str]:
        notes = [f"ruled out by {conflict_named(result.conflict, result.problem.joint)}"] if result.conflict else []
        return {"status": result.status} | hull_cells(result, digits, notes)

    def summary_remarks(self, results: Sequence[Fit]) -> list[str]:
        remarks = [_PAPER_CAVEAT.format("each box")] if results[0].method == "paper" else []
        if any(result.kind != results[0].kind for result in results):
            remarks.append(_ONLY_UNITED)
        return remarks


REPORT = FitReport()


def show_trace(page: Page, result: Fit) -> None:
    if not result.trace:
        page.say("No trace: this hull comes from a search that splits boxes, not from rounds on one box.")
        return
    rows = [
        [label, *([show_interval(span, page.digits) for span in box] if box else ["empty"] * 2), str(probes)]
        for label, box, probes in result.trace
    ]
    page.table([f"{result.kind} trace", *result.parameters, "probes so far"], rows)


def _show_set(page: Page, result: Fit) -> None:
    show_opening(page, result, quoted_hull(result, page.digits), REPORT.promise(result))
    subject = f"choice of {shape(result)}s" if result.problem.joint else shape(result)
    page.paragraph(f"{result.kind.capitalize()}: every {subject} that {meaning(result)}.", ASIDE)
    show_hull(page, result)
    if result.method == "paper":
        page.say(_PAPER_CAVEAT.format("this box"))
    if equations := best_equation(result, page.digits):
        page.paragraph(equations[0])
        for line in filter(None, [*equations[1:], largest_miss(result)]):
            page.say(line)
    show_extreme_lines(page, result)
    if result.scale and result.scale > 1:
        page.say(f"No line fits: the bars would have to be {show(result.scale, SCALE_DIGITS, HIGHER)} times as large.")
    show_scale(page, result)


def _show_kinds(page: Page, results: Sequence[Fit]) -> None:
    united = results[0]
    if united.hull is None:
        show_verdict(page, united)
    else:
        show_opening(page, united, quoted_hull(united, page.digits))
    names = list(dict.fromkeys([*united.parameters, *(united.hull or ())]))
    rows = [
        [
            result.kind,
            result.status,
            *(show_interval(result.hull[name], page.digits) if result.hull else "" for name in names),
            "between {} and {}".format(*show_inner(result.slope_gap, page.digits)) if result.slope_gap else "",
            conflict_named(result.conflict) if result.conflict else "",
        ]
        for result in results
    ]
    page.table(["kind", "status", *names, "no slope", "ruled out by"], rows)
    for kind, words in MEANINGS.items():
        page.say(f"{kind}: the line {words}", indent=2)
    page.say(_ONLY_UNITED)
    if united.method == "paper":
        page.say(_PAPER_CAVEAT.format("each box"))
    if united.status == "unbounded":
        page.say(why_unbounded(united))
    show_scale(page, united)
    if united.hull is None:
        show_why_empty(page, united)
