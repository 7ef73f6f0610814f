"""Cuts a conflict down, until each of its rows and limits is needed."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import combinations

from ..arithmetic.intervals import EVERYTHING, Interval
from ..results.conflict import Conflict
from ..results.problem import Problem

Ranges = tuple[Interval, ...]

# Among so few rows every subset is tried, which finds the shortest proof. A line never needs more.
_FEW_SUSPECTS = 6


def minimal_conflict(
    problem: Problem, suspects: Sequence[int], clashes: Callable[[Sequence[int], Ranges], bool]
) -> tuple[Conflict, list[int], Ranges]:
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
