"""The parts that every report on a hull has: the bounds, the extreme lines, and least squares beside them."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

from ..arithmetic.intervals import HIGHER, LOWER, is_finite
from ..measurements.rows import Measurements, extent
from ..results.bounds import Witness, pairs_of
from ..results.problem import Hull
from ..results.result import Result, is_fragile
from .numbers import SCALE_DIGITS, digits_for, show, show_centred, show_inner, show_interval
from .opening import (
    best_value,
    has_scale,
    is_local,
    limits_at_ends,
    listed,
    noise_notes,
    shape,
    show_r_squared,
    unit_of,
    with_role,
)
from .page import ASIDE, Page

if TYPE_CHECKING:
    from ..measurements.joint import Joint

NONE_PROVED = "These bounds hold, but no solution is proved: the formulas make rectangles that may be too large."
FEW_REMAIN = "some choice of rows that remain has no two bounded rows with x ranges apart"

_LARGEST_BY_HAND = 10**4  # of a fraction's numerator and denominator

_UNSEEN = Fraction(1, 50)  # under noise, a share of the width that is not worth a sentence

_WHERE = {None: "", True: " It lies inside the hull.", False: " It lies outside the hull."}


def show_hull(page: Page, result: Result, why_open: str = "") -> None:
    """Write the table of bounds, and its remarks. `why_open` replaces the usual reason for an unbounded set."""
    hull, joint = result.hull or {}, result.problem.joint
    has_best = result.problem.is_least_squares and result.best is not None
    own = _own_quantities(hull, joint) if joint else {}
    rows = [
        [
            f"{name} (shared)" if joint and name in joint.shared else with_role(result, name),
            best_value(result, name, page.digits) if has_best else "",
            show_interval(interval, page.digits),
            "" if has_best else show_centred(interval, page.digits),
            unit_of(result, name),
        ]
        for name, interval in hull.items()
        if not any(name in names for names in own.values())
    ]
    page.table(["", "best fit", "[lo, hi]", "centre ± radius", "unit"], rows)
    if joint and hull:
        _show_data_sets(
            page, result, joint, has_best, "Each data set's own parameters, in the same fit." if rows else ""
        )
    for sentence in _remarks(result, hull, page.digits, why_open):
        page.say(sentence)
    _show_nearness(page, result)


def _own_quantities(hull: Hull, joint: Joint) -> dict[str, list[str]]:
    """The quantities of which each data set has its own, such as Vmax, each with its names in the hull."""
    suffix = f"[{joint.sets[0].name}]"
    keys = [name.removesuffix(suffix) for name in hull if name.endswith(suffix)]
    found = {key: [f"{key}[{each.name}]" for each in joint.sets] for key in keys}
    return {key: names for key, names in found.items() if hull.keys() >= set(names)}


def _show_data_sets(page: Page, result: Result, joint: Joint, has_best: bool, caption: str) -> None:
    """Write a line for each data set of a joint fit, with the quantities that it does not share."""
    hull = result.hull or {}
    headers, rows = ["data set", "rows"], [[each.name, str(len(each.data))] for each in joint.sets]
    for key, names in _own_quantities(hull, joint).items():
        units = [unit_of(result, name) for name in names]
        is_one_unit = len(set(units)) == 1
        headers.append(f"{key} ({units[0]})" if is_one_unit and units[0] else key)
        for row, name, unit in zip(rows, names, units, strict=True):
            best = best_value(result, name, page.digits) if has_best else ""
            row.append(f"{best} {show_interval(hull[name], page.digits)} {'' if is_one_unit else unit}".strip())
    page.table(headers, rows, caption)


def show_scale(page: Page, result: Result, scale: Fraction | None = None, bars: str = "the bars") -> None:
    """Say how far the bars could shrink before nothing fits. `scale` replaces the result's own."""
    scale, noun = result.scale if scale is None else scale, shape(result)
    if not has_scale(result):
        return
    if result.scale_timed_out:
        page.say("The time limit came before the scale was known.", ASIDE)
    elif scale is None or scale > 1:
        return
    elif scale == 0:
        page.say(f"Scale 0: a {noun} would fit however small the bars were.", ASIDE)
    else:
        factor = show_factor(result, scale)
        page.say(f"Scale {factor}: {bars} could shrink to this share of their size before no {noun} fits.", ASIDE)
        if is_fragile(scale):
            page.say("The bars have under 5% to spare, so this hull is fragile.", "yellow")


def show_factor(result: Result, scale: Fraction) -> str:
    """The scale as text, rounded up. A model's gets three digits, as it is known only to 1%."""
    return show(scale, SCALE_DIGITS if result.has_polygons else 3, HIGHER)


