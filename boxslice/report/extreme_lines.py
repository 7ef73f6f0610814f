"""The steepest and the shallowest line, which a lab report asks for."""

from __future__ import annotations

from ..arithmetic.rounding import HIGHER, LOWER
from ..results.bound import Witness
from ..results.result import Result
from .numbers import digits_for, show
from .pages.page import Page
from .words import listed

_LONGEST_EXACT = 36


def extreme_lines(result: Result) -> dict[str, Witness]:
    """By their titles. None for a model, or where one slope alone fits."""
    if not result.is_line or not result.hull or not (slopes := result.hull[result.parameters[0]]).width:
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
    """Its slope and intercept, each rounded towards the nearer end of the hull, so that they match its table."""
    cells = []
    for name, value in witness.point.items():
        interval = (result.hull or {})[name]
        upward = value == interval.hi or (value != interval.lo and value > interval.middle)
        cells.append(show(value, digits or digits_for(interval), HIGHER if upward else LOWER))
    return cells


def _exactly(witness: Witness) -> str:
    if any(max(abs(value.numerator), value.denominator) > 10**_LONGEST_EXACT for value in witness.point.values()):
        return ""
    text = ", ".join(f"{name} = {value}" for name, value in witness.point.items())
    return text if len(text) <= _LONGEST_EXACT else ""


def _fixed_by(result: Result, witness: Witness) -> str:
    at_limit = any(witness.point[name] in (limit.lo, limit.hi) for name, limit in result.params.items())
    return listed([*witness.rows, *["pooled rows"] * witness.pooled, *["--param"] * at_limit], 6)
