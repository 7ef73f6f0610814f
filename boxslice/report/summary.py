"""Many data sets in one table."""

from __future__ import annotations

from collections.abc import Sequence

from ..arithmetic.rounding import HIGHER
from ..results.fit import Fit
from ..results.least_squares import LeastSquares
from ..results.outliers import Outliers
from ..results.prediction import Prediction
from ..results.result import Result
from ..results.tangent import Tangent
from . import predictions
from .fits import PAPER_CAVEAT
from .hulls import show_columns
from .numbers import show, show_inner, show_interval
from .outliers import CAVEAT
from .page import Page
from .tangents import NOT_THE_TANGENT
from .words import counted, listed, rows_named, unit_of


def show_summary(page: Page, results: Sequence[Result]) -> None:
    first = results[0]
    sources = list(dict.fromkeys(result.data.source for result in results))
    page.say(f"{listed(sources, 3)}: {counted(len(results), 'result')}, y = {first.model}", "bold")
    same_x, same_y = (len({getattr(result.data, axis).label for result in results}) == 1 for axis in "xy")
    same_x &= len({result.data.x_origin for result in results}) == 1
    if same_x:
        show_columns(page, first, with_y=same_y)
    rows = []
    for result in results:
        data = result.data
        since = f", since {data.x_origin}" if data.x_origin else ""
        row = {
            "source": data.source if len(sources) > 1 else "",
            "group": ""
            if data.group is None or (data.group == data.y.label.name and not same_y)
            else data.group or '""',
            "x": "" if same_x else f"{data.x.label} {data.x.label.bars}{since}",
            "y": "" if same_x and same_y else f"{data.y.label} {data.y.label.bars}",
            "kind": result.kind if any(each.kind != "united" for each in results) else "",
            "rows": str(result.rows),
        }
        rows.append(row | _findings(result, page.digits))
    headers = list(dict.fromkeys(name for row in rows for name in row))
    headers.sort(key=lambda name: name in ("scale", "note"))
    page.table(headers, [[row.get(name, "") for name in headers] for row in rows])
    if isinstance(first, Fit) and first.method == "paper":
        page.say(PAPER_CAVEAT.replace("this box", "each box"))
    if isinstance(first, Tangent):
        page.say(
            NOT_THE_TANGENT if first.curvature is None else "Each hull holds the true tangent if --curvature is right."
        )
    if any(isinstance(result, Outliers) and result.count for result in results):
        page.say(CAVEAT, "dim")


def _findings(result: Result, digits: int | None) -> dict[str, str]:
    if isinstance(result, Prediction):
        return dict(zip(predictions.HEADERS, predictions.cells(result, digits), strict=True))
    row: dict[str, str] = {"status": result.status}
    notes = ["fragile"] * result.fragile
    if isinstance(result, Outliers):
        row["outliers"] = "" if result.count is None else listed(result.outliers, 8) or "none"
        notes += [f"tied: possible {rows_named(result.possible, 8)}"] * result.tied
    elif isinstance(result, Tangent):
        count, first, last, _ = result.cutoff
        row["straight" if result.curvature is None else "within the bound"] = (
            f"{counted(count)}, {first} to {last}" if count else "no row"
        )
    elif result.conflict:
        notes.append(f"ruled out by {rows_named(result.conflict.rows)}")
    for name, interval in (result.hull or {}).items():
        unit = unit_of(result, name)
        row[f"{name} ({unit})" if unit else f"{name} "] = show_interval(interval, digits)
    if gap := result.any_gap:
        notes.append("no {} between {} and {}".format(gap[0], *show_inner(gap[1], digits)))
    notes += [f"{name} {end} is its limit" for name, end in result.ends_at_limits]
    if isinstance(line := result.lsq, LeastSquares):
        row["least squares, no guarantee"] = f"{line.a:.{digits or 6}g}, {line.b:.{digits or 6}g}"
    elif line:
        notes.append(f"no least squares: {line}")
    return row | {
        "scale": "" if result.scale is None else show(result.scale, digits or 4, HIGHER),
        "note": "; ".join(notes),
    }
