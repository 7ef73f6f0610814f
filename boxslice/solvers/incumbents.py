"""The state of a branch and bound: its queue, the proved outer ends, and the solutions that come nearest to them."""

from __future__ import annotations

import math
from collections.abc import Mapping
from fractions import Fraction
from heapq import heappop, heappush
from typing import Generic, NamedTuple, TypeVar

from ..arithmetic.intervals import INF, End, Interval, is_finite, to_bits
from ..formulas.mean_value import Differentiable
from ..results.bounds import Bound, Bounds, Proof
from ..results.problem import Problem

T = TypeVar("T")


class BestFirst(Generic[T]):
    """The highest bound comes first. Among equals: the deepest, and then the newest."""

    def __init__(self) -> None:
        self._heap: list[tuple[End, int, int, T]] = []
        self._pushed = 0

    def __bool__(self) -> bool:
        return bool(self._heap)

    @property
    def bound(self) -> End:
        return -self._heap[0][0] if self._heap else -INF

    @property
    def top(self) -> T:
        return self._heap[0][-1]

    def push(self, bound: End, item: T, depth: int = 0) -> None:
        self._pushed += 1
        heappush(self._heap, (-bound, -depth, -self._pushed, item))

    def pop(self) -> T:
        return heappop(self._heap)[-1]


# An exact number of more bits than this is of no use to a reader, and Python refuses to print far longer ones.
_LONGEST_BITS = 3000


def is_long(value: Fraction) -> bool:
    return min(value.numerator.bit_length(), value.denominator.bit_length()) > _LONGEST_BITS


class Goal(NamedTuple):
    """One end of a quantity, sought as the highest direction·quantity."""

    name: str
    direction: int


class Reached(NamedTuple):
    value: End  # direction·quantity is at least this at the point
    point: tuple[Fraction, ...]
    rows: tuple[int, ...] = ()


class Incumbents:
    def __init__(self, curves: Mapping[str, Differentiable]) -> None:
        self.curves = curves
        self.outer: dict[Goal, End] = {Goal(name, direction): INF for name in curves for direction in (-1, 1)}
        self.inner: dict[Goal, Reached] = {}
        self.solutions: list[tuple[Fraction, ...]] = []
        self._proofs: dict[Goal, tuple[Proof, ...]] = {}

    @property
    def empty(self) -> bool:
        return any(
            self.outer[goal] == -INF or self.range_of(goal.name).lo > self.range_of(goal.name).hi for goal in self.outer
        )

    def bound(self, goal: Goal, value: End, proofs: tuple[Proof, ...] = ()) -> None:
        if is_finite(value) and is_long(value):
            value = to_bits(value, math.ceil)
        if value < self.outer[goal] or (value == self.outer[goal] and proofs):
            self.outer[goal], self._proofs[goal] = value, proofs

    def add_solution(self, point: tuple[Fraction, ...], rows: tuple[int, ...] = ()) -> None:
        self.solutions.append(point)
        for name, curve in self.curves.items():
            if (value := curve.at(point)) and value.bounded:
                self._reach(name, value, point, rows)

    def add_answer(self, point: tuple[Fraction, ...], value: Interval) -> None:
        """A solution at which the one quantity is known to take a value in this range."""
        [name] = self.curves
        self.solutions.append(point)
        self._reach(name, value, point, ())

    def _reach(self, name: str, value: Interval, point: tuple[Fraction, ...], rows: tuple[int, ...]) -> None:
        for goal, least in ((Goal(name, -1), -value.hi), (Goal(name, 1), value.lo)):
            if goal not in self.inner or least > self.inner[goal].value:
                self.inner[goal] = Reached(least, point, rows)

    def range_of(self, name: str) -> Interval:
        return Interval(-self.outer[Goal(name, -1)], self.outer[Goal(name, 1)])

    def gap(self, goal: Goal, bound: End = INF) -> End:
        """How much too far out this end, or a better bound, may be, as a share of the true width."""
        return self._as_bound(goal, bound).excess(self._as_bound(Goal(goal.name, -goal.direction)))

    def bounds(self, problem: Problem) -> Bounds | None:
        return None if self.empty else tuple(self._with_witness(goal, problem) for goal in self.outer)

    def _as_bound(self, goal: Goal, outer: End = INF) -> Bound:
        name, direction = goal
        inner = direction * self.inner[goal].value if goal in self.inner else None
        return Bound(name, direction > 0, direction * min(self.outer[goal], outer), inner)

    def _with_witness(self, goal: Goal, problem: Problem) -> Bound:
        bound = self._as_bound(goal)._replace(proofs=self._proofs.get(goal, ()))
        if not is_finite(bound.outer):
            # An end that is not there asks for no witness, once some solution is known.
            return bound._replace(inner=bound.outer) if self.solutions else bound
        if reached := self.inner.get(goal):
            point = dict(zip(problem.model.parameters, reached.point, strict=False))
            return bound._replace(point=point, rows=problem.data.numbers(reached.rows))
        return bound
