"""The solutions of a model beyond the line."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from copy import copy
from fractions import Fraction

from ...arithmetic.intervals import INF, Interval
from ...errors import InputError
from ...formulas.curve import Curve
from ...formulas.exact import enclose
from ...formulas.formula import Node, named
from ...formulas.symbolic import substituted
from ...results.bound import Bound
from ...results.prediction import Reason
from ...results.problem import Hull, Problem
from ...slicing.box import Box
from ...slicing.deadline import OutOfTime
from ..incumbents import Incumbents
from ..linear.bounding import bound_linearly, linear_conflict
from ..linear.orthants import LinearSearch
from ..solution_set import Answer, SolutionSet
from .centring import centred
from .gaps import find_gap
from .paving import Paving
from .rows import ModelRows

_NONE_FOUND = "the search can go no further: it found no solution, and could not rule one out."


class Curves(SolutionSet):
    """Each quantity that it bounds refines what the next one starts from."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self._model, self._axes = problem.model, problem.model.parameters
        self._originals: dict[str, Node] = {}
        self.box = Box(limits_of(problem))
        self._rows = ModelRows(problem.data, self._model, self._axes, problem.allowed_misses)
        if self._rows.uncertain:
            self._model, self._originals = centred(problem.model, problem.data, problem.params)
        if self._originals:
            self._rows = ModelRows(problem.data, self._model, self._axes, problem.allowed_misses)
        self.linear = None
        if self._model.terms is not None:
            self.linear = LinearSearch(problem.data, self._model, self.box.ranges, problem.deadline)
        self._paving: Paving | None = None
        self._solutions: list[tuple[Fraction, ...]] = []
        self._solve()

    def holds(self, point: Sequence[Fraction]) -> bool:
        problem = self.problem
        within_limits = all(limit.holds(value) for limit, value in zip(problem.limits, point, strict=True))
        return within_limits and ModelRows(problem.data, problem.model, self._axes, problem.allowed_misses).allow(point)

    def bound(self, name: str, formula: Node) -> Answer:
        return self._answer(*self._bound({name: substituted(formula, self._originals)}))

    def y_at(self, given: Hull) -> Answer:
        """A variable that is given as a range becomes an axis of its own, so that splitting can narrow it."""
        if not all(value.bounded for value in given.values()):
            raise InputError("with a --model, --at-x needs finite ends.")
        model, solutions = self.problem.curve, self
        values = dict(zip(model.variables, given.values(), strict=False))
        replacements = {name: Node("constant", value=value) for name, value in values.items()}
        if self.box.bounded and (free := {name: value for name, value in values.items() if value.width}):
            replacements |= {name: named(f"{name} asked") for name in free}
            solutions = self._with_axes({f"{name} asked": value for name, value in free.items()})
        answer = solutions.bound("y", substituted(model.formula, replacements))
        reason: Reason | None = "undefined" if answer.bounds is None else None
        if answer.bounds and answer.finished and any(abs(bound.outer) == INF for bound in answer.bounds):
            reason = "no bound found"
        from_box = Curve(model.formula, model.parameters).on(list((self.hull or {}).values()), values)
        return answer._replace(reason=reason, from_box=from_box)

    def x_at(self, y: Interval, within: Interval | None = None) -> Answer:
        raise self.problem.model.refusal("--at-y")

    def _smallest_scale(self) -> Fraction | None:
        return None

    def _solve(self) -> None:
        parameters = {name: named(name) for name in self._axes}
        found, finished = self._bound(parameters, first_box=True, narrow=not self._originals)
        if self._originals and not found.empty:
            found, finished = self._bound({name: self._originals.get(name, named(name)) for name in self._axes})
        self.bounds, self.finished, *_ = self._answer(found, finished)
        if self.bounds and finished and not self.finished:
            self.notes = (_NONE_FOUND,)
        with suppress(OutOfTime):
            if found.empty and self.linear and not self.problem.allowed_misses and not self._rows.uncertain:
                self.conflict = linear_conflict(self.problem, self.linear)
            elif not found.empty and self._paving and finished and not self._originals:
                self.gap = find_gap(self._paving, found)

    def _with_axes(self, free: Mapping[str, Interval]) -> Curves:
        """The same set, times ranges that no row constrains."""
        wider = copy(self)
        wider._axes, wider.box = (*self._axes, *free), Box((*self.box.ranges, *free.values()))
        wider._rows = ModelRows(self.problem.data, self._model, wider._axes, self.problem.allowed_misses)
        wider.linear, wider._paving = None, None
        corners = [tuple(Fraction(span[end]) for span in free.values()) for end in (0, 1)]
        wider._solutions = [point + corner for point in self._solutions for corner in corners]
        return wider

    def _answer(self, found: Incumbents, finished: bool) -> Answer:
        """A set is never called non-empty without a solution to show."""

        def in_users_terms(bound: Bound) -> Bound:
            if not self._originals:
                return bound
            values = {name: Interval.point(value) for name, value in (bound.point or {}).items()}
            changed = {name: enclose(formula, values).middle for name, formula in self._originals.items() if values}
            return bound._replace(point=bound.point and {**bound.point, **changed}, proofs=())

        if (bounds := found.bounds(self.problem)) is None:
            return Answer(None)
        return Answer(tuple(map(in_users_terms, bounds)), finished and bool(found.solutions))

    def _bound(
        self, formulas: Mapping[str, Node], first_box: bool = False, narrow: bool = True
    ) -> tuple[Incumbents, bool]:
        """For the `first_box`, the formulas are the axes themselves. Also, whether it finished in time."""
        problem = self.problem
        found = Incumbents({name: Curve(formula, self._axes) for name, formula in formulas.items()})
        for goal in found.outer:
            reach = found.curves[goal.name].on(self.box.ranges)
            found.bound(goal, goal.direction * reach[goal.direction > 0] if reach else -INF)
        try:
            for point in self._solutions:
                problem.deadline.check()
                found.add_solution(point)
            if self.linear:
                proofs = bound_linearly(self.linear, found, problem.allowed_misses, self._rows.allow)
                self.proofs = () if self._originals else proofs
            if found.empty:
                return found, True
            if first_box:
                self.box = Box(tuple(map(found.range_of, self._axes)))
            fits_floats = all(abs(end) < 1e300 for span in self.box.floats for end in span)
            if narrow and fits_floats and max(map(found.gap, found.outer)) > problem.tolerance:
                self._paving = self._paving or Paving(self._rows, self.box, problem.deadline)
                self._paving.narrow(found, problem.tolerance)
        except OutOfTime:
            return found, False
        finally:
            nearest = [reached.point for reached in found.inner.values()]
            self._solutions = list(dict.fromkeys(self._solutions + nearest))[: 4 * len(self._axes)]
        if first_box and not found.empty:
            self.box = Box(tuple(map(found.range_of, self._axes)))
        return found, True


def limits_of(problem: Problem) -> tuple[Interval, ...]:
    model = problem.model
    lacking = [name for name, limit in problem.named(problem.limits).items() if not limit.bounded]
    if lacking and model.terms is None:
        options = " ".join(f"--param {name}=LO:HI" for name in lacking)
        hint = " If e is Euler's number, write exp(...)." if "e" in lacking else ""
        raise InputError(
            f"--model '{model.text}' is not linear in its parameters, so each needs limits: {options}.{hint}"
        )
    return problem.limits
