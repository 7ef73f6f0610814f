"""Fits and predictions for models beyond the line."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from ..deadline import OutOfTime
from ..errors import DomainError, InputError
from ..intervals import EVERYTHING, INF, ZERO, Interval, is_finite
from ..models.curve import Curve
from ..models.exact import enclose
from ..models.formula import Node, constant, named
from ..models.gaps import find_gap
from ..models.ledger import Ledger
from ..models.linear import LinearSearch
from ..models.paving import Paving
from ..models.rows import ModelRows
from ..models.symbolic import linear_terms, substituted
from ..ordering import extent
from ..results import Conflict, Hull, Prediction, Result
from ..slicing.box import Box
from .derive import joined
from .problem import MODEL_EPSILON, Problem, recast

# With irrational coefficients a vertex lies a hair outside the set. This share of the way inward is inside.
_NUDGE = Fraction(1, 10**12)


def limits_of(problem: Problem) -> list[Interval]:
    model = problem.model
    limits = [problem.params.get(name, EVERYTHING) for name in model.parameters]
    lacking = [name for name, limit in zip(model.parameters, limits, strict=True) if not limit.bounded]
    if lacking and model.terms is None:
        options = " ".join(f"--param {name}=LO:HI" for name in lacking)
        raise InputError(f"--model '{model.text}' is not linear in its parameters, so each needs limits: {options}.")
    return limits


class CurveSearch:
    """The solutions of one model. Each quantity that it bounds refines what the next one starts from."""

    def __init__(self, problem: Problem, spared: int, free: Mapping[str, Interval] | None = None) -> None:
        """`free` are further axes, which no row constrains."""
        self._problem, self._spared, self._free = problem, spared, dict(free or {})
        self._axes = (*problem.model.parameters, *self._free)
        self._box = Box((*limits_of(problem), *self._free.values()))
        self._rows = ModelRows(problem.data, problem.model, self._axes, spared)
        self._linear = None
        if problem.model.terms is not None and not free:
            self._linear = LinearSearch(problem.data, problem.model, self._box.ranges, problem.deadline)
        self._paving: Paving | None = None
        self._solutions: list[tuple[Fraction, ...]] = []

    def fit(self) -> Result:
        problem = self._problem
        ledger, finished = self._bound({name: named(name) for name in self._axes})
        if ledger.empty:
            return problem.result(None, conflict=self._conflict())
        gap = None
        if self._paving and finished:
            with suppress(OutOfTime):
                gap = find_gap(self._paving, ledger)
        return replace(problem.result_of(ledger, finished), gap=gap)

    def quantities(self, formulas: Mapping[str, Node]) -> Result:
        """Bounds on formulas of the parameters. Empty if one of them is undefined on the whole set."""
        return self._problem.result_of(*self._bound(formulas))

    def _bound(self, formulas: Mapping[str, Node]) -> tuple[Ledger, bool]:
        problem, epsilon = self._problem, self._problem.epsilon or MODEL_EPSILON
        ledger = Ledger({name: Curve(formula, self._axes) for name, formula in formulas.items()})
        for goal in ledger.outer:
            reach = ledger.curves[goal.name].on(self._box.ranges)
            ledger.bound(goal, goal.way * reach[goal.way > 0] if reach else -INF)
        for point in self._solutions:
            ledger.add_solution(point)
        try:
            if self._linear:
                self._bound_linearly(self._linear, ledger)
            if not ledger.empty:
                self._shrink_box(ledger)
                fits_floats = all(abs(end) < 1e300 for span in self._box.floats for end in span)
                if fits_floats and max(map(ledger.gap, ledger.outer)) > epsilon:
                    self._paving = self._paving or Paving(self._rows, self._box, problem.deadline)
                    self._paving.narrow(ledger, epsilon)
        except OutOfTime:
            return ledger, False
        finally:
            self._solutions = self._solutions or list({reached.point for reached in ledger.inner.values()})
        return ledger, True

    def _bound_linearly(self, search: LinearSearch, ledger: Ledger) -> None:
        vertices = []
        for goal in ledger.outer:
            terms = linear_terms(ledger.curves[goal.name].formula, self._axes)
            try:
                values = [enclose(terms.get(key, constant(0)), {}) for key in (*self._axes, None)] if terms else []
            except DomainError:
                continue
            if values and all(value.bounded for value in values):
                *costs, offset = values if goal.way > 0 else [Interval(-hi, -lo) for lo, hi in values]
                found = search.highest(costs, self._spared)
                ledger.bound(goal, found.value + offset.hi if is_finite(found.value) else found.value)
                if found.value == -INF:
                    return
                vertices += [(found.point, found.rows)] if found.point else []
        others = [point for point, _ in vertices] + self._solutions
        centre = [sum(values, ZERO) / len(values) for values in zip(*others, strict=True)]
        for point, rows in vertices:
            nudged = tuple(value + _NUDGE * (middle - value) for value, middle in zip(point, centre, strict=True))
            if solution := next(filter(self._rows.allow, (point, nudged, tuple(centre))), None):
                ledger.add_solution(solution, rows if solution in (point, nudged) else ())

    def _shrink_box(self, ledger: Ledger) -> None:
        if all(name in ledger.curves and ledger.curves[name].formula == named(name) for name in self._axes):
            self._box = Box(tuple(map(ledger.range_of, self._axes)))

    def _conflict(self) -> Conflict | None:
        """Only exact variables show that each row of it is needed."""
        problem, search = self._problem, self._linear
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


def fit_curve(problem: Problem, spared: int, derived: Mapping[str, Node]) -> Result:
    search = CurveSearch(problem, spared)
    result = search.fit()
    if result.hull:
        for name, formula in derived.items():
            result = joined(result, name, search.quantities({name: formula}))
    return result


def predict_curve(problem: Problem, spared: int, queries: Sequence[Hull]) -> list[Prediction]:
    model, search = problem.model, CurveSearch(problem, spared)
    fitted = replace(search.fit(), max_outliers=spared or None)
    measured = {name: extent(problem.data, column) for name, column in model.variables.items()}
    predictions = []
    for given in queries:
        if not all(value.bounded for value in given.values()):
            raise problem.model.refusal("--at-x with an infinite end")
        values = dict(zip(model.variables, given.values(), strict=False))
        extrapolated = any(measured[name].intersect(value) != value for name, value in values.items())
        more = {"given": given, "fitted": fitted, "extrapolated": extrapolated}
        if fitted.hull is None:
            predictions.append(recast(fitted, Prediction, reason="no line", **more))
            continue
        boxed = Curve(model.formula, model.parameters).on(list(fitted.hull.values()), values)
        found = _read_off(problem, search, spared, fitted.hull, values)
        reason = {"empty": "not reached", "unbounded": "unbounded set"}.get(found.status)
        predictions.append(recast(found, Prediction, from_box=boxed and {"y": boxed}, reason=reason, **more))
    return predictions


def _read_off(problem: Problem, search: CurveSearch, spared: int, hull: Hull, values: Hull) -> Result:
    """A variable that is given as a range becomes an axis of its own, so that splitting can narrow it."""
    free = {f"{name} asked": value for name, value in values.items() if value.lo != value.hi}
    fixed = {name: Node("constant", value=value) for name, value in values.items()}
    if free and all(interval.bounded for interval in hull.values()):
        fixed |= {name: named(f"{name} asked") for name in values if f"{name} asked" in free}
        found = CurveSearch(replace(problem, params=hull), spared, free).quantities(
            {"y": substituted(problem.model.formula, fixed)}
        )
        return replace(found, params=problem.params)
    return search.quantities({"y": substituted(problem.model.formula, fixed)})
