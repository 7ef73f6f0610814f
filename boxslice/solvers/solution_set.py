"""What every solver returns. The analyses ask their questions of it, and never of a solver."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

from ..arithmetic.intervals import EVERYTHING, Interval
from ..arithmetic.piece import Piece
from ..formulas.formula import Node
from ..results.bounds import Bounds, Conflict, Findings, Gap, Proof, Reason, Round, hull_of_bounds
from ..results.problem import Hull, Problem
from ..slicing.deadline import OutOfTime


class Answer(NamedTuple):
    """Bounds on one quantity over a solution set."""

    bounds: Bounds | None  # None: it has no value for any solution
    finished: bool = True
    reason: Reason | None = None
    from_box: Interval | None = None  # what the hull alone would give
    gap: Gap | None = None
    searched: Interval | None = None  # where x was sought, if not everywhere


class SolutionSet(ABC):
    """Making one solves its problem. No method raises OutOfTime: what is unfinished says so, and still holds.

    The questions are for a set that is not proved empty.
    """

    bounds: Bounds | None = None  # on the parameters. None: the set is proved empty.
    finished = True
    proofs: tuple[Proof, ...] = ()  # of emptiness
    conflict: Conflict | None = None
    slope_gap: Interval | None = None
    gap: Gap | None = None
    binding: Sequence[int] = ()  # the indices of the rows that shape it
    pieces: tuple[Piece, ...] = ()  # of a set of lines, where they are known exactly
    trace: tuple[Round, ...] = ()
    notes: tuple[str, ...] = ()
    twins: tuple[str, ...] = ()

    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    @property
    def hull(self) -> Hull | None:
        return None if self.bounds is None else hull_of_bounds(self.bounds)

    @abstractmethod
    def holds(self, point: Sequence[Fraction]) -> bool:
        """True only if these parameters are certainly a solution, by a check against every row."""

    @abstractmethod
    def bound(self, name: str, formula: Node) -> Answer:
        """A formula of the parameters."""

    @abstractmethod
    def y_at(self, given: Hull) -> Answer:
        """Every y that a solution takes there. `given` has a range for each variable, in the model's order."""

    @abstractmethod
    def x_at(self, y: Interval, within: Interval | None = None) -> Answer:
        """Every x at which a solution takes a y in the range. A model seeks it `within` that, or the measured x."""

    @abstractmethod
    def _smallest_scale(self) -> Fraction | None:
        """The smallest factor on all bars that admits a solution; None if none does. May raise OutOfTime."""

    def outline(self) -> Sequence[Piece]:
        """For lines: convex pieces that hold every one. They are exact, or else err on the wide side."""
        return self.pieces

    def findings(self, with_scale: bool = True) -> Findings:
        problem = self.problem
        found = Findings(
            bounds=self.bounds,
            finished=self.finished,
            proofs=self.proofs,
            conflict=None if problem.kind == "crude" else self.conflict,
            slope_gap=self.slope_gap,
            gap=self.gap,
            binding=problem.data.numbers(self.binding),
            pieces=self.pieces,
            trace=self.trace,
            notes=self.notes,
            twins=self.twins,
        )
        if with_scale and problem.only_pooled and not (problem.params or problem.require):
            found["scale"] = Fraction(0)  # least squares passes through the centre of every pooled row
        elif with_scale and problem.kind in ("united", "crude") and not problem.allowed_misses:
            found["scale_timed_out"] = True
            with suppress(OutOfTime):
                found["scale"], found["scale_timed_out"] = self._smallest_scale(), False
        return found


class Choice(NamedTuple):
    findings: Findings  # the hull over all choices that are equally small; its scale is that of the inliers
    at_least: int  # the proved lower bound on the count
    outliers: tuple[int, ...] | None = None  # the best choice found
    certain: tuple[int, ...] = ()
    possible: tuple[int, ...] = ()
    inlier_pieces: tuple[Piece, ...] = ()


_Limits = tuple[Interval, ...]

# Among so few rows every subset is tried, which finds the shortest proof. A line never needs more.
_FEW_SUSPECTS = 6


def minimal_conflict(
    problem: Problem, suspects: Sequence[int], clashes: Callable[[Sequence[int], _Limits], bool]
) -> tuple[Conflict, list[int], _Limits]:
    """From the indices of rows that have no solution. Also gives the indices and the limits that remain."""
    rows, limits = sorted(suspects, key=problem.data.number), problem.limits
    if len(rows) <= _FEW_SUSPECTS:
        subsets = (subset for size in range(1, len(rows)) for subset in combinations(rows, size))
        rows = list(next((subset for subset in subsets if clashes(subset, limits)), rows))
    else:
        for row in list(rows):
            if (fewer := [other for other in rows if other != row]) and clashes(fewer, limits):
                rows = fewer
    for axis in reversed(range(len(limits))):
        if limits[axis] != EVERYTHING and clashes(rows, freer := (*limits[:axis], EVERYTHING, *limits[axis + 1 :])):
            limits = freer
    names = tuple(name for name, limit in problem.named(limits).items() if limit != EVERYTHING)
    return Conflict(problem.data.numbers(rows), names, tuple(problem.data.take(rows))), rows, limits
