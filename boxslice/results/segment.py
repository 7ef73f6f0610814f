"""The result of `segments`, for one segment."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from ..arithmetic.intervals import Interval
from ..measurements.rows import Measurements
from .json_form import Record, outer_range
from .result import Result


class Core(NamedTuple):
    """The rows that belong to a segment however the cuts fall."""

    first_row: int
    last_row: int
    rows: int


@dataclass(frozen=True, kw_only=True, repr=False)
class Segment(Result):
    """The fit of the core, whose rows are `data`. Where the rows could not be cut, there is no core."""

    command = "segments"
    omitted_keys = ("scale",)  # it is not sought, and null would claim that no factor will do

    all_rows: Measurements = field(compare=False)  # in the order that they were cut in
    segment: int = 1
    segments: int | None = None
    core: Core | None = None
    earliest_row: int | None = None  # that it can start on
    latest_row: int | None = None  # that it can end on
    covers: tuple[Interval, Interval] | None = None  # the x and the y of the core's bars
    crossing: Interval | None = None  # with the next segment. None: there is none, or the two may be parallel.
    nearly_empty: bool = False

    @property
    def fragile(self) -> bool:
        return self.nearly_empty

    @property
    def short(self) -> bool:
        """Whether the core has three rows at most, or under a twentieth of them all."""
        return self.core is not None and (self.core.rows <= 3 or 20 * self.core.rows < len(self.all_rows))

    def own_keys(self) -> Record:
        return {
            "segment": self.segment,
            "segments": self.segments,
            "core": self.core and self.core._asdict(),
            "earliest_row": self.earliest_row,
            "latest_row": self.latest_row,
            "covers": self.covers and dict(zip("xy", map(outer_range, self.covers), strict=True)),
            "crossing": self.crossing and outer_range(self.crossing),
            "fragile": self.fragile,
        }
