"""The questions, answered for any set of lines that can hand out its convex pieces."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from fractions import Fraction

from ...arithmetic.intervals import EVERYTHING, ONE, End, Interval, is_finite
from ...arithmetic.piece import Point, box_pieces
from ...errors import InputError, InternalError
from ...formulas.exact import add, multiply
from ...formulas.formula import Node
from ...results.bound import Bound, Bounds, outer_bounds
from ...results.findings import Reason
from ...results.problem import Hull, Problem
from ...slicing.deadline import OutOfTime
from ..solution_set import Answer, SolutionSet
from .kinds import KINDS, UNITED, Limits
from .scale import smallest_scale
from .sets import Lines, Pieces, PredictedRange, level_line_reaches, read_x, read_y
from .witnesses import RowCheck


class LineSet(SolutionSet):
    lines: Lines  # once it is finished, and not empty

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.kind, self.limits = KINDS.get(problem.kind, UNITED), Limits(*problem.limits)
        self._rows = RowCheck(problem.data, self.kind)

    def holds(self, point: Sequence[Fraction]) -> bool:
        within_limits = all(limit.holds(value) for limit, value in zip(self.limits, point, strict=True))
        return within_limits and self._rows.most_missed([Point(*point)]) <= self.problem.allowed_misses

    def bound(self, name: str, formula: Node) -> Answer:
        from .derived import bound_formula

        bounds, finished = bound_formula(
            self.problem, self.bounds or (), self.lines if self.finished else None, name, formula
        )
        return Answer(bounds and self._checked(bounds), finished)

    def y_at(self, given: Hull) -> Answer:
        [x] = given.values()
        slopes, intercepts = (self.hull or {}).values()
        return self._read_off("y", read_y, x, add(multiply(slopes, x), intercepts))

    def x_at(self, y: Interval, within: Interval | None = None) -> Answer:
        if within is not None:
            raise InputError("--search-x serves a --model. A straight line is read backwards at every x, so drop it.")
        boxed = read_x(Pieces(box_pieces(*(self.hull or {}).values())), y)
        return self._read_off("x", read_x, y, boxed and boxed.range)

    def _smallest_scale(self) -> Fraction | None:
        data, seeds = self.problem.data, self.binding
        if self.problem.unpooled:
            # One line passes through the centres of all pooled rows, so they alone say nothing of the scale.
            seeds = [*range(0, len(data), len(data) // 6 + 1), *seeds]
        return smallest_scale(data, self.limits, seeds, self.problem.deadline)

    def _stop_at(self, ranges: Sequence[Interval]) -> None:
        """Time is up, and this box is all that is proved."""
        self.bounds, self.finished = outer_bounds(self.problem.named(ranges)), False

    def _reached(self, name: str, upper: bool, end: End, line: Point | None, rows: Sequence[int] = ()) -> Bound:
        """An exact end, with the line that reaches it and the indices of the rows that fix that line."""
        if line is None:
            return Bound(name, upper, end, None if is_finite(end) else end)
        point = dict(zip(self.problem.model.parameters, line, strict=False))
        return Bound(name, upper, end, end, point, self.problem.data.numbers(rows))

    def _checked(self, bounds: Iterable[Bound], others: Iterable[Point] = ()) -> Bounds:
        """Whatever the solver kept or threw away, each witness must agree with every row."""
        bounds = tuple(bounds)
        witnesses = [Point(*bound.point.values()) for bound in bounds if bound.point] or list(others)
        if self._rows.most_missed(witnesses) > self.problem.allowed_misses:
            raise InternalError("a witness misses a row that the solver had passed over.")
        return bounds

    def _read_off(
        self,
        sought: str,
        read: Callable[[Lines, Interval], PredictedRange | None],
        given: Interval,
        from_box: Interval | None,
    ) -> Answer:
        with suppress(OutOfTime):
            self.problem.deadline.check()
            if self.finished:
                if (found := read(self.lines, given)) is None:
                    return Answer(None, reason="not reached", from_box=from_box)
                ends = (self._reached(sought, upper, found.range[upper], found.lines[upper]) for upper in (False, True))
                reason = None if found.range.bounded else self._why_unbounded(sought, given)
                return Answer(self._checked(ends), reason=reason, from_box=from_box)
        return Answer(outer_bounds({sought: from_box or EVERYTHING}), finished=False, from_box=from_box)

    def _why_unbounded(self, sought: str, given: Interval) -> Reason:
        if sought == "x" and self.lines.highest(lambda piece: ONE if level_line_reaches(piece, given) else None):
            return "level line"
        return "unbounded set" if given.bounded else "open query"
