"""The report of a fit: its hull, or the proof that it is empty and what would mend it."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Protocol

from ..arithmetic.rounding import HIGHER
from ..measurements.rows import LARGEST_FACTOR
from ..reading.sources.source import STANDARD_INPUT
from ..results.fit import Diagnosis, Fit
from ..results.result import Result
from .hulls import show_extreme_lines, show_hull, show_least_squares, show_scale, show_source, why_unbounded
from .numbers import show, show_inner, show_interval
from .page import Page
from .proof import culprits, show_proof
from .records import SCALE_DIGITS
from .words import MEANINGS, counted, meaning, rows_named, shape

PAPER_CAVEAT = "The paper's method: this box holds every solution, but is proved neither tight nor to hold a line."
_REPORT_UNITED = "United is the kind to report: the others need not hold the true line."


class Suggest(Protocol):
    def __call__(self, command: str, *more: str, scale: Fraction | None = None, exclude: Sequence[int] = ()) -> str:
        """A command line on the same data, to paste."""


def show_fit(page: Page, result: Fit, suggest: Suggest) -> None:
    show_source(page, result)
    if result.hull is None:
        show_emptiness(page, result, suggest, result.diagnosis)
    else:
        advice = " This is the kind to report." if result.kind == "united" else ""
        page.paragraph(f"{result.kind.capitalize()}: every {shape(result)} that {meaning(result)}.{advice}")
        show_hull(page, result)
        if result.method == "paper":
            page.say(PAPER_CAVEAT)
        show_extreme_lines(page, result)
        if result.scale and result.scale > 1:
            page.say(
                f"No line fits: the bars would have to be {show(result.scale, SCALE_DIGITS, HIGHER)} times as large."
            )
        show_scale(page, result.scale, result.scale_timed_out)
    if result.kind not in ("united", "crude"):
        page.say(_REPORT_UNITED)
    show_least_squares(page, result)


def show_kinds(page: Page, results: Sequence[Fit], suggest: Suggest) -> None:
    united = results[0]
    show_source(page, united)
    names = list(dict.fromkeys([*united.parameters, *(united.hull or ())]))
    rows = [
        [
            result.kind,
            result.status,
            *(show_interval(result.hull[name], page.digits) if result.hull else "" for name in names),
            "between {} and {}".format(*show_inner(result.slope_gap, page.digits)) if result.slope_gap else "",
            rows_named(result.conflict.rows) if result.conflict else "",
        ]
        for result in results
    ]
    page.table(["kind", "status", *names, "no slope", "ruled out by"], rows)
    for kind, words in MEANINGS.items():
        page.say(f"{kind}: the line {words}", indent=2)
    page.say(_REPORT_UNITED)
    if united.method == "paper":
        page.say(PAPER_CAVEAT.replace("this box", "each box"))
    if united.status == "unbounded":
        page.say(why_unbounded(united))
    if united.hull is None:
        show_emptiness(page, united, suggest, united.diagnosis)
    show_scale(page, united.scale, united.scale_timed_out)
    show_least_squares(page, united)


def show_emptiness(page: Page, result: Result, suggest: Suggest, diagnosis: Diagnosis | None = None) -> None:
    what = f"passes through all {counted(result.rows)}" if result.kind == "united" else meaning(result)
    within = " within the --param limits" if result.params and not result.conflict else ""
    verdict = f"No {shape(result)}{within} {what}."
    if conflict := result.conflict:
        who = culprits(result, conflict)
        page.paragraph(f"{verdict} R{who[1:]} already {'rules' if len(conflict.rows) == 1 else 'rule'} it out:", "bold")
        show_proof(page, result, conflict)
    else:
        page.paragraph(f"{verdict} The search rejected every part of a box that holds all solutions.", "bold")
    if result.kind != "united":
        return
    piped = ", with the same data piped in" if result.data.source == STANDARD_INPUT else ""
    page.paragraph(f"What would mend it{piped}:")
    if result.scale:
        page.say(
            f"Bars {show(result.scale, SCALE_DIGITS, HIGHER)} times as large admit a line, and only just:", indent=2
        )
        if result.scale * result.data.factor <= LARGEST_FACTOR:
            page.command(suggest("fit", scale=result.scale))
    elif result.variables is None and result.data.factor and not result.scale_timed_out:
        page.say("No factor on the bars would admit a line.", indent=2)
    if diagnosis and diagnosis.outliers:
        others = ", though other choices are as small" if diagnosis.tied else ""
        page.say(f"A line fits without {rows_named(diagnosis.outliers)}{others}:", indent=2)
        page.command(suggest("fit", exclude=diagnosis.outliers))
    page.say("To find the fewest rows to drop:", indent=2)
    page.command(suggest("outliers"))
    if diagnosis and diagnosis.curved:
        page.say("The misses follow a curve. To find where it is straight:", indent=2)
        page.command(suggest("tangent", "--sort-x", "--longest"))