def _remarks(result: Result, hull: Hull, digits: int | None, why_open: str) -> list[str]:
    remarks, has_polygons = [], result.has_polygons
    if result.status == "undecided":
        remarks.append(f"Undecided: the search did not finish. Any {shape(result)} that fits is within these bounds.")
        if ends := _ends_left_open(result):
            remarks.append(f"The data do not fix {listed(ends)}: solutions were found out to the chosen limits.")
        if not has_polygons:
            limits = "Narrower --param limits" if result.params else "Narrow limits, given with --param,"
            remarks.append(f"{limits} help, above all away from where the formula is undefined.")
    elif has_polygons and result.tight and not any(hull[name].width for name in result.parameters):
        remarks.append("Exactly one line fits.")
    elif result.status == "unbounded":
        remarks.append(why_unbounded(result, why_open))
    if gap := result.any_gap:
        lo, hi = show_inner(gap[1], digits)
        remarks.append(f"The set falls into separate pieces: {gap[0]} ≤ {lo} or {gap[0]} ≥ {hi}, and nothing between.")
    for name, end in result.ends_at_limits:
        remarks.append(f"The {'upper' if end == 'hi' else 'lower'} bound on {name} is only its --param limit.")
    return remarks


def _show_nearness(page: Page, result: Result) -> None:
    """Say how near checked solutions come to the ends of the hull."""
    if result.problem.oversized:
        page.say(NONE_PROVED)
    elif result.within is None or result.status == "undecided":
        return
    elif is_finite(result.within) and result.within < 1:
        if result.problem.noise and result.within < _UNSEEN:
            return
        share = show(100 * max(result.within, Fraction(1, 10**8)), 2, HIGHER)
        page.say(f"Checked solutions come within {share}% of the width from each finite end.", ASIDE)
    else:
        page.say("These bounds hold, but no checked solution shows that they are near the true ends.")


def why_unbounded(result: Result, reason: str = "") -> str:
    open_ended = [name for name, interval in (result.hull or {}).items() if not interval.bounded]
    if not set(open_ended) & set(result.parameters):
        loose = "the data may not fix it, or " if result.problem.chosen else ""
        return (
            f"No finite bound was found for {listed(open_ended)}: "
            f"{loose}its formula may have a pole in the set, or overflow."
        )
    if ends := _ends_left_open(result):
        return (
            f"The data do not fix {listed(ends)}. An end that only a chosen limit would set is left open. "
            "Add rows, or limits with --param."
        )
    if not result.has_polygons:
        return f"No finite bound was found for {listed(open_ended)}. Add rows, or limits with --param."
    if result.problem.is_least_squares:
        return "The set is unbounded: the rows spread too little in x to fix a slope."
    reason = reason or (FEW_REMAIN if result.kind == "crude" else why_rows_leave_open(result.data))
    return f"The set is unbounded: {reason}."


def _ends_left_open(result: Result) -> list[str]:
    """The ends of parameters that only a chosen limit would set, in words."""
    problem = result.problem
    ends = {name: [problem.is_open(name, end) for end in span] for name, span in (result.hull or {}).items()}
    if result.status == "undecided":  # only a solution shows then that an end is open
        ends = {
            lo.name: [end.inner is not None and problem.is_open(lo.name, end.inner) for end in (lo, hi)]
            for lo, hi in pairs_of(result.bounds or ())
        }
    return [
        name if lower and upper else f"the {'lower' if lower else 'upper'} end of {name}"
        for name, (lower, upper) in ends.items()
        if problem.chosen and name in result.parameters and (lower or upper)
    ]


def why_rows_leave_open(data: Measurements) -> str:
    if len(data) == 1:
        return "one row cannot fix a slope"
    if extent(data, data.y).bounded:
        return "the x ranges of all rows share a point, so arbitrarily steep lines pass through them"
    return "a detection limit bounds a line from one side only, and no two other rows have x ranges apart"


def hull_cells(result: Result, digits: int | None, notes: Sequence[str] = ()) -> dict[str, str]:
    """The cells of a hull, by heading, for the summary table of several data sets."""
    cells, notes = {}, ["fragile", *notes] if result.fragile else list(notes)
    has_best = result.problem.is_least_squares and result.best is not None and not is_local(result)
    for name, interval in (result.hull or {}).items():
        unit = unit_of(result, name)
        # The space keeps a parameter apart from a column of the same name.
        best = f"{best_value(result, name, digits)} " if has_best else ""
        cells[f"{name} ({unit})" if unit else f"{name} "] = f"{best}{show_interval(interval, digits)}"
    if gap := result.any_gap:
        notes.append("no {} between {} and {}".format(gap[0], *show_inner(gap[1], digits)))
    notes += [f"{name} {end} is its limit" for name, end in result.ends_at_limits]
    for name in (name for name in result.hull or () if name in result.derived):
        notes += [f"{name} {end} comes from {limit}" for end, limit in limits_at_ends(result, name).items()]
    if result.status == "unbounded" and (ends := _ends_left_open(result)):
        notes.append(f"the data do not fix {listed(ends)}")
    if is_local(result):
        cells["best fit found"] = ", ".join(best_value(result, name, digits) for name in result.hull or ())
        notes.append("other fits are not ruled out")
    notes += noise_notes(result)
    if isinstance(result.lsq, str):
        notes.append(f"no least squares: {result.lsq}")
    elif result.lsq:
        values = (value for value, _ in result.lsq.estimates(result.parameters).values())
        cells["least squares, no guarantee"] = ", ".join(f"{value:.{digits or 6}g}" for value in values)
    if noise := result.problem.noise:
        cells["estimated σ"] = f"{noise.estimate.value:.3g}" if noise.estimate and not noise.factor else ""
        cells["factor on σ"] = f"{noise.factor:.3g}" if noise.factor else ""
        cells["χ²/dof"] = "{:.4g}/{}".format(*noise.chi_square) if noise.chi_square else ""
        cells["R²"] = "" if noise.r_squared is None else show_r_squared(noise.r_squared)
    if result.hull and result.problem.oversized:
        notes.append("no solution is proved")
    notes += [f"terms can swap: --require '{text}'" for text in result.orderings]
    scale = "" if result.scale is None or not has_scale(result) else show(result.scale, digits or 4, HIGHER)
    return cells | {"scale": scale, "note": "; ".join(notes)}


