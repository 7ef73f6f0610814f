"""The solution set of a straight line: exact polygons, or the box that the paper's method leaves."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction

from ...arithmetic.intervals import EVERYTHING, ONE, End, Interval, is_finite
from ...arithmetic.piece import Line, Lines, Pieces, PredictedRange, box_pieces, level_line_reaches, read_x, read_y
from ...errors import InputError, InternalError
from ...formulas.exact import add, multiply
from ...formulas.formula import Node
from ...results.bounds import Bound, Bounds, Conflict, Reason, outer_bounds
from ...results.problem import Hull, Problem
from ...slicing.deadline import OutOfTime
from ...slicing.engine import DEFAULT_EPSILON, Box, sides
from ..solution_set import Answer, Shrunk, SolutionSet
from .clipping import Clipped, clip, first_detection_limit, smallest_conflict
from .kinds import KINDS, UNITED, Kind, Limits
from .proof import Proved, RowCheck, initial_box, prove_hull
from .scale import smallest_scale


class LineSet(SolutionSet):
    lines: Lines  # once it is finished, and not empty

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.kind, self.limits = KINDS.get(problem.kind, UNITED), Limits(*problem.limits)
        self._rows = RowCheck(problem.data, self.kind)

    def holds(self, point: Sequence[Fraction]) -> bool:
        within_limits = all(limit.holds(value) for limit, value in zip(self.limits, point, strict=True))
        return within_limits and self._rows.most_missed([Line(*point)]) <= self.problem.allowed_misses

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

    def _smallest_scale(self) -> Shrunk:
        return smallest_scale(self.problem.data, self.limits, self.binding, self.problem.deadline)

    def _stop_at(self, ranges: Sequence[Interval]) -> None:
        """Record this box as the unfinished result, when time runs out."""
        self.bounds, self.finished = outer_bounds(self.problem.named(ranges)), False

    def _reached(self, name: str, upper: bool, end: End, line: Line | None, rows: Sequence[int] = ()) -> Bound:
        """An exact end, with the line that reaches it and the indices of the rows that fix that line."""
        if line is None:
            return Bound(name, upper, end, None if is_finite(end) else end)
        point = dict(zip(self.problem.model.parameters, line, strict=False))
        return Bound(name, upper, end, end, point, self.problem.data.numbers(rows))

    def _checked(self, bounds: Iterable[Bound], others: Iterable[Line] = ()) -> Bounds:
        """Return the bounds, after checking their witnesses against every row, screened out or not."""
        bounds = tuple(bounds)
        witnesses = [Line(*bound.point.values()) for bound in bounds if bound.point] or list(others)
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


class Polygons(LineSet):
    """The exact solution set. It screens, solves and slices, and then checks the witnesses against every row."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        if (index := _unreachable_row(problem, self.kind)) is not None:
            row = problem.data.row(index)
            self.binding, self.conflict = [index], Conflict((row.number,), values=(row,))
            return
        try:
            solution = clip(problem.data, self.kind, self.limits, problem.deadline)
        except OutOfTime:
            self._stop_at(self._first_box().ranges)
            return
        proved = prove_hull(problem.data, solution, self.kind, self.limits, problem.start)
        self.binding, self.trace = solution.binding, proved.trace
        if proved.box is None:
            self.proofs, self.conflict = proved.proofs[None], smallest_conflict(problem.take(self.binding), self.kind)
            return
        self.pieces, self.lines, self.slope_gap = solution.pieces, Pieces(solution.pieces), solution.slope_gap
        some_lines = (piece.inner_point for piece in self.pieces)
        self.bounds = self._checked(self._ends(solution, proved.box, proved), some_lines)

    def _ends(self, solution: Clipped, box: Box, proved: Proved) -> Iterator[Bound]:
        extremes = [extreme for own in solution.extremes.values() for extreme in own]
        for side in sides(2):
            name, end = self.problem.model.parameters[side.axis], box.ranges[side.axis][side.upper]
            if not is_finite(end):
                yield self._reached(name, side.upper, end, None)
                continue
            reaching = [extreme for extreme in extremes if extreme.side == side and extreme.point[side.axis] == end]
            if not reaching:
                raise InternalError("an end of the hull has no witness.")
            # At a = 0, one sign of the slope may be held by that sign alone, and the other by rows.
            _, line, rows = max(reaching, key=lambda extreme: len(extreme.rows))
            yield self._reached(name, side.upper, end, line, rows)._replace(proofs=proved.proofs[side])

    def _first_box(self) -> Box:
        """A quick box that holds every solution, from the pairs of a few rows."""
        count, known = len(self.problem.data), Box(self.limits)
        rows = list(self.problem.data.take([*range(0, count - 1, count // 8 + 1), count - 1]))
        return (initial_box(rows, UNITED) or known).intersect(known) or known


class PaperBox(LineSet):
    """A box that holds every solution, and is not proved to hold one."""

    def __init__(self, problem: Problem) -> None:
        from .paper import slice_as_in_paper

        super().__init__(problem)
        if _unreachable_row(problem, self.kind) is not None:
            return
        epsilon = problem.epsilon or DEFAULT_EPSILON
        box, trace, self.finished = slice_as_in_paper(
            problem.data, self.kind, self.limits, problem.allowed_misses, problem.start, epsilon, problem.deadline
        )
        self.bounds, self.trace = outer_bounds(problem.named(box.ranges)) if box else None, tuple(trace)


def _unreachable_row(problem: Problem, kind: Kind) -> int | None:
    """The index of the first detection limit, if this kind needs every y of a row: no line takes them all."""
    return first_detection_limit(problem.data) if kind.every_y else None
