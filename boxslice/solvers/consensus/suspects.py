"""A few rows whose removal admits a line. Cheap on any file, so it may find none."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from ...arithmetic.floats import evenly_spaced
from ...errors import InternalError
from ...measurements.rows import Measurements
from ...results.problem import Problem
from ...slicing.deadline import OutOfTime
from ..line.clipping import clip
from ..line.kinds import Limits
from ..line.misses import missed_rows
from .search import Consensus

_SAMPLE_ROWS = 1000
_MOST_DROPPED = 10
_SEARCH_STEPS = 400


def few_line_outliers(problem: Problem) -> tuple[tuple[int, ...], bool]:
    with suppress(OutOfTime):
        return _fewest(problem) if len(problem.data) <= _SAMPLE_ROWS else (_wildest(problem), False)
    return (), False


def _fewest(problem: Problem) -> tuple[tuple[int, ...], bool]:
    """By the exact search, if a few steps finish it. Also, whether another choice is as small."""
    data = problem.data
    most = min(_MOST_DROPPED, max(len(data) // 4, 1))
    lines = Consensus(data, Limits(*problem.limits), len(data) - most, problem.deadline.limited_to(_SEARCH_STEPS))
    if not lines.maximise() or lines.best is None:
        return (), False
    missed = missed_rows(data, lines.best[1]).missed
    try:
        certain, possible = lines.membership(missed, ())
    except OutOfTime:
        return data.numbers(missed), False
    return data.numbers(missed), len(certain) < len(possible)


def _wildest(problem: Problem) -> tuple[int, ...]:
    """Floats pick suspects, far from the sample's trend. The solver checks that the other rows fit."""
    data, limits = problem.data, Limits(*problem.limits)
    x, y = (floats.middle for floats in data.take(evenly_spaced(len(data), _SAMPLE_ROWS)).floats())
    order = np.argsort(x)
    left, right = order[: len(order) // 2], order[-(len(order) // 2) :]
    apart = x[right] > x[left]
    slope = float(np.median((y[right] - y[left])[apart] / (x[right] - x[left])[apart])) if apart.any() else 0.0
    ranked = _farthest_from(data, slope, float(np.median(y - slope * x)))
    suspects = ranked[:_MOST_DROPPED]

    def admits(indices: list[int]) -> bool:
        return not clip(data.take(indices), limits=limits, deadline=problem.deadline).empty

    if not admits(ranked[_MOST_DROPPED:]):
        return ()
    others = np.delete(np.arange(len(data)), suspects)
    solution = clip(data.take(others), limits=limits, deadline=problem.deadline)
    if solution.empty:
        return ()
    kept = others[solution.binding].tolist()
    for index in reversed(suspects):
        if admits([*kept, index]):
            kept.append(index)
    line = clip(data.take(kept), limits=limits).pieces[0].inner_point
    missed = missed_rows(data, line, problem.deadline).missed
    if not set(missed.tolist()) <= set(suspects):
        raise InternalError("a line misses a row that the solver had passed over.")
    return data.numbers(missed)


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
