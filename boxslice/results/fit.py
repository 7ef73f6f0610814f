"""The result of `fit`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from .json_form import Record
from .result import Result


class Diagnosis(NamedTuple):
    """What might mend an empty fit, beside larger bars."""

    outliers: tuple[int, ...] = ()
    tied: bool = False
    curved: bool = False


@dataclass(frozen=True, kw_only=True, repr=False)
class Fit(Result):
    method: str = "sharp"
    diagnosis: Diagnosis | None = None

    def own_keys(self) -> Record:
        return {"method": self.method}
