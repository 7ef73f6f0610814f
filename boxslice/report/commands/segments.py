"""The report of the straight segments."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

from ...arithmetic.intervals import hull_of
from ...results.commands import Core, Segment
from ..emptiness import culprits, show_proof
from ..hulls import hull_cells
from ..numbers import digits_for, is_time, show_interval, show_x_centred, show_x_interval
from ..opening import counted, listed, promise, quoted_hull, show_opening
from ..page import Page
from ..records import end_cells
from ..report import Report, Suggest

# A longer list is folded, down to the longest segments and a few at each end.
_MOST_LISTED = 20
_LONGEST_KEPT = 6
_ENDS_KEPT = 2
_MOST_QUOTED = 4
_CORES = "Each segment is fitted on its core: the rows that belong to it however the cuts fall."
_NOT_STRAIGHT = "most likely a curve or a spike"


class SegmentsReport(Report[Segment]):
    def show(self, page: Page, results: Sequence[Segment], suggest: Suggest) -> None:
        first, fitted = results[0], [result for result in results if result.core]
        whole = replace(first, problem=replace(first.problem, data=first.all_rows))
        premise = f"the truth is {counted(first.segments, 'straight piece')}" if first.segments else ""
        show_opening(page, whole, _answers(results, page.digits), promise(first, premise))
        if first.conflict:
            page.paragraph(f"No line passes through {culprits(first, first.conflict)} even alone:")
            show_proof(page, first, first.conflict)
        if fitted:
            _show_tables(page, fitted)
        if results[-1].status == "undecided":
            page.paragraph(f"Undecided from segment {results[-1].segment} on: the time limit came first.")
        if stretches := _bent_stretches(fitted):
            page.paragraph(f"Short segments in a row are {_NOT_STRAIGHT}: {listed(stretches, 5)}.", "yellow")
            page.advise(
                "A curve needs a --model, and noise needs larger bars or --y-sd. To name the spikes:",
                suggest("outliers"),
            )

    def promise(self, result: Segment) -> str:
        return promise(result, "the truth has one straight piece a segment")

    def summary_cells(self, result: Segment, digits: int | None) -> dict[str, str]:
        if not result.core:
            return {"note": "no line through row {}".format(*result.conflict.rows) if result.conflict else "undecided"}
        crossing = _crossing(result, digits) if result.segment != result.segments else ""
        cells = {f"core's {name}" if name in "xy" else name: cell for name, cell in _cells([result], digits).items()}
        return cells | {"crossing": crossing}

    def summary_remarks(self, results: Sequence[Segment]) -> list[str]:
        warning = [f"Short segments in a row are {_NOT_STRAIGHT}."] if _bent_stretches(results) else []
        return [_CORES, *warning]

    def csv_cells(self, result: Segment, digits: int | None) -> dict[str, object]:
        cells: dict[str, object] = {"segment": result.segment, "segments": result.segments}
        cells |= {f"core_{name}": getattr(result.core, name, None) for name in Core._fields}
        cells |= {"earliest_row": result.earliest_row, "latest_row": result.latest_row}
        covers = result.covers and dict(zip(("covers_x", "covers_y"), result.covers, strict=True))
        cells |= end_cells(covers, digits, ["covers_x", "covers_y"])
        cells |= end_cells(result.crossing and {"crossing": result.crossing}, digits, ["crossing"])
        return cells | {"fragile": str(result.fragile).lower()}


REPORT = SegmentsReport()


def _answers(results: Sequence[Segment], digits: int | None) -> list[str]:
    first = results[0]
    if first.segments is None:
        return ["No cut gives straight runs." if first.conflict else "The search did not finish."]
    if first.segments == 1:
        return ["1 straight segment: one line passes through every row.", *quoted_hull(first, digits)]
    count = f"{first.segments} straight segments, and no fewer will do."
    return [
        count,
        *(_quoted_crossings(results, digits) if first.segments <= _MOST_QUOTED else ()),
        *_quoted_slopes(results, digits),
    ]


def _quoted_crossings(results: Sequence[Segment], digits: int | None) -> Iterator[str]:
    for own, following in pairwise(results):
        if own.crossing and own.crossing.bounded and following.core and not (own.fragile or following.fragile):
            unit = "" if is_time(own.data) else own.data.x.label.unit
            where = f"{own.data.x.label.name} = {show_x_centred(own.data, own.crossing, digits)} {unit}"
            yield f"Segments {own.segment} and {following.segment} cross at {where}".rstrip()


def _quoted_slopes(results: Sequence[Segment], digits: int | None) -> Iterator[str]:
    """The slopes to quote, or the derived quantities: those of the segments that are not short, if they are few."""
    long = [result for result in results if result.core and not result.short]
    for result in long if len(long) <= _MOST_QUOTED else ():
        lines = quoted_hull(result, digits)
        yield f"Segment {result.segment}: {', '.join(lines if result.derived else lines[:1])}"


def _show_tables(page: Page, fitted: Sequence[Segment]) -> None:
    groups = _folded(fitted)
    lines = [_cells(group, page.digits) for group in groups]
    headings = sorted(dict.fromkeys(heading for line in lines for heading in line), key="note".__eq__)
    page.table(headings, [[line.get(heading, "") for heading in headings] for line in lines])
    page.say(_CORES)
    if len(groups) < len(fitted):
        page.say("The list is folded. --format csv has every segment.")
    crossings = [
        [f"{own.segment} and {following.segment}", _cut(own), _crossing(own, page.digits)]
        for (own, *folded), (following, *more) in pairwise(groups)
        if not folded and not more
    ]
    if crossings:
        page.table(["segments", "the cut is after row", "their lines cross at x"], crossings)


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
    if len(group) > 1:
        return cells | {"note": f"{counted(len(group), 'segment')} folded"}
    return cells | hull_cells(first, digits, ["short"] if first.short and first.segments != 1 else [])


def _core_rows(group: Sequence[Segment]) -> str:
    cores = [result.core for result in group if result.core]
    return _from_to(cores[0].first_row, cores[-1].last_row)


def _cut(own: Segment) -> str:
    assert own.core and own.latest_row
    return _from_to(own.core.last_row, own.latest_row)


def _from_to(first: int, last: int) -> str:
    return str(first) if first == last else f"{first} to {last}"


def _crossing(result: Segment, digits: int | None) -> str:
    return show_x_interval(result.data, result.crossing, digits) if result.crossing else "may be parallel"


def _bent_stretches(results: Sequence[Segment]) -> list[str]:
    """The stretches that look curved: three short segments in a row, or fewer if a core has only two rows."""
    stretches = []
    for short, members in groupby(results, lambda result: result.short and result.segments != 1):
        group = list(members)
        if short and (len(group) >= 3 or any(result.rows <= 2 for result in group)):
            numbers = _from_to(group[0].segment, group[-1].segment)
            stretches.append(f"{'segments' if len(group) > 1 else 'segment'} {numbers}")
    return stretches
