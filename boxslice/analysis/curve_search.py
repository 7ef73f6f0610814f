"""The solutions of one model beyond the line, and bounds on any formula of its parameters."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from copy import copy
from dataclasses import replace
from fractions import Fraction

from ..arithmetic.intervals import EVERYTHING, INF, ZERO, Interval, is_finite
from ..errors import DomainError, InputError
from ..formulas.curve import Curve
from ..formulas.exact import enclose
from ..formulas.formula import Node, constant, named
from ..formulas.symbolic import linear_terms, substituted
from ..results.result import Conflict, Result, Witness
from ..slicing.box import Box
from ..slicing.deadline import OutOfTime
from ..solvers.bounds import Bounds
from ..solvers.curve.centring import centred
from ..solvers.curve.gaps import find_gap
from ..solvers.curve.paving import Paving
from ..solvers.curve.rows import ModelRows
from ..solvers.linear.orthants import LinearSearch
from .problem import MODEL_EPSILON, Problem

# With irrational coefficients a vertex lies a hair outside the set. This share of the way inward is inside.
_NUDGE = Fraction(1, 10**12)


class CurveSearch:
    """Each quantity that it bounds refines what the next one starts from."""

    def __init__(self, problem: Problem, spared: int) -> None:
        self._problem, self._spared = problem, spared
        self._model, self._axes = problem.model, problem.model.parameters
        self._originals: dict[str, Node] = {}
        self.box = Box(_limits_of(problem))
        self._rows = ModelRows(problem.data, self._model, self._axes, spared)
        if self._rows.uncertain:
            self._model, self._originals = centred(problem.model, problem.data, problem.params)
        if self._originals:
            self._rows = ModelRows(problem.data, self._model, self._axes, spared)
        self.linear = None
        if self._model.terms is not None:
            self.linear = LinearSearch(problem.data, self._model, self.box.ranges, problem.deadline)
        self._paving: Paving | None = None
        self._solutions: list[tuple[Fraction, ...]] = []

    def fit(self) -> Result:
        parameters = {name: named(name) for name in self._axes}
        bounds, finished = self._bound(parameters, first_box=True, narrow=not self._originals)
        if self._originals and not bounds.empty:
            bounds, finished = self._bound(self._in_own_terms(parameters))
        if bounds.empty:
            return self._problem.result(None, conflict=self._conflict())
        gap = None
        if self._paving and finished and not self._originals:
            with suppress(OutOfTime):
                gap = find_gap(self._paving, bounds)
        return replace(self._result(bounds, finished), gap=gap)

    def quantities(self, formulas: Mapping[str, Node]) -> Result:
        """After `fit`. The result is empty if a formula is undefined on the whole set."""
        return self._result(*self._bound(self._in_own_terms(formulas)))

    def with_axes(self, free: Mapping[str, Interval]) -> CurveSearch:
        """After `fit`: the same set, times ranges that no row constrains."""
        wider = copy(self)
        wider._axes, wider.box = (*self._axes, *free), Box((*self.box.ranges, *free.values()))
        wider._rows = ModelRows(self._problem.data, self._model, wider._axes, self._spared)
        wider.linear, wider._paving = None, None
        corners = [tuple(Fraction(span[end]) for span in free.values()) for end in (0, 1)]
        wider._solutions = [point + corner for point in self._solutions for corner in corners]
        return wider

    def _in_own_terms(self, formulas: Mapping[str, Node]) -> dict[str, Node]:
        return {name: substituted(formula, self._originals) for name, formula in formulas.items()}

    def _result(self, bounds: Bounds, finished: bool) -> Result:
        def in_users_terms(witness: Witness) -> Witness:
            values = {name: Interval.point(value) for name, value in witness.point.items()}
            changed = {name: enclose(formula, values).middle for name, formula in self._originals.items()}
            return witness._replace(point={**witness.point, **changed})

        result = self._problem.result_of(bounds, finished)
        return replace(result, witnesses=tuple(map(in_users_terms, result.witnesses)))

    def _bound(self, formulas: Mapping[str, Node], first_box: bool = False, narrow: bool = True) -> tuple[Bounds, bool]:
        """For the `first_box`, the formulas are the axes themselves. Also, whether it finished in time."""
        problem, epsilon = self._problem, self._problem.epsilon or MODEL_EPSILON
        bounds = Bounds({name: Curve(formula, self._axes) for name, formula in formulas.items()})
        for goal in bounds.outer:
            reach = bounds.curves[goal.name].on(self.box.ranges)
            bounds.bound(goal, goal.direction * reach[goal.direction > 0] if reach else -INF)
        for point in self._solutions:
            bounds.add_solution(point)
        try:
            if self.linear:
                self._bound_linearly(self.linear, bounds)
            if bounds.empty:
                return bounds, True
            if first_box:
                self.box = Box(tuple(map(bounds.range_of, self._axes)))
            fits_floats = all(abs(end) < 1e300 for span in self.box.floats for end in span)
            if narrow and fits_floats and max(map(bounds.gap, bounds.outer)) > epsilon:
                self._paving = self._paving or Paving(self._rows, self.box, problem.deadline)
                self._paving.narrow(bounds, epsilon)
        except OutOfTime:
            return bounds, False
        finally:
            found = [reached.point for reached in bounds.inner.values()]
            self._solutions = list(dict.fromkeys(self._solutions + found))[: 4 * len(self._axes)]
        if first_box and not bounds.empty:
            self.box = Box(tuple(map(bounds.range_of, self._axes)))
        return bounds, True

    def _bound_linearly(self, search: LinearSearch, bounds: Bounds) -> None:
        vertices = []
        for goal in bounds.outer:
            terms = linear_terms(bounds.curves[goal.name].formula, self._axes)
            try:
                values = [enclose(terms.get(key, constant(0)), {}) for key in (*self._axes, None)] if terms else []
            except DomainError:
                continue
            if values and all(value.bounded for value in values):
                *costs, offset = values if goal.direction > 0 else [Interval(-hi, -lo) for lo, hi in values]
                found = search.highest(costs, self._spared)
                bounds.bound(goal, found.value + offset.hi if is_finite(found.value) else found.value)
                if found.value == -INF:
                    return
                vertices += [(found.point, found.rows)] if found.point else []
        others = [point for point, _ in vertices] + self._solutions
        centre = [sum(values, ZERO) / len(values) for values in zip(*others, strict=True)]
        for point, rows in vertices:
            nudged = tuple(value + _NUDGE * (middle - value) for value, middle in zip(point, centre, strict=True))
            if solution := next(filter(self._rows.allow, (point, nudged, tuple(centre))), None):
                bounds.add_solution(solution, rows if solution in (point, nudged) else ())

    def _conflict(self) -> Conflict | None:
        """Only exact variables show that each row of it is needed."""
        problem, search = self._problem, self.linear
        if not search or self._spared or self._rows.uncertain:
            return None
        try:
            rows, limits = list(search.clash() or ()), list(search.limits)

            def clashes(indices: list[int], known: list[Interval]) -> bool:
                fewer = problem.data.take(indices)
                return bool(indices) and LinearSearch(fewer, problem.model, known, problem.deadline).clash() is not None

            if not rows:
                return None
            for row in list(rows):
                rows = fewer if clashes(fewer := [other for other in rows if other != row], limits) else rows
            for axis in (axis for axis, limit in enumerate(search.limits) if limit != EVERYTHING):
                limits = freer if clashes(rows, freer := [*limits[:axis], EVERYTHING, *limits[axis + 1 :]]) else limits
        except OutOfTime:
            return None
        names = tuple(name for name, limit in zip(self._axes, limits, strict=True) if limit != EVERYTHING)
        return Conflict(problem.data.numbers(rows), names, tuple(problem.data.take(sorted(rows))))


def _limits_of(problem: Problem) -> tuple[Interval, ...]:
    model = problem.model
    limits = tuple(problem.params.get(name, EVERYTHING) for name in model.parameters)
    lacking = [name for name, limit in zip(model.parameters, limits, strict=True) if not limit.bounded]
    if lacking and model.terms is None:
        options = " ".join(f"--param {name}=LO:HI" for name in lacking)
        hint = " If e is Euler's number, write exp(...)." if "e" in lacking else ""
        raise InputError(
            f"--model '{model.text}' is not linear in its parameters, so each needs limits: {options}.{hint}"
        )
    return limits
