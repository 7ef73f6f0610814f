"""The report of predictions: one table for all queries, and for all data sets."""

from __future__ import annotations

from collections.abc import Sequence

from ..results.prediction import Prediction
from ..results.problem import Hull
from .fits import Suggest, show_emptiness
from .hulls import show_least_squares, show_scale, show_source
from .numbers import show_bar, show_centred, show_interval
from .page import Page
from .words import meaning, rows_named, shape

_REASONS = {
    "not reached": "Empty: no {shape} that fits reaches that value.",
    "level line": "Unbounded: a level line fits and takes that y at every x.",
    "open query": "Unbounded: the query has an open end.",
    "unbounded set": "Unbounded: the lines that fit can be arbitrarily steep, high or near to level.",
    "undefined": "Empty: the model has no value there.",
    "no bound found": "No finite bound was found: the model may have a pole there, or too few rows to fix it.",
}


def show_predictions(page: Page, results: Sequence[Prediction], suggest: Suggest) -> None:
    first = results[0]
    show_source(page, first)
    if first.reason == "no line":
        show_emptiness(page, first, suggest)
    else:
        page.paragraph(f"Over every {shape(first)} that {meaning(first)}:")
        page.table(HEADERS, [cells(result, page.digits) for result in results])
        for reason in dict.fromkeys(result.reason for result in results if result.reason):
            page.say(_REASONS[reason].format(shape=shape(first)))
        if any(result.status == "undecided" for result in results):
            page.say("Undecided: the search did not finish. The bounds hold, but may be wide.")
        show_scale(page, first.scale, first.scale_timed_out)
    show_least_squares(page, first)


HEADERS = ["given", "[lo, hi]", "centre ± radius", "from the box alone", "least squares ± 3σ, no guarantee", "note"]


def cells(result: Prediction, digits: int | None) -> list[str]:
    def named(hull: Hull | None) -> str:
        return "".join(f"{name} in {show_interval(interval, digits)}" for name, interval in (hull or {}).items())

    given = ", ".join(
        f"{name} {'in' if value.width else '='} {show_bar(value)}" for name, value in result.given.items()
    )
    state = f"{result.status}: {result.reason}" if result.reason else result.status
    notes = [state] * (result.status != "bounded") + ["extrapolation"] * result.extrapolated
    notes += [f"ruled out by {rows_named(result.conflict.rows)}"] if result.conflict else []
    return [
        given,
        named(result.hull) or "none",
        "".join(show_centred(interval, digits) for interval in (result.hull or {}).values()),
        "".join(show_interval(interval, digits) for interval in (result.from_box or {}).values()),
        "[{:.{n}g}, {:.{n}g}]".format(*result.band, n=digits or 6) if result.band else "",
        ", ".join(notes),
    ]
