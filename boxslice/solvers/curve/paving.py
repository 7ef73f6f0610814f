"""Boxes that hold every solution of a model, and the solutions known so far. Each question starts from them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Generic, TypeVar

import numpy as np

from ...arithmetic.intervals import (
    EVERYTHING,
    HIGHER,
    INF,
    ONE,
    ZERO,
    End,
    Interval,
    approximately,
    is_finite,
    to_digits,
)
from ...errors import DomainError, InternalError
from ...formulas.exact import value_at
from ...formulas.formula import Node, Requirement, apply, constant, evaluate, named
from ...formulas.mean_value import Differentiable
from ...formulas.outward import Outward, Ranges
from ...formulas.symbolic import linear_terms
from ...measurements.rows import LARGEST_FACTOR
from ...results.bounds import Proof
from ...results.problem import Problem
from ...slicing.deadline import OutOfTime
from ..incumbents import Goal, Incumbents
from ..solution_set import Shrunk
from .bar_system import BarSystem
from .boxes import Boxes
from .conditions import ModelRows, Point
from .local_search import reach_of
from .search import Search
from .system import Question, System


def _pin(rows: ModelRows, found: Incumbents) -> None:
    """Solves each such row for each linear parameter, in exact intervals over the hull."""
    hull = {name: found.range_of(name) for name in found.curves}
    exact = [row for row in map(rows.exact_row, rows.active) if not row[1].width and not rows.max_outliers]
    for name in hull if exact else ():
        terms = linear_terms(rows.model.formula, [name])
        for variables, y in exact if terms else ():
            assert terms
            rest = apply("subtract", Node("constant", value=y), terms.get(None, constant(0)))
            if limit := value_at(apply("divide", rest, terms[name]), hull | variables):
                found.bound(Goal(name, -1), -limit.lo)
                found.bound(Goal(name, 1), limit.hi)


# On a box with no end, the search has little to work with.
_STEPS_IF_ENDLESS = 150
# The axis of a formula's value. No user would name a parameter so.
_VALUE = "` `"


S = TypeVar("S", bound=System)


class Paving(Generic[S]):
    def __init__(self, problem: Problem, system: S) -> None:
        self.problem, self.system = problem, system
        self.hull = tuple(problem.start_box.values()) if problem.start_box else problem.limits
        self.boxes = Boxes.around(self.hull)
        self.solutions: list[Point] = []
        self.proofs: tuple[Proof, ...] = ()  # of emptiness
        self.interrupted = False  # whether the latest bounds ran out of time

    @property
    def is_exactly_linear(self) -> bool:
        """True if exact linear programs describe the set itself."""
        return False

    def holds(self, point: Sequence[Fraction]) -> bool:
        return self.system.obeys_limits(tuple(point)) and self.system.allows(point)

    def first_bounds(self) -> Incumbents:
        """Bound the parameters before any search."""
        found = self._without_search({name: named(name) for name in self.system.axes}, {})
        self._keep(found)
        self.boxes = Boxes.around(self.hull)
        return found

    def narrow_parameters(self, found: Incumbents) -> Search | None:
        """Narrow the parameters' bounds to the tolerance. Return the search, or None if they were tight already."""
        if not self._is_open(found):
            return None
        search = self._search()
        self.narrow(search, found, {name: axis for axis, name in enumerate(self.system.axes)})
        if not found.empty and self._is_open(found):
            self._pin(found)
        self._keep(found)
        self.boxes = search.boxes
        return search

    def bounds_on(self, name: str, formula: Node, free: Mapping[str, Interval]) -> Incumbents:
        """A formula of the parameters, and of variables that range freely."""
        found = self._without_search({name: formula}, free)
        if self._is_open(found):
            search = self.search_for(Question(formula), {**free, _VALUE: EVERYTHING})
            self.narrow(search, found, {name: len(search.system.axes) - 1})
        return found

    def _without_search(self, formulas: Mapping[str, Node], free: Mapping[str, Interval]) -> Incumbents:
        """Bound the formulas from the hull and the known solutions alone, and by `_bound_directly`."""
        found = Incumbents(
            {name: Differentiable(formula, (*self.system.axes, *free)) for name, formula in formulas.items()}
        )
        for goal in found.outer:
            reach = found.curves[goal.name].on((*self.hull, *free.values()))
            found.bound(goal, goal.direction * reach[goal.direction > 0] if reach else -INF)
        self.interrupted = True
        for point in self._with_corners(list(free.values())):
            found.add_solution(point)
        with suppress(OutOfTime):
            self.problem.deadline.check()
            if not free:
                self._bound_directly(found)
            self.interrupted = False
        return found

    def _bound_directly(self, found: Incumbents) -> None:
        """Add the bounds that need no search. In general there are none."""

    def _pin(self, found: Incumbents) -> None:
        """Add the bounds that a search in floats cannot reach. In general there are none."""

    def _check_again(self, points: Iterable[Point]) -> None:
        """Give the witnesses a second check, if there is one."""

    def _is_open(self, found: Incumbents) -> bool:
        """A linear program that finds no end has proved that, if nothing else is unknown."""
        exact = self.is_exactly_linear and found.solutions
        linear = exact and all(linear_terms(curve.formula, curve.axes) for curve in found.curves.values())
        goals = [goal for goal, end in found.outer.items() if is_finite(end) or not linear]
        return not (found.empty or self.interrupted) and any(found.gap(goal) > self.problem.tolerance for goal in goals)

    def _keep(self, found: Incumbents) -> None:
        if not found.empty:
            self.hull = tuple(map(found.range_of, self.system.axes))
            self.solutions = list(dict.fromkeys(reached.point for reached in found.inner.values()))

    def _with_corners(self, free: Sequence[Interval]) -> list[Point]:
        corners = dict.fromkeys(tuple(Fraction(span[end]) for span in free) for end in (0, 1))
        return [(*point, *corner) for point in self.solutions for corner in corners]

    def _search(self) -> Search:
        return self._started(self.system, self.boxes, self.solutions)

    def search_for(self, question: Question, more: Mapping[str, Interval]) -> Search:
        """Start a search with more axes, of which the last is the question's own."""
        base = self.system
        system = replace(base, axes=(*base.axes, *more), limits=(*base.limits, *more.values()), question=question)
        boxes = self.boxes.times(list(more.values()))
        if not system.asks_value:
            return self._started(system, boxes, system.outer_crossings(self.solutions))
        with np.errstate(all="ignore"):
            values = dict(zip(system.axes, map(Ranges, boxes.lo.T, boxes.hi.T), strict=True))
            boxes.lo[:, -1], boxes.hi[:, -1] = evaluate(question.formula, values, Outward())
        return self._started(system, boxes, ((*point, ZERO) for point in self._with_corners(list(more.values())[:-1])))

    def _started(self, system: System, boxes: Boxes, points: Iterable[Point]) -> Search:
        deadline = self.problem.deadline
        search = Search(system, boxes, deadline if self.boxes.bounded else deadline.limited_to(_STEPS_IF_ENDLESS))
        for solution in filter(None, map(system.answered, points)):
            search.inner.add(solution)
        return search

    def narrow_end(self, search: Search, found: Incumbents, goal: Goal, tolerance: Fraction) -> None:
        """Narrow one end of a parameter further."""
        self.narrow(search, found, {name: axis for axis, name in enumerate(self.system.axes)}, {goal: tolerance})
        self._keep(found)
        self.boxes = search.boxes

    def narrow(
        self, search: Search, found: Incumbents, axes: Mapping[str, int], only: Mapping[Goal, Fraction] | None = None
    ) -> None:
        """Narrows the named axes, or `only` some ends to a tolerance of their own, and records what that finds."""
        tolerance = min(only.values()) if only else self.problem.tolerance
        goals = np.zeros((2, len(search.system.axes)), dtype=bool)
        for goal in only or found.outer:
            goals[int(goal.direction > 0), axes[goal.name]] = found.gap(goal) > tolerance
        self.interrupted = True
        with suppress(OutOfTime):
            search.narrow(goals, float(tolerance))
            self.interrupted = False
        outer = search.outer
        for goal in found.outer:
            found.bound(goal, _exact(outer[int(goal.direction > 0), axes[goal.name]]))
        witnesses = search.inner.outermost(slice(min(axes.values()), None))
        for point, last in witnesses:
            if search.system.question:
                found.add_answer(point, last)
            else:
                found.add_solution(point)
        self.solutions = self.solutions or [point[: len(self.system.axes)] for point, _ in witnesses]
        if witnesses and found.empty:
            raise InternalError("the search discarded a solution.")
        with suppress(OutOfTime):
            self._check_again(point for point, _ in witnesses)


