"""How every report starts: the answer as a line to quote, the assumption that it rests on, and what was read."""

from __future__ import annotations

from collections.abc import Sequence

from ..arithmetic.intervals import LOWER, ONE, Interval, is_finite
from ..measurements.columns import Label
from ..results.bounds import Conflict
from ..results.result import Result
from .numbers import is_time, show, show_bar, show_centred, show_ends
from .page import Page

MEANINGS = {
    "united": "touches every rectangle",
    "tolerable": "stays within each row's y range across its whole x range",
    "controllable": "reaches every y of each row from some x of that row",
    "strict": "holds for every x and every y of each row",
}


def show_opening(page: Page, result: Result, answers: Sequence[str], assumption: str | None = None) -> None:
    """Write the answers, their assumption, and what was read. `assumption` replaces `promise(result)`."""
    data = result.data
    group = "" if data.group is None else f", group {data.group}"
    source = f"{data.source}{group}: {counted(result.rows)}, y = {result.model}"
    details = [*x_details(result), y_details(result), *other_details(result), *_noise_details(result)]
    page.opening(answers, assumption or promise(result), source, details)


def counted(count: int, noun: str = "row") -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def listed(items: Sequence[object], most: int = 20) -> str:
    names = list(map(str, items[:most])) + ([f"{len(items) - most} more"] if len(items) > most else [])
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else "".join(names)


def rows_named(numbers: Sequence[int | str], most: int = 20) -> str:
    return f"{'row' if len(numbers) == 1 else 'rows'} {listed(numbers, most)}"


def conflict_named(conflict: Conflict) -> str:
    parts = [rows_named(conflict.rows)] if conflict.rows or not conflict.pooled else []
    if conflict.pooled:
        parts.append(counted(len(conflict.values) - len(conflict.rows), "pooled row"))
    return " and ".join(parts)


def shape(result: Result) -> str:
    return "line" if result.has_polygons else "curve"


def has_scale(result: Result) -> bool:
    """True if the scale is worth showing. It is not where σ comes from the scatter, as such bars always fit."""
    noise = result.problem.noise
    return not (noise and noise.z is None and noise.pooled)


def meaning(result: Result) -> str:
    if result.kind == "crude":
        return f"touches all rectangles but at most {result.max_outliers}"
    if (noise := result.problem.noise) and noise.pooled:
        return f"agrees with the {'' if noise.z is None else 'rows and the '}pooled rows"
    return MEANINGS[result.kind]


def with_role(result: Result, name: str) -> str:
    roles = dict(zip(result.parameters, ("slope", "intercept"), strict=False)) if result.has_polygons else {}
    return f"{roles[name]} {name}" if name in roles else name


def limit_named(result: Result, name: str) -> str:
    limit = {**result.params, **result.problem.constants}[name]
    return f"{name} {'=' if limit.lo == limit.hi else 'in'} {show_bar(limit)}"


def _has_formula(result: Result) -> bool:
    return result.data.x.widened or result.data.y.widened


def unit_of(result: Result, name: str) -> str:
    if name in result.units:
        return result.units[name]
    x, y = result.data.x.label.unit, result.data.y.label.unit
    if not result.has_polygons or name not in result.parameters or _has_formula(result):
        return ""
    if name == result.parameters[1] or not x:
        return y
    return "" if x == y else f"{y or 1}/{x if x.isalnum() or x.lstrip('°').isalnum() else f'({x})'}"


def with_bars(label: Label) -> str:
    return f"{label}{' ' if label.bars.startswith('±') else ', '}{label.bars}".rstrip(", ")


