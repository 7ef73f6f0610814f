"""The lines that miss at most so many rows. The consensus search is the proof of their hull."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ...arithmetic.intervals import End, Interval
from ...arithmetic.piece import Form, Piece
from ...results.bound import Bound
from ...results.problem import Problem
from ...slicing.box import Side, sides
from ...slicing.deadline import OutOfTime
from ..line.line_set import LineSet
from ..line.misses import missed_rows
from ..line.sets import extreme
from .search import Consensus


class CrudeLines(LineSet):
    lines: Consensus

    def __init__(self, problem: Problem, search: Consensus | None = None) -> None:
        """It goes on with the `search` that found the count, if there was one."""
        super().__init__(problem)
        need = max(len(problem.data) - problem.allowed_misses, 0)
        self.lines = search or Consensus(problem.data, self.limits, need, problem.deadline)
        try:
            self.bounds = self._checked(self._ends()) or None
            if self.bounds and self.bounds[0].outer < 0 < self.bounds[1].outer:
                self.slope_gap = self._slope_gap()
        except OutOfTime:
            self.finished = False
            if self.bounds is None:
                self._stop_at(self.lines.outer_hull)

    def outline(self) -> Sequence[Piece]:
        return self.lines.outline()

    def _ends(self) -> Iterator[Bound]:
        for side in sides(2):
            if (found := extreme(self.lines, _outward(side))) is None:
                return
            value, line = found
            touched = missed_rows(self.problem.data, line, self.problem.deadline).touched if line else []
            name = self.problem.model.parameters[side.axis]
            yield self._reached(name, side.upper, value if side.upper else -value, line, touched)

    def _slope_gap(self) -> Interval | None:
        """The band of slopes around zero that no solution has."""

        def nearest_to_level(sign: int) -> End:
            def objective(piece: Piece) -> End | None:
                slopes = piece.span(lambda point: sign * point.a)
                return -slopes.lo if slopes.lo >= 0 else None

            found = self.lines.highest(objective)
            return -sign * found[0] if found else 0

        rising = nearest_to_level(1)
        return Interval(nearest_to_level(-1), rising) if rising else None


def _outward(side: Side) -> Form:
    return lambda point: point[side.axis] if side.upper else -point[side.axis]
