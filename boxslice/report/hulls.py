"""The parts that every report on a hull has: what was read, the bounds, and how far to trust them."""

from __future__ import annotations

from fractions import Fraction

from ..arithmetic.intervals import Interval, is_finite
from ..arithmetic.rounding import HIGHER, LOWER
from ..measurements.ordering import extent
from ..results.bound import Witness
from ..results.least_squares import LeastSquares
from ..results.outliers import Outliers
from ..results.problem import Hull
from ..results.result import Result, is_fragile
from ..results.tangent import Tangent
from .numbers import digits_for, show, show_bar, show_centred, show_inner, show_interval
from .page import Page
from .records import SCALE_DIGITS
from .words import counted, listed, shape, unit_of


def show_source(page: Page, result: Result) -> None:
    data = result.data
    group = "" if data.group is None else f", group {data.group}"
    page.say(f"{data.source}{group}: {counted(result.rows)}, y = {result.model}", "bold")
    show_columns(page, result)


def show_columns(page: Page, result: Result, with_y: bool = True) -> None:
    data = result.data
    others = [name for name in result.variables or () if name not in ("x", data.x.label.name)]
    columns = [("x", data.x), *((name, data.variables[name]) for name in others), *[("y", data.y)] * with_y]
    for role, column in columns:
        since = f", in seconds since {data.x_origin}" if role == "x" and data.x_origin else ""
        bars = column.label.bars
        page.say(f"{role}: {column.label}{' ' if bars.startswith('±') else ', '}{bars}{since}", indent=2)
    if result.variables is not None:
        page.say(f"variables: {listed(result.variables) or 'none'}; parameters: {listed(result.parameters)}", indent=2)
    if data.factor != 1:
        page.say(f"every bar scaled by {show_bar(Interval.point(data.factor))}", indent=2)
    if result.params:
        page.say(f"known: {', '.join(limit_named(result, name) for name in result.params)}", indent=2)


def limit_named(result: Result, name: str) -> str:
    limit = result.params[name]
    return f"{name} {'=' if limit.lo == limit.hi else 'in'} {show_bar(limit)}"


def show_hull(page: Page, result: Result) -> None:
    hull, roles = result.hull or {}, dict(zip(result.parameters, ("slope", "intercept"), strict=False))
    rows = [
        [
            f"{roles[name]} {name}" if result.variables is None and name in roles else name,
            show_interval(interval, page.digits),
            show_centred(interval, page.digits),
            unit_of(result, name),
        ]
        for name, interval in hull.items()
    ]
    page.table(["", "[lo, hi]", "centre ± radius", "unit"], rows)
    for sentence in _remarks(result, hull, page.digits):
        page.say(sentence)


def show_extreme_lines(page: Page, result: Result) -> None:
    """The two lines that a lab report asks for."""
    if result.variables is not None or not result.hull:
        return
    slope, intercept = result.parameters
    slopes = result.hull[slope]
    ends = {witness.end: witness for witness in result.witnesses if witness.parameter == slope}
    if slopes.lo < 0 < slopes.hi:
        titles = {"hi": "steepest rising", "lo": "steepest falling"}
    else:
        titles = {"hi": "steepest", "lo": "shallowest"} if slopes.lo >= 0 else {"lo": "steepest", "hi": "shallowest"}
    rows = [[title, *_line_cells(result, ends[end], page.digits)] for end, title in titles.items() if end in ends]
    if rows and slopes.width:
        page.table(["line", slope, intercept, "exactly", "fixed by rows"], rows)
        if slopes.lo < 0 < slopes.hi and not result.slope_gap:
            page.say("The shallowest line is level, so the data do not tell the sign of the slope.")


def show_scale(page: Page, scale: Fraction | None, timed_out: bool = False, bars: str = "The bars") -> None:
    if timed_out:
        page.say("The time limit came before the scale was known.")
    elif scale == 0:
        page.say("Scale 0: a line would fit however small the bars were.")
    elif scale is not None and scale <= 1:
        factor = show(scale, SCALE_DIGITS, HIGHER)
        page.say(f"Scale {factor}: {bars.lower()} could shrink to this share of their size before no line fits.")
        if is_fragile(scale):
            page.say("That is under 5% to spare, so this hull is fragile.", "yellow")


