"""What would mend a fit that is empty, or nearly so. No remedy stretches the bars until a line only just fits."""

from __future__ import annotations

import math

from ..measurements.ordering import extent
from ..reading.sources.source import STANDARD_INPUT
from ..results.fit import Fit
from ..results.result import Result
from .pages.page import Page
from .promise import confidence
from .report import Suggest
from .words import listed, rows_named, shape

_EXCESS = 1.5  # scatter, in σ, that speaks for a σ that is too small


def show_remedies(page: Page, result: Fit, suggest: Suggest) -> None:
    """Only those that the way in which the rows miss speaks for, the likeliest first."""
    remedies = {
        "noise": _advise_on_noise,
        "outliers": _advise_on_outliers,
        "curve": _advise_on_curve,
        "requirement": _advise_on_requirement,
    }
    if result.kind == "united" and result.conflict and result.conflict.params:
        page.advise(f"The proof rests on --param, so check what it says of {listed(result.conflict.params)}.")
    for cause in result.causes:
        remedies[cause](page, result, suggest)
    if result.kind == "crude" and result.hull is None:
        page.advise("To find how many rows would have to go:", suggest("outliers"))
    if result.causes and result.data.source == STANDARD_INPUT:
        page.advise("Pipe the same data in again.")


def advise_on_fragile(page: Page, result: Result, suggest: Suggest) -> None:
    if result.fragile and result.confidence is None and not result.data.bar_is_spread:
        page.advise("If the bars are standard deviations, this gives bounds to trust:", as_noise(result, suggest))


def advise_on_spread(page: Page, result: Result, suggest: Suggest) -> None:
    if result.data.bar_is_spread:
        page.advise("For bounds that hold with a stated probability, let the trials tell σ:", as_noise(result, suggest))


def advise_on_twins(page: Page, result: Result, suggest: Suggest) -> None:
    if result.twins:
        more = [word for text in (*suggest.given("--require"), *result.twins) for word in ("--require", text)]
        page.advise(
            "To tell apart the terms that can swap places:",
            suggest(result.command, *more),
        )


def noise_may_explain(result: Result) -> bool:
    """Whether the rows would fit if their bars were standard deviations, to judge by the scale."""
    return result.confidence is None and result.scale is not None and result.scale <= _largest_error(result) + 1


def as_noise(result: Result, suggest: Suggest) -> str:
    """The same command, with its bars taken as standard deviations. Trials tell their own."""
    more, without = [], _not_with_noise(result)
    for axis in "xy":
        for bar in suggest.given(f"--{axis}-err"):
            if axis == "y" and suggest.given("--trials"):
                without += ["--y-err"] if "range" in bar.lower() else []
            elif bar != "0":
                more += [f"--{axis}-sd", bar]
                without.append(f"--{axis}-err")
    return suggest(result.command, *more, "--confidence", "95%", without=without)


def _advise_on_noise(page: Page, result: Fit, suggest: Suggest) -> None:
    if result.data.bar_is_spread:
        return  # `advise_on_spread` offers the remedy
    if noise_may_explain(result):
        sentence = "Many rows miss by a little, as with random noise. If the bars are standard deviations:"
        page.advise(sentence, as_noise(result, suggest))
        return
    without = [*_not_with_noise(result), "--y-err", "--scale"]
    finding = "Many rows miss, as if by noise far larger than the bars."
    if suggest.given("--y-err") and _scatter_tells_sigma(result):
        page.advise(
            f"{finding} To estimate its σ from the rows:", suggest("fit", "--confidence", "95%", without=without)
        )
    else:
        page.advise(f"{finding} Give its standard deviation with --y-sd, or see --confidence.")


def _largest_error(result: Result) -> float:
    """The largest of n normal errors is near √(2 ln n) standard deviations."""
    return math.sqrt(2 * math.log(max(result.rows, 2)))


def _scatter_tells_sigma(result: Result) -> bool:
    data = result.data
    is_plain = result.is_line and not data.y.widened and not data.has_bars(data.x)
    return is_plain and result.rows > len(result.parameters) and extent(data, data.y).bounded


def _not_with_noise(result: Result) -> list[str]:
    """The options that ask for what only hard limits give."""
    return ["--sigmas", *["--emit"] * (result.command == "fit"), *["--kind"] * (result.kind != "crude")]


def _advise_on_excess_scatter(page: Page, result: Fit, suggest: Suggest) -> None:
    noise = result.problem.noise
    if not (noise and noise.chi_square and noise.z) or noise.chi_square.value < _EXCESS**2 * noise.chi_square.freedom:
        return
    ratio = math.sqrt(noise.chi_square.value / noise.chi_square.freedom)
    finding = f"The rows scatter {ratio:.2g} times as far as σ explains."
    if suggest.given("--y-sd") and _scatter_tells_sigma(result):
        command = suggest("fit", "--confidence", confidence(result), without=["--y-sd", "--scale"])
        page.advise(f"{finding} To estimate σ from them:", command)
    else:
        page.advise(f"{finding} Check σ, which --y-sd gives, and the model.")


def _advise_on_outliers(page: Page, result: Fit, suggest: Suggest) -> None:
    if not (result.diagnosis and result.diagnosis.outliers):
        _advise_on_excess_scatter(page, result, suggest)
    page.advise("A few rows may be wrong. To find the fewest to drop:", suggest("outliers"))
    if (diagnosis := result.diagnosis) and diagnosis.outliers:
        others = ", though other choices are as small" if diagnosis.tied else ""
        finding = f"A {shape(result)} fits without {rows_named(diagnosis.outliers)}{others}"
        if suggest.given("--trials"):  # --exclude counts the file's rows, before they merge
            page.advise(f"{finding}, which is to say without every trial at that x.")
        else:
            page.advise(f"{finding}:", suggest("fit", exclude=diagnosis.outliers))


def _advise_on_curve(page: Page, result: Fit, suggest: Suggest) -> None:
    if not result.is_line:
        known = " or ".join(["--param"] * bool(result.params) + ["--require"] * bool(result.problem.require))
        page.advise(
            f"The misses follow a pattern, so the model lacks a term{f', or {known} is too narrow' * bool(known)}."
        )
        return
    page.advise(
        "The misses follow a curve. Give its formula with --model, or find its straight parts, or its initial slope:",
        suggest("segments", "--sort-x"),
        suggest("tangent", "--sort-x"),
    )


def _advise_on_requirement(page: Page, result: Fit, suggest: Suggest) -> None:
    page.advise("The rows fit without --require, so check what it says:", suggest("fit", without=["--require"]))
