"""Models that are linear in their parameters: each row gives a ceiling and a floor, as for a line.

Where a coefficient is an interval, its ends swap with the parameter's sign. So the inequalities are
set up for each orthant, as a line's are for each sign of the slope.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import combinations, product
from typing import NamedTuple

import highspy
import numpy as np

from ...arithmetic.floats import TINY, Floats, Indices, certainly_below, evenly_spaced, rounding
from ...arithmetic.intervals import EVERYTHING, INF, ONE, ZERO, End, Interval, approximately, is_finite
from ...arithmetic.matrices import dot, dot_with
from ...errors import InternalError
from ...formulas.exact import subtract
from ...formulas.formula import constant
from ...formulas.mean_value import Plane
from ...measurements.columns import Label
from ...measurements.computed import FormulaColumn, check_domain
from ...measurements.model import Model
from ...measurements.rows import Measurements
from ...results.bounds import Proof
from ...slicing.deadline import Deadline
from ...slicing.engine import Box, Combination, Inequality, Rule, Side, Slicer, Terms, implied_limit, sides
from .exact_simplex import Point, maximise

Rows = frozenset[int]

_FIRST_ROWS = 32
_ADDED_ROWS = 8
_MOST_PROPOSALS = 30
_FEW_FREE, _SLIGHT_COST = 6, 1e-5


class Optimum(NamedTuple):
    point: Floats
    multipliers: Floats  # one for each inequality


class Program:
    """matrix·point ≤ bounds, with each coordinate within ±reach."""

    def __init__(self, matrix: Floats, bounds: Floats, reach: Floats | float) -> None:
        self._highs = highspy.Highs()
        for option, value in (
            ("output_flag", False),
            ("presolve", "off"),
            ("primal_feasibility_tolerance", 1e-9),
            ("dual_feasibility_tolerance", 1e-9),
            ("simplex_iteration_limit", 2000),
        ):
            self._highs.setOptionValue(option, value)
        self._columns = np.arange(matrix.shape[1], dtype=np.int32)
        upper = np.ones(len(self._columns)) * reach
        self._highs.addVars(len(upper), -upper, upper)
        self._rows = 0
        self.add(matrix, bounds)

    def add(self, matrix: Floats, bounds: Floats) -> None:
        count, width = matrix.shape
        starts, columns = np.arange(count, dtype=np.int32) * width, np.tile(self._columns, count)
        self._highs.addRows(count, np.full(count, -np.inf), bounds, matrix.size, starts, columns, matrix.ravel())
        self._rows += count

    def maximise(self, costs: Floats) -> Optimum | None:
        self._highs.changeColsCost(len(costs), self._columns, -costs)
        self._highs.run()
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal or self._highs.getNumRow() != self._rows:
            return None
        solution = self._highs.getSolution()
        return Optimum(np.array(solution.col_value), np.maximum(-np.array(solution.row_dual), 0))


def most_room(matrix: Floats, bounds: Floats, reach: float) -> tuple[float, Optimum] | None:
    """The point that obeys all inequalities with the most to spare. If that is negative, they clash."""
    width = matrix.shape[1]
    program = Program(np.column_stack([matrix, np.ones(len(bounds))]), bounds, np.append(np.full(width, reach), 1e6))
    found = program.maximise(np.append(np.zeros(width), 1.0))
    return found and (float(found.point[-1]), found._replace(point=found.point[:-1]))


class ProposedCut(NamedTuple):
    at: End
    rule: Rule


class _BySide(NamedTuple):
    """Asks only the rule that was proposed for the slice at hand."""

    cuts: Mapping[Side, ProposedCut]

    def rejects(self, box: Box) -> bool:
        inner = box.open_side
        cut = self.cuts.get(Side(inner.axis, not inner.upper)) if inner else None
        return bool(cut and cut.rule.rejects(box))


def slice_as_proposed(box: Box, cuts: Mapping[Side, ProposedCut]) -> Box:
    hints = {side: cut.at for side, cut in cuts.items()}
    return (Slicer(epsilon=ONE).slice_box(box, _BySide(cuts), hints) or box) if cuts else box


def proved_highest(ranges: Sequence[Interval], terms: Terms, negated: Plane) -> End:
    """An upper bound on z ≤ −negated(point), which joins the box as one more axis."""
    side = Side(len(ranges), upper=True)
    box = Box((*ranges, Interval(-INF, INF)))
    extended: list[tuple[Fraction, Inequality]] = [
        (multiplier, Inequality((*inequality.coefficients, ZERO), inequality.bound)) for multiplier, inequality in terms
    ]
    extended.append((ONE, Inequality((*negated.coefficients, ONE), -negated.offset)))
    if (limit := implied_limit(extended, side, box)) is None:
        return INF
    return slice_as_proposed(box, {side: ProposedCut(limit, Combination(extended))}).ranges[-1].hi


class Highest(NamedTuple):
    value: End  # −inf if there is no solution
    point: Point | None
    rows: tuple[int, ...]  # the rows that prove the value
    proofs: tuple[Proof, ...] = ()  # one for each orthant, where no row may be missed


class _NeedsSign(Exception):
    """A coefficient that floats took for a point is an interval."""

    def __init__(self, axis: int) -> None:
        self.axis = axis


class LinearSearch:
    """Proves bounds on linear functions of the parameters, with one linear program for each orthant."""

    def __init__(self, data: Measurements, model: Model, limits: Sequence[Interval], deadline: Deadline) -> None:
        self.data, self.limits, self.deadline = data, tuple(limits), deadline
        terms = model.terms or {}
        self._columns = []
        for key in (*model.parameters, None):
            term = terms.get(key, constant(0))
            inputs = {name: model.variables[name] for name in term.names}
            self._columns.append(FormulaColumn(Label(f"--model '{model.text}'"), term, inputs))
            check_domain(data, self._columns[-1], finite=True)
        *self.coefficients, rest = (column.floats(data.positions, data.factor).from_zero() for column in self._columns)
        y = data.y.floats(data.positions, data.factor).from_zero()
        self.bounds = np.concatenate([y.hi - rest.lo, rest.hi - y.lo])
        self.bound_errors = np.tile(y.error + rest.error, 2)
        self._signed = {axis for axis, column in enumerate(self.coefficients) if (column.hi > column.lo).any()}
        self._exact: dict[int, list[Interval]] = {}
        self._orthants: list[_Orthant] | None = None

    def exact(self, index: int) -> list[Interval]:
        """A row's coefficients, and the range that their sum must meet."""
        if index not in self._exact:
            *coefficients, rest = (self.data.interval(column, index) for column in self._columns)
            self._exact[index] = [*coefficients, subtract(self.data.interval(self.data.y, index), rest)]
        return self._exact[index]

    def highest(self, costs: Sequence[Interval], max_outliers: int = 0, dropped: Rows = frozenset()) -> Highest:
        """A proved bound on costs·parameters, for all that miss at most `max_outliers` of the rows not dropped."""
        while True:
            try:
                for axis, cost in enumerate(costs):
                    if cost.lo != cost.hi and axis not in self._signed:
                        raise _NeedsSign(axis)
                found = [orthant.highest(costs, max_outliers, dropped, frozenset()) for orthant in self._each_orthant()]
                break
            except _NeedsSign as needed:
                self._signed.add(needed.axis)
                self._orthants = None
        best = max(found, key=lambda each: each.value)
        proved = best.value < INF and not max_outliers
        best = best._replace(proofs=tuple(proof for each in found for proof in each.proofs) if proved else ())
        return best if best.value > -INF else best._replace(rows=tuple({row for each in found for row in each.rows}))

    def clash(self, dropped: Rows = frozenset()) -> tuple[int, ...] | None:
        """Some of the other rows that have no solution together, if there are any."""
        found = self.highest([Interval(ZERO, ZERO)] * len(self.limits), dropped=dropped)
        return found.rows if found.value == -INF else None

    def choices(self, count: int, dropped: Rows = frozenset(), kept: Rows = frozenset()) -> Iterator[Rows]:
        """Every set of `count` more rows whose removal may admit a solution. Each must break every clash."""
        clash = self.clash(dropped)
        if clash is None:
            others = sorted(set(range(len(self.data))) - dropped - kept)
            yield from (dropped.union(more) for more in combinations(others, count))
        elif count:
            for row in sorted(set(clash) - kept):
                yield from self.choices(count - 1, dropped | {row}, kept)
                kept |= {row}

    def _each_orthant(self) -> list[_Orthant]:
        if self._orthants is None:
            halves = [
                [Interval(ZERO, INF), Interval(-INF, ZERO)]
                if axis in self._signed and limit.lo < 0 < limit.hi
                else [EVERYTHING]
                for axis, limit in enumerate(self.limits)
            ]
            boxes = (Box(self.limits).intersect(Box(orthant)) for orthant in product(*halves))
            self._orthants = [_Orthant(self, box.ranges) for box in boxes if box]
        return self._orthants


