"""Terms that can swap places, as two exponentials can, and the inequalities that would tell them apart."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations, count, islice, takewhile

import numpy as np

from ...arithmetic.intervals import Interval, approximately
from ...formulas.estimate import estimate
from .conditions import Point
from .system import System

Swap = tuple[tuple[int, int], ...]  # pairs of axes

_MOST_SWAPS = 20_000
_SAMPLE_ROWS = 6


def ordering_requirements(system: System, solutions: Sequence[Point]) -> tuple[str, ...]:
    """A requirement to suggest for each swap that leaves the curve as it is, and turns a solution into another."""
    if not solutions:
        return ()
    spans = [Interval(min(values), max(values)) for values in zip(*solutions, strict=True)]
    limits, linear = system.limits, system.rows.condition.shape.separated.linear

    def may_take(axis: int, other: int) -> bool:
        return limits[axis].intersect(spans[other]) is not None

    pairs = [pair for pair in combinations(range(len(spans)), 2) if may_take(*pair) and may_take(*pair[::-1])]
    by_size = takewhile(bool, (list(islice(_swaps(pairs, size), _MOST_SWAPS)) for size in count(1)))
    swaps = list(islice((swap for alike in by_size for swap in alike), _MOST_SWAPS))
    found: list[Swap] = []
    for swap in _symmetries(system, solutions, swaps) if swaps else ():
        swapped = ((point, tuple(point[axis] for axis in _order(swap, len(point)))) for point in solutions)
        is_new = not any(set(smaller) <= set(swap) for smaller in found)
        if is_new and any(other != point and system.obeys_limits(other) for point, other in swapped):
            found.append(swap)
    orders = {min(swap, key=lambda pair: system.axes[pair[0]] in linear) for swap in found}
    implied = {(first, last) for first, middle in orders for other, last in orders if middle == other}
    return tuple(
        f"{_written(system.axes[low])} < {_written(system.axes[high])}" for low, high in sorted(orders - implied)
    )


def _swaps(pairs: Sequence[tuple[int, int]], size: int) -> Iterator[Swap]:
    """Every choice of so many pairs that share no axis."""
    if not size:
        yield ()
        return
    for place, pair in enumerate(pairs):
        others = [other for other in pairs[place + 1 :] if not set(other) & set(pair)] if size > 1 else []
        yield from ((pair, *rest) for rest in _swaps(others, size - 1))


def _order(swap: Swap, axes: int) -> list[int]:
    partners = dict(swap) | {second: first for first, second in swap}
    return [partners.get(axis, axis) for axis in range(axes)]


def _symmetries(system: System, solutions: Sequence[Point], swaps: Sequence[Swap]) -> list[Swap]:
    """The swaps that leave the curve as it is, tried on a few rows near a solution but at no special point."""
    rows, axes = system.rows.condition, len(system.axes)
    some = rows.take(np.arange(0, len(rows.y.lo), len(rows.y.lo) // _SAMPLE_ROWS + 1))
    point = np.array([approximately(value) for value in solutions[0]])
    with np.errstate(all="ignore"):
        point = (point + (point == 0)) * (1 + np.sin(np.arange(1, axes + 1)) / 100)
        points = point[np.array([_order(swap, axes) for swap in [(), *swaps]])]
        own, *swapped = estimate(rows.shape.formula, some.values(points, {}))[:, 0]
        alike = np.isclose(swapped, own, rtol=1e-10, atol=0).all(axis=1)
    return [swaps[place] for place in np.flatnonzero(alike).tolist()]


def _written(name: str) -> str:
    return name if name.isidentifier() else f"`{name}`"
