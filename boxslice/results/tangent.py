"""The result of `tangent`."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from ..arithmetic.intervals import Interval
from ..measurements.rows import Measurements
from .json_form import Record, outer_range, present
from .problem import Hull
from .result import Result


class Cutoff(NamedTuple):
    rows: int
    first_row: int | None
    last_row: int | None
    next_row: int | None


@dataclass(frozen=True, kw_only=True, repr=False)
class Tangent(Result):
    command = "tangent"
    hull_name = "the hull of the linear range"

    cutoff: Cutoff
    run: Measurements = field(compare=False)
    longest: bool = False
    initial_slope: Interval | None = None  # at the run's first row, if the curve is a parabola over the run
    curvature: Interval | None = None
    at: Fraction | None = None
    narrowing: tuple[tuple[int, int, Hull], ...] = ()  # rows taken, the last one's number, and the hull

    def _headlines(self) -> list[str]:
        slope = [f"initial slope in {list(self.initial_slope.floats)}"] if self.initial_slope else []
        return [*slope, f"{'the tangent' if self.curvature else 'a chord'} over {self.cutoff.rows} rows:"]

    def own_keys(self) -> Record:
        keys = {
            "cutoff": self.cutoff._asdict(),
            "initial_slope": self.initial_slope and outer_range(self.initial_slope),
        }
        return keys | present(at=None if self.at is None else str(self.at))
