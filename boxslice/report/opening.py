"""How every report starts: the answer as a line to quote, the assumption that it rests on, and what was read."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

from ..arithmetic.intervals import HIGHER, LOWER, NEAREST, ONE, End, Interval, is_finite
from ..formulas.formula import parse
from ..measurements.columns import Label
from ..measurements.model import CURVES, Model
from ..measurements.rows import Measurements
from ..results.bounds import Conflict
from ..results.problem import FailedCheck, Noise
from ..results.result import Result
from .numbers import (
    digits_for,
    equation,
    is_time,
    set_named,
    show,
    show_around,
    show_bar,
    show_centred,
    show_ends,
    show_inner,
)
from .page import Opening, Page

if TYPE_CHECKING:
    from ..measurements.joint import Joint

MEANINGS = {
    "united": "touches every rectangle",
    "tolerable": "stays within each row's y range across its whole x range",
    "controllable": "reaches every y of each row from some x of that row",
    "strict": "holds for every x and every y of each row",
}

_BEST_DIGITS = 6
_ONE_END_DIGITS = 3
_NEGLIGIBLE = Fraction(1, 10**9)
# A witness counts as on a limit within this share of the span of the parameter's solutions.
_AT_LIMIT = Fraction(1, 100)

_CAUSES = {
    "chi_square": "σ may be too small, or a few rows wrong",
    "lack_of_fit": "The model may be wrong, and then the bounds do not hold",
    "serial_correlation": "The noise may be correlated, as from a logger, and then the bounds are too narrow",
    "uneven_scatter": "The rows may need different σ, and then the bounds may be too narrow",
}
_DRIFT = "That is a drift, which more rows do not average out, so the bounds may be too narrow"


def show_opening(
    page: Page, result: Result, answers: Sequence[str], assumption: str | None = None, fitted: Result | None = None
) -> None:
    """Write the answers, their assumption, its checks, and what was read.

    `assumption` replaces `promise(result)`. `fitted` is the fit whose equation to give under noise.
    """
    data, noise = result.data, result.problem.noise
    name = data.source if data.group is None else f"{data.source}, group {data.group}"
    details = [
        *x_details(result),
        y_details(result),
        *other_details(result),
        *start_details(result),
        *chosen_details(result),
    ]
    quality, fit = [], "Fit"
    if joint := result.problem.joint:
        fit = "Joint fit"
        names = [each.name for each in joint.sets]
        details.insert(0, f"data sets: {listed(names)}; shared: {listed(joint.shared) or 'none'}")
    if noise and fitted:
        quality = _quality(fitted, noise, page.digits)
        details += [*noise.remarks, *_widening(noise)]
    elif noise:
        details += [*_scatter(result, noise), *noise.remarks, *rescalings(result), *_widening(noise)]
    page.opening(
        Opening(
            answers,
            assumption or promise(result),
            f"{name}: {counted(result.rows)}, y = {result.model}",
            details,
            f"{fit} of y = {result.model} to {counted(result.rows)} of {name}{axes_named(result)}",
            failures(result),
            quality,
        )
    )


def axes_named(result: Result) -> str:
    """What x and y stand for, in brackets. It is empty if those are their names."""
    x, y = str(result.data.x.label), str(result.data.y.label)
    return "" if (x, y) == ("x", "y") else f" ({y} against {x})"


def failed_checks(result: Result) -> tuple[FailedCheck, ...]:
    return result.problem.noise.failed_checks if result.problem.noise else ()


def is_drift(result: Result, check: FailedCheck) -> bool:
    return check.name == "serial_correlation" and result.data.autocorrelated


def diagnosis(result: Result, check: FailedCheck) -> str:
    """What a failed check found, and its likely cause."""
    return f"{check.finding}. {_DRIFT if is_drift(result, check) else _CAUSES[check.name]}."


def failure(result: Result, check: FailedCheck) -> str:
    """The sentences on a failed check, with what has been done about it already."""
    noise = result.problem.noise
    rescaled = f" {_sentence(noise.rescaling)}" if noise and noise.rescaling and check.name == "chi_square" else ""
    return f"Failed check: {diagnosis(result, check)}{rescaled}"


def failures(result: Result) -> list[str]:
    return [failure(result, check) for check in failed_checks(result)]


def noise_notes(result: Result) -> list[str]:
    """The failed checks and any rescaling, for a line of the summary table."""
    rescaling = [noise.rescaling] if (noise := result.problem.noise) and noise.rescaling else []
    return [*(f"failed check: {check.finding}" for check in failed_checks(result)), *rescaling]


def _sentence(text: str) -> str:
    return f"{text[0].upper() if text[0].isascii() else text[0]}{text[1:].removesuffix('.')}."


def _quality(fitted: Result, noise: Noise, digits: int | None) -> list[str]:
    """The lines under the promise: that the checks pass, the scatter with R², and the equation."""
    lines, scatter = [], _scatter(fitted, noise)
    if noise.r_squared is not None:
        scatter.append(f"R² = {show_r_squared(noise.r_squared)}")
        if not noise.failed_checks:
            lines.append("Checks: the residuals show nothing against these assumptions.")
    lines += map(_sentence, filter(None, ["; ".join(scatter), *rescalings(fitted)]))
    return lines + best_equation(fitted, digits)


def best_equation(result: Result, digits: int | None) -> list[str]:
    if is_local(result) or result.best_fit is None:
        return []
    if joint := result.problem.joint:
        return [f"Best fit for {set_named(each.name)}: {equation(result, digits, each)}" for each in joint.sets]
    return [f"Best fit: {equation(result, digits)}"]


def show_r_squared(value: float) -> str:
    """R² with enough places to tell it from 1."""
    places = next((places for places in range(4, 10) if 1 - value >= 10 ** (1 - places)), 10)
    return f"{value:.{places}f}"


def counted(count: int, noun: str = "row") -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def listed(items: Sequence[object], most: int = 20) -> str:
    names = list(map(str, items[:most])) + ([f"{len(items) - most} more"] if len(items) > most else [])
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else "".join(names)


def rows_named(numbers: Sequence[int | str], most: int = 20) -> str:
    return f"{'row' if len(numbers) == 1 else 'rows'} {listed(numbers, most)}"


def own_rows_named(numbers: Sequence[int], joint: Joint | None) -> str:
    """Rows in words. Those of a joint fit go by their own numbers, as in "rows 1 and 4 of A, and row 2 of B"."""
    if not joint or not numbers:
        return rows_named(numbers)
    own: dict[str, list[int]] = {}
    for name, number in map(joint.locate, numbers):
        own.setdefault(name, []).append(number)
    return _all_of([f"{rows_named(rows)} of {set_named(name)}" for name, rows in own.items()])


def conflict_named(conflict: Conflict, joint: Joint | None = None) -> str:
    parts = [own_rows_named(conflict.rows, joint)] if conflict.rows or not conflict.pooled else []
    if conflict.pooled:
        parts.append(counted(len(conflict.values) - len(conflict.rows), "pooled row"))
    return " and ".join(parts)


def shape(result: Result) -> str:
    joint = result.problem.joint
    return "line" if result.has_polygons or (joint and joint.sets[0].model.is_line) else "curve"


def has_scale(result: Result) -> bool:
    """True if the scale is worth showing. It is not under least squares, where the best fit always fits."""
    return not result.problem.is_least_squares


def meaning(result: Result) -> str:
    if result.kind == "crude":
        return f"touches all rectangles but at most {result.max_outliers}"
    if result.problem.is_least_squares:
        return "fits nearly as well as the best one, by least squares"
    return MEANINGS[result.kind]


def with_role(result: Result, name: str) -> str:
    roles = dict(zip(result.parameters, ("slope", "intercept"), strict=False)) if result.has_polygons else {}
    return f"{roles[name]} {name}" if name in roles else name


def limit_named(result: Result, name: str) -> str:
    limit = {**result.params, **result.problem.constants}[name]
    return f"{name} {'=' if limit.lo == limit.hi else 'in'} {show_bar(limit)}"


def stated_requirements(result: Result) -> list[str]:
    """Those of --require, without the orders that were chosen for the user."""
    return [text for text in result.problem.require if text not in result.problem.chosen_orders]


def unit_of(result: Result, name: str) -> str:
    if name in result.units:
        return result.units[name]
    if name in result.problem.also_reported and (curve := result.problem.curve.name):
        sets = [each.data for each in result.problem.joint.sets] if result.problem.joint else [result.data]
        units = {_unit_like(CURVES[curve].reported[name.partition("[")[0]][1], data) for data in sets}
        return units.pop() if len(units) == 1 else ""
    if joint := result.problem.joint:
        # A shared parameter has no one unit if the data sets' units differ.
        units = {
            result.units.get(key) or _parameter_unit(each.data, each.model, key)
            for each in joint.sets
            for key, joint_name in each.parameters.items()
            if joint_name == name
        }
        return units.pop() if len(units) == 1 else ""
    model = result.problem.curve
    return _parameter_unit(result.data, model, name) if result.has_polygons or model.name else ""


def _parameter_unit(data: Measurements, model: Model, name: str) -> str:
    """Only those of a line and of a named curve are known."""
    of_line = dict(zip(model.parameters, ("y/x", "y"), strict=True)) if model.is_line else {}
    return _unit_like((CURVES[model.name].units if model.name else of_line).get(name, ""), data)


def _unit_like(pattern: str, data: Measurements) -> str:
    """The unit that a pattern such as y/x² stands for, with those of the columns."""
    if data.x.widened or data.y.widened:
        return ""
    x, (top, is_ratio, power) = data.x.label.unit, pattern.partition("/x")
    unit = {"x": x, "y": data.y.label.unit}.get(top, top)
    if not is_ratio or not x:
        return "" if is_ratio and top == "rad" else unit
    is_one_word = x.lstrip("°").isalpha() if power else x.lstrip("°").isalnum()
    return "" if x == unit and not power else f"{unit or 1}/{x if is_one_word else f'({x})'}{power}"


def with_bars(label: Label) -> str:
    return f"{label}{' ' if label.bars.startswith('±') else ', '}{label.bars}".rstrip(", ")


def promise(result: Result, premise: str | None = None, further: str = "", each: str = "each bound") -> str:
    """The sentence that says what the bounds guarantee, and on which conditions.

    `premise` is what the true relation must be: by default the model, and "" for nothing.
    `further` is one more condition, and `each` names what has the confidence on its own, if anything does.
    """
    if premise is None:
        premise = "the true relation is a straight line" if result.has_polygons else "the model is right"
    limits = "the parameters are within the chosen limits" if result.problem.chosen else ""
    shared = result.problem.joint.shared if result.problem.joint else ()
    sharing = f"all data sets have the same {listed(shared)}" if shared else ""
    conditions = _all_of(list(filter(None, [premise, sharing, limits, *_on_errors(result), further])))
    if result.kind == "crude":
        conditions += f", in all rows but at most {result.max_outliers}"
    if result.data.bar_is_spread:
        return f"No guarantee: the spread of the trials is a convention and no limit. The bounds hold if {conditions}."
    if result.confidence is None:
        return f"Guaranteed if {conditions}."
    if not result.confidence:
        return f"No confidence is left, as the risks of the rows' own bounds add up. The bounds hold if {conditions}."
    left = ", after the risks of the rows' own bounds" if result.data.bar_risk else ""
    scope = f"{each} on its own" if (noise := result.problem.noise) and noise.each else "all bounds at once"
    return f"With {_confidence(result)} confidence for {scope}{left}, if {conditions}."


def emptiness_promise(result: Result) -> str:
    conditions = _all_of(_on_errors(result))
    if result.data.bar_is_spread:
        sentence = f"This assumes that {conditions}, but the spread of the trials is a convention and no limit."
    elif not result.confidence:
        sentence = f"This assumes that {conditions}."
    else:
        sentence = f"With {_confidence(result)} confidence, if {conditions}."
    if result.problem.chosen:
        sentence += " It holds only within the chosen limits. To look beyond them, give your own with --param."
    return sentence


def _confidence(result: Result) -> str:
    about = "about " if (noise := result.problem.noise) and not noise.exact else ""
    return f"{about}{show(100 * (result.confidence or ONE), 15, LOWER)}%"


def _all_of(conditions: list[str]) -> str:
    *others, last = conditions
    comma = "," if " and " in "".join(others) else ""
    return f"{', '.join(others)}{comma} and {last}" if others else last


def _on_errors(result: Result) -> list[str]:
    if not (noise := result.problem.noise):
        if result.data.bar_is_spread or result.confidence == 0:
            return ["every bar holds its true value"]
        return ["each row's confidence is as stated" if result.confidence else "every error bar is a hard limit"]
    if noise.factor:
        sigma = "σ is right up to one factor"
    else:
        sigma = "all rows have one σ" if noise.estimate else "σ is as stated"
    is_correlated = result.data.autocorrelated
    law = "normal and correlated over much less than the file" if is_correlated else "independent and normal"
    return [f"the noise is {law}", sigma, *(["any tolerance is a hard limit"] if _has_tolerance(result) else [])]


def _has_tolerance(result: Result) -> bool:
    """True if a column has a hard limit beside any noise, or a constant has one."""
    data = result.data
    labels = (column.label for column in (data.x, data.y, *result.problem.curve.variables.values()))
    return any("±" in label.bars for label in labels) or any(each.width for each in result.problem.constants.values())


def quoted(name: str, interval: Interval, unit: str = "", digits: int | None = None, best: float | None = None) -> str:
    """A bound as a line to quote, as in "g = 9.86 ± 0.19 m/s²". It leads with `best`, if that is given."""
    lo, hi = show_ends(interval, digits)
    if not interval.bounded:
        if not any(map(is_finite, interval)):
            return f"{name} has no finite bound"
        value = f"≥ {lo}" if is_finite(interval.lo) else f"≤ {hi}"
    elif lo == hi:
        value = f"= {lo}"
    elif best is not None and interval.width and interval.lo <= best <= interval.hi:
        value = f"= {show_around(Fraction(best), interval, digits)}"
    else:
        value = f"= {show_centred(interval, digits)}"
    return f"{name} {value} {unit}".rstrip()


def quoted_hull(result: Result, digits: int | None) -> list[str]:
    """The lines to quote: the derived quantities if there are any, or else the shared parameters, or else all."""
    hull, shared = result.hull or {}, result.problem.joint.shared if result.problem.joint else ()
    names = [name for name in hull if name not in (*result.parameters, *result.problem.also_reported)]
    names = names or [name for name in hull if name in shared] or list(hull)
    best = (result.best if result.problem.is_least_squares else None) or {}
    lines = [_headline(result, name, hull[name], best.get(name), digits) for name in names]
    return qualified(result, lines, [_local_fit(result, name, digits) for name in names] if is_local(result) else ())


def _headline(result: Result, name: str, interval: Interval, best: float | None, digits: int | None) -> str:
    """One quantity's line to quote. An end that is only a limit is not given as a finding."""
    title, unit, limits = with_role(result, name), unit_of(result, name), limits_at_ends(result, name)
    if not limits:
        return quoted(title, interval, unit, digits, best)
    places = digits or (digits_for(interval) - 1 if interval.bounded else _ONE_END_DIGITS)
    ends = {"lo": show(interval.lo, places, LOWER), "hi": show(interval.hi, places, HIGHER)}
    causes = listed(list(dict.fromkeys(limits.values())))
    found = [end for end, value in zip(ends, interval, strict=True) if end not in limits and is_finite(value)]
    if not found:
        return f"{title} is not fixed by the data: {f'{show_bar(interval)} {unit}'.rstrip()} comes from {causes}"
    sign, side, other = ("≥", "upper", "hi") if found == ["lo"] else ("≤", "lower", "lo")
    bound = f"{title} {sign} {ends[found[0]]} {unit}".rstrip()
    return f"{bound}; the {side} end, {ends[other]}, comes from {causes}"


