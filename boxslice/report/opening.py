"""How every report starts: the answer as a line to quote, the assumption that it rests on, and what was read."""

from __future__ import annotations

from collections.abc import Sequence

from ..arithmetic.intervals import Interval, is_finite
from ..results.result import Result
from .numbers import show_bar, show_centred, show_ends
from .pages.page import Page
from .promise import promise
from .times import is_time
from .words import counted, limit_named, listed, shape, unit_of, with_bars, with_role


def show_opening(page: Page, result: Result, answers: Sequence[str], assumption: str | None = None) -> None:
    """`assumption` takes the place of `promise(result)`."""
    data = result.data
    group = "" if data.group is None else f", group {data.group}"
    source = f"{data.source}{group}: {counted(result.rows)}, y = {result.model}"
    details = [*x_details(result), y_details(result), *other_details(result), *noise_details(result)]
    page.opening(answers, assumption or promise(result), source, details)


def quoted(name: str, interval: Interval, unit: str = "", digits: int | None = None) -> str:
    """As in "g = 9.86 ± 0.19 m/s²"."""
    lo, hi = show_ends(interval, digits)
    if interval.bounded:
        value = f"= {lo}" if lo == hi else f"= {show_centred(interval, digits)}"
    elif any(map(is_finite, interval)):
        value = f"≥ {lo}" if is_finite(interval.lo) else f"≤ {hi}"
    else:
        return f"{name} has no finite bound"
    return f"{name} {value} {unit}".rstrip()


def quoted_hull(result: Result, digits: int | None) -> list[str]:
    """Whoever derives a quantity wants that, and not the parameters."""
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
    """Answers that cannot be quoted as they stand do not lead."""
    if result.fragile:
        return [f"A {shape(result)} only just fits, so the bounds below are fragile. Do not quote them."]
    if result.status == "undecided":
        return ["Undecided: the search did not finish. These bounds hold, but may be wide.", *answers]
    if result.twins:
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
    if not result.is_line:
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


def noise_details(result: Result) -> list[str]:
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