def promise(result: Result, premise: str | None = None, further: str = "") -> str:
    """The sentence that says what the bounds guarantee, and on which conditions.

    `premise` is what the true relation must be: by default the model, and "" for nothing.
    `further` is one more condition.
    """
    if premise is None:
        premise = "the true relation is a straight line" if result.has_polygons else "the model is right"
    conditions = _all_of(list(filter(None, [premise, *_on_errors(result), further])))
    if result.kind == "crude":
        conditions += f", in all rows but at most {result.max_outliers}"
    if result.data.bar_is_spread:
        return f"No guarantee: the spread of the trials is a convention and no limit. The bounds hold if {conditions}."
    if result.confidence is None:
        return f"Guaranteed if {conditions}."
    if not result.confidence:
        return f"No confidence is left, as the risks of the rows' own bounds add up. The bounds hold if {conditions}."
    left = ", after the risks of the rows' own bounds" if result.data.bar_risk else ""
    return f"With {confidence(result)} confidence for all bounds at once{left}, if {conditions}."


def emptiness_promise(result: Result) -> str:
    conditions = _all_of(_on_errors(result))
    if result.data.bar_is_spread:
        return f"This assumes that {conditions}, but the spread of the trials is a convention and no limit."
    if not result.confidence:
        return f"This assumes that {conditions}."
    return f"With {confidence(result)} confidence, if {conditions}."


def confidence(result: Result) -> str:
    return f"{show(100 * (result.confidence or ONE), 15, LOWER)}%"


def _all_of(conditions: list[str]) -> str:
    *others, last = conditions
    comma = "," if " and " in "".join(others) else ""
    return f"{', '.join(others)}{comma} and {last}" if others else last


def _on_errors(result: Result) -> list[str]:
    if not (noise := result.problem.noise):
        if result.data.bar_is_spread or result.confidence == 0:
            return ["every bar holds its true value"]
        return ["each row's confidence is as stated" if result.confidence else "every error bar is a hard limit"]
    sigma = "all rows have one σ" if noise.estimate else "σ is as stated"
    return ["the noise is independent and normal", sigma, "any tolerance is a hard limit"]


def quoted(name: str, interval: Interval, unit: str = "", digits: int | None = None) -> str:
    """A bound as a line to quote, as in "g = 9.86 ± 0.19 m/s²"."""
    lo, hi = show_ends(interval, digits)
    if interval.bounded:
        value = f"= {lo}" if lo == hi else f"= {show_centred(interval, digits)}"
    elif any(map(is_finite, interval)):
        value = f"≥ {lo}" if is_finite(interval.lo) else f"≤ {hi}"
    else:
        return f"{name} has no finite bound"
    return f"{name} {value} {unit}".rstrip()


def quoted_hull(result: Result, digits: int | None) -> list[str]:
    """The lines to quote: the derived quantities if there are any, and otherwise the parameters."""
    hull = result.hull or {}
    names = [name for name in hull if name not in result.parameters] or list(hull)
    limited = {name for name, _ in result.ends_at_limits}
    lines = [
        quoted(with_role(result, name), hull[name], unit_of(result, name), digits)
        + (", at its --param limit" if name in limited else "")
        for name in names
    ]
    return qualified(result, lines)


def qualified(result: Result, answers: Sequence[str]) -> list[str]:
    """The answers, after any caveat that they need. For a fragile hull, the caveat replaces them."""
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
    if result.problem.require:
        details.append(f"required: {', '.join(result.problem.require)}")
    return details


def _noise_details(result: Result) -> list[str]:
    if not (noise := result.problem.noise):
        return []
    details = []
    if sigma := noise.estimate:
        value = f"{sigma.value:.3g} {result.data.y.label.unit}".rstrip()
        details.append(f"σ ≈ {value}, from the {sigma.source}, with {_freedom(sigma.freedom)}")
    if chi_square := noise.chi_square:
        details.append(f"χ² = {chi_square.value:.4g}, with {_freedom(chi_square.freedom)}")
    steps = [f"each row is widened by {float(noise.z):.3g}σ"] if noise.z else []
    if noise.pooled:
        steps.append(f"{counted(noise.pooled_rows, 'pooled row')}, which are weighted means, let noise average out")
    elif noise.why_not_pooled:
        steps.append(f"noise does not average out, as {noise.why_not_pooled}")
    return details + steps


def _freedom(count: int) -> str:
    return f"{counted(count, 'degree')} of freedom"
