"""What might mend an empty fit: a few rows dropped, or a curve's straight part. Cheap on any file."""

from __future__ import annotations

import numpy as np

from ..arithmetic.floats import Floats, evenly_spaced
from ..measurements.rows import Measurements
from ..results.result import Diagnosis
from ..slicing.deadline import OutOfTime
from ..solvers.consensus.search import Consensus
from ..solvers.line.misses import missed_rows
from ..solvers.line.solver import solve
from .problem import Problem

_SAMPLE_ROWS = 1000
_MOST_DROPPED = 10
_SEARCH_STEPS = 400


def diagnose_empty_fit(problem: Problem) -> Diagnosis:
    data = problem.data
    sample = data.take(evenly_spaced(len(data), _SAMPLE_ROWS))
    x, y = (floats.middle for floats in sample.floats())
    try:
        dropped, tied = _fewest(problem) if len(data) <= _SAMPLE_ROWS else (_wildest(problem, x, y), False)
    except OutOfTime:
        dropped, tied = (), False
    return Diagnosis(dropped, tied, curved=(tied or len(dropped) != 1) and _curves(x, y))


def _fewest(problem: Problem) -> tuple[tuple[int, ...], bool]:
    """By the exact search, if a few steps finish it. Also, whether another choice is as small."""
    data = problem.data
    most = min(_MOST_DROPPED, max(len(data) // 4, 1))
    lines = Consensus(data, problem.limits, len(data) - most, problem.deadline.limited_to(_SEARCH_STEPS))
    if not lines.maximise() or lines.best is None:
        return (), False
    missed = missed_rows(data, lines.best[1]).missed
    try:
        certain, possible = lines.membership(missed, ())
    except OutOfTime:
        return data.numbers(missed), False
    return data.numbers(missed), len(certain) < len(possible)


def _wildest(problem: Problem, x: Floats, y: Floats) -> tuple[int, ...]:
    """Floats pick suspects, far from the sample's trend. The solver checks that the other rows fit."""
    data, order = problem.data, np.argsort(x)
    left, right = order[: len(order) // 2], order[-(len(order) // 2) :]
    apart = x[right] > x[left]
    slope = float(np.median((y[right] - y[left])[apart] / (x[right] - x[left])[apart])) if apart.any() else 0.0
    ranked = _farthest_from(data, slope, float(np.median(y - slope * x)))
    suspects = ranked[:_MOST_DROPPED]

    def admits(indices: list[int]) -> bool:
        return not solve(data.take(indices), limits=problem.limits, deadline=problem.deadline).empty

    if not admits(ranked[_MOST_DROPPED:]):
        return ()
    others = np.delete(np.arange(len(data)), suspects)
    solution = solve(data.take(others), limits=problem.limits, deadline=problem.deadline)
    if solution.empty:
        return ()
    kept = others[solution.binding].tolist()
    for index in reversed(suspects):
        if admits([*kept, index]):
            kept.append(index)
    return data.numbers(sorted(set(suspects) - set(kept)))


def _farthest_from(data: Measurements, slope: float, intercept: float) -> list[int]:
    """Some rows that a line misses by the most, the worst first."""
    ranked: list[tuple[float, int]] = []
    for start, chunk in data.chunks():
        x, y = chunk.floats()
        lowest, highest = (x.lo, x.hi) if slope >= 0 else (x.hi, x.lo)
        outside = np.maximum(slope * lowest + intercept - y.hi, y.lo - intercept - slope * highest)
        worst = np.argpartition(-outside, min(4 * _MOST_DROPPED, len(chunk) - 1))[: 4 * _MOST_DROPPED]
        ranked += zip((-outside[worst]).tolist(), (start + worst).tolist(), strict=True)
    return [index for _, index in sorted(ranked)[: 4 * _MOST_DROPPED]]


def _curves(x: Floats, y: Floats) -> bool:
    """A guess: a parabola or a cubic explains most of what a line leaves."""
    distinct = len(np.unique(x))
    if distinct < 4 or not np.ptp(y):
        return False
    x, y = (x - x.mean()) / np.ptp(x), (y - y.mean()) / np.ptp(y)

    def left_over(degree: int) -> float:
        powers = np.vander(x, degree + 1)
        return float(np.square(y - powers @ np.linalg.lstsq(powers, y, rcond=None)[0]).sum())

    return left_over(3 if distinct >= 10 else 2) < left_over(1) / 4
