"""Runs of consecutive rows that one line passes through."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from ..results.problem import Hull, Problem
from ..slicing.deadline import OutOfTime
from .line.clipping import clip
from .line.kinds import UNITED, Limits
from .line.runs import Run

# A trace shows each of the first rows, and then thins out.
_TRACED_ROWS = 200


def first_run(problem: Problem) -> tuple[range, bool]:
    """The run from the first row, and whether the search finished in time."""
    run = Run(problem.data, Limits(*problem.limits), problem.deadline)
    with suppress(OutOfTime):
        return run.grow(0), True
    return run.rows, False


def longest_run(problem: Problem) -> tuple[range, bool]:
    from .line.longest import LongestRun

    search = LongestRun(problem.data, Limits(*problem.limits), problem.deadline)
    with suppress(OutOfTime):
        search.search()
        return search.best, True
    return search.best, False


def narrowing(run: Problem) -> Iterator[tuple[int, int, Hull]]:
    """As the rows of a run are taken: their count, the last one's number, and the hull. It ends at the time limit."""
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
