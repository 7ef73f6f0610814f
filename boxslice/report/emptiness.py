"""An empty set: the verdict, its proof, and what would mend it."""

from __future__ import annotations

from ..arithmetic.rounding import HIGHER
from ..reading.sources.source import STANDARD_INPUT
from ..results.fit import Diagnosis
from ..results.result import Result
from .numbers import SCALE_DIGITS, show
from .opening import show_opening
from .pages.page import Page
from .promise import promise
from .proof import culprits, show_proof
from .report import Suggest
from .words import counted, meaning, rows_named, shape


def verdict(result: Result) -> str:
    what = f"passes through all {counted(result.rows)}" if result.kind == "united" else meaning(result)
    within = " within the --param limits" if result.params and not result.conflict else ""
    return f"No {shape(result)}{within} {what}."


def show_empty(page: Page, result: Result, suggest: Suggest, diagnosis: Diagnosis | None = None) -> None:
    show_opening(page, result, [verdict(result)], promise(result, ""))
    show_why_empty(page, result, suggest, diagnosis)


def show_why_empty(page: Page, result: Result, suggest: Suggest, diagnosis: Diagnosis | None) -> None:
    if conflict := result.conflict:
        who = culprits(result, conflict)
        page.paragraph(f"R{who[1:]} already {'rules' if len(conflict.rows) == 1 else 'rule'} it out:")
        show_proof(page, result, conflict)
    else:
        page.paragraph("The search rejected every part of a box that holds all solutions.")
    if result.kind != "united":
        return
    if result.scale:
        page.paragraph(f"The bars would have to be {show(result.scale, SCALE_DIGITS, HIGHER)} times as large.")
    elif result.is_line and result.data.factor and not result.scale_timed_out:
        page.paragraph("No factor on the bars would admit a line.")
    if diagnosis and diagnosis.outliers:
        others = ", though other choices are as small" if diagnosis.tied else ""
        page.advise(
            f"A line fits without {rows_named(diagnosis.outliers)}{others}:", suggest("fit", exclude=diagnosis.outliers)
        )
    page.advise("To find the fewest rows to drop:", suggest("outliers"))
    if diagnosis and diagnosis.curved:
        page.advise("The misses follow a curve. To find where it is straight:", suggest("tangent", "--sort-x"))
    if result.data.source == STANDARD_INPUT:
        page.advise("Pipe the same data into any of these.")
