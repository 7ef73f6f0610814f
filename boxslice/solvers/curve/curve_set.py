"""The solution set of a model beyond the line, and its outliers."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from ...arithmetic.intervals import EVERYTHING, INF, ZERO, End, Interval, approximately, is_finite
from ...errors import InputError
from ...formulas.estimate import estimate
from ...formulas.exact import enclose, value_at
from ...formulas.formula import Node, constant, named, parse_requirements
from ...formulas.mean_value import Differentiable
from ...formulas.symbolic import linear_terms, substituted
from ...measurements.rows import extent
from ...results.bounds import Bound, Bounds, Reason, outer_bounds, outermost
from ...results.problem import Hull, Problem
from ...slicing.deadline import OutOfTime
from ..incumbents import Goal, Incumbents
from ..solution_set import Answer, Choice, Shrunk, SolutionSet
from .boxes import DROPPED
from .centring import centred
from .domain import check_model_domain, notes_on_domain, notes_on_poles
from .paving import BarPaving, Paving, roomiest, smallest_scale
from .search import Search, find_gap
from .symmetry import ordering_requirements
from .system import Question

_ANSWERED_APART = 200
_BITS = 5


class LatePredictions:
    """The first get an enclosure of their own. Later ones are widened to a coarse grid, and neighbours share one."""

    def __init__(self, curve: Differentiable, hull: Hull) -> None:
        self._curve, self._hull = curve, list(hull.values())
        self._known: dict[tuple[tuple[int, int], ...], Interval | None] = {}
        self._asked = 0

    def y_at(self, values: Mapping[str, Interval]) -> Interval | None:
        self._asked += 1
        if self._asked <= _ANSWERED_APART:
            return self._curve.on(self._hull, values)
        cells = tuple(cell for lo, hi in values.values() for cell in (_cell(lo), _cell(hi)))
        if cells not in self._known:
            ranges = (Interval(_edge(*lo, -1), _edge(*hi, 2)) for lo, hi in zip(cells[::2], cells[1::2], strict=True))
            self._known[cells] = self._curve.on(self._hull, dict(zip(values, ranges, strict=True)))
        return self._known[cells]


def _cell(end: Fraction | float) -> tuple[int, int]:
    mantissa, exponent = math.frexp(end)
    return math.floor(mantissa * 2**_BITS), exponent - _BITS


def _edge(count: int, exponent: int, steps: int) -> Fraction:
    """The edge of a cell, so many steps on. One step beyond it covers the rounding of its end to a float."""
    return (count + steps) * Fraction(2) ** exponent


_NONE_FOUND = "the search can go no further: it found no solution, and could not rule one out."
_STALLED = "the search can go no further, though the solutions that it found are not within the tolerance of each end."
# Where floats stop a search short of the usual tolerance, as for a peak far from x = 0, this one will do.
_NEAR_ENOUGH = Fraction(1, 50)
# The gap between pieces is an extra, and gets this many rounds.
_GAP_STEPS = 60
# Opposite an open end, the tolerance is a share of so many times the end itself.
_OWN_SIZES = 5
# A value within this share of a chosen limit is at it. An end so many times as far out as its opposite has run away.
_NEAR_LIMIT, _RUN_AWAY = 0.05, 10


class SearchedSet(SolutionSet):
    """A set that a branch and bound encloses. Each question is one more search, from the boxes of the first."""

    _paving: Paving[Any]

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self._axes = problem.model.parameters
        self._requirements = parse_requirements(problem.require, self._axes)
        self._originals: dict[str, Node] = {}  # if the paving's axes are other parameters: the model's, in those

    def bound(self, name: str, formula: Node) -> Answer:
        return self._value(name, formula, {})

    def y_at(self, given: Hull) -> Answer:
        """A variable that is given as a range becomes an axis of its own, so that splitting can narrow it."""
        if not all(value.bounded for value in given.values()):
            raise InputError("with a --model, --at-x needs finite ends.")
        model = self.problem.curve
        values = dict(zip(model.variables, given.values(), strict=False))
        try:
            self.problem.deadline.check()
        except OutOfTime:
            if (reach := self._late.y_at(values)) is None:
                return Answer(None, reason="undefined")
            return Answer(outer_bounds({"y": reach}), finished=False, from_box=reach)
        free = {name: value for name, value in values.items() if value.width and self._paving.boxes.bounded}
        fixed = {name: Node("constant", value=value) for name, value in values.items() if name not in free}
        answer = self._value("y", substituted(model.formula, fixed), free)
        reason: Reason | None = "undefined" if answer.bounds is None else None
        if answer.bounds and answer.finished and not all(is_finite(bound.outer) for bound in answer.bounds):
            reason = "no bound found"
        from_box = Differentiable(model.formula, model.parameters).on(list((self.hull or {}).values()), values)
        return answer._replace(reason=reason, from_box=from_box)

    def x_at(self, y: Interval, within: Interval | None = None) -> Answer:
        """x is one more parameter. Nothing is known beyond the range, so an end at its edge is left open."""
        model = self.problem.curve
        if len(model.variables) != 1:
            raise InputError(
                f"--at-y needs a model of one variable, and --model '{model.text}' has {len(model.variables)}."
            )
        [(variable, column)] = model.variables.items()
        within = within or extent(self.problem.file_rows, column)
        if not within.bounded:
            raise InputError("--search-x needs finite ends, as in --search-x 0:1000.")
        found = Incumbents({"x": Differentiable(named(variable), (*self._axes, variable))})
        found.outer = {Goal("x", -1): -within.lo, Goal("x", 1): within.hi}
        search = self._paving.search_for(Question(substituted(model.formula, self._originals), y), {variable: within})
        self._paving.narrow(search, found, {"x": len(self._axes)})
        if (answer := self._answer(found)).bounds is None:
            return Answer(None, reason="not reached", searched=within)
        gap = find_gap(search, {"x": len(self._axes)}, self.problem.tolerance, search.deadline)
        bounds = tuple(_opened(bound) if bound.outer == within[bound.upper] else bound for bound in answer.bounds or ())
        reason: Reason | None = "search edge" if answer.finished and bounds != answer.bounds else None
        return answer._replace(bounds=bounds, reason=reason, gap=gap, searched=within)

    @cached_property
    def _late(self) -> LatePredictions:
        return LatePredictions(Differentiable(self.problem.curve.formula, self._axes), self.hull or {})

    def _solve(self) -> None:
        problem, paving = self.problem, self._paving
        found = paving.first_bounds()
        if self._originals and not found.empty:
            answers = [self.bound(name, named(name)) for name in self._axes]
            if all(answer.bounds for answer in answers):
                self.finished = all(answer.finished for answer in answers)
                self.bounds = tuple(bound for answer in answers for bound in answer.bounds or ())
        else:
            search = paving.narrow_parameters(found)
            if search and problem.chosen and not found.empty:
                self._narrow_opposite_ends(search, found)
            self.bounds, self.finished, *_ = self._answer(found)
            self.proofs = () if self._originals else paving.proofs
            if search and self.bounds and self.finished:
                axes = {name: axis for axis, name in enumerate(self._axes)}
                self.gap = find_gap(search, axes, problem.tolerance, problem.deadline.limited_to(_GAP_STEPS))
        if self.bounds is None:
            self._explain_emptiness()
            return
        self.bounds = self._with_open_ends(self.bounds, {name: named(name) for name in self._axes})
        self.orderings = (
            ()
            if problem.model.terms or problem.joint
            else ordering_requirements(problem, paving.system, paving.solutions)
        )
        with suppress(OutOfTime):
            problem.deadline.check()
            if not self.finished:
                self.notes = (_STALLED if any(bound.point for bound in self.bounds) else _NONE_FOUND,)
                self.notes += notes_on_poles(problem, problem.named(paving.hull))

    def _narrow_opposite_ends(self, search: Search, found: Incumbents) -> None:
        """Beside an open end, the width is that of the chosen limits. So the other end is judged by its own size."""
        bounds = self._with_open_ends(found.bounds(self.problem) or (), {name: named(name) for name in self._axes})
        for place, bound in enumerate(bounds):
            opposite, width = bounds[place ^ 1].inner, found.range_of(bound.name).width
            is_beside_open = opposite is not None and self.problem.is_open(bound.name, opposite)
            if bound.inner and is_finite(bound.inner) and is_beside_open:
                share = max(abs(bound.inner) / Fraction(width) * _OWN_SIZES, Fraction(1, 10**6))
                goal = Goal(bound.name, 1 if bound.upper else -1)
                self._paving.narrow_end(search, found, goal, self.problem.tolerance * min(share, Fraction(1)))

    def _explain_emptiness(self) -> None:
        """Say why nothing fits, where that can be told."""

    def _with_open_ends(self, bounds: Bounds, formulas: Mapping[str, Node]) -> Bounds:
        """Leave open each end that only a chosen limit sets: its own, or one to which its witness has run away."""
        problem, positive = self.problem, set(self.problem.positive)
        if not problem.chosen or problem.best is None:
            return bounds

        def is_chosen(name: str, upper: bool, value: End) -> bool:
            if name not in problem.chosen or is_finite(problem.params.get(name, EVERYTHING)[upper]):
                return False
            end = approximately(problem.chosen[name][upper])
            return abs(approximately(value) - end) <= _NEAR_LIMIT * min(
                abs(end), approximately(problem.chosen[name].width)
            )

        def has_run_away(bound: Bound, opposite: Bound) -> bool:
            values = (bound.point or {}).items()
            if not (
                held := {name for name, value in values for upper in (False, True) if is_chosen(name, upper, value)}
            ):
                return False
            if any(linear_terms(problem.model.formula, [name]) and bound.point and bound.point[name] for name in held):
                return True  # a factor's limit is meant to be out of reach, so it may have cut this end short
            best = estimate(formulas[bound.name], dict(zip(self._axes, np.array(problem.best), strict=True)))
            near, far = (abs(approximately(each.inner or each.outer) - best) for each in (opposite, bound))
            return bool(far > _RUN_AWAY * min(near, abs(best)))

        def least(bound: Bound) -> End:
            """Where an open lower end lies: at 0 for what a named curve keeps positive, and else at infinity."""
            if not positive:
                return -INF
            formula = formulas[bound.name]
            ranges = {name: Interval(ZERO, INF) if name in positive else EVERYTHING for name in formula.names}
            return ZERO if (values := value_at(formula, ranges)) and values.lo >= 0 else -INF

        def follows_open_end(bound: Bound) -> bool:
            """What a named curve reports of a single parameter, such as a half-life, is open where that is."""
            formula = formulas[bound.name]
            if bound.name not in problem.also_reported or len(formula.names) > 1 or not set(formula.names) <= positive:
                return False
            values = value_at(formula, self.hull or {})
            return values is not None and values[bound.upper] in (-INF, 0, INF)

        def opened(bound: Bound, opposite: Bound) -> Bound:
            is_parameter = formulas[bound.name] == named(bound.name)
            is_reached = is_parameter and bound.inner is not None and is_chosen(bound.name, bound.upper, bound.inner)
            if is_reached or follows_open_end(bound) or has_run_away(bound, opposite):
                return _opened(bound, least(bound))
            if is_parameter and is_chosen(bound.name, bound.upper, bound.outer):
                # The search has not left the limit yet.
                return bound._replace(outer=INF if bound.upper else least(bound))
            return bound

        with np.errstate(all="ignore"):
            return tuple(opened(bound, bounds[place ^ 1]) for place, bound in enumerate(bounds))

    def _value(self, name: str, formula: Node, free: Mapping[str, Interval]) -> Answer:
        answer = self._answer(self._paving.bounds_on(name, substituted(formula, self._originals), free))
        at_middle = substituted(formula, {key: constant(span.middle) for key, span in free.items()})
        return answer._replace(bounds=answer.bounds and self._with_open_ends(answer.bounds, {name: at_middle}))

    def _answer(self, found: Incumbents) -> Answer:
        """Finished means that solutions come within the tolerance of each finite end."""
        if (bounds := found.bounds(self.problem)) is None:
            return Answer(None)
        gaps = (found.gap(goal) for goal, end in found.outer.items() if is_finite(end))
        is_lenient = self.problem.epsilon is None and not self._paving.interrupted
        tolerance = _NEAR_ENOUGH if is_lenient else self.problem.tolerance
        finished = bool(found.solutions) and all(gap <= tolerance for gap in gaps)
        return Answer(tuple(map(self._in_users_terms, bounds)), finished and not self._paving.interrupted)

    def _in_users_terms(self, bound: Bound) -> Bound:
        if not self._originals:
            return bound
        values = {name: Interval.point(value) for name, value in (bound.point or {}).items()}
        changed = {name: enclose(formula, values).middle for name, formula in self._originals.items() if values}
        return bound._replace(point=bound.point and {**bound.point, **changed}, proofs=())


class CurveSet(SearchedSet):
    """The curves that pass through every row's hard limits."""

    _paving_type: ClassVar[type[BarPaving]] = BarPaving
    _paving: BarPaving

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        if problem.model.terms is None:
            check_model_domain(problem)
        self._paving = self._paving_type(problem, self._requirements)
        if self._paving.system.rows.uncertain:
            self._centre()
        self._solve()

    def holds(self, point: Sequence[Fraction]) -> bool:
        paving = self._paving_type(self.problem, self._requirements) if self._originals else self._paving
        with suppress(OutOfTime):
            return paving.holds(point)
        return False

    def choices(self, count: int) -> Iterable[frozenset[int]]:
        """The sets of `count` rows whose removal may admit a solution, given that fewer rows will not do."""
        paving = self._paving_type(self.problem.all_but(count), self._requirements)
        search = Search(paving.system, paving.boxes, self.problem.deadline)
        if not search.settle_outliers():
            raise OutOfTime
        active = np.array(paving.system.rows.active)
        choices = {frozenset(active[np.flatnonzero(states == DROPPED)].tolist()) for states in search.boxes.states}
        return sorted(choices, key=sorted)

    def _smallest_scale(self) -> Shrunk:
        if not self.finished:
            raise OutOfTime
        scale, point = smallest_scale(self._paving)
        return Shrunk(scale, point and self._uncentred(point))

    def _inner_points(self) -> Iterator[tuple[Fraction, ...]]:
        if self._paving.solutions:
            yield self._uncentred(roomiest(self._paving))
        yield from super()._inner_points()

    def _uncentred(self, point: Sequence[Fraction]) -> tuple[Fraction, ...]:
        """A point of the paving, in the model's own parameters."""
        values = dict(zip(self._axes, map(Interval.point, point), strict=True))
        return tuple(enclose(self._originals.get(name, named(name)), values).middle for name in self._axes)

    def _centre(self) -> None:
        model, self._originals = centred(self.problem.model, self.problem.data, self.problem.params)
        if self._originals:
            requirements = [
                each._replace(excess=substituted(each.excess, self._originals)) for each in self._requirements
            ]
            self._paving = self._paving_type(replace(self.problem, model=model), requirements)

    def _explain_emptiness(self) -> None:
        self.notes = notes_on_domain(self.problem, self._paving.system.rows)


