"""An empty set: the verdict, a proof that a person can check by hand, and what would mend the fit."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from fractions import Fraction

from ..arithmetic.intervals import EVERYTHING, HIGHER, INF, LOWER, NEAREST, Interval, is_finite
from ..measurements.rows import extent
from ..reading.sources.source import STANDARD_INPUT
from ..results.bounds import Clash, Conflict, Cut
from ..results.problem import FailedCheck, fewest_correlated_rows
from ..results.result import Fit, Result
from .hulls import show_factor
from .numbers import digits_for, is_time, set_named, show, show_bar, show_exactly, show_x_bar
from .opening import (
    conflict_named,
    counted,
    emptiness_promise,
    failed_checks,
    has_scale,
    is_drift,
    limit_named,
    listed,
    meaning,
    own_rows_named,
    rows_named,
    shape,
    show_opening,
    stated_requirements,
)
from .page import Page
from .report import Suggest

_OWN_NAME = re.compile(r"[\w`]\[")


def show_verdict(page: Page, result: Result) -> None:
    noun = shape(result)
    within = ""
    limits = [name for name, given in (("--param", result.params), ("chosen", result.problem.chosen)) if given]
    if limits and not result.conflict:
        within += f" within the {' and '.join(limits)} limits"
    if stated_requirements(result) and not result.conflict:
        within += " that obeys --require"
    if _may_be_sharing(result):
        verdict = _sharing_verdict(result, within)
    elif result.kind != "united":
        verdict = f"No {noun}{within} {meaning(result)}."
    elif lone := _lone_set(result):
        verb = "passes through" if result.confidence is None else "agrees, at this confidence, with"
        verdict = f"No {noun} {verb} all rows of {set_named(lone)}, even on their own."
    elif result.confidence is None:
        verdict = f"No {noun}{within} passes through all {counted(result.rows)}."
    else:
        verdict = f"No {noun}{within}, at this confidence, agrees with all {counted(result.rows)}."
    show_opening(page, result, [verdict], emptiness_promise(result))


def _lone_set(result: Result) -> str | None:
    """The data set of a joint fit that has the whole conflict, if one does."""
    joint, conflict = result.problem.joint, result.conflict
    if not joint or not conflict or conflict.pooled or conflict.params:
        return None
    names = {joint.locate(number)[0] for number in conflict.rows}
    return names.pop() if len(names) == 1 else None


def _may_be_sharing(result: Result) -> bool:
    """True if a joint fit is empty, and each of its data sets may still fit alone."""
    joint = result.problem.joint
    return bool(joint and joint.shared and result.hull is None and not _lone_set(result))


def _sharing_verdict(result: Result, within: str) -> str:
    assert result.problem.joint
    shared, noun, rows = listed(result.problem.joint.shared), shape(result), counted(result.rows)
    if result.kind != "united":
        fits = meaning(result)
    else:
        fits = (
            f"passes through all {rows}"
            if result.confidence is None
            else f"agrees, at this confidence, with all {rows}"
        )
    if result.conflict and result.conflict.params:
        within = " within the --param limits"
    return f"The data sets cannot share {shared}: no such choice of {noun}s{within} {fits}."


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
    elif result.has_polygons and result.data.factor and not result.scale_timed_out:
        page.paragraph("No factor on the bars would admit a line.")


def culprits(result: Result, conflict: Conflict) -> str:
    """The rows and --param limits of a conflict, in words."""
    known = [f"--param {limit_named(result, name)}" for name in conflict.params]
    return conflict_named(conflict, result.problem.joint) + (f", with {listed(known)}," if known else "")


def show_proof(page: Page, result: Result, conflict: Conflict) -> None:
    data = result.data
    pooled = [row.number for row in conflict.values if data.is_pooled(row.number)]
    # A pooled row has no number, so it gets a letter for the length of the proof.
    letters = {number: chr(ord("A") + place % 26) for place, number in enumerate(pooled)}
    rows = [
        [f"pooled {letters[row.number]}", _pooled_x(result, row.x), show_bar(row.y)]
        if row.number in letters
        else [str(row.number), show_x_bar(data, row.x), show_bar(row.y)]
        for row in conflict.values
    ]
    headers = ["row", "x", "y"]
    if joint := result.problem.joint:
        places = [None if row.number in letters else joint.locate(row.number) for row in conflict.values]
        headers.insert(0, "data set")
        rows = [[*map(str, place or ("all", name)), *bars] for place, (name, *bars) in zip(places, rows, strict=True)]
    page.table(headers, rows)
    if letters:
        page.say("A pooled row is made from all rows, with a bar that holds at this confidence.")
    if not result.has_polygons:
        page.say("A sum of the ceilings and floors, with positive multipliers, gives 0 < 0.")
    elif not conflict.clashes:
        page.say("Its y range is infinite, and no line takes all of it.")
    slope = result.parameters[0]
    for clash in conflict.clashes:
        if clash.slopes != EVERYTHING:
            page.say(f"For {_range(slope, clash.slopes)}:")
        digits = _digits_that_clash(clash, page.digits)
        for cut in clash.cuts:
            page.say(_demand(result, cut, digits, letters), indent=2)


def _pooled_x(result: Result, x: Interval) -> str:
    """The x of a pooled row. It is blank for a model, whose pooled row is a sum over several x."""
    if not result.has_polygons:
        return ""
    return show_x_bar(result.data, x) if x.width or is_time(result.data) else show_exactly(x.lo)


def _range(name: str, slopes: Interval) -> str:
    lo, hi = map(show_exactly, slopes)
    if slopes.bounded:
        return f"{lo} ≤ {name} ≤ {hi}" if slopes.width else f"{name} = {lo}"
    return f"{name} ≥ {lo}" if is_finite(slopes.lo) else f"{name} ≤ {hi}"


def _digits_that_clash(clash: Clash, fewest: int | None) -> int:
    """Enough digits that the bounds on the slope still contradict each other when rounded outward."""
    floor = max([clash.slopes.lo, *(cut.rise / cut.run for cut in clash.cuts if cut.run < 0)])
    ceiling = min([clash.slopes.hi, *(cut.rise / cut.run for cut in clash.cuts if cut.run > 0)])
    return max(digits_for(Interval(ceiling, floor)) if ceiling < floor else 1, fewest or 1)


def _demand(result: Result, cut: Cut, digits: int, letters: Mapping[int, str]) -> str:
    """The bound that one ceiling and one floor put on the slope, as a sentence with its arithmetic."""
    slope, intercept = result.parameters
    left, right = sorted(cut, key=lambda corner: corner.x)
    numbers = sorted({corner.row for corner in cut if corner.row})
    names = [letters.get(number, number) for number in numbers]
    who = rows_named(names) + (f" and the limit on {intercept}" if not all(corner.row for corner in cut) else "")
    verb = "needs" if len({corner.row for corner in cut}) == 1 else "need"
    if not cut.run:
        x, top, bottom = map(show_exactly, (cut.ceiling.x, cut.ceiling.y, cut.floor.y))
        return f"{who} {verb}, at x = {x}, both y ≤ {top} and y ≥ {bottom}"
    bound = show(cut.rise / cut.run, digits, HIGHER if cut.run > 0 else LOWER)
    y2, y1, x2, x1 = (show_exactly(value) for value in (right.y, left.y, right.x, left.x))
    rise, run = (
        f"({first} − {f'({second})' if '-' in second[:2] else second})" for first, second in ((y2, y1), (x2, x1))
    )
    sign = "≤" if cut.run > 0 else "≥"
    return f"{who} {verb} {slope} {sign} {rise}/{run}, so {slope} {sign} {bound}"


def show_remedies(page: Page, result: Fit, suggest: Suggest) -> None:
    """Advise on each likely cause of the empty set, the likeliest first."""
    remedies = {
        "noise": _advise_on_noise,
        "outliers": _advise_on_outliers,
        "curve": _advise_on_curve,
        "requirement": _advise_on_requirement,
    }
    if result.kind == "united" and result.conflict and result.conflict.params:
        page.advise(f"The proof rests on --param, so check what it says of {listed(result.conflict.params)}.")
    if _may_be_sharing(result):
        page.advise("To see whether each data set fits alone, and how they differ:", _apart(suggest))
    if result.problem.joint and result.hull is None and not result.causes and noise_may_explain(result):
        _advise_on_noise(page, result, suggest)
    for cause in result.causes:
        remedies[cause](page, result, suggest)
    if "outliers" not in result.causes and result.hull is None and result.kind == "united":
        advise_on_stated_sigma(page, result, suggest)
    if result.kind == "crude" and result.hull is None and not result.problem.joint:
        page.advise("To find how many rows would have to go:", suggest("outliers"))
    if result.causes and result.data.source == STANDARD_INPUT:
        page.advise("Pipe the same data in again.")


def _apart(suggest: Suggest) -> str:
    """The command that fits each data set alone. A name such as a[up] would ask for the joint fit again."""
    flags = ("--param", "--require")
    kept = [
        word for flag in flags for text in suggest.given(flag) if not _OWN_NAME.search(text) for word in (flag, text)
    ]
    return suggest("fit", *kept, without=["--share", "--derive", *flags])


def _few_wrong(result: Result, suggest: Suggest) -> tuple[str, ...]:
    if result.problem.joint:  # which `outliers` does not take
        return ("A few rows may be wrong. To find them, run outliers on each data set alone.",)
    return "A few rows may be wrong. To find the fewest to drop:", suggest("outliers")


def advise_on_checks(page: Page, results: Sequence[Result], suggest: Suggest) -> None:
    """Offer the remedy for each failed check, once. An empty set has advice of its own on χ²."""
    remedies = (
        remedy
        for result in results
        for check in failed_checks(result)
        if check.name != "chi_square" or result.status != "empty" or len(results) > 1
        for remedy in remedies_for(result, check, suggest)
    )
    for sentence, *commands in dict.fromkeys(remedies):
        page.advise(sentence, *commands)


def remedies_for(result: Result, check: FailedCheck, suggest: Suggest) -> list[tuple[str, ...]]:
    """What would mend a failed check: each a sentence, and then its command if there is one."""
    command, noise = result.command, result.problem.noise
    if check.name == "chi_square":
        scaling = "If σ is too small by one factor, let the scatter tell it:"
        remedies = [_few_wrong(result, suggest)] if command not in ("outliers", "segments") else []
        if noise and not noise.why_single:
            remedies.insert(0, (scaling, suggest(command, "--scale", "scatter")))
        return remedies
    if check.name == "lack_of_fit":
        if command == "segments":
            return [("A window may take in some of a bend. Narrow it.",)]
        if result.problem.curve.name == "quadratic" and check.degree == 3:
            return [("To add the term that the rows ask for:", suggest(command, "--curve", "cubic"))]
        if model := _with_term(result, check.degree):
            return [("To add the term that the rows ask for:", suggest(command, "--model", model, without=["--curve"]))]
        if joint := result.problem.joint:
            return [(f"Try another formula with --model{', or share fewer parameters' if joint.shared else ''}.",)]
        return [("Try another formula with --model. fit --emit residuals shows where this one misses.",)]
    if check.name == "serial_correlation":
        if is_drift(result, check):
            return []
        if result.rows < (fewest := fewest_correlated_rows(len(result.parameters))):
            return [(f"--autocorrelated allows for correlated noise, but needs at least {fewest} rows.",)]
        sentence = "If the model is right and the noise is correlated, take σ from its slow part:"
        return [(sentence, suggest(command, "--autocorrelated"))]
    is_share = any("%" in text for text in suggest.given("--y-sd"))
    is_share |= bool(noise and any("a share of its value" in remark for remark in noise.remarks))
    if re.search("proportion|grows", check.finding) and not is_share:
        shared = suggest(command, "--y-sd", "1%", "--scale", "scatter")
        return [("To take σ in proportion to y, with its size from the scatter:", shared)]
    return [("Give each row its own σ with --y-sd, as a column or a formula.",)]


def _with_term(result: Result, degree: int | None) -> str | None:
    """The formula of a line or a polynomial with one more power of its variable, or any with a constant."""
    data, joint = result.data, result.problem.joint
    model = joint.sets[0].model if joint else result.problem.curve
    if degree is None or len(model.variables) > 1 or result.command not in ("fit", "predict"):
        return None
    x = next(iter(model.variables), "x")
    term = rf"\w+(\*{re.escape(x)}((\^|\*\*)\d+)?)?"
    if degree and not (model.is_line or re.fullmatch(rf"-?{term}([-+]{term})*", model.text.replace(" ", ""))):
        return None
    taken = {*model.parameters, *result.derived, *result.problem.constants, *data.unused, x}
    taken |= {data.x.label.name, data.y.label.name}
    name = f"c{degree}"
    while name in taken:
        name += "_"
    return f"{model.text} + {name}{f'*{x}' if degree else ''}{f'^{degree}' if degree > 1 else ''}"


def advise_on_fragile(page: Page, result: Result, suggest: Suggest) -> None:
    if result.fragile and result.confidence is None and not result.data.bar_is_spread:
        page.advise("If the bars are standard deviations, this gives bounds to trust:", as_noise(result, suggest))


def advise_on_spread(page: Page, result: Result, suggest: Suggest) -> None:
    if result.data.bar_is_spread:
        page.advise("For bounds that hold with a stated probability, let the trials tell σ:", as_noise(result, suggest))


def advise_on_orderings(page: Page, result: Result, suggest: Suggest) -> None:
    if result.orderings:
        more = [word for text in (*suggest.given("--require"), *result.orderings) for word in ("--require", text)]
        page.advise("To tell apart the terms that can swap places:", suggest(result.command, *more))


def noise_may_explain(result: Result) -> bool:
    """Whether the rows would fit if their bars were standard deviations, to judge by the scale."""
    return result.confidence is None and result.scale is not None and result.scale <= _largest_error(result) + 1


def as_noise(result: Result, suggest: Suggest) -> str:
    """The same command, with its bars taken as standard deviations. With --trials, the trials give y's σ."""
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
    """The likely size of the largest of n normal errors: √(2 ln n) standard deviations."""
    return math.sqrt(2 * math.log(max(result.rows, 2)))


