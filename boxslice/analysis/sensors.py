"""Several sensors in one stream, each with a monitor of its own."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from heapq import merge

from ..measurements.rows import Measurements
from ..results.event import Event
from .monitor import Monitor


class Sensors:
    """A break that stops one of them stops all, after that row."""

    def __init__(self, new_monitor: Callable[[], Monitor]) -> None:
        self._new_monitor, self._unused = new_monitor, new_monitor()
        self._monitors: dict[tuple[str | None, str], Monitor] = {}

    @property
    def monitors(self) -> list[Monitor]:
        """Before the first row, one that has seen none."""
        return list(self._monitors.values()) or [self._unused]

    @property
    def stopped_at(self) -> int | None:
        """The number of the row."""
        return next((monitor.row for monitor in self.monitors if monitor.stopped), None)

    def defined(self, block: Sequence[Measurements]) -> tuple[list[Measurements], dict[int, str]]:
        """The block less the rows for which a formula may have no value, and those rows' numbers and errors."""
        undefined = [self._known(data).undefined_rows(data) for data in block]
        rest = [data.without(list(own)) if own else data for data, own in zip(block, undefined, strict=True)]
        return [data for data in rest if len(data)], {number: own[number] for own in undefined for number in own}

    def events(self, block: Sequence[Measurements]) -> Iterator[Event]:
        """In the order of their rows. `block` holds each sensor's part of some consecutive rows."""
        if len(block) > 1 and self._unused.on_break == "stop":
            breaks = (self._known(data).first_break(data) for data in block)
            if last := min(filter(None, breaks), default=None):
                block = [data.take(range(bisect_right(range(len(data)), last, key=data.number))) for data in block]
        parts = [self._monitor_of(data).events(data) for data in block if len(data)]
        return merge(*parts, key=lambda event: event.row)

    def _known(self, data: Measurements) -> Monitor:
        """For a question: a sensor is not counted until it has a row."""
        return self._monitors.get(_key(data)) or self._new_monitor()

    def _monitor_of(self, data: Measurements) -> Monitor:
        if _key(data) not in self._monitors:
            self._monitors[_key(data)] = self._new_monitor()
        return self._monitors[_key(data)]


def _key(data: Measurements) -> tuple[str | None, str]:
    return data.group, data.y.label.name
