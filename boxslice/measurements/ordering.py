"""Rows in the order of their stated x. Floats sort them, and exact values settle the close calls."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

from ..arithmetic.intervals import INF, ZERO, Interval, approximately, hull_of
from .columns import Column
from .rows import Measurements

if TYPE_CHECKING:
    from ..arithmetic.floats import Floats


def sorted_by_x(data: Measurements, descending: bool = False) -> Measurements:
    """Rows with equal x keep their order."""
    if data.few:
        return data.take(sorted(range(len(data)), key=data.stated_x, reverse=descending))
    keys = -_keys(data) if descending else _keys(data)
    return data if (keys[:-1] <= keys[1:]).all() else data.take(keys.argsort(kind="stable"))


def is_monotonic(data: Measurements) -> bool:
    if data.few:
        steps = list(pairwise(map(data.stated_x, range(len(data)))))
        return all(first <= second for first, second in steps) or all(first >= second for first, second in steps)
    keys = _keys(data)
    return bool((keys[:-1] <= keys[1:]).all() or (keys[:-1] >= keys[1:]).all())


def with_x_in(data: Measurements, span: Interval) -> Measurements:
    if data.few:
        return data.take([index for index in range(len(data)) if span.holds(data.stated_x(index))])
    x = data.x.floats(data.positions, ZERO)
    lo, hi = (approximately(end - x.origin) for end in span)
    # Near an end of the span, the spare part of the error covers the rounding of that end.
    inside = (x.lo - x.error > lo) & (x.hi + x.error < hi)
    for index in (~inside & (x.hi + x.error >= lo) & (x.lo - x.error <= hi)).nonzero()[0].tolist():
        inside[index] = span.holds(data.stated_x(index))
    return data.take(inside.nonzero()[0])


def extent(data: Measurements, column: Column) -> Interval:
    """From the lowest end of the column's bars to the highest."""
    candidates: Sequence[int] = range(len(data))
    if data.has_floats:
        floats = column.floats(data.positions, data.factor)
        lo, hi, error = (*grid, None) if (grid := floats.on_grid()) else floats[:3]
        candidates = [*_perhaps_least(lo, error), *_perhaps_least(-hi, error)]
    return hull_of(data.interval(column, index) for index in candidates)


def _perhaps_least(values: Floats, error: Floats | None) -> list[int]:
    """Some indices, among which is one of the least exact value. With no error, the values are exact."""
    least = int(values.argmin())
    if error is None or values[least] == -INF:
        return [least]
    return list((values - error <= values[least] + error[least]).nonzero()[0].tolist())


def _keys(data: Measurements) -> Floats:
    """Numbers that compare exactly as the stated x do."""
    import numpy as np

    x = data.x.floats(data.positions, ZERO)
    if grid := x.on_grid():
        return grid[0] + grid[1]
    order = x.middle.argsort(kind="stable")
    lowest, highest = (x.lo - x.error)[order], (x.hi + x.error)[order]
    apart = np.maximum.accumulate(highest)[:-1] < np.minimum.accumulate(lowest[::-1])[::-1][1:]
    keys = np.empty(len(data))
    keys[order] = np.arange(len(data))
    bounds = np.flatnonzero(np.concatenate([[True], apart, [True]]))
    for cluster in np.flatnonzero(np.diff(bounds) > 1):
        indices = order[bounds[cluster] : bounds[cluster + 1]]
        values = [data.stated_x(index) for index in indices]
        ranks = {value: rank for rank, value in enumerate(sorted(set(values)), bounds[cluster])}
        keys[indices] = [ranks[value] for value in values]
    return keys