def _scatter_tells_sigma(result: Result) -> bool:
    data = result.data
    is_exact = not any(map(data.has_bars, (data.x, *result.problem.model.variables.values())))
    return is_exact and result.rows > len(result.parameters) and extent(data, data.y).bounded


def _not_with_noise(result: Result) -> list[str]:
    """The options to drop with --confidence, because they need hard limits."""
    flags = ["--sigmas"]
    if result.command == "fit":
        flags.append("--emit")
    if result.kind != "crude":
        flags.append("--kind")
    return flags


def advise_on_stated_sigma(page: Page, result: Result, suggest: Suggest) -> None:
    """Offer both ways on, where the rows admit no curve with the σ that was stated."""
    if (noise := result.problem.noise) and noise.z:
        _advise_on_excess_scatter(page, result, suggest)
        page.advise(*_few_wrong(result, suggest))


def _advise_on_excess_scatter(page: Page, result: Result, suggest: Suggest) -> None:
    noise = result.problem.noise
    if not (noise and noise.z and noise.chi_square):
        return
    ratio = math.sqrt(noise.chi_square.value / noise.chi_square.freedom)
    finding = (
        f"The rows scatter {show(Fraction(ratio), 2, NEAREST)} times as far as σ explains. "
        if 1.05 < ratio < INF
        else ""
    )
    if noise.why_single:  # least squares cannot take these rows, so their scatter cannot scale σ
        page.advise(f"{finding}Check σ and the model.")
    else:
        command = suggest(result.command, "--scale", "scatter")
        page.advise(f"{finding}If σ is too small by one factor, let the scatter tell it:", command)


