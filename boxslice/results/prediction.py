"""The result of `predict`, for one query."""

from __future__ import annotations

from dataclasses import dataclass, field

from ..arithmetic.intervals import Interval
from .findings import Reason
from .json_form import Record, outer_ranges, present, typed_range
from .least_squares import Band
from .problem import Hull
from .result import Result


@dataclass(frozen=True, kw_only=True, repr=False)
class Prediction(Result):
    command = "predict"

    given: Hull
    fitted: Result = field(compare=False)  # the set that it is read from
    from_box: Hull | None = None
    extrapolated: bool = False
    reason: Reason | None = None
    band: Band | None = None
    searched: Interval | None = None  # where x was sought, if not everywhere

    def own_keys(self) -> Record:
        keys = {
            "given": {name: typed_range(value) for name, value in self.given.items()},
            "from_box": outer_ranges(self.from_box),
            "extrapolated": self.extrapolated,
        }
        searched = self.searched and typed_range(self.searched)
        return keys | present(reason=self.reason, lsq_band=self.band and list(self.band), search_x=searched)