def limits_at_ends(result: Result, name: str, fitted: Result | None = None) -> dict[str, str]:
    """The finite ends of a quantity, "lo" or "hi", that rest on a parameter's limit, each with that limit in words.

    A prediction gives its fit as `fitted`.
    """
    hull, source = result.hull or {}, fitted or result
    problem, spans, inner = source.problem, source.hull or {}, source.inner
    if result.status == "undecided" or not hull[name].width:
        return {}
    limits = {each: limit for each, limit in zip(source.parameters, problem.limits, strict=True) if limit.width}

    def words(parameter: str, value: End) -> str:
        origin = "--param" if value in tuple(problem.params.get(parameter, ())) else "chosen"
        return f"its {origin} limit" if parameter == name else f"the {origin} limit on {parameter}"

    def is_on(parameter: str, value: Fraction, limit: End) -> bool:
        if limit in tuple(spans[parameter]) and parameter in inner:
            return abs(value - Fraction(limit)) <= _AT_LIMIT * Fraction(inner[parameter].width)
        return value == limit

    if not fitted and hull[name].lo == 0 and name in problem.positive:
        return {"lo": "its natural limit"}
    if name in result.parameters and not fitted:
        ends = zip(("lo", "hi"), limits.get(name, ()), hull[name], strict=False)
        return {end: words(name, limit) for end, limit, found in ends if is_finite(limit) and limit == found}
    used = limits.keys() & (spans.keys() if fitted else _names_behind(result, name))
    return {
        witness.end: words(parameter, limit)
        for witness in result.witnesses
        if witness.parameter == name and is_finite(getattr(hull[name], witness.end))
        for parameter in sorted(used & witness.point.keys())
        for limit in limits[parameter]
        if is_finite(limit) and is_on(parameter, witness.point[parameter], limit)
    }


