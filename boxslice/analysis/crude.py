"""The hull of the lines that miss at most so many rows. The consensus search is its proof."""

from __future__ import annotations

from dataclasses import replace

from ..arithmetic.intervals import End, Interval
from ..arithmetic.piece import Form, Piece
from ..results.result import Result
from ..slicing.box import Box, Side, sides
from ..slicing.deadline import OutOfTime
from ..solvers.consensus.search import Consensus
from ..solvers.line.misses import missed_rows
from ..solvers.line.sets import extreme
from ..solvers.line.solver import Extreme
from .lines import witnesses_of
from .problem import Problem


def crude_lines(problem: Problem, spared: int) -> Consensus:
    return Consensus(problem.data, problem.limits, max(len(problem.data) - spared, 0), problem.deadline)


def consensus_hull(problem: Problem, lines: Consensus) -> Result:
    ends: list[End] = []
    extremes = []
    try:
        for side in sides(2):
            if (found := extreme(lines, _outward(side))) is None:
                return problem.result(None)
            value, point = found
            ends.append(value if side.upper else -value)
            if point:
                extremes.append(Extreme(side, point, missed_rows(problem.data, point).touched))
    except OutOfTime:
        return hull_so_far(problem, lines)
    box = Box((Interval(*ends[:2]), Interval(*ends[2:])))
    result = problem.result(problem.named(box.ranges), tight=True, witnesses=witnesses_of(problem, box, extremes))
    try:
        return replace(result, slope_gap=_slope_gap(lines) if ends[0] < 0 < ends[1] else None)
    except OutOfTime:
        return replace(result, status="undecided")


def hull_so_far(problem: Problem, lines: Consensus) -> Result:
    return problem.result(problem.named(lines.outer_hull), finished=False)


def _outward(side: Side) -> Form:
    return lambda point: point[side.axis] if side.upper else -point[side.axis]


def _slope_gap(lines: Consensus) -> Interval | None:
    """The band of slopes around zero that no solution has."""

    def nearest_to_level(sign: int) -> End:
        def objective(piece: Piece) -> End | None:
            slopes = piece.span(lambda point: sign * point.a)
            return -slopes.lo if slopes.lo >= 0 else None

        found = lines.highest(objective)
        return -sign * found[0] if found else 0

    rising = nearest_to_level(1)
    return Interval(nearest_to_level(-1), rising) if rising else None
