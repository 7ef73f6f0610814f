"""The report of a straight run."""

from __future__ import annotations

from collections.abc import Sequence

from ...arithmetic.intervals import Interval
from ...measurements.ordering import extent
from ...results.tangent import Tangent
from ..hulls import hull_cells, show_hull, show_least_squares, show_scale, why_rows_leave_open
from ..numbers import show_bar, show_interval
from ..opening import quoted_hull, show_opening
from ..pages.page import Page
from ..promise import promise
from ..proof import culprits, show_proof
from ..records import end_cells
from ..report import Report, Suggest
from ..times import show_x_bar
from ..words import counted

_INITIAL = "initial_slope"
_NOT_THE_TANGENT = "This is the linear range. Its hull need not hold the true tangent; --curvature gives one that does."


class TangentReport(Report[Tangent]):
    def show(self, page: Page, results: Sequence[Tangent], suggest: Suggest) -> None:
        [result] = results
        answers = [_extent(result)] if result.curvature is None or not result.hull else quoted_hull(result, page.digits)
        show_opening(page, result, answers, self.promise(result))
        if result.curvature is not None and result.hull:
            page.paragraph(_extent(result))
        _show_break(page, result)
        if result.hull:
            page.paragraph(_NOT_THE_TANGENT if result.curvature is None else "The tangent:")
            show_hull(page, result, _why_open(result))
            show_scale(page, result.scale, result.scale_timed_out)
        show_least_squares(page, result)

    def promise(self, result: Tangent) -> str:
        if result.curvature is None or result.at is None:
            return promise(result, "")
        at = show_x_bar(result.data, Interval.point(result.at))
        return promise(result, f"y'' stays in {show_bar(result.curvature)} from x = {at} through the run")

    def summary_cells(self, result: Tangent, digits: int | None) -> dict[str, str]:
        count, first, last, _ = result.cutoff
        heading = "straight" if result.curvature is None else "within the bound"
        run = f"{counted(count)}, {first} to {last}" if count else "no row"
        return {"status": result.status, heading: run} | hull_cells(result, digits)

    def summary_remarks(self, results: Sequence[Tangent]) -> list[str]:
        return [_NOT_THE_TANGENT] if results[0].curvature is None else []

    def csv_cells(self, result: Tangent, digits: int | None) -> dict[str, object]:
        cells = {"cutoff_rows" if key == "rows" else key: value for key, value in result.cutoff._asdict().items()}
        return cells | end_cells(result.initial_slope and {_INITIAL: result.initial_slope}, digits, [_INITIAL])


REPORT = TangentReport()


def show_narrowing(page: Page, result: Tangent) -> None:
    rows = [
        [str(taken), str(number), *(show_interval(interval, page.digits) for interval in hull.values())]
        for taken, number, hull in result.narrowing
    ]
    if rows:
        page.table(["rows taken", "last row", *result.parameters], rows)


def _extent(result: Tangent) -> str:
    rows, first, last, _ = result.cutoff
    if not rows:
        return "The search did not finish." if result.status == "undecided" else "No row admits a line."
    span = show_x_bar(result.data, extent(result.run, result.run.x))
    so_far = " so far" if result.status == "undecided" else ""
    state = "Straight" if result.curvature is None else "Within the curvature bound"
    return f"{state}{so_far} for {counted(rows)}: from row {first} to row {last}, x in {span}."


def _show_break(page: Page, result: Tangent) -> None:
    if result.conflict:
        who = culprits(result, result.conflict)
        page.paragraph(f"Row {result.cutoff.next_row} breaks the run. No line passes through {who.rstrip(',')}:")
        show_proof(page, result, result.conflict)
        if result.at is not None:
            page.say(f"Each y there is less Taylor's remainder, y''·(x − {show_bar(Interval.point(result.at))})²/2.")
    elif result.status != "undecided":
        page.paragraph("The run reaches the last row.")


def _why_open(result: Tangent) -> str:
    if result.curvature and not result.curvature.bounded:
        return "with an open end to --curvature, the rows bound the tangent from one side only"
    return why_rows_leave_open(result.run) if result.status == "unbounded" else ""
