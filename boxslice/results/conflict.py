"""The proof that a few rows have no solution together."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from ..arithmetic.intervals import Interval
from ..measurements.rows import Row


class Corner(NamedTuple):
    """The point that a line must pass below (a ceiling) or above (a floor)."""

    x: Fraction
    y: Fraction
    row: int | None  # None: a stated limit on the intercept


class Cut(NamedTuple):
    """A ceiling less a floor: a·run ≤ rise."""

    ceiling: Corner
    floor: Corner

    @property
    def run(self) -> Fraction:
        return self.ceiling.x - self.floor.x

    @property
    def rise(self) -> Fraction:
        return self.ceiling.y - self.floor.y


class Clash(NamedTuple):
    """Cuts that no slope in this range obeys."""

    slopes: Interval
    cuts: tuple[Cut, ...]


class Conflict(NamedTuple):
    """Rows that have no solution together, though they have one without any one of them."""

    rows: tuple[int, ...]
    params: tuple[str, ...] = ()
    values: tuple[Row, ...] = ()
    clashes: tuple[Clash, ...] = ()

    @property
    def pooled(self) -> bool:
        """Whether it needs pooled rows too. They have no number, so only `values` and `clashes` hold them."""
        return len(self.values) > len(self.rows)
