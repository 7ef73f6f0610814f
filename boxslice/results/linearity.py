"""The result of `linearity`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple

from ..arithmetic.intervals import Interval
from ..arithmetic.rounding import fraction_text
from .json_form import Record, outer_range, present
from .result import Result

Verdict = Literal["pass", "fail", "undecided"]


class Limit(NamedTuple):
    """The largest deviation that passes."""

    value: Fraction
    quantity: Literal["deviation", "percent"]


@dataclass(frozen=True, kw_only=True, repr=False)
class Linearity(Result):
    """The hull has `deviation`, which is half the width of the band, and `percent`, unless the span is zero."""

    command = "linearity"
    # They speak of a set of solutions, and there is none here.
    omitted_keys = ("kind", "witnesses", "conflict", "scale", "slope_gap", "at_limit", "within")

    line: Mapping[str, Fraction] | None  # it reaches the upper end; None if that is infinite
    fixed_by: tuple[int, ...]  # the rows that fix the line
    span: Interval
    limit: Limit | None = None

    @property
    def deviation(self) -> Interval:
        return (self.hull or {})["deviation"]

    @property
    def verdict(self) -> Verdict | None:
        if self.limit is None:
            return None
        lo, hi = (self.hull or {})[self.limit.quantity]
        return "pass" if hi <= self.limit.value else "fail" if lo > self.limit.value else "undecided"

    def _headlines(self) -> list[str]:
        return [f"verdict: {self.verdict}"] if self.verdict else []

    def own_keys(self) -> Record:
        keys: Record = {
            "line": {name: fraction_text(value) for name, value in self.line.items()} if self.line else None,
            "fixed_by": list(self.fixed_by),
            "span": outer_range(self.span),
        }
        limit = self.limit and {self.limit.quantity: fraction_text(self.limit.value)}
        return keys | present(limit=limit, verdict=self.verdict)
