"""What every solver returns. The analyses ask their questions of it, and never of a solver."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from itertools import combinations
from typing import Any, NamedTuple, TypeVar

from ..arithmetic.intervals import EVERYTHING, Interval
from ..arithmetic.piece import Piece
from ..formulas.formula import Node
from ..results.bounds import Bounds, Conflict, Gap, Proof, Reason, Round, hull_of_bounds
from ..results.problem import Hull, Problem
from ..results.result import Result
from ..slicing.deadline import OutOfTime

R = TypeVar("R", bound=Result)

_RESULT_FIELDS = (
    "problem",
    "bounds",
    "finished",
    "proofs",
    "slope_gap",
    "gap",
    "pieces",
    "trace",
    "notes",
    "orderings",
)


class Answer(NamedTuple):
    """Bounds on one quantity over a solution set."""

    bounds: Bounds | None  # None: it has no value for any solution
    finished: bool = True
    reason: Reason | None = None
    from_box: Interval | None = None  # what the hull alone would give
    gap: Gap | None = None
    searched: Interval | None = None  # where x was sought, if not everywhere


class Shrunk(NamedTuple):
    """The smallest factor on all bars that admits a solution, and that solution. None if no factor does."""

    scale: Fraction | None = None
    point: tuple[Fraction, ...] | None = None


class SolutionSet(ABC):
    """All solutions of a problem, found when it is made. What runs out of time says so, and still holds.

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
    orderings: tuple[str, ...] = ()  # requirements that would part terms that can swap places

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
    def _smallest_scale(self) -> Shrunk:
        """Shrink or stretch all bars until they only just admit a solution. May raise OutOfTime."""

    def _inner_points(self) -> Iterator[tuple[Fraction, ...]]:
        """Points that are likely to lie well inside the set. They are not checked."""
        yield from (tuple(piece.inner_point)[:2] for piece in self.pieces)
        names = self.problem.model.parameters
        points = [tuple(bound.point[name] for name in names) for bound in self.bounds or () if bound.point]
        if points:
            yield tuple(sum(values, Fraction(0)) / len(points) for values in zip(*points, strict=True))

    def most_room(self) -> tuple[Fraction, ...] | None:
        """The solution that is left as the bars shrink or, failing that, a checked one well inside the set."""
        if self.bounds is None:
            return None
        scale, point = self._shrunk or Shrunk()
        if scale is not None and scale <= 1 and point is not None:
            return point
        return next(filter(self.holds, self._inner_points()), None)

    def outline(self) -> Sequence[Piece]:
        """Convex pieces that hold every line of the set. They are exact, or else err on the wide side."""
        return self.pieces

    @property
    def scale(self) -> tuple[Fraction | None, bool]:
        """The smallest factor on all bars that admits a solution, where that is sought, and whether time ran out."""
        return (None, True) if self._shrunk is None else (self._shrunk.scale, False)

    @cached_property
    def _shrunk(self) -> Shrunk | None:
        """None if time ran out."""
        problem = self.problem
        if problem.is_least_squares and self.bounds:
            return Shrunk(Fraction(0))  # least squares passes through the centre of every pooled row
        if problem.kind not in ("united", "crude") or problem.allowed_misses:
            return Shrunk()
        with suppress(OutOfTime):
            return self._smallest_scale()
        return None

    @cached_property
    def _binding_numbers(self) -> tuple[int, ...]:
        """There may be thousands, and thousands of predictions that each have them."""
        return self.problem.data.numbers(self.binding)

    def as_result(self, kind: type[R], /, with_scale: bool = True, **own: Any) -> R:
        """A result of that kind with all that was found. `own` has its further fields, and overrides these."""
        fields = {name: getattr(self, name) for name in _RESULT_FIELDS}
        fields["scale"], fields["scale_timed_out"] = self.scale if with_scale else (None, False)
        fields["binding"] = self._binding_numbers
        fields["conflict"] = None if self.problem.kind == "crude" else self.conflict
        return kind(**fields | own)


class Choice(NamedTuple):
    """What a search for the fewest outliers found."""

    at_least: int  # the proved lower bound on their count
    outliers: tuple[int, ...] | None = None  # the best choice found
    certain: tuple[int, ...] = ()
    possible: tuple[int, ...] = ()
    inlier_pieces: tuple[Piece, ...] = ()
    solutions: SolutionSet | None = None  # over all choices that are equally small, where one set holds them
    bounds: Bounds | None = None  # on those solutions, where none does
    finished: bool = True


_Limits = tuple[Interval, ...]

# Among so few rows every subset is tried, which finds the shortest proof. A line never needs more.
_FEW_SUSPECTS = 6


def minimal_conflict(
    problem: Problem, suspects: Sequence[int], clashes: Callable[[Sequence[int], _Limits], bool]
) -> tuple[Conflict, list[int], _Limits]:
    """Cut down the indices of rows that have no solution. Return the conflict, and the rows and limits that remain."""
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