class _Orthant:
    """The linear program of one orthant. Inequality k is the ceiling of row k, and inequality n + k its floor."""

    def __init__(self, search: LinearSearch, ranges: tuple[Interval, ...]) -> None:
        self._search, self._ranges, self._count = search, ranges, len(search.data)
        self._limits = [
            Inequality.limit(side, end, len(ranges))
            for side in sides(len(ranges))
            if is_finite(end := ranges[side.axis][side.upper])
        ]
        self._inequalities: dict[int, Inequality] = {}
        self._clashes: list[Highest] = []

    def highest(self, costs: Sequence[Interval], max_outliers: int, dropped: Rows, kept: Rows) -> Highest:
        """Bound costs·parameters. A solution obeys the rows that prove a bound or misses one, so drop each in turn."""
        best = found = self._solve(tuple(self._end(axis, cost, 1) for axis, cost in enumerate(costs)), dropped)
        for row in sorted(set(found.rows) - kept) if max_outliers else ():
            if best.value < INF:
                best = max(
                    best, self.highest(costs, max_outliers - 1, dropped | {row}, kept), key=lambda each: each.value
                )
            kept |= {row}
        return best

    def _solve(self, costs: Point, dropped: Rows) -> Highest:
        self._search.deadline.check()
        if known := next((clash for clash in self._clashes if dropped.isdisjoint(clash.rows)), None):
            return known
        bounds = self._search.bounds.copy()
        bounds[[row + shift for row in dropped for shift in (0, self._count)]] = INF
        proposed = [*self._limits, *map(self._inequality, self._propose(costs, bounds))]
        heights = [dot_with(each.coefficients) for each in proposed]

        def violated(point: Point) -> Inequality | None:
            self._search.deadline.check()
            broken = (each for each, height in zip(proposed, heights, strict=True) if height(point) > each.bound)
            return next(broken, None) or self._broken(point, bounds)

        point, terms = maximise(costs, violated)
        if terms is None:
            return Highest(INF, point, ())
        rows = {id(inequality): place % self._count for place, inequality in self._inequalities.items()}
        used = tuple(sorted({rows[id(inequality)] for _, inequality in terms if id(inequality) in rows}))
        proofs = (Proof(self._ranges, tuple(terms)),)
        if point is None:
            if not Combination(terms).rejects(Box(self._ranges)):
                raise InternalError("the slicer and the exact solver disagree on a conflict.")
            self._clashes.append(Highest(-INF, None, used, proofs))
            return self._clashes[-1]
        value = proved_highest(self._ranges, terms, Plane(tuple(-cost for cost in costs), ZERO)) if terms else ZERO
        if value != dot(costs, point):
            raise InternalError("the slicer and the exact solver disagree on a bound.")
        return Highest(value, point, used, proofs)

    def _inequality(self, place: int) -> Inequality:
        if place not in self._inequalities:
            direction = 1 if place < self._count else -1
            *coefficients, target = self._search.exact(place % self._count)
            ends = tuple(
                direction * self._end(axis, interval, -direction) for axis, interval in enumerate(coefficients)
            )
            self._inequalities[place] = Inequality(
                ends,
                direction * Fraction(target[direction > 0]),
                self._search.data.number(place % self._count),
                direction > 0,
            )
        return self._inequalities[place]

    def _end(self, axis: int, coefficient: Interval, direction: int) -> Fraction:
        """The end that makes direction·coefficient·parameter highest."""
        lo, hi = self._ranges[axis]
        if coefficient.lo != coefficient.hi and lo < 0 < hi:
            raise _NeedsSign(axis)
        return Fraction(coefficient[(lo >= 0) == (direction > 0)])

    @cached_property
    def _matrix(self) -> Floats:
        columns = [
            np.concatenate([column.lo, -column.hi] if interval.lo >= 0 else [column.hi, -column.lo])
            for column, interval in zip(self._search.coefficients, self._ranges, strict=True)
        ]
        return np.column_stack(columns)

    @cached_property
    def _errors(self) -> Floats:
        errors = np.column_stack([np.tile(column.error, 2) for column in self._search.coefficients])
        errors += rounding(np.abs(self._matrix))
        return errors

    def _broken(self, point: Point, bounds: Floats) -> Inequality | None:
        """The inequality that the point breaks the most. Floats pass over those that it clearly obeys."""
        rough = np.array([approximately(value) for value in point])
        with np.errstate(all="ignore"):
            excess = self._matrix @ rough - bounds
            error = self._errors @ (np.abs(rough) + TINY) + self._search.bound_errors
            suspects = np.flatnonzero(~certainly_below(excess, 0, error) & (bounds < INF))
            clear = suspects[certainly_below(0, excess[suspects], error[suspects])]
        places = [int(clear[excess[clear].argmax()])] if clear.size else suspects.tolist()
        worst = max(map(self._inequality, places), key=lambda each: _excess(each, point), default=None)
        return worst if worst and _excess(worst, point) > 0 else None

    def _propose(self, costs: Point, bounds: Floats) -> list[int]:
        """The inequalities that HiGHS gives multipliers. It sees a few, and then those that object."""
        present = np.flatnonzero(bounds < INF)
        if not present.size:
            return []
        units, unit = np.abs(self._matrix).max(axis=0) + TINY, np.abs(bounds[present]).max() + TINY
        with np.errstate(all="ignore"):
            matrix, bounds = self._matrix / units, bounds / unit
            scaled_costs = np.nan_to_num(np.array([approximately(cost) for cost in costs]) / units)
        scaled_costs = scaled_costs / (np.abs(scaled_costs).max() + TINY)
        # The exact simplex pushes a parameter that costs nothing as high as it goes. This finds the rows that stop it.
        if np.count_nonzero(scaled_costs == 0) > _FEW_FREE:
            scaled_costs[scaled_costs == 0] = _SLIGHT_COST
        given: Indices = present[evenly_spaced(len(present), _FIRST_ROWS)]
        program = Program(matrix[given], bounds[given], 1e9)
        for _ in range(_MOST_PROPOSALS):
            found = program.maximise(scaled_costs)
            if found is None:
                clash = most_room(matrix[given], bounds[given], 1e9)
                return given[clash[1].multipliers > 0].tolist() if clash else []
            basis: list[int] = given[found.multipliers > 0].tolist()
            excess = matrix @ found.point - bounds
            objecting = np.setdiff1d(np.flatnonzero(excess > 1e-9), given)
            if not objecting.size:
                break
            parts = np.array_split(objecting, min(len(objecting), _ADDED_ROWS))
            worst = np.array([part[excess[part].argmax()] for part in parts])
            program.add(matrix[worst], bounds[worst])
            given = np.concatenate([given, worst])
        return basis


def _excess(inequality: Inequality, point: Point) -> Fraction:
    return dot(inequality.coefficients, point) - inequality.bound