def extreme_lines(result: Result) -> dict[str, Witness]:
    """The steepest and shallowest lines, by title. There are none for a model, or if only one slope fits."""
    if not result.has_polygons or not result.hull or not (slopes := result.hull[result.parameters[0]]).width:
        return {}
    ends = {witness.end: witness for witness in result.witnesses if witness.parameter == result.parameters[0]}
    if slopes.lo < 0 < slopes.hi:
        titles = {"hi": "steepest rising", "lo": "steepest falling"}
    else:
        titles = {"hi": "steepest", "lo": "shallowest"} if slopes.lo >= 0 else {"lo": "steepest", "hi": "shallowest"}
    return {title: witness for end, title in titles.items() for each, witness in ends.items() if each == end}


def show_extreme_lines(page: Page, result: Result) -> None:
    if not (lines := extreme_lines(result)):
        return
    rows = [
        [title, *rounded_line(result, witness, page.digits), _exactly(witness), _fixed_by(result, witness)]
        for title, witness in lines.items()
    ]
    page.table(
        ["line", *result.parameters, "exactly", "fixed by rows"], rows, "The steepest and the shallowest line that fit."
    )
    if "steepest rising" in lines and not result.slope_gap:
        page.say("The shallowest line is level, so the data do not tell the sign of the slope.")


def rounded_line(result: Result, witness: Witness, digits: int | None = None) -> list[str]:
    """A witness's slope and intercept, each rounded towards the nearer end of the hull, to match its table."""
    cells = []
    for name, value in witness.point.items():
        interval = (result.hull or {})[name]
        upward = value == interval.hi or (value != interval.lo and value > interval.middle)
        cells.append(show(value, digits or digits_for(interval), HIGHER if upward else LOWER))
    return cells


def _exactly(witness: Witness) -> str:
    if any(max(abs(value.numerator), value.denominator) > _LARGEST_BY_HAND for value in witness.point.values()):
        return ""
    return ", ".join(f"{name} = {value}" for name, value in witness.point.items())


def _fixed_by(result: Result, witness: Witness) -> str:
    at_limit = any(witness.point[name] in (limit.lo, limit.hi) for name, limit in result.params.items())
    names = list(map(str, witness.rows))
    if witness.pooled:
        names.append("pooled rows")
    if at_limit:
        names.append("--param")
    return listed(names, 6)


def show_least_squares(page: Page, result: Result) -> None:
    if isinstance(result.lsq, str):
        page.paragraph(f"Least squares is undefined here: {result.lsq}.")
    elif result.lsq:
        title = f"Least squares{' (York)' if result.has_polygons else ''}, with no guarantee."
        page.paragraph(f"{title}{_WHERE[result.lsq.inside]}{_ignored(result)}")
        for remark in sigma_remarks([result]):
            page.say(remark)
        digits = page.digits or 7
        rows = [
            [name, f"{value:.{digits}g}", f"{sigma:.{min(digits, 5)}g}"]
            for name, (value, sigma) in result.lsq.estimates(result.parameters).items()
        ]
        page.table(["", "estimate", "σ"], rows, title)


def sigma_remarks(results: Sequence[Result]) -> list[str]:
    fits = [result.lsq for result in results if result.lsq and not isinstance(result.lsq, str)]
    if not (names := list(dict.fromkeys(name for fit in fits for name in fit.from_radii))):
        return []
    return [
        f"Least squares takes σ of {listed(names, 4)} as a third of the radius. If the bars are 1σ, "
        "its σ is three times too small: say --confidence 95%, or give them with --y-sd and --x-sd."
    ]


def _ignored(result: Result) -> str:
    if result.has_polygons:
        return " It takes no account of --param." if result.params else ""
    has_limits = result.problem.require or any(limit.width for limit in result.params.values())
    return " It does not keep to limits, and may be only a local minimum." if has_limits else ""
