"""The report of predictions: one table for all queries."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

from ...arithmetic.intervals import Interval
from ...formulas.exact import value_at
from ...formulas.formula import parse
from ...results.commands import Prediction
from ...results.problem import Hull
from ...results.result import Result
from ..emptiness import advise_on_fragile, advise_on_stated_sigma, show_verdict, show_why_empty
from ..hulls import NONE_PROVED, show_least_squares, show_scale
from ..numbers import (
    is_time,
    show_bar,
    show_centred,
    show_exactly,
    show_inner,
    show_interval,
    show_x_bar,
    show_x_centred,
    show_x_inner,
    show_x_interval,
)
from ..opening import (
    best_value,
    conflict_named,
    emptiness_promise,
    is_local,
    limits_at_ends,
    listed,
    meaning,
    noise_notes,
    promise,
    qualified,
    quoted,
    shape,
    show_best,
    show_opening,
)
from ..page import ASIDE, Page, inert
from ..records import end_cells
from ..report import Quantity, Report, Suggest

_MOST_QUOTED = 3
_MOST_LISTED = 1000
_MOST_READINGS = 8
_GIVEN_DIGITS = 40
_HALVINGS = 20
_EXACT_Y = (
    "--at-y takes y as exact, with no noise of its own. If y was measured as the rows were, give it to --reading."
)
_SAME_NOISE = "each reading has the same noise as the rows"
_REASONS = {
    "not reached": "Empty: no {shape} that fits reaches that value{within}.{widen}",
    "level line": "Unbounded: a level line fits and takes that y at every x.",
    "open query": "Unbounded: the query has an open end.",
    "unbounded set": "Unbounded: the lines that fit can be arbitrarily steep, high or near to level.",
    "search edge": "An end is left open, as it touches the range in which x is sought. Widen that with --search-x.",
    "undefined": "Empty: the model has no value there.",
    "no bound found": "No finite bound was found: the model may have a pole there, or too few rows to fix it.",
}


class PredictReport(Report[Prediction]):
    def show(self, page: Page, results: Sequence[Prediction], suggest: Suggest) -> None:
        first = results[0]
        if first.reason == "no line":
            show_verdict(page, first)
            show_why_empty(page, first)
            if first.kind == "united":
                advise_on_stated_sigma(page, first, suggest)
                page.advise("To see what would mend it:", suggest("fit"))
        else:
            quotable = results if len(results) <= _MOST_QUOTED else []
            answers = [_answer(result, page.digits) for result in quotable]
            local = _local_fit(first.fitted, quotable, page.digits) if any(map(is_local, results)) else []
            show_opening(page, first, qualified(first, answers, local), self._promise_of_all(results), first.fitted)
            has_limits = not first.problem.noise or first.kind != "united"
            if has_limits:
                page.paragraph(f"Over every {shape(first)} that {meaning(first)}:", ASIDE)
            self._show_table(page, results)
            for remark in self.summary_remarks(results):
                page.say(remark)
            if has_limits:
                show_scale(page, first)
        show_least_squares(page, first)
        advise_on_fragile(page, first, suggest)

    def promise(self, result: Prediction) -> str:
        if result.reason == "no line":
            return emptiness_promise(result)
        if result.readings:
            return promise(result, further=_SAME_NOISE, each="each unknown") + _sought(result)
        return promise(result) + _sought(result)

    def _promise_of_all(self, results: Sequence[Prediction]) -> str:
        """Readings come last, and never share their confidence with other answers."""
        first, last = results[0], results[-1]
        if first.readings or not last.readings:
            return self.promise(last)
        return f"{promise(first)} An x from --reading has that confidence on its own, if {_SAME_NOISE}.{_sought(last)}"

    def cautions(self, result: Prediction) -> list[str]:
        return super().cautions(result) + ([_EXACT_Y] if _takes_y_as_exact(result) else [])

    def summary_cells(self, result: Prediction, digits: int | None) -> dict[str, str]:
        cells = self._cells(result, digits)
        return cells | {"note": "; ".join(filter(None, [cells["note"], *noise_notes(result)]))}

    def _cells(self, result: Prediction, digits: int | None) -> dict[str, str]:
        def bounds(name: str, interval: Interval) -> str:
            return show_x_interval(result.data, interval, digits) if name == "x" else show_interval(interval, digits)

        def centred(name: str, interval: Interval) -> str:
            return show_x_centred(result.data, interval, digits) if name == "x" else show_centred(interval, digits)

        def inner(name: str, gap: Interval) -> tuple[str, str]:
            return show_x_inner(result.data, gap, digits) if name == "x" else show_inner(gap, digits)

        found = (result.hull or {}).items()
        state = f"{result.status}: {result.reason}" if result.reason else result.status
        notes = [] if result.status == "bounded" else [state]
        if result.extrapolated:
            notes.append("extrapolation")
        if result.conflict:
            notes.append(f"ruled out by {conflict_named(result.conflict)}")
        if (gap := result.gap) and gap.parameter in (result.hull or ()):
            notes.append("no {} between {} and {}".format(gap.parameter, *inner(*gap)))
        best = _best(result)
        return {
            "given": _given(result),
            "best fit": "".join(show_best(best, interval, digits) for _, interval in found if best is not None),
            "[lo, hi]": "".join(f"{name} in {bounds(name, interval)}" for name, interval in found) or "none",
            "centre ± radius": "".join(centred(*each) for each in found if best is None),
            "from the box alone": "".join(bounds(*each) for each in (result.from_box or {}).items()),
            "least squares ± 3σ, no guarantee": _band(result, digits),
            "note": ", ".join(notes),
        }

    def summary_remarks(self, results: Sequence[Prediction]) -> list[str]:
        searched = results[-1].searched
        within = f" for x in {show_x_bar(results[-1].data, searched)}" if searched else ""
        reasons = dict.fromkeys(result.reason for result in results)
        words = {
            "shape": shape(results[0]),
            "within": within,
            "widen": " --search-x looks elsewhere." if searched else "",
        }
        remarks = [_REASONS[reason].format(**words) for reason in reasons if reason in _REASONS]
        if any(result.problem.chosen and result.reason == "no bound found" for result in results):
            remarks.append("An end that the data do not fix, and only the chosen limits would, is left open too.")
        if any(map(_takes_y_as_exact, results)):
            remarks.append(_EXACT_Y)
        if any(result.status == "undecided" for result in results):
            remarks.append("Undecided: the search did not finish. The bounds hold, but may be wide.")
        if any(result.hull and result.problem.oversized for result in results):
            remarks.append(NONE_PROVED)
        return remarks

    def csv_hull(self, result: Prediction) -> Hull | None:
        return result.fitted.hull

    def csv_cells(self, result: Prediction, digits: int | None) -> dict[str, object]:
        from_box = result.from_box and {"from_box": next(iter(result.from_box.values()))}
        cells = end_cells(result.hull, digits, ("x", "y")) | end_cells(result.given, _GIVEN_DIGITS)
        cells |= end_cells(from_box, digits, ("from_box",))
        cells |= {"given": inert(" ".join(result.given)), "extrapolated": str(result.extrapolated).lower()}
        if result.readings:
            cells["readings"] = inert(" ".join(map(show_exactly, result.readings)))
        return cells | ({"lsq_lo": result.band.lo, "lsq_hi": result.band.hi} if result.band else {})

    def _show_table(self, page: Page, results: Sequence[Prediction]) -> None:
        step = math.ceil(len(results) / _MOST_LISTED)
        rows = [self._cells(result, page.digits) for result in (*results[:-1:step], results[-1])]
        page.table(list(rows[0]), [list(row.values()) for row in rows])
        if step > 1:
            page.say(f"That is {len(rows)} of the {len(results)} answers, evenly chosen. --format csv gives them all.")

    def quantities(self, result: Prediction) -> list[Quantity]:
        axis = "x" if "y" in result.given else "y"
        return [Quantity(axis, _best(result), (result.hull or {}).get(axis), getattr(result.data, axis).label.unit)]


REPORT = PredictReport()


def _answer(result: Prediction, digits: int | None) -> str:
    if not result.hull:
        return f"At {_given(result)}: no answer ({result.reason})"
    [(axis, interval)] = result.hull.items()
    label = (result.data.x if axis == "x" else result.data.y).label
    if (gap := result.gap) and gap.parameter == axis == "x":  # the hull's centre would lie in the gap
        pieces = Interval(interval.lo, gap.between.lo), Interval(gap.between.hi, interval.hi)
        shown = " or ".join(show_x_interval(result.data, piece, digits) for piece in pieces)
        answer = f"{label.name} in {shown} {'' if is_time(result.data) else label.unit}".rstrip()
    elif axis == "x" and is_time(result.data):
        answer = f"{label.name} in {show_x_interval(result.data, interval, digits)}"
    else:
        answer = quoted(label.name, interval, label.unit, digits, _best(result))
    limits = "".join(
        f"; the {'upper' if end == 'hi' else 'lower'} end rests on {limit}"
        for end, limit in limits_at_ends(result, axis, result.fitted).items()
    )
    return f"{answer} at {_given(result)}{', by extrapolation' if result.extrapolated else ''}{limits}"


def _best(result: Prediction) -> float | None:
    """The answer that the least-squares fit gives, if there is just one. It carries no guarantee."""
    fitted = result.fitted
    if not (result.hull and fitted.problem.is_least_squares and fitted.problem.best) or result.gap or is_local(result):
        return None
    [(axis, span)] = result.hull.items()
    if not span.bounded or (axis == "x" and is_time(result.data)) or not all(v.bounded for v in result.given.values()):
        return None
    model, given = fitted.problem.curve, {name: value.middle for name, value in result.given.items()}
    formula = parse(model.text)
    values = {name: Fraction(value) for name, value in zip(model.parameters, fitted.problem.best, strict=False)}

    def curve(x: Fraction) -> Fraction | None:
        point = values | {name: given.get(name, x) for name in model.variables or ("x",)}
        y = value_at(formula, {name: Interval.point(value) for name, value in point.items()})
        return y.middle if y and y.bounded else None

    if axis == "y":
        y = curve(given.get("x", Fraction(0)))
        return float(y) if y is not None and span.lo <= y <= span.hi else None
    target = sum(result.readings, Fraction(0)) / len(result.readings) if result.readings else given["y"]
    lo, hi = Fraction(span.lo), Fraction(span.hi)
    left, right = curve(lo), curve(hi)
    if left is None or right is None or (left < target) == (right < target):
        return None
    for _ in range(0 if model.is_line else _HALVINGS):
        if (y := curve(middle := (lo + hi) / 2)) is None:
            return None
        if (y < target) == (left < target):
            lo, left = middle, y
        else:
            hi, right = middle, y
    return float(lo + (hi - lo) * (target - left) / (right - left))


def _local_fit(fitted: Result, results: Sequence[Prediction], digits: int | None) -> list[str]:
    values = [f"{name} ≈ {best_value(fitted, name, digits)}" for name in fitted.parameters]
    lines = [f"The best fit found has {listed(values)}."]
    for result in results:
        for axis, span in result.inner.items():
            if span.width:
                name = (result.data.x if axis == "x" else result.data.y).label.name
                lo, hi = show_x_inner(result.data, span, digits) if axis == "x" else show_inner(span, digits)
                lines.append(f"At {_given(result)}, the fits found give {name} from {lo} to {hi}.")
    return lines


def _sought(result: Prediction) -> str:
    return f" x is sought only in {show_x_bar(result.data, result.searched)}." if result.searched else ""


def _takes_y_as_exact(result: Prediction) -> bool:
    """True if --reading could have given this y its noise. A y with a bar of its own needs none."""
    y, noise = result.given.get("y"), result.problem.noise
    return bool(noise and y and not y.width and not result.readings and result.kind == "united" and result.fitted.hull)


def _given(result: Prediction) -> str:
    if result.readings:
        values = list(map(show_exactly, result.readings))
        return f"{'reading' if len(values) == 1 else 'readings'} {listed(values, _MOST_READINGS)}"
    return ", ".join(
        f"{name} {'in' if value.width else '='} {show_x_bar(result.data, value) if name == 'x' else show_bar(value)}"
        for name, value in result.given.items()
    )


def _band(result: Prediction, digits: int | None) -> str:
    if not result.band:
        return ""
    if "y" in result.given and is_time(result.data) and all(map(math.isfinite, result.band)):
        return show_x_interval(result.data, Interval(*map(Fraction, result.band)), digits)
    return "[{:.{n}g}, {:.{n}g}]".format(*result.band, n=digits or 6)
