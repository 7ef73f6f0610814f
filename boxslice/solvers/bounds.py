"""What is known of each quantity that we bound: proved outer ends, and the solutions that come nearest."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from ..arithmetic.intervals import INF, ZERO, End, Interval, is_finite, magnitude
from ..formulas.curve import Curve


class Goal(NamedTuple):
    """To find the highest direction·quantity."""

    name: str
    direction: int


class Reached(NamedTuple):
    value: End  # direction·quantity is at least this at the point
    point: tuple[Fraction, ...]
    rows: tuple[int, ...] = ()


class Bounds:
    def __init__(self, curves: Mapping[str, Curve]) -> None:
        self.curves = curves
        self.outer: dict[Goal, End] = {Goal(name, direction): INF for name in curves for direction in (-1, 1)}
        self.inner: dict[Goal, Reached] = {}
        self.solutions: list[tuple[Fraction, ...]] = []

    @property
    def empty(self) -> bool:
        return any(
            self.outer[goal] == -INF or self.range_of(goal.name).lo > self.range_of(goal.name).hi for goal in self.outer
        )

    def bound(self, goal: Goal, value: End) -> None:
        self.outer[goal] = min(self.outer[goal], value)

    def add_solution(self, point: tuple[Fraction, ...], rows: tuple[int, ...] = ()) -> None:
        self.solutions.append(point)
        for name, curve in self.curves.items():
            if (value := curve.at(point)) and value.bounded:
                for goal, least in ((Goal(name, -1), -value.hi), (Goal(name, 1), value.lo)):
                    if goal not in self.inner or least > self.inner[goal].value:
                        self.inner[goal] = Reached(least, point, rows)

    def range_of(self, name: str) -> Interval:
        return Interval(-self.outer[Goal(name, -1)], self.outer[Goal(name, 1)])

    def gap(self, goal: Goal, bound: End = INF) -> End:
        """How much too far out this end, or a better bound, may be, as a share of the true width."""
        outer, opposite = min(self.outer[goal], bound), Goal(goal.name, -goal.direction)
        if goal not in self.inner or not is_finite(outer):
            return INF
        excess, width = outer - self.inner[goal].value, self.inner[goal].value + self.inner[opposite].value
        if not is_finite(self.outer[opposite]):
            width = min(width, max(abs(outer), magnitude(self.inner[goal].value)))
        # A quantity with one irrational value has no width, and its enclosure's rounding is no gap.
        width = max(width, abs(outer) / 10**15)
        return ZERO if excess <= 0 else excess / width if width > 0 else INF
