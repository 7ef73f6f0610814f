"""How far the true points stray from their best straight line."""

from __future__ import annotations

from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from ..arithmetic.intervals import INF, ZERO, End, Interval, is_finite
from ..arithmetic.piece import Point
from ..results.problem import Problem
from ..slicing.deadline import OutOfTime
from .line.band import narrowest_band
from .line.kinds import STRICT, UNITED, Limits


class Deviation(NamedTuple):
    range: Interval
    line: Point | None  # it is within the range's upper end of every point of every rectangle
    rows: tuple[int, ...]  # the indices of the rows that fix that line
    finished: bool


def deviation(problem: Problem) -> Deviation:
    data, limits, deadline = problem.data, Limits(*problem.limits), problem.deadline
    least: End = ZERO
    try:
        least = narrowest_band(data, UNITED, limits, deadline).half_width
        most, line, rows = narrowest_band(data, STRICT, limits, deadline)
    except OutOfTime:
        return Deviation(Interval(least, INF), None, (), finished=False)
    return Deviation(Interval(least, most), line, rows, finished=True)


def least_added_bar(problem: Problem) -> Fraction | None:
    """The least amount that, added to every y bar, admits a line. None if time runs out."""
    with suppress(OutOfTime):
        least = narrowest_band(problem.data, UNITED, Limits(*problem.limits), problem.deadline).half_width
        return least if is_finite(least) else None
    return None
