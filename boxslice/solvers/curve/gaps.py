"""Does a solution set fall into separate pieces? This proves the gap that it finds, but may miss one."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import numpy as np

from ...arithmetic.intervals import Interval, approximately
from ...results.findings import Gap
from ...slicing.deadline import Deadline, OutOfTime
from .ascent import least_room
from .search import Search
from .system import Solution

_TRIES = 4
# The segment between two points on a curved edge may leave the set by a little: this share of a half bar.
_GRAZE = -0.02


def find_gap(search: Search, axes: Mapping[str, int], tolerance: Fraction, deadline: Deadline) -> Gap | None:
    """Along each axis, cut the set between the two neighbouring solutions farthest apart, and narrow both halves."""
    solutions = list(search.inner.solutions)
    with suppress(OutOfTime):
        for name, axis in axes.items():
            for _ in range(_TRIES):
                neighbours = pairwise(sorted(solutions, key=lambda solution: solution.point[axis]))
                widest = max(neighbours, key=lambda pair: pair[1].point[axis] - pair[0].point[axis], default=None)
                if widest is None or _seem_joined(search, *widest):
                    break
                cut = approximately((widest[0].point[axis] + widest[1].point[axis]) / 2)
                if between := _gap_at(search, solutions, axis, cut, float(tolerance), deadline):
                    return Gap(name, between)
    return None


def _seem_joined(search: Search, first: Solution, second: Solution) -> bool:
    system = search.system
    start, end = (np.array([approximately(value) for value in solution.point]) for solution in (first, second))
    with np.errstate(all="ignore"):
        between = start + np.linspace(0.1, 0.9, 9)[:, None] * (end - start)
        settled = system.settled(between)
        stays = np.abs(settled - between) <= np.abs(end - start) / 20
        return bool(stays.all() and (least_room(system, settled) > _GRAZE).all())


def _gap_at(
    search: Search, solutions: list[Solution], axis: int, cut: float, tolerance: float, deadline: Deadline
) -> Interval | None:
    """Adds the solutions that it meets to the list."""
    ends = []
    for upper in (False, True):
        half = _half(search, solutions, axis, cut, upper, deadline)
        goals, known = np.zeros(search.outer.shape, dtype=bool), len(half.inner.solutions)
        goals[int(not upper), axis] = True
        if not known:
            return None
        with suppress(OutOfTime):
            half.narrow(goals, tolerance)
        solutions += half.inner.solutions[known:]
        ends.append(-half.outer[0, axis] if upper else half.outer[1, axis])
        if ends[-1] == cut or not np.isfinite(ends[-1]):
            deadline.check()
            return None
    return Interval(*map(Fraction, ends))


def _half(
    search: Search, solutions: Sequence[Solution], axis: int, cut: float, upper: bool, deadline: Deadline
) -> Search:
    boxes, limits = search.boxes, list(search.system.limits)
    limits[axis] = Interval(Fraction(cut), limits[axis].hi) if upper else Interval(limits[axis].lo, Fraction(cut))
    boxes = boxes.take(boxes.hi[:, axis] >= cut if upper else boxes.lo[:, axis] <= cut)
    boxes = boxes.split(axis, np.clip(cut, boxes.lo[:, axis], boxes.hi[:, axis]))[upper]
    half = Search(replace(search.system, limits=tuple(limits)), boxes, deadline)
    for solution in solutions:
        own = solution.last if axis == len(limits) - 1 else Interval.point(solution.point[axis])
        if limits[axis].covers(own):
            half.inner.add(solution)
    return half
