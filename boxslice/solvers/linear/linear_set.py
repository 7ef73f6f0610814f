"""The solution set of a model that is linear in its parameters."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction

from ...arithmetic.intervals import INF, ZERO, Interval, is_finite, to_bits
from ...errors import DomainError
from ...formulas.exact import enclose
from ...formulas.formula import Node, Requirement, constant
from ...formulas.symbolic import linear_terms
from ...results.bounds import Conflict, Proof
from ...results.problem import Problem
from ...slicing.deadline import OutOfTime
from ..curve.curve_set import CurveSet
from ..curve.paving import BarPaving
from ..incumbents import Incumbents, is_long
from ..solution_set import _Limits, minimal_conflict
from .exact_simplex import Point
from .orthants import LinearSearch

# With irrational coefficients a vertex lies a hair outside the set. This share of the way inward is inside.
_NUDGE = Fraction(1, 10**12)


class _LinearPaving(BarPaving):
    def __init__(self, problem: Problem, requirements: Sequence[Requirement]) -> None:
        self.programs = LinearSearch(problem.data, problem.model, problem.limits, problem.deadline)
        super().__init__(problem, requirements)

    def _bound_directly(self, found: Incumbents) -> None:
        self.proofs = _bound_linearly(self.programs, found, self.problem.allowed_misses, self.holds)


class LinearSet(CurveSet):
    """A solution set bounded by exact linear programs. The search for curves bounds what is not linear, as a ratio."""

    _paving_type = _LinearPaving
    _paving: _LinearPaving

    def choices(self, count: int) -> Iterable[frozenset[int]]:
        return self._paving.programs.choices(count)

    def _explain_emptiness(self) -> None:
        if not self.problem.allowed_misses and not self._paving.system.rows.uncertain:
            with suppress(OutOfTime):
                self.conflict = _conflict(self.problem, self._paving.programs)


def _bound_linearly(
    search: LinearSearch, found: Incumbents, max_outliers: int, holds: Callable[[Point], bool]
) -> tuple[Proof, ...]:
    """Bounds each goal that is linear in the parameters. Returns the proofs of emptiness, if it finds that."""
    vertices = []
    for goal in found.outer:
        curve = found.curves[goal.name]
        if values := _coefficients(curve.formula, curve.axes):
            *costs, offset = values if goal.direction > 0 else [Interval(-hi, -lo) for lo, hi in values]
            value, point, rows, proofs = search.highest(costs, max_outliers)
            found.bound(goal, value + offset.hi if is_finite(value) else value, proofs)
            if value == -INF:
                return proofs
            vertices += [(point, rows)] if point else []
    others = [point for point, _ in vertices] + found.solutions
    centre = tuple(sum(values, ZERO) / len(values) for values in zip(*others, strict=True))
    for vertex, rows in vertices:
        search.deadline.check()
        if near := next(filter(holds, _near(vertex, centre)), None):
            found.add_solution(near, rows)
        elif central := next(filter(holds, _short_first(centre)), None):
            found.add_solution(central)
    return ()


def _conflict(problem: Problem, search: LinearSearch) -> Conflict | None:
    """A minimal conflict. The variables must be exact, or the programs cannot show that each row is needed."""

    def clashes(indices: Sequence[int], limits: _Limits) -> bool:
        return LinearSearch(problem.data.take(indices), problem.model, limits, problem.deadline).clash() is not None

    return minimal_conflict(problem, rows, clashes)[0] if (rows := search.clash()) else None


def _coefficients(formula: Node, axes: Sequence[str]) -> list[Interval] | None:
    """A linear formula's coefficient of each axis, and then its constant term. None for any other formula."""
    if (terms := linear_terms(formula, axes)) is None:
        return None
    try:
        values = [enclose(terms.get(key, constant(0)), {}) for key in (*axes, None)]
    except DomainError:
        return None
    return values if all(value.bounded for value in values) else None


def _near(vertex: Point, centre: Point) -> Iterator[Point]:
    nudged = tuple(value + _NUDGE * (middle - value) for value, middle in zip(vertex, centre, strict=True))
    if any(map(is_long, vertex)):
        yield tuple(map(to_bits, nudged))
    yield vertex
    yield from _short_first(nudged)


def _short_first(point: Point) -> Iterator[Point]:
    yield tuple(map(to_bits, point))
    yield point
