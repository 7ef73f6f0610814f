"""Runs of consecutive rows that one line passes through: the first, and the fewest that cover a file."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from itertools import islice, pairwise
from typing import NamedTuple

from ...arithmetic.piece import Line
from ...errors import InternalError
from ...measurements.rows import Measurements
from ...results.problem import Hull, Problem
from ...slicing.deadline import Deadline, OutOfTime
from .clipping import clip
from .growing import GrowingSet
from .kinds import UNITED, Limits
from .polygon import integer_rows
from .proof import RowCheck

# Rows made exact at a time. Taking so many one by one costs about as much as one call of the screen.
WINDOW_ROWS = 512
# A step may be this many times the rows already taken.
_LONGEST_STEP = 7

# A trace shows each of the first rows, and then thins out.
_TRACED_ROWS = 200


class Run:
    """Grows from an anchor row, forward or backward. At all times `rows` is proved to admit a line."""

    def __init__(self, data: Measurements, limits: Limits, deadline: Deadline, first_label: int = 0) -> None:
        self._data, self._limits, self._deadline = data, limits, deadline
        self._labels = range(first_label, first_label + len(data))
        self._window = lru_cache(maxsize=2)(lambda rows: integer_rows(data.take(rows), deadline))
        self.rows = range(0)
        self.lines = GrowingSet(limits)  # of `rows`, each labelled with first_label + its index

    def grow(
        self,
        anchor: int,
        forward: bool = True,
        expected: int = 1,
        most: int | None = None,
        start: GrowingSet | None = None,
    ) -> range:
        """The longest run that starts (or, backward, stops) at the anchor, of `most` rows at most.

        With `start`, the run's line must be one of those. Long stretches are stood in for by the rows that
        pass the screen: it gallops, then bisects. The first rows and the last are taken one by one.
        """
        self.rows, self.lines = range(anchor, anchor), start.copy() if start else GrowingSet(self._limits)
        ahead = (range(anchor, len(self._data)) if forward else range(anchor - 1, -1, -1))[:most]
        galloping = True
        while ahead:
            self._deadline.check()
            taken = len(self.rows)
            stretch = ahead[: max(expected - taken, _LONGEST_STEP * taken) if galloping else len(ahead) // 2]
            if len(stretch) <= WINDOW_ROWS or self._data.few:
                count, broken = self._take_singly(ahead)
                ahead = range(0) if broken else ahead[count:]
            elif (count := self._take_whole(stretch)) == len(stretch):
                ahead = ahead[count:]
            else:
                ahead, count, galloping = ahead[:count], 0, False
            taken += count
            self.rows = range(anchor, anchor + taken) if forward else range(anchor - taken, anchor)
        return self.rows

    def check(self, lines: Iterable[Line]) -> None:
        """Check that these lines meet every row of the run. A short run was not screened, and needs no check."""
        if len(self.rows) > WINDOW_ROWS and RowCheck(self._data.take(self.rows), UNITED).most_missed(lines):
            raise InternalError("a witness misses a row that the solver had passed over.")

    def _take_singly(self, ahead: range) -> tuple[int, bool]:
        """Take rows one by one, to the end of a window. Return how many, and whether the next breaks the run."""
        first = ahead[0] - ahead[0] % WINDOW_ROWS
        window = range(first, min(first + WINDOW_ROWS, len(self._data)))
        order = range(ahead[0] - first, len(window) if ahead.step > 0 else -1, ahead.step)[: len(ahead)]
        count = self.lines.extend(self._window(window), order, self._labels[window.start : window.stop])
        return count, count < len(order)

    def _take_whole(self, stretch: range) -> int:
        """Take all of a stretch or none. Return its length, or else the most of its rows that the run may yet take."""
        from .screen import screen

        first = min(stretch[0], stretch[-1])
        kept = first + screen(self._data.take(range(first, first + len(stretch))), UNITED, self._limits, self._deadline)
        survivors, trial = self._data.take(kept), self.lines.copy()
        order = range(len(kept))[:: stretch.step]
        count = trial.extend(integer_rows(survivors, self._deadline), order, (kept + self._labels.start).tolist())
        if count < len(order):
            return stretch.index(int(kept[order[count]]))
        self.lines = trial
        return len(stretch)


def first_run(problem: Problem) -> tuple[range, bool]:
    """The run from the first row, and whether the search finished in time."""
    run = Run(problem.data, Limits(*problem.limits), problem.deadline)
    with suppress(OutOfTime):
        return run.grow(0), True
    return run.rows, False


def narrowing(run: Problem) -> Iterator[tuple[int, int, Hull]]:
    """Yield the count, the last row's number and the hull, as a run's rows are taken. It ends at the time limit."""
    with suppress(OutOfTime):
        yield from _steps(run)


def _steps(run: Problem) -> Iterator[tuple[int, int, Hull]]:
    taken = 0
    binding: list[int] = []
    while taken < len(run.data):
        stop = min(taken + (1 if taken < _TRACED_ROWS else taken // 4), len(run.data))
        indices = [*binding, *range(taken, stop)]
        solution = clip(run.data.take(indices), UNITED, Limits(*run.limits), run.deadline)
        binding, taken = [indices[index] for index in solution.binding], stop
        yield taken, run.data.number(taken - 1), run.named(solution.hull or ())


# Cutting the rows into the fewest runs that each admit a line.
# Any part of a run admits a line too. So the longest run each time is optimal, and no way to cut into
# that many runs ends one later than cutting from the front does, or earlier than cutting from the back.


class Extent(NamedTuple):
    """The indices of one segment's rows."""

    core: range  # those that are in it however the cuts fall
    widest: range  # those that may be in it


def front_cuts(run: Run, rows: int) -> list[int]:
    """0, and the index at which each run stops. They end short at a row that admits no line even alone."""
    cuts = [0]
    while cuts[-1] < rows and (taken := run.grow(cuts[-1])):
        run.check(islice(run.lines.vertices(1), 1))
        cuts.append(taken.stop)
    return cuts


def extents(run: Run, cuts: list[int]) -> list[Extent]:
    """Each segment's core and widest extent, from the front cuts of all the rows."""
    found, stop = [], cuts[-1]
    for latest_start, latest_stop in reversed(list(pairwise(cuts))):
        core = range(latest_start, stop)
        stop = run.grow(stop, forward=False, expected=len(core)).start if latest_start else 0
        if not core or stop > latest_start:
            raise InternalError("cutting from the front and from the back disagree.")
        found.append(Extent(core, range(stop, latest_stop)))
    return found[::-1]


class Cutter:
    """Cuts the rows into the fewest runs that each admit a line. Its methods may raise OutOfTime."""

    def __init__(self, problem: Problem, shrunk: Fraction) -> None:
        """Prepare to cut the rows. `shrunk` is the factor on the bars for `admits_shrunk`."""
        data, limits = problem.data, Limits(*problem.limits)
        self._count = len(data)
        self._run, self._shrunk = (Run(rows, limits, problem.deadline) for rows in (data, data.scaled(shrunk)))

    def fewest(self) -> list[Extent] | int:
        """The segments, or else the index of a row that admits no line even alone."""
        cuts = front_cuts(self._run, self._count)
        return extents(self._run, cuts) if cuts[-1] == self._count else cuts[-1]

    def admits_shrunk(self, rows: range) -> bool:
        return self._shrunk.grow(rows.start, expected=len(rows), most=len(rows)) == rows
