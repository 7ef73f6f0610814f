"""How every report starts: the answer as a line to quote, the assumption that it rests on, and what was read."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from ..arithmetic.intervals import LOWER, NEAREST, ONE, Interval, is_finite
from ..measurements.columns import Label
from ..results.bounds import Conflict
from ..results.result import Result
from .numbers import digits_for, is_time, show, show_bar, show_centred, show_ends, show_inner
from .page import Page

MEANINGS = {
    "united": "touches every rectangle",
    "tolerable": "stays within each row's y range across its whole x range",
    "controllable": "reaches every y of each row from some x of that row",
    "strict": "holds for every x and every y of each row",
}

_BEST_DIGITS = 6


def show_opening(page: Page, result: Result, answers: Sequence[str], assumption: str | None = None) -> None:
    """Write the answers, their assumption, and what was read. `assumption` replaces `promise(result)`."""
    data = result.data
    group = "" if data.group is None else f", group {data.group}"
    source = f"{data.source}{group}: {counted(result.rows)}, y = {result.model}"
    details = [*x_details(result), y_details(result), *other_details(result)]
    details += [*chosen_details(result), *_noise_details(result)]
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


def promise(result: Result, premise: str | None = None, further: str = "", each: str = "each bound") -> str:
    """The sentence that says what the bounds guarantee, and on which conditions.

    `premise` is what the true relation must be: by default the model, and "" for nothing.
    `further` is one more condition, and `each` names what has the confidence on its own, if anything does.
    """
    if premise is None:
        premise = "the true relation is a straight line" if result.has_polygons else "the model is right"
    limits = "the parameters are within the chosen limits" if result.problem.chosen else ""
    conditions = _all_of(list(filter(None, [premise, limits, *_on_errors(result), further])))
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
    return qualified(result, lines, [_local_fit(result, name, digits) for name in names] if is_local(result) else ())


def is_local(result: Result) -> bool:
    """True if a least-squares fit was found, but the proof that no other fits as well is not finished."""
    return result.status == "undecided" and result.best is not None


def best_value(result: Result, name: str, digits: int | None) -> str:
    value, span = (result.best or {}).get(name), result.inner.get(name)
    if value is None:
        return "undefined"
    return show(Fraction(value), digits or (digits_for(span) if span and span.width else _BEST_DIGITS), NEAREST)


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


def chosen_details(result: Result) -> list[str]:
    problem = result.problem
    if not problem.chosen:
        return []
    line = f"chosen limits: {', '.join(f'{name} in {show_bar(limit)}' for name, limit in problem.chosen.items())}"
    if problem.chosen_orders:
        line += f"; the terms are kept in rising order, {listed(problem.chosen_orders)}"
    return [line, *problem.conventions]


def rescalings(result: Result) -> list[str]:
    """The remark that σ was taken from the scatter, though the user had given another source for it."""
    return [noise.rescaling] if (noise := result.problem.noise) and noise.rescaling else []


def _noise_details(result: Result) -> list[str]:
    if not (noise := result.problem.noise):
        return []
    details = []
    if sigma := noise.estimate:
        value = f"{sigma.value:.3g} {result.data.y.label.unit}".rstrip()
        details.append(f"σ ≈ {value}, from the {sigma.source}, with {_freedom(sigma.freedom)}")
    if chi_square := noise.chi_square:
        details.append(f"χ² = {chi_square.value:.4g}, with {_freedom(chi_square.freedom)}")
        if noise.factor:
            details.append(f"factor on σ ≈ {noise.factor:.3g}, from the scatter, with {_freedom(chi_square.freedom)}")
    details += [*noise.remarks, *rescalings(result)]
    steps = [f"each row is widened by {float(noise.z):.3g}σ"] if noise.z else []
    if noise.pooled_rows:
        steps.append(f"{counted(noise.pooled_rows, 'pooled row')}, each made from all rows, let noise average out")
    elif noise.why_single:
        steps.append(f"noise does not average out, as {noise.why_single}")
    return details + steps


def _freedom(count: int) -> str:
    return f"{counted(count, 'degree')} of freedom"