class BarPaving(Paving[BarSystem]):
    """The paving of rows with hard limits."""

    def __init__(self, problem: Problem, requirements: Sequence[Requirement]) -> None:
        rows = ModelRows(problem.data, problem.model, problem.allowed_misses, problem.deadline)
        axes = problem.model.parameters
        super().__init__(problem, BarSystem(axes=axes, limits=problem.limits, rows=rows, requirements=requirements))

    @property
    def is_exactly_linear(self) -> bool:
        """True if the model is linear, its variables exact, and nothing else is required."""
        return bool(self.problem.model.terms) and not (self.system.rows.uncertain or self.system.requirements)

    def find_any(self, wider: BarPaving | None, hint: Point | None) -> None:
        """Finds a solution or proves that there is none, or raises OutOfTime. The `wider` set holds this one."""
        inherits = wider is not None and wider.boxes.bounded and not self.is_exactly_linear
        if wider and inherits:
            self.system.rows.active, self.boxes = list(wider.system.rows.active), wider.boxes.times(())
        if hint and self.holds(hint):
            self.solutions = [hint]
        elif wider and self.is_exactly_linear and self._is_settled_by_one_axis():
            self.boxes = wider.boxes
        elif inherits or not (self.first_bounds().empty or self.solutions):
            search = self._search()
            search.find_any()
            self.boxes, self.solutions = search.boxes, [point for point, _ in search.inner.outermost()]
            if search.boxes.number and not self.solutions:
                raise OutOfTime

    def _is_settled_by_one_axis(self) -> bool:
        """Whether the linear programs of one parameter find a solution, or prove that there is none."""
        name = self.system.axes[0]
        found = self._without_search({name: named(name)}, {})
        self.solutions = list(dict.fromkeys(reached.point for reached in found.inner.values()))
        return bool(found.empty or self.solutions)

    def _pin(self, found: Incumbents) -> None:
        _pin(self.system.rows, found)

    def _check_again(self, points: Iterable[Point]) -> None:
        """Check witnesses that floats have passed in exact arithmetic too, where there are few rows."""
        for point in points if self.problem.data.few else ():
            self.problem.deadline.check()
            if not self.system.rows.allow(point, exactly=True):
                raise InternalError("a witness misses a row.")


