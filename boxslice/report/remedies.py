"""What would mend a fit that is empty, or nearly so. No remedy stretches the bars until a line only just fits."""

from __future__ import annotations

import math

from ..reading.sources.source import STANDARD_INPUT
from ..results.fit import Fit
from ..results.result import Result
from .pages.page import Page
from .report import Suggest
from .words import listed, rows_named, shape

# These ask for what only hard limits give.
_NOT_WITH_NOISE = ("--sigmas", "--emit", "--kind")


def show_remedies(page: Page, result: Fit, suggest: Suggest) -> None:
    """Only those that the way in which the rows miss speaks for, the likeliest first."""
    remedies = {"noise": _advise_on_noise, "outliers": _advise_on_outliers, "curve": _advise_on_curve}
    if result.kind == "united" and result.conflict and result.conflict.params:
        page.advise(f"The proof rests on --param, so check what it says of {listed(result.conflict.params)}.")
    for cause in result.causes:
        remedies[cause](page, result, suggest)
    if result.causes and result.data.source == STANDARD_INPUT:
        page.advise("Pipe the same data in again.")


def advise_on_fragile(page: Page, result: Result, suggest: Suggest) -> None:
    if result.fragile and result.confidence is None:
        page.advise("If the bars are standard deviations, this gives bounds to trust:", _as_noise(result, suggest))


def advise_on_twins(page: Page, result: Result, suggest: Suggest) -> None:
    if result.twins:
        more = [word for text in (*suggest.given("--require"), *result.twins) for word in ("--require", text)]
        page.advise(
            "Some terms of the model can swap places, so each bound covers both. To tell them apart:",
            suggest(result.command, *more),
        )


def _advise_on_noise(page: Page, result: Fit, suggest: Suggest) -> None:
    # The largest of n normal errors is near √(2 ln n) standard deviations.
    is_far = result.scale is None or result.scale > math.sqrt(2 * math.log(max(result.rows, 2))) + 1
    if not is_far:
        sentence = "Many rows miss by a little, as with random noise. If the bars are standard deviations:"
        page.advise(sentence, _as_noise(result, suggest))
    elif suggest.given("--y-err") and result.is_line:
        page.advise(
            "Many rows miss, as if by noise far larger than the bars. To estimate its σ from the rows:",
            suggest("fit", "--confidence", "95%", without=[*_NOT_WITH_NOISE, "--y-err", "--scale"]),
        )
    else:
        page.advise(
            "Many rows miss, as if by noise far larger than the bars. Give its σ with --y-sd or, if the bars "
            "are standard deviations after all:",
            _as_noise(result, suggest, "--scale"),
        )


def _as_noise(result: Result, suggest: Suggest, *dropped: str) -> str:
    """The same command, with its bars taken as standard deviations. Trials tell their own."""
    more, without = [], [*_NOT_WITH_NOISE, *dropped]
    for axis in "xy":
        for bar in suggest.given(f"--{axis}-err"):
            if axis == "y" and suggest.given("--trials"):
                without += ["--y-err"] if "range" in bar else []
            elif bar != "0":
                more += [f"--{axis}-sd", bar]
                without.append(f"--{axis}-err")
    return suggest(result.command, *more, "--confidence", "95%", without=without)


def _advise_on_outliers(page: Page, result: Fit, suggest: Suggest) -> None:
    page.advise("A few rows may be wrong. To find the fewest to drop:", suggest("outliers"))
    if (diagnosis := result.diagnosis) and diagnosis.outliers:
        others = ", though other choices are as small" if diagnosis.tied else ""
        page.advise(
            f"A {shape(result)} fits without {rows_named(diagnosis.outliers)}{others}:",
            suggest("fit", exclude=diagnosis.outliers),
        )


def _advise_on_curve(page: Page, result: Fit, suggest: Suggest) -> None:
    if not result.is_line:
        page.advise("The misses follow a pattern, so the model lacks a term, or a --param limit is too narrow.")
        return
    page.advise(
        "The misses follow a curve. Give its formula with --model, or find its straight parts, or its initial slope:",
        suggest("segments", "--sort-x"),
        suggest("tangent", "--sort-x"),
    )
