"""What `monitor` reports."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from ..arithmetic.intervals import Interval
from .json_form import Record, outer_range, typed_range
from .result import Result

EventName = Literal["break", "status", "end"]
# What may follow a break.
ON_BREAK = ("stop", "restart", "skip")


@dataclass(frozen=True, kw_only=True, repr=False)
class Event(Result):
    """The fit of the present run; for a break, as it was before the row. `data` holds only the rows that bind."""

    command = "monitor"
    omitted_keys = ("scale",)  # it needs every row, and null would claim that no factor will do

    event: EventName
    row: int  # the newest row's number; 0 before there is one
    x: Interval | None  # that row's
    first_row: int | None  # of the run
    taken: int  # the rows in the run
    breaks: int
    unreadable: int = 0
    at_y: Interval | None = None
    reaches: Interval | None = None  # the x at which a line takes `at_y`. None: no line ever does.

    @property
    def rows(self) -> int:
        return self.taken

    def own_keys(self) -> Record:
        keys = {name: getattr(self, name) for name in ("event", "row", "first_row", "breaks", "unreadable")}
        keys["x"] = self.x and outer_range(self.x)
        if self.at_y:
            keys |= {"at_y": typed_range(self.at_y), "reaches": self.reaches and outer_range(self.reaches)}
        return keys
