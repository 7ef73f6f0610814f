"""The result of `fit`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple

from .json_form import Record
from .result import Result

Cause = Literal["noise", "outliers", "curve", "requirement"]


class Diagnosis(NamedTuple):
    """What might mend an empty fit."""

    outliers: tuple[int, ...] = ()  # a few rows whose removal admits a solution, if any were found
    tied: bool = False
    curved: bool = False


@dataclass(frozen=True, kw_only=True, repr=False)
class Fit(Result):
    method: str = "sharp"
    diagnosis: Diagnosis | None = None
    causes: tuple[Cause, ...] = ()  # with a diagnosis: those whose remedy is worth offering, the likeliest first

    def own_keys(self) -> Record:
        return {"method": self.method}
