"""The report of a straight run."""

from __future__ import annotations

from ..arithmetic.intervals import Interval
from ..measurements.ordering import extent
from ..results.tangent import Tangent
from .hulls import show_hull, show_least_squares, show_scale, show_source
from .numbers import show_bar, show_interval
from .page import Page
from .proof import culprits, show_proof
from .words import counted

NOT_THE_TANGENT = "This is the linear range. Its hull need not hold the true tangent; --curvature gives one that does."


def show_tangent(page: Page, result: Tangent) -> None:
    show_source(page, result)
    rows, first, last, breaking = result.cutoff
    if rows:
        span = show_bar(extent(result.run, result.run.x))
        so_far = " so far" if result.status == "undecided" else ""
        state = "Straight" if result.curvature is None else "Within the curvature bound"
        page.paragraph(f"{state}{so_far} for {counted(rows)}: from row {first} to row {last}, x in {span}.", "bold")
    if result.conflict:
        who = culprits(result, result.conflict)
        page.say(f"Row {breaking} breaks the run. No line passes through {who.rstrip(',')}:")
        show_proof(page, result, result.conflict)
        if result.at is not None:
            page.say(f"Each y there is less Taylor's remainder, y''·(x − {show_bar(Interval.point(result.at))})²/2.")
    elif result.status != "undecided":
        page.say("The run reaches the last row.")
    if result.hull and result.curvature is not None and result.at is not None:
        at, bend = show_bar(Interval.point(result.at)), show_bar(result.curvature)
        page.paragraph(f"If y'' stays in {bend} from x = {at} through these rows, this holds the true tangent there:")
    elif result.hull:
        page.paragraph(NOT_THE_TANGENT)
    if result.hull:
        show_hull(page, result)
        show_scale(page, result.scale, result.scale_timed_out)
    show_least_squares(page, result)


def show_narrowing(page: Page, result: Tangent) -> None:
    rows = [
        [str(taken), str(number), *(show_interval(interval, page.digits) for interval in hull.values())]
        for taken, number, hull in result.narrowing
    ]
    if rows:
        page.table(["rows taken", "last row", *result.parameters], rows)