def show_least_squares(page: Page, result: Result) -> None:
    line = result.lsq
    if isinstance(line, str):
        page.paragraph(f"Least squares is undefined here: {line}.")
    elif isinstance(line, LeastSquares):
        where = {None: "", True: " It lies inside the hull.", False: " It lies outside the hull."}[line.inside]
        ignoring = " It takes no account of --param." if result.params else ""
        page.paragraph(f"Least squares (York), with no guarantee.{where}{ignoring}")
        digits, values = page.digits or 7, ((line.a, line.sigma_a), (line.b, line.sigma_b))
        rows = [
            [name, f"{value:.{digits}g}", f"{sigma:.{min(digits, 5)}g}"]
            for name, (value, sigma) in zip(result.parameters, values, strict=True)
        ]
        page.table(["", "estimate", "σ"], rows)


def show_trace(page: Page, result: Result) -> None:
    if not result.trace:
        page.say("No trace: this hull comes from a search that splits boxes, not from rounds on one box.")
        return
    rows = [
        [label, *([show_interval(span, page.digits) for span in box] if box else ["empty"] * 2), str(probes)]
        for label, box, probes in result.trace
    ]
    page.table([f"{result.kind} trace", *result.parameters, "probes so far"], rows)


def _remarks(result: Result, hull: Hull, digits: int | None) -> list[str]:
    remarks, is_line = [], result.variables is None
    if result.status == "undecided":
        remarks.append(f"Undecided: the search did not finish. Any {shape(result)} that fits is within these bounds.")
        if not is_line:
            remarks.append("Narrower --param limits help, above all away from where the formula is undefined.")
    elif is_line and result.tight and not any(hull[name].width for name in result.parameters):
        remarks.append("Exactly one line fits.")
    elif result.status == "unbounded":
        remarks.append(why_unbounded(result))
    if gap := result.any_gap:
        lo, hi = show_inner(gap[1], digits)
        remarks.append(f"The set falls into separate pieces: {gap[0]} ≤ {lo} or {gap[0]} ≥ {hi}, and nothing between.")
    for name, end in result.ends_at_limits:
        remarks.append(f"The {'upper' if end == 'hi' else 'lower'} bound on {name} is only its --param limit.")
    if result.within is not None and result.status != "undecided":
        if is_finite(result.within) and result.within < 1:
            share = show(100 * max(result.within, Fraction(1, 10**8)), 2, HIGHER)
            remarks.append(f"Checked solutions come within {share}% of the width from each finite end.")
        else:
            remarks.append("These bounds hold, but no checked solution shows that they are near the true ends.")
    return remarks


def why_unbounded(result: Result) -> str:
    open_ended = [name for name, interval in (result.hull or {}).items() if not interval.bounded]
    if not set(open_ended) & set(result.parameters):
        return (
            f"No finite bound was found for {listed(open_ended)}: its formula may have a pole in the set, or overflow."
        )
    if result.variables is not None:
        return f"No finite bound was found for {listed(open_ended)}. Add rows, or limits with --param."
    data = result.run if isinstance(result, Tangent) else result.data
    if isinstance(result, Tangent) and result.curvature and not result.curvature.bounded:
        reason = "with an open end to --curvature, the rows bound the tangent from one side only"
    elif result.kind == "crude" or (isinstance(result, Outliers) and result.count):
        reason = "some choice of rows that remain has no two bounded rows with x ranges apart"
    elif len(data) == 1:
        reason = "one row cannot fix a slope"
    elif extent(data, data.y).bounded:
        reason = "the x ranges of all rows share a point, so arbitrarily steep lines pass through them"
    else:
        reason = "a detection limit bounds a line from one side only, and no two other rows have x ranges apart"
    return f"The set is unbounded: {reason}."


def _line_cells(result: Result, witness: Witness, digits: int | None) -> list[str]:
    cells = []
    for name, value in witness.point.items():
        interval = (result.hull or {})[name]
        upward = value == interval.hi or (value != interval.lo and value > interval.middle)
        cells.append(show(value, digits or digits_for(interval), HIGHER if upward else LOWER))
    exact = ", ".join(f"{name} = {value}" for name, value in witness.point.items())
    at_limit = any(witness.point[name] in limit for name, limit in result.params.items())
    return [*cells, exact if len(exact) <= 36 else "", listed([*witness.rows, *["--param"] * at_limit], 6)]
