"""The fewest runs that each admit a line, and where their lines cross."""

from __future__ import annotations

from fractions import Fraction

from ..arithmetic.intervals import Interval
from ..results.problem import Problem
from .line.crossing import crossing
from .line.cuts import Extent, extents, front_cuts
from .line.kinds import Limits
from .line.runs import Run
from .solution_set import SolutionSet

__all__ = ["Cutter", "Extent", "crossing_of"]


class Cutter:
    """Its methods may raise OutOfTime."""

    def __init__(self, problem: Problem, shrunk: Fraction) -> None:
        """`shrunk` is the factor on the bars for `admits_shrunk`."""
        data, limits = problem.data, Limits(*problem.limits)
        self._count = len(data)
        self._run, self._shrunk = (Run(rows, limits, problem.deadline) for rows in (data, data.scaled(shrunk)))

    def fewest(self) -> list[Extent] | int:
        """The segments, or else the index of a row that admits no line even alone."""
        cuts = front_cuts(self._run, self._count)
        return extents(self._run, cuts) if cuts[-1] == self._count else cuts[-1]

    def admits_shrunk(self, rows: range) -> bool:
        return self._shrunk.grow(rows.start, expected=len(rows), most=len(rows)) == rows


def crossing_of(first: SolutionSet, second: SolutionSet) -> Interval | None:
    """The x at which a line of one meets a line of the other. None if two of them may be parallel."""
    return crossing(first.pieces, second.pieces)
