"""The lines that agree with every row: exactly, or as the paper's method encloses them."""

from __future__ import annotations

from collections.abc import Iterator

from ...arithmetic.intervals import is_finite
from ...errors import InternalError
from ...results.bound import Bound, outer_bounds
from ...results.conflict import Conflict
from ...results.problem import Problem
from ...slicing.box import Box, sides
from ...slicing.deadline import OutOfTime
from ...slicing.engine import DEFAULT_EPSILON
from .clipping import Clipped, clip
from .conflict import first_detection_limit, smallest_conflict
from .kinds import UNITED, Kind
from .line_set import LineSet
from .proof import Proved, prove_hull
from .sets import Pieces
from .start import initial_box


class Polygons(LineSet):
    """Screen, solve, slice; then check the witnesses against every row."""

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
        """The pairwise box of a few rows holds every solution."""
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
    """No line takes every y of a detection limit."""
    return first_detection_limit(problem.data) if kind.every_y else None
