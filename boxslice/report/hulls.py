"""The parts that every report on a hull has: the bounds, and how far to trust them."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from ..arithmetic.intervals import is_finite
from ..arithmetic.rounding import HIGHER
from ..measurements.ordering import extent
from ..measurements.rows import Measurements
from ..results.problem import Hull
from ..results.result import Result, is_fragile
from .numbers import SCALE_DIGITS, show, show_centred, show_inner, show_interval
from .pages.page import ASIDE, Page
from .words import has_scale, listed, shape, unit_of, with_role

NONE_PROVED = "These bounds hold, but no solution is proved: the formulas make rectangles that may be too large."
FEW_REMAIN = "some choice of rows that remain has no two bounded rows with x ranges apart"


def show_hull(page: Page, result: Result, why_open: str = "") -> None:
    """`why_open` is the command's own reason, if it has one, for a set of lines that is unbounded."""
    hull = result.hull or {}
    rows = [
        [
            with_role(result, name),
            show_interval(interval, page.digits),
            show_centred(interval, page.digits),
            unit_of(result, name),
        ]
        for name, interval in hull.items()
    ]
    page.table(["", "[lo, hi]", "centre ± radius", "unit"], rows)
    for sentence in _remarks(result, hull, page.digits, why_open):
        page.say(sentence)
    _show_nearness(page, result)


def show_scale(page: Page, result: Result, scale: Fraction | None = None, bars: str = "the bars") -> None:
    """`scale` takes the place of the result's own."""
    scale, noun = result.scale if scale is None else scale, shape(result)
    if result.scale_timed_out:
        page.say("The time limit came before the scale was known.", ASIDE)
    elif scale is None or scale > 1 or not has_scale(result):
        return
    elif scale == 0:
        page.say(f"Scale 0: a {noun} would fit however small the bars were.", ASIDE)
    else:
        factor = show_factor(result, scale)
        page.say(f"Scale {factor}: {bars} could shrink to this share of their size before no {noun} fits.", ASIDE)
        if is_fragile(scale):
            page.say("The bars have under 5% to spare, so this hull is fragile.", "yellow")


def show_factor(result: Result, scale: Fraction) -> str:
    """A model's scale is known only to 1%."""
    return show(scale, SCALE_DIGITS if result.is_line else 3, HIGHER)


def _remarks(result: Result, hull: Hull, digits: int | None, why_open: str) -> list[str]:
    remarks, is_line = [], result.is_line
    if result.status == "undecided":
        remarks.append(f"Undecided: the search did not finish. Any {shape(result)} that fits is within these bounds.")
        if not is_line:
            remarks.append("Narrower --param limits help, above all away from where the formula is undefined.")
    elif is_line and result.tight and not any(hull[name].width for name in result.parameters):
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
    if result.problem.oversized:
        page.say(NONE_PROVED)
    elif result.within is None or result.status == "undecided":
        return
    elif is_finite(result.within) and result.within < 1:
        share = show(100 * max(result.within, Fraction(1, 10**8)), 2, HIGHER)
        page.say(f"Checked solutions come within {share}% of the width from each finite end.", ASIDE)
    else:
        page.say("These bounds hold, but no checked solution shows that they are near the true ends.")


def why_unbounded(result: Result, reason: str = "") -> str:
    open_ended = [name for name, interval in (result.hull or {}).items() if not interval.bounded]
    if not set(open_ended) & set(result.parameters):
        return (
            f"No finite bound was found for {listed(open_ended)}: its formula may have a pole in the set, or overflow."
        )
    if not result.is_line:
        return f"No finite bound was found for {listed(open_ended)}. Add rows, or limits with --param."
    reason = reason or (FEW_REMAIN if result.kind == "crude" else why_rows_leave_open(result.data))
    return f"The set is unbounded: {reason}."


def why_rows_leave_open(data: Measurements) -> str:
    if len(data) == 1:
        return "one row cannot fix a slope"
    if extent(data, data.y).bounded:
        return "the x ranges of all rows share a point, so arbitrarily steep lines pass through them"
    return "a detection limit bounds a line from one side only, and no two other rows have x ranges apart"


def hull_cells(result: Result, digits: int | None, notes: Sequence[str] = ()) -> dict[str, str]:
    """For the table of several data sets."""
    cells, notes = {}, ["fragile"] * result.fragile + list(notes)
    for name, interval in (result.hull or {}).items():
        unit = unit_of(result, name)
        # The space keeps a parameter apart from a column of the same name.
        cells[f"{name} ({unit})" if unit else f"{name} "] = show_interval(interval, digits)
    if gap := result.any_gap:
        notes.append("no {} between {} and {}".format(gap[0], *show_inner(gap[1], digits)))
    notes += [f"{name} {end} is its limit" for name, end in result.ends_at_limits]
    if isinstance(result.lsq, str):
        notes.append(f"no least squares: {result.lsq}")
    elif result.lsq:
        values = (value for value, _ in result.lsq.estimates(result.parameters).values())
        cells["least squares, no guarantee"] = ", ".join(f"{value:.{digits or 6}g}" for value in values)
    if noise := result.problem.noise:
        cells["estimated σ"] = f"{noise.estimate.value:.3g}" if noise.estimate else ""
        cells["χ²/dof"] = "{:.4g}/{}".format(*noise.chi_square) if noise.chi_square else ""
    notes += ["no solution is proved"] if result.hull and result.problem.oversized else []
    notes += [f"terms can swap: --require '{text}'" for text in result.twins]
    scale = "" if result.scale is None or not has_scale(result) else show(result.scale, digits or 4, HIGHER)
    return cells | {"scale": scale, "note": "; ".join(notes)}
