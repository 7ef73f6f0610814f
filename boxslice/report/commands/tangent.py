"""The report of a straight run."""

from __future__ import annotations

from collections.abc import Sequence

from ...arithmetic.intervals import Interval
from ...measurements.rows import extent
from ...results.commands import Tangent
from ..emptiness import culprits, show_proof
from ..hulls import hull_cells, show_hull, show_least_squares, show_scale, why_rows_leave_open
from ..numbers import show_bar, show_centred, show_interval, show_x_bar
from ..opening import counted, promise, quoted, quoted_hull, show_opening, unit_of
from ..page import Page
from ..records import end_cells
from ..report import Quantity, Report, Suggest

_INITIAL = "initial_slope"
_CHORD = "The linear range is a chord, and its hull need not hold the true tangent."
_STRETCHED = (
    "The longest run is stretched until a line only just fits, so its hull is no bound on a modulus, "
    "or on any true slope."
)


class TangentReport(Report[Tangent]):
    def show(self, page: Page, results: Sequence[Tangent], suggest: Suggest) -> None:
        [result] = results
        answers = _answers(result, page.digits)
        show_opening(page, result, answers or [_extent(result)], self.promise(result))
        if slope := result.initial_slope:
            cells = [show_interval(slope, page.digits), show_centred(slope, page.digits), _slope_unit(result)]
            page.table(
                ["", "[lo, hi]", "centre ± radius", "unit"], [[f"slope at row {result.cutoff.first_row}", *cells]]
            )
        if answers:
            page.paragraph(_extent(result))
        _show_break(page, result)
        if result.hull:
            page.paragraph(" ".join(self.summary_remarks(results)) or "The tangent:")
            show_hull(page, result, _why_open(result))
            show_scale(page, result)
        show_least_squares(page, result)
        if result.longest:
            page.advise("For bounds on the slope of each straight part:", suggest("segments"))

    def promise(self, result: Tangent) -> str:
        if result.curvature is not None and result.at is not None:
            at = show_x_bar(result.data, Interval.point(result.at))
            return promise(result, f"y'' stays in {show_bar(result.curvature)} from x = {at} through the run")
        return promise(result, "the curve is a parabola over the run" if result.initial_slope else "")

    def summary_cells(self, result: Tangent, digits: int | None) -> dict[str, str]:
        count, first, last, _ = result.cutoff
        unit, slope = _slope_unit(result), result.initial_slope
        cells = {f"initial slope ({unit})" if unit else "initial slope": show_interval(slope, digits) if slope else ""}
        heading = "straight" if result.curvature is None else "within the bound"
        run = f"{counted(count)}, {first} to {last}" if count else "no row"
        return cells | {"status": result.status, heading: run} | hull_cells(result, digits)

    def summary_remarks(self, results: Sequence[Tangent]) -> list[str]:
        first = results[0]
        if first.longest:
            return [f"{_STRETCHED} The segments command gives one."]
        if first.curvature is not None:
            return []
        has_all = all(result.initial_slope and result.initial_slope.bounded for result in results)
        return [_CHORD] if has_all else [_CHORD, "Where no parabola bounds the initial slope, --curvature may."]

    def csv_cells(self, result: Tangent, digits: int | None) -> dict[str, object]:
        cells = {"cutoff_rows" if key == "rows" else key: value for key, value in result.cutoff._asdict().items()}
        return cells | end_cells(result.initial_slope and {_INITIAL: result.initial_slope}, digits, [_INITIAL])

    def quantities(self, result: Tangent) -> list[Quantity]:
        initial = [Quantity(_INITIAL, None, result.initial_slope, _slope_unit(result))] if result.initial_slope else []
        return [*initial, *super().quantities(result)]


REPORT = TangentReport()


def show_narrowing(page: Page, result: Tangent) -> None:
    rows = [
        [str(taken), str(number), *(show_interval(interval, page.digits) for interval in hull.values())]
        for taken, number, hull in result.narrowing
    ]
    if rows:
        page.table(["rows taken", "last row", *result.parameters], rows)


def _answers(result: Tangent, digits: int | None) -> list[str]:
    if result.initial_slope:
        return [quoted("initial slope", result.initial_slope, _slope_unit(result), digits)]
    return quoted_hull(result, digits) if result.curvature is not None and result.hull else []


def _slope_unit(result: Tangent) -> str:
    return unit_of(result, result.parameters[0])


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
