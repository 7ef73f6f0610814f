"""An emptiness proof that a person can check by hand."""

from __future__ import annotations

from collections.abc import Mapping

from ..arithmetic.intervals import EVERYTHING, Interval, is_finite
from ..arithmetic.rounding import HIGHER, LOWER
from ..results.conflict import Clash, Conflict, Cut
from ..results.result import Result
from .numbers import digits_for, show, show_bar, show_exactly
from .pages.page import Page
from .times import is_time, show_x_bar
from .words import conflict_named, limit_named, listed, rows_named


def culprits(result: Result, conflict: Conflict) -> str:
    known = [f"--param {limit_named(result, name)}" for name in conflict.params]
    return conflict_named(conflict) + (f", with {listed(known)}," if known else "")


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
    page.table(["row", "x", "y"], rows)
    if letters:
        page.say("A pooled row is a weighted mean of the rows, with a bar that holds at this confidence.")
    if not result.is_line:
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
    """A model's pooled row is a sum over several x, and has none of its own."""
    if not result.is_line:
        return ""
    return show_x_bar(result.data, x) if x.width or is_time(result.data) else show_exactly(x.lo)


def _range(name: str, slopes: Interval) -> str:
    lo, hi = map(show_exactly, slopes)
    if slopes.bounded:
        return f"{lo} ≤ {name} ≤ {hi}" if slopes.width else f"{name} = {lo}"
    return f"{name} ≥ {lo}" if is_finite(slopes.lo) else f"{name} ≤ {hi}"


def _digits_that_clash(clash: Clash, fewest: int | None) -> int:
    """Each demand is rounded to a weaker one, and they must still contradict each other."""
    floor = max([clash.slopes.lo, *(cut.rise / cut.run for cut in clash.cuts if cut.run < 0)])
    ceiling = min([clash.slopes.hi, *(cut.rise / cut.run for cut in clash.cuts if cut.run > 0)])
    return max(digits_for(Interval(ceiling, floor)) if ceiling < floor else 1, fewest or 1)


def _demand(result: Result, cut: Cut, digits: int, letters: Mapping[int, str]) -> str:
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
