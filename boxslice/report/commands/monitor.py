"""The report of `monitor`: one line for each event."""

from __future__ import annotations

from collections.abc import Sequence

from ...results.commands import Event
from ..emptiness import culprits, show_proof
from ..hulls import hull_cells
from ..numbers import is_time, show_bar, show_interval, show_x_bar, show_x_interval
from ..opening import counted, other_details, promise, show_opening, unit_of, x_details, y_details
from ..page import Opening, Page, one_line
from ..records import end_cells
from ..report import Report, Suggest


class MonitorReport(Report[Event]):
    def show(self, page: Page, results: Sequence[Event], suggest: Suggest) -> None:
        for event in results:
            show_opening(page, event, [event_line(event, page.digits)], self.promise(event))
            if event.conflict:
                show_proof(page, event, event.conflict)

    def promise(self, result: Event) -> str:
        return promise(result, "the truth is a straight line over the run")

    def summary_cells(self, result: Event, digits: int | None) -> dict[str, str]:
        return {"event": result.event, "row": str(result.row)} | hull_cells(result, digits)

    def csv_cells(self, result: Event, digits: int | None) -> dict[str, object]:
        cells = {
            name: getattr(result, name) for name in ("event", "row", "first_row", "breaks", "glitches", "unreadable")
        }
        if result.at_y:
            cells |= end_cells(result.reaches and {"reaches": result.reaches}, digits, ["reaches"])
        return cells


REPORT = MonitorReport()


def show_start(page: Page, first: Event) -> None:
    """Say what is being watched, and what the bounds will rest on."""
    details = [*x_details(first), y_details(first), *other_details(first)]
    page.opening(Opening([], REPORT.promise(first), f"Watching {first.data.source}, y = {first.model}", details))


def event_line(event: Event, digits: int | None) -> str:
    bounds = _bounds(event, digits)
    if event.event == "glitch":
        bounds = f"it misses the run, and is left out. Without it: {bounds}"
    elif event.block_rows:
        bounds = f"the mean of {event.block_rows} rows from row {event.first_miss} misses the run. Before it: {bounds}"
    elif event.conflict:
        doubt = " Any of them may be wrong, not only the newest." if len(event.conflict.values) > 1 else ""
        since = f"every row misses from row {event.first_miss} on, and " if event.first_miss != event.row else ""
        bounds = f"{since}no line meets {culprits(event, event.conflict).rstrip(',')}.{doubt} Before it: {bounds}"
    return one_line(f"{event.event} at {_place(event)}: {bounds}; {_counts(event)}")


def live_line(event: Event, digits: int | None) -> str:
    return one_line(f"{_place(event, with_time=False)}: {_bounds(event, digits, with_run=False)}; {_counts(event)}")


def _place(event: Event, with_time: bool = True) -> str:
    data = event.data
    time = f" ({show_x_bar(data, event.x)})" if with_time and event.x and is_time(data) else ""
    return f"row {event.row}{time}" + ("" if data.group is None else f", {data.group}")


def _bounds(event: Event, digits: int | None, with_run: bool = True) -> str:
    parts = [
        f"{name} in {show_interval(interval, digits)} {unit_of(event, name)}".rstrip()
        for name, interval in (event.hull or {}).items()
    ]
    run = f" on {counted(event.rows)} from row {event.first_row}" if with_run and event.first_row else ""
    return ", ".join(parts) + run + _reaches(event, digits)


def _reaches(event: Event, digits: int | None) -> str:
    if not event.at_y:
        return ""
    early = f", a forecast from only {counted(event.rows)}" if event.is_early_forecast else ""
    if not event.reaches:
        return f"; never reaches {show_bar(event.at_y)}{early}"
    where = (
        f"{show_x_interval(event.data, event.reaches, digits)} {'' if is_time(event.data) else event.data.x.label.unit}"
    )
    return f"; reaches {show_bar(event.at_y)} at {event.data.x.label.name} in {where.rstrip()}{early}"


def _counts(event: Event) -> str:
    unreadable = f", {counted(event.unreadable, 'unreadable line')}" if event.unreadable else ""
    glitches = f", {event.glitches} glitch{'' if event.glitches == 1 else 'es'}" if event.glitches else ""
    return counted(event.breaks, "break") + glitches + unreadable