def _names_behind(result: Result, name: str) -> set[str]:
    """The names in a derived quantity's formula."""
    return set(parse(result.derived[name]).names) if name in result.derived else set()


def is_local(result: Result) -> bool:
    """True if a least-squares fit was found, but the proof that no other fits as well is not finished."""
    return result.status == "undecided" and result.problem.is_least_squares and result.best is not None


def best_value(result: Result, name: str, digits: int | None) -> str:
    value, span = (result.best or {}).get(name), result.inner.get(name)
    if value is None:
        return "undefined"
    return show_best(value, span, digits)


def show_best(value: float, span: Interval | None, digits: int | None) -> str:
    """A best value, with as many digits as the span around it. What is only a rounding error from zero shows as 0."""
    if not (span and span.width):
        return show(Fraction(value), digits or _BEST_DIGITS, NEAREST)
    is_zero = span.bounded and span.lo < 0 < span.hi and abs(value) < span.width * _NEGLIGIBLE
    return "0" if is_zero else show(Fraction(value), digits or digits_for(span), NEAREST)


def _local_fit(result: Result, name: str, digits: int | None) -> str:
    line = f"{with_role(result, name)} ≈ {best_value(result, name, digits)} {unit_of(result, name)}".rstrip()
    if (span := result.inner.get(name)) and span.width:
        line += ", and the fits found run from {} to {}".format(*show_inner(span, digits))
    return line


