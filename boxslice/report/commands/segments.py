"""The report of the straight segments."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

from ...arithmetic.intervals import hull_of
from ...measurements.rows import extent, is_monotonic
from ...results.commands import Core, Segment
from ...results.problem import Noise
from ..emptiness import culprits, show_proof
from ..hulls import hull_cells
from ..numbers import digits_for, is_time, show_ends, show_interval, show_x_centred, show_x_interval
from ..opening import counted, listed, promise, quoted, quoted_hull, show_opening
from ..page import Page
from ..records import end_cells
from ..report import Quantity, Report, Suggest

# A longer list is folded, down to the longest segments and a few at each end.
_MOST_LISTED = 20
_LONGEST_KEPT = 6
_ENDS_KEPT = 2
_MOST_QUOTED = 4
_TRIMMED = 4  # a window loses one row in so many at each inner end
_KNEE = "Short segments seem to round a knee. If so, their crossings, and values derived from them, are not the answer."
_HIDDEN_KNEE = "A rounded corner can hide within the bars, and still bias the lines. To fit clear of the corners:"
_NAME_WINDOWS = "To cross the lines of the long ones, name their ranges with --windows."
_SHORT = "Some are too short to be straight pieces, so no crossing or derived value is quoted."
_CORES = "Each segment is fitted on its core: the rows that belong to it however the cuts fall."
_NOT_STRAIGHT = "most likely a curve or a spike"


class SegmentsReport(Report[Segment]):
    def show(self, page: Page, results: Sequence[Segment], suggest: Suggest) -> None:
        first, fitted = results[0], [result for result in results if result.core]
        premise = f"the truth is {counted(first.segments, 'straight piece')}" if first.segments else ""
        assumption = self.promise(first) if first.window else promise(first, premise)
        show_opening(page, _whole(results), _answers(results, page.digits), assumption)
        for result in (result for result in results if result.conflict):
            assert result.conflict
            where = f"in window {result.segment}" if result.window else "even alone"
            page.paragraph(f"No line passes through {culprits(result, result.conflict)} {where}:")
            show_proof(page, result, result.conflict)
        if fitted:
            _show_tables(page, fitted)
        if results[-1].status == "undecided":
            page.paragraph(f"Undecided from segment {results[-1].segment} on: the time limit came first.")
        if stretches := _bent_stretches(fitted):
            page.paragraph(f"Short segments in a row are {_NOT_STRAIGHT}: {listed(stretches, 5)}.", "yellow")
        if stretches and not _has_knee(fitted):
            page.advise(
                "A curve needs a --model, and noise needs larger bars or --y-sd. To name the spikes:",
                suggest("outliers"),
            )
        if (reason := _why_windows(fitted)) and (windows := _windows(fitted)):
            page.advise(reason, suggest("segments", "--windows", windows, without=["--sort-x"]))

    def promise(self, result: Segment) -> str:
        premise = (
            "the truth is straight in each window" if result.window else "the truth has one straight piece a segment"
        )
        sentence = promise(result, premise)
        return sentence.replace("all rows have one σ", "each window has one σ") if result.window else sentence

    def summary_cells(self, result: Segment, digits: int | None) -> dict[str, str]:
        if not result.core:
            return {"note": "no line through row {}".format(*result.conflict.rows) if result.conflict else "undecided"}
        x, y = _crossing(result, digits) if result.segment != result.segments else ("", "")
        cells = {f"core's {name}" if name in "xy" else name: cell for name, cell in _cells([result], digits).items()}
        return cells | {"crossing": x, "crossing y": y}

    def summary_remarks(self, results: Sequence[Segment]) -> list[str]:
        warning = [f"Short segments in a row are {_NOT_STRAIGHT}."] if _bent_stretches(results) else []
        if _has_knee(results):
            warning.append(f"{_KNEE} {_NAME_WINDOWS}")
        return warning if results[0].window else [_CORES, *warning]

    def cautions(self, result: Segment) -> list[str]:
        return [*super().cautions(result), *([f"{_KNEE} {_NAME_WINDOWS}"] if result.knee else [])]

    def csv_cells(self, result: Segment, digits: int | None) -> dict[str, object]:
        cells: dict[str, object] = {"segment": result.segment, "segments": result.segments}
        cells |= {f"core_{name}": getattr(result.core, name, None) for name in Core._fields}
        cells |= {"earliest_row": result.earliest_row, "latest_row": result.latest_row}
        covers = result.covers and dict(zip(("covers_x", "covers_y"), result.covers, strict=True))
        cells |= end_cells(covers, digits, ["covers_x", "covers_y"])
        cells |= end_cells(result.crossing and {"crossing": result.crossing}, digits, ["crossing"])
        cells |= {"fragile": str(result.fragile).lower(), "knee": str(result.knee).lower()}
        return cells | end_cells(result.crossing_y and {"crossing_y": result.crossing_y}, digits, ["crossing_y"])

    def quantities(self, result: Segment) -> list[Quantity]:
        x, y = result.data.x.label.unit, result.data.y.label.unit
        crossings = Quantity("crossing", None, result.crossing, x), Quantity("crossing_y", None, result.crossing_y, y)
        return [*super().quantities(result), *(crossings if result.crossing else ())]


REPORT = SegmentsReport()


def _whole(results: Sequence[Segment]) -> Segment:
    """The first result, with all rows. What differs between windows is left to their table."""
    first, noises = results[0], [result.problem.noise for result in results if result.problem.noise]
    problem = replace(first.problem, data=first.all_rows)
    if first.window and noises:
        failed = tuple(check for noise in noises for check in noise.failed_checks)
        problem = replace(problem, noise=Noise(noises[0].confidence, failed_checks=failed))
    return replace(first, problem=problem, conflict=None)


def _answers(results: Sequence[Segment], digits: int | None) -> list[str]:
    first = results[0]
    if first.segments is None:
        return ["No cut gives straight runs." if first.conflict else "The search did not finish."]
    if first.window:
        return [*_quoted_crossings(results, digits), *_quoted_slopes(results, digits, with_derived=True)]
    if first.segments == 1:
        return ["1 straight segment: one line passes through every row.", *quoted_hull(first, digits)]
    count = f"{first.segments} straight segments, and no fewer will do."
    if _is_rounded(results):
        return [count, _KNEE if _has_knee(results) else _SHORT, *_quoted_slopes(results, digits, with_derived=False)]
    return [
        count,
        *(_quoted_crossings(results, digits) if first.segments <= _MOST_QUOTED else ()),
        *_quoted_slopes(results, digits, with_derived=True),
    ]


def _quoted_crossings(results: Sequence[Segment], digits: int | None) -> Iterator[str]:
    for own, following in pairwise(results):
        if own.crossing and own.crossing.bounded and following.core and not (own.fragile or following.fragile):
            x, y = own.data.x.label, own.data.y.label
            where = f"{x.name} = {show_x_centred(own.data, own.crossing, digits)} {'' if is_time(own.data) else x.unit}"
            height = f", {quoted(y.name, own.crossing_y, y.unit, digits)}" if own.crossing_y else ""
            yield f"{_noun(own).capitalize()}s {own.segment} and {following.segment} cross at {where.rstrip()}{height}"


def _quoted_slopes(results: Sequence[Segment], digits: int | None, with_derived: bool) -> Iterator[str]:
    """The slopes to quote, or the derived quantities: those of the long segments, if they are few."""
    long = _long(results)
    for result in long if len(long) <= _MOST_QUOTED else ():
        if not with_derived:
            bounds = tuple(bound for bound in result.bounds or () if bound.name in result.parameters)
            result = replace(result, bounds=bounds, derived={})
        lines = quoted_hull(result, digits) if result.hull else ["no line fits"]
        yield f"{_noun(result).capitalize()} {result.segment}: {', '.join(lines if result.derived else lines[:1])}"


def _noun(result: Segment) -> str:
    return "window" if result.window else "segment"


def _long(results: Sequence[Segment]) -> list[Segment]:
    """The segments that seem straight. The steep edge after a knee counts, though it may have few rows."""
    fitted = [result for result in results if result.core and not result.knee]
    after_knee = {result.segment + 1 for result in results if result.knee}
    slopes = {result.segment: abs(result.pieces[0].inner_point.a) for result in fitted if result.pieces}
    edge = {max(slopes, key=slopes.__getitem__, default=0)} & after_knee
    return [result for result in fitted if not result.short or (result.segment in edge and result.rows > 3)]


def _has_knee(results: Sequence[Segment]) -> bool:
    return any(result.knee for result in results)


def _is_rounded(results: Sequence[Segment]) -> bool:
    """Whether some segments seem to be parts of a bend, and no straight pieces."""
    return len(results) > 2 and any(result.short or result.knee for result in results)


def _why_windows(results: Sequence[Segment]) -> str:
    long = _long(results)
    if _is_rounded(results):
        slopes = [result.hull[result.parameters[0]] for result in long if result.hull]
        is_step = any(one.intersect(other) for one, other in pairwise(slopes))
        step = "The long segments may be parallel, so add a window on the steep part of a step. " if is_step else ""
        return f"{step}To fit only the long segments, less their ends at a knee, and cross their lines:"
    has_corner = len(long) == len(results) > 1 and not long[0].window and is_monotonic(long[0].all_rows)
    return _HIDDEN_KNEE if has_corner else ""


def _windows(results: Sequence[Segment]) -> str:
    """The ranges of x of the long segments. A core takes in some of a bend beside it, so inner ends are cut off."""
    long, windows = _long(results), []
    for result in long if len(long) <= _MOST_QUOTED else ():
        trim = min(result.rows // _TRIMMED, (result.rows - 3) // 2)
        first, last = trim * (result.segment > 1), trim * (result.segment < len(results))
        rows = result.data.take(range(first, result.rows - last))
        span = extent(rows.scaled(0), rows.x)
        windows.append(":".join(show_ends(span, digits_for(span))))
    return ",".join(windows)


def _show_tables(page: Page, fitted: Sequence[Segment]) -> None:
    groups = _folded(fitted)
    lines = [_cells(group, page.digits) for group in groups]
    headings = sorted(dict.fromkeys(heading for line in lines for heading in line), key="note".__eq__)
    page.table(headings, [[line.get(heading, "") for heading in headings] for line in lines])
    if not fitted[0].window:
        page.say(_CORES)
    if len(groups) < len(fitted):
        page.say("The list is folded. --format csv has every segment.")
    crossings = [
        [f"{own.segment} and {following.segment}", _cut(own), *_crossing(own, page.digits)]
        for (own, *folded), (following, *more) in pairwise(groups)
        if not folded and not more
    ]
    if crossings:
        page.table([f"{_noun(fitted[0])}s", "the cut is after row", "their lines cross at x", "and y"], crossings)


def _folded(fitted: Sequence[Segment]) -> list[list[Segment]]:
    """Group the segments by their line of the table. In a long list, several share a line."""
    if len(fitted) <= _MOST_LISTED:
        return [[result] for result in fitted]
    longest = sorted(fitted, key=lambda result: -result.rows)[:_LONGEST_KEPT]
    kept = {result.segment for result in (*fitted[:_ENDS_KEPT], *longest, *fitted[-_ENDS_KEPT:])}
    return [list(group) for _, group in groupby(fitted, lambda result: result.segment in kept and result.segment)]


def _cells(group: Sequence[Segment], digits: int | None) -> dict[str, str]:
    first, last = group[0], group[-1]
    x, y = map(hull_of, zip(*(result.covers for result in group if result.covers), strict=True))
    cells = {
        "segment": _from_to(first.segment, last.segment),
        "core": _core_rows(group),
        # These only show where the segment lies, so they get a digit less than a bound does.
        "x": show_x_interval(first.data, x, digits or digits_for(x) - 1),
        "y": show_interval(y, digits or digits_for(y) - 1),
    }
    if first.window:
        cells = {"window": cells["segment"], "rows": str(first.rows), "x": cells["x"]}
    if len(group) > 1:
        return cells | {"note": f"{counted(len(group), 'segment')} folded"}
    if first.window and (noise := first.problem.noise):  # the opening has told of any failed checks
        first = replace(first, problem=replace(first.problem, noise=noise._replace(failed_checks=())))
    notes = ["knee"] if first.knee else ["short"] if first.short and first.segments != 1 else []
    return cells | hull_cells(first, digits, notes)


def _core_rows(group: Sequence[Segment]) -> str:
    cores = [result.core for result in group if result.core]
    return _from_to(cores[0].first_row, cores[-1].last_row)


def _cut(own: Segment) -> str:
    assert own.core and own.latest_row
    return "" if own.window else _from_to(own.core.last_row, own.latest_row)


def _from_to(first: int, last: int) -> str:
    return str(first) if first == last else f"{first} to {last}"


def _crossing(result: Segment, digits: int | None) -> tuple[str, str]:
    if not (result.crossing and result.crossing_y):
        return "may be parallel" if result.hull else "no line", ""
    return show_x_interval(result.data, result.crossing, digits), show_interval(result.crossing_y, digits)


def _bent_stretches(results: Sequence[Segment]) -> list[str]:
    """The stretches that look curved: three short segments in a row, or fewer if a core has only two rows."""
    stretches = []
    for short, members in groupby(results, lambda result: result.short and result.segments != 1):
        group = list(members)
        if short and (len(group) >= 3 or any(result.rows <= 2 for result in group)):
            numbers = _from_to(group[0].segment, group[-1].segment)
            stretches.append(f"{'segments' if len(group) > 1 else 'segment'} {numbers}")
    return stretches