def _advise_on_outliers(page: Page, result: Fit, suggest: Suggest) -> None:
    has_suspects = bool(result.diagnosis and result.diagnosis.outliers)
    if not has_suspects:
        _advise_on_excess_scatter(page, result, suggest)
    page.advise(*_few_wrong(result, suggest))
    if (diagnosis := result.diagnosis) and diagnosis.outliers:
        others = ", though other choices are as small" if diagnosis.tied else ""
        finding = f"A {shape(result)} fits without {own_rows_named(diagnosis.outliers, result.problem.joint)}{others}"
        if result.problem.joint:  # which takes no --exclude
            page.advise(f"{finding}.")
        elif suggest.given("--trials"):  # --exclude counts the file's rows, before they merge
            page.advise(f"{finding}, which is to say without every trial at that x.")
        else:
            page.advise(f"{finding}:", suggest("fit", exclude=diagnosis.outliers))
        _advise_on_excess_scatter(page, result, suggest)


def _advise_on_curve(page: Page, result: Fit, suggest: Suggest) -> None:
    if not result.has_polygons:
        options = (("--param", result.params), ("--require", stated_requirements(result)))
        known = [flag for flag, given in options if given]
        narrow = f", or {' or '.join(known)} is too narrow" if known else ""
        if _may_be_sharing(result):
            narrow += ", or the data sets differ in what they are said to share"
        page.advise(f"The misses follow a pattern, so the model lacks a term{narrow}.")
        return
    page.advise(
        "The misses follow a curve. Give its formula with --model, or find its straight parts, or its initial slope:",
        suggest("segments", "--sort-x"),
        suggest("tangent", "--sort-x"),
    )


def _advise_on_requirement(page: Page, result: Fit, suggest: Suggest) -> None:
    if stated_requirements(result):
        page.advise("The rows fit without --require, so check what it says:", suggest("fit", without=["--require"]))
    else:
        page.advise("The rows fit with the terms in another order. Limits given with --param lift the chosen one.")
