"""All that a search must obey: the limits, the rows, the requirements, and the question that it answers."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from ...arithmetic.floats import Floats
from ...arithmetic.intervals import INF, ZERO, Interval, approximately
from ...formulas.estimate import estimate
from ...formulas.exact import enclose_where_defined, value_at
from ...formulas.formula import Node, Requirement, apply, named
from ...formulas.outward import Ranges
from ...formulas.symbolic import as_quotient
from .boxes import Boxes
from .conditions import Condition, Point, Shape, passes_through, ranges_around

_SETTLING_STEPS, _SETTLED = 7, 1e-11
_CROSSING_STARTS = 100


class Question(NamedTuple):
    """The last axis is the formula's value or, given `y`, a variable at which the formula takes such a y."""

    formula: Node
    y: Interval | None = None


class Solution(NamedTuple):
    point: Point
    last: Interval  # some true value of the last axis lies in here


@dataclass(frozen=True, kw_only=True)
class System(ABC):
    """Its subclasses say what the rows demand: that each is met, or that χ² is small."""

    # The segment between two points on a curved edge may leave the set by this much room, and yet show no gap.
    graze: ClassVar[float] = -0.02

    axes: tuple[str, ...]  # the parameters, and then the question's own
    limits: tuple[Interval, ...]
    requirements: Sequence[Requirement] = ()
    question: Question | None = None

    @abstractmethod
    def allows(self, point: Sequence[Fraction]) -> bool:
        """True only if the rows certainly allow these parameters."""

    @abstractmethod
    def contracted(self, boxes: Boxes) -> Boxes:
        """Slice the boxes. What is left holds the same solutions."""

    @abstractmethod
    def room(self, points: Floats) -> Floats:
        """A guess of how far inside the set each point lies, up to about 1. Negative: it is no solution."""

    @abstractmethod
    def ascended(self, starts: Floats, reach: Floats, goals: Floats, tolerance: float) -> tuple[Floats, Floats]:
        """From each start, the likely solution with the highest goal·point, or else the nearest miss; and its room."""

    @property
    @abstractmethod
    def boxes_a_round(self) -> float:
        """How many boxes can be sliced in a fraction of a second."""

    @property
    def max_outliers(self) -> int:
        return 0

    @property
    def active_rows(self) -> int:
        """How many rows cut boxes, where that may grow."""
        return 0

    @cached_property
    def float_limits(self) -> Ranges:
        return ranges_around(self.limits)

    @property
    def asks_value(self) -> bool:
        return self.question is not None and self.question.y is None

    @cached_property
    def required(self) -> list[Condition]:
        return [Condition.single(Shape(each.excess, self.axes), Interval(-INF, ZERO)) for each in self.requirements]

    @cached_property
    def asked(self) -> Condition | None:
        if self.question is None:
            return None
        formula, y = self.question
        if y is not None:
            # The sought x may run over a pole, which only a cleared denominator can rule out.
            return Condition.single(Shape(formula, self.axes, least_gain=0 if self._may_have_pole(formula) else 1), y)
        # The value's axis must stay linear, since it is never split.
        difference = apply("subtract", formula, named(self.axes[-1]))
        return Condition.single(Shape(difference, self.axes, least_gain=INF), Interval(ZERO, ZERO))

    def _may_have_pole(self, formula: Node) -> bool:
        denominator = enclose_where_defined(as_quotient(formula)[1], dict(zip(self.axes, self.limits, strict=True)))
        return denominator is not None and denominator.holds(ZERO)

    def settled(self, points: Floats) -> Floats:
        """Move each point's last axis to where the question holds, by Newton's method. NaN where that fails."""
        if self.question is None or self.asked is None:
            return points
        points, asked = points.copy(), self.asked
        if self.asks_value:
            points[..., -1:] = np.atleast_2d(estimate(self.question.formula, asked.values(points, {})))[..., 0]
            return points
        lo, hi = (end[-1] for end in self.float_limits)
        for _ in range(_SETTLING_STEPS):
            values = asked.values(points, {})
            height = estimate(asked.shape.formula, values)
            miss = np.clip(height, *asked.y) - height
            step = np.where(miss == 0, 0, miss / estimate(asked.shape.slopes[self.axes[-1]], values))[..., 0, 0]
            points[..., -1] = np.clip(points[..., -1] + step, lo, hi)
            if not (np.abs(step) > _SETTLED * (hi - lo)).any():
                break
        points[..., -1] = np.where(np.abs(step) <= _SETTLED * (hi - lo), points[..., -1], np.nan)
        return points

    def outer_crossings(self, solutions: Sequence[Point]) -> list[Point]:
        """A guess of the lowest and the highest value of the sought variable at which these curves take the y."""
        if not solutions:
            return []
        grid = np.linspace(self.float_limits.lo[-1], self.float_limits.hi[-1], _CROSSING_STARTS)
        starts = np.array([[[*map(approximately, point), start] for start in grid] for point in solutions])
        with np.errstate(all="ignore"):
            found = self.settled(starts)[..., -1]
        if np.isnan(found).all():
            return []
        places = (np.unravel_index(pick(found), found.shape) for pick in (np.nanargmin, np.nanargmax))
        return [self.clipped((*solutions[int(point)], Fraction(found[point, start]))) for point, start in places]

    def clipped(self, point: Sequence[Fraction]) -> Point:
        return tuple(Fraction(min(max(value, lo), hi)) for value, (lo, hi) in zip(point, self.limits, strict=True))

    def obeys_limits(self, point: Point) -> bool:
        """Whether the point certainly obeys the limits and the requirements."""
        values = self._values(point)
        for requirement in self.requirements:
            excess = value_at(requirement.excess, values)
            if not excess or excess.hi > 0 or (requirement.strict and excess.hi == 0):
                return False
        return all(limit.holds(value) for limit, value in zip(self.limits, point, strict=False))

    def solution_at(self, point: Point) -> Solution | None:
        """The point as a solution, if it certainly is one. The last axis of a question need only be near."""
        solution = self.answered(point) if self.obeys_limits(point) else None
        return solution if solution and self.allows(point) else None

    def answered(self, point: Point) -> Solution | None:
        """The question's answer at parameters that are a solution. None if it has none there."""
        last = self._last(point) if self.question else Interval.point(point[-1])
        return Solution(point, last) if last and last.bounded else None

    def _last(self, point: Point) -> Interval | None:
        assert self.question
        (formula, y), values = self.question, self._values(point)
        if y is None:
            return value_at(formula, values)
        name, limit = self.axes[-1], self.limits[-1]
        for reach in (0, *(limit.width / 10**digits for digits in (14, 11, 8, 6))):
            near = Interval(max(point[-1] - reach, limit.lo), min(point[-1] + reach, limit.hi))
            first, second = (values | {name: Interval.point(end)} for end in near)
            if passes_through(formula, y, first, second) or passes_through(formula, y, second, first):
                return near
        return None

    def _values(self, point: Sequence[Fraction]) -> dict[str, Interval]:
        return dict(zip(self.axes, map(Interval.point, point), strict=False))