def _exact(end: float) -> End:
    return Fraction(end) if np.isfinite(end) else INF if end > 0 else -INF


# The smallest factor on all bars that admits a curve, to 1%: a solution at it, and a proof that there is none below.
# The point with the most room says what factor to try. So two searches usually do, and both start from the
# boxes of a larger factor.

_PRECISION, _SAFETY = Fraction(101, 100), Fraction(1003, 1000)
# Data that a curve meets exactly have no smallest factor above zero.
_NEGLIGIBLE = Fraction(1, 10**9)
# With solutions, the scale is an extra. With none it is the remedy, and the steps of a linear model are cheap.
_STEPS, _MORE_STEPS = 80, 1500
# The least step down, as a power of the precision, after so many factors in a row have admitted a solution.
_STRIDES = (1, 1, 4, 16, 64, 256, 1024)


def smallest_scale(paving: BarPaving) -> Shrunk:
    """The smallest scale of a paving that has a solution or is proved empty. None if none will do, or OutOfTime."""
    steps = _STEPS if paving.solutions and not paving.is_exactly_linear else _MORE_STEPS
    problem = replace(paving.problem, deadline=paving.problem.deadline.limited_to(steps), start_box=None)

    def tried(factor: Fraction, wider: BarPaving | None, hint: Point | None = None) -> BarPaving:
        problem.deadline.check()
        try:
            trial = type(paving)(replace(problem, data=problem.data.scaled(factor)), paving.system.requirements)
            trial.find_any(wider, hint)
        except DomainError:
            raise OutOfTime from None  # such bars leave the domain of a formula
        return trial

    too_small, enough, admitting = ZERO, ONE, paving
    while not admitting.solutions:
        too_small, enough = enough, min(4 * enough**2, LARGEST_FACTOR / (problem.data.factor or ONE))
        if too_small == enough:
            return Shrunk()
        admitting = tried(enough, None)
    streak = 0  # of factors that admit a solution. A long one shows that the guesses are timid.
    while enough > max(too_small * _PRECISION, _NEGLIGIBLE):
        hint, room = _most_room(admitting)
        likely = enough * Fraction(max(1 - room, 1e-3)) * _SAFETY
        lower = enough / _PRECISION ** _STRIDES[min(streak, len(_STRIDES) - 1)]
        factor = _rounded_up(min(likely, lower))
        if factor <= too_small:
            factor = _rounded_up(Fraction(float(too_small * enough) ** 0.5))
        if (trial := tried(factor, admitting, hint)).solutions:
            enough, admitting, streak = factor, trial, streak + 1
        else:
            too_small, streak = factor, 0
    return Shrunk(enough, roomiest(admitting))


def roomiest(paving: BarPaving) -> Point:
    """The checked solution with the most room that a local search finds."""
    with suppress(OutOfTime):
        if paving.holds(guess := _most_room(paving)[0]):
            return guess
    return paving.solutions[0]


def _most_room(paving: BarPaving) -> tuple[Point, float]:
    """A guess, and the share of the bars that it has to spare."""
    starts = np.array([[approximately(value) for value in point] for point in paving.solutions])
    with np.errstate(all="ignore"):
        reach = reach_of(np.tile(paving.boxes.ends.max(axis=0).sum(axis=0), (len(starts), 1)), starts)
        points, room = paving.system.ascended(starts, reach, np.zeros(starts.shape), 0.1)
    best = room.argmax()
    return (tuple(map(Fraction, points[best])), room[best]) if room[best] > 0 else (paving.solutions[0], 0.0)


def _rounded_up(factor: Fraction) -> Fraction:
    return Fraction(to_digits(factor, 4, HIGHER))