def qualified(result: Result, answers: Sequence[str], local: Sequence[str] = ()) -> list[str]:
    """The answers, after any caveat that they need. For a fragile hull, the caveat replaces them.

    `local` is what a local fit has found. It leads, where the proof is not finished.
    """
    if local:
        caveat = "Undecided: the search did not finish, so other fits are not ruled out. Only this much is proved:"
        return [*local, caveat, *answers]
    if result.fragile:
        return [f"A {shape(result)} only just fits, so the bounds below are fragile. Do not quote them."]
    if result.status == "undecided":
        return ["Undecided: the search did not finish. These bounds hold, but may be wide.", *answers]
    if result.orderings:
        return ["Some terms can swap places, so these bounds cover both orders. --require keeps one.", *answers]
    return list(answers)


def x_details(result: Result) -> list[str]:
    data = result.data
    since = f", {'in' if is_time(data) else 'with times in'} seconds since {data.x_origin}" if data.x_origin else ""
    others = [name for name in result.variables or () if name not in ("x", data.x.label.name)]
    return [
        f"x: {with_bars(data.x.label)}{since}",
        *(f"{name}: {with_bars(data.variables[name].label)}" for name in others),
    ]


def y_details(result: Result) -> str:
    return f"y: {with_bars(result.data.y.label)}"


