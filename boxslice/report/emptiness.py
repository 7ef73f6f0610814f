"""An empty set: the verdict and its proof."""

from __future__ import annotations

from ..results.result import Result
from .hulls import show_factor
from .opening import show_opening
from .pages.page import Page
from .promise import emptiness_promise
from .proof import culprits, show_proof
from .words import counted, has_scale, meaning, shape


def show_verdict(page: Page, result: Result) -> None:
    noun = shape(result)
    known = " within the --param limits" * bool(result.params) + " that obeys --require" * bool(result.problem.require)
    within = "" if result.conflict else known
    if result.kind != "united":
        verdict = f"No {noun}{within} {meaning(result)}."
    elif result.confidence is None:
        verdict = f"No {noun}{within} passes through all {counted(result.rows)}."
    else:
        verdict = f"No {noun}{within}, at this confidence, agrees with all {counted(result.rows)}."
    show_opening(page, result, [verdict], emptiness_promise(result))


def show_why_empty(page: Page, result: Result) -> None:
    if conflict := result.conflict:
        who = culprits(result, conflict)
        page.paragraph(f"{who[0].upper()}{who[1:]} already {'rules' if len(conflict.values) == 1 else 'rule'} it out:")
        show_proof(page, result, conflict)
    else:
        page.paragraph("The search rejected every part of a box that holds all solutions.")
    if result.kind != "united" or not has_scale(result):
        return
    if result.scale:
        page.paragraph(f"The bars would have to be {show_factor(result, result.scale)} times as large.")
    elif result.is_line and result.data.factor and not result.scale_timed_out:
        page.paragraph("No factor on the bars would admit a line.")