def _opened(bound: Bound, least: End = -INF) -> Bound:
    end = INF if bound.upper else least
    return Bound(bound.name, bound.upper, end, end if bound.point else None)


def fewest_curve_outliers(whole: CurveSet, most: int) -> Choice:
    """For each count in turn, list the choices that may work, and fit the rows that each leaves."""
    problem = whole.problem
    data, limits = problem.data, outer_bounds(problem.named(problem.limits))
    if whole.bounds is not None:
        return Choice(0, bounds=limits, finished=False)
    for count in range(1, min(most, len(data) - 1) + 1):
        fits: dict[tuple[int, ...], CurveSet] = {}
        try:
            for numbers in (data.numbers(list(choice)) for choice in whole.choices(count)):
                if not (inliers := type(whole)(problem.without(numbers))).finished:
                    raise OutOfTime
                if inliers.bounds:
                    fits[numbers] = inliers
        except OutOfTime:
            return Choice(count, min(fits, default=None), bounds=limits, finished=False)
        if fits:
            certain, possible = set(min(fits)).intersection(*fits), set().union(*fits)
            choice = Choice(count, min(fits), tuple(sorted(certain)), tuple(sorted(possible)))
            if len(fits) == 1:
                return choice._replace(solutions=fits[min(fits)])
            bounds = outermost([fit.bounds or () for fit in fits.values()])
            return choice._replace(bounds=tuple(bound._replace(proofs=()) for bound in bounds))
    if most >= len(data):
        rows = data.numbers(range(len(data)))
        return Choice(len(rows), rows, rows, rows, bounds=limits)
    return Choice(most + 1)