def other_details(result: Result) -> list[str]:
    data, details = result.data, []
    if unused := [name for name in data.unused if name not in (result.variables or ())]:
        details.append(f"unused {'column' if len(unused) == 1 else 'columns'}: {listed(unused, 12)}")
    if not result.has_polygons:
        details.append(
            f"variables: {listed(result.variables or ()) or 'none'}; parameters: {listed(result.parameters)}"
        )
    if data.factor != 1:
        details.append(f"every bar scaled by {show_bar(Interval.point(data.factor))}")
    if known := [*result.params, *result.problem.constants]:
        details.append(f"known: {', '.join(limit_named(result, name) for name in known)}")
    if required := stated_requirements(result):
        details.append(f"required: {', '.join(required)}")
    return details


def start_details(result: Result) -> list[str]:
    """Where a named curve counts x from, if not from zero."""
    if start := result.problem.curve.start:
        return [f"x is far from zero, so the curve counts it from the first row, at {start}"]
    sets = result.problem.joint.sets if result.problem.joint else ()
    if any(each.model.start for each in sets):
        starts = [f"{each.model.start or 0} for {set_named(each.name)}" for each in sets]
        return [f"the data sets lie far apart, so each counts x from its own x0: {listed(starts)}"]
    return []


def chosen_details(result: Result) -> list[str]:
    problem = result.problem
    if not problem.chosen:
        return []
    line = f"chosen limits: {', '.join(f'{name} in {show_bar(limit)}' for name, limit in problem.chosen.items())}"
    if problem.chosen_orders:
        line += f"; the terms are kept in rising order, {listed(problem.chosen_orders)}"
    return [line, *problem.conventions]


def rescalings(result: Result) -> list[str]:
    """The remark that σ was taken from the scatter unasked, unless a failed check makes it."""
    noise = result.problem.noise
    return [noise.rescaling] if noise and noise.rescaling and "chi_square" not in result.failed_checks else []


def _scatter(result: Result, noise: Noise) -> list[str]:
    parts, slow = [], "slow part of the residuals" if result.data.autocorrelated else ""
    sigma = noise.estimate
    if sigma and not noise.factor:
        value = f"{sigma.value:.3g} {result.data.y.label.unit}".rstrip()
        name = "the effective σ of a row in a long mean" if slow else "σ"
        parts.append(f"{name} ≈ {value}, from the {slow or sigma.source}, with {_freedom(sigma.freedom)}")
    if chi_square := noise.chi_square:
        parts.append(f"χ² = {chi_square.value:.4g}, with {_freedom(chi_square.freedom)}")
    if noise.factor:
        source: str = sigma.source if sigma else "scatter"
        source += f", with {_freedom(told.freedom)}" if (told := sigma or chi_square) else ""
        parts.append(f"factor on σ ≈ {noise.factor:.3g}, from the {slow or source}")
    return parts


def _widening(noise: Noise) -> list[str]:
    steps = [f"each row is widened by {float(noise.z):.3g}σ"] if noise.z else []
    if noise.why_single and not noise.pooled_rows:
        steps.append(f"noise does not average out, as {noise.why_single}")
    return steps


def _freedom(count: int) -> str:
    return f"{counted(count, 'degree')} of freedom"
