"""Terms that can swap places, as two exponentials can, and the inequalities that would tell them apart."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations, compress, count, islice, takewhile

import numpy as np

from ...arithmetic.floats import Floats, Mask, evenly_spaced
from ...arithmetic.intervals import ZERO, Interval, approximately
from ...formulas.estimate import estimate
from ...formulas.symbolic import locations, separated
from ...results.problem import Problem
from .conditions import Point
from .system import System

Swap = tuple[tuple[int, int], ...]  # pairs of axes

_MOST_SWAPS = 20_000
_SAMPLE_ROWS = 6


def ordering_requirements(problem: Problem, system: System, solutions: Sequence[Point]) -> tuple[str, ...]:
    """A requirement to suggest for each swap that leaves the curve as it is, and turns a solution into another."""
    if not solutions:
        return ()
    spans = [Interval(min(values), max(values)) for values in zip(*solutions, strict=True)]

    def may_take(axis: int, other: int) -> bool:
        return system.limits[axis].intersect(spans[other]) is not None

    def finds_another(swap: Swap) -> bool:
        swapped = ((point, tuple(point[axis] for axis in swapped_axes(swap, len(point)))) for point in solutions)
        return any(other != point and system.obeys_limits(other) for point, other in swapped)

    pairs = [pair for pair in combinations(range(len(spans)), 2) if may_take(*pair) and may_take(*pair[::-1])]
    near = np.array([approximately(value) for value in solutions[0]])
    return as_requirements(problem, filter(finds_another, symmetric_swaps(problem, near, pairs)))


def symmetric_swaps(problem: Problem, near: Floats, pairs: Sequence[tuple[int, int]]) -> list[Swap]:
    """The smallest swaps of these pairs that leave the curve as it is, on a few rows and near a point."""
    by_size = takewhile(bool, (list(islice(_swaps(pairs, size), _MOST_SWAPS)) for size in count(1)))
    swaps = list(islice((swap for alike in by_size for swap in alike), _MOST_SWAPS))
    data, model = problem.data.take(evenly_spaced(len(problem.data), _SAMPLE_ROWS)), problem.model
    values = {name: each.floats(data.positions, ZERO).from_zero().middle for name, each in model.variables.items()}
    orders = np.array([swapped_axes(swap, len(near)) for swap in [(), *swaps]])
    uneven = np.sin(np.arange(1, 1 + len(near)))

    def are_alike(point: Floats, variables: Mapping[str, Floats], equal_nan: bool) -> Mask:
        parameters = dict(zip(model.parameters, point[orders].T[..., None], strict=True))
        heights = estimate(model.formula, {**variables, **parameters})
        return np.asarray(np.isclose(heights[1:], heights[0], rtol=1e-10, atol=0, equal_nan=equal_nan).all(axis=1))

    with np.errstate(all="ignore"):
        alike = are_alike((near + (near == 0)) * (1 + uneven / 100), values, False)  # no special point
        # A narrow peak may miss all those rows, and so look alike under any swap. Near 1, it has no such place.
        alike &= are_alike(1 + uneven / 3, dict.fromkeys(values, np.linspace(0.5, 1.5, _SAMPLE_ROWS)), True)
    found: list[Swap] = []
    for swap in compress(swaps, alike):
        if not any(set(smaller) <= set(swap) for smaller in found):
            found.append(swap)
    return found


def deciding_pair(problem: Problem, swap: Swap) -> tuple[int, int]:
    """The pair of a swap whose order tells the two terms apart: a nonlinear one, and by choice a place along x."""
    model = problem.model
    linear, places = separated(model.formula, model.parameters).linear, locations(model.formula, model.variables)
    return min(swap, key=lambda pair: (model.parameters[pair[0]] in linear, model.parameters[pair[0]] not in places))


def as_requirements(problem: Problem, swaps: Iterable[Swap]) -> tuple[str, ...]:
    """The inequalities that keep one order of each swap, less those that follow from others."""
    orders, names = {deciding_pair(problem, swap) for swap in swaps}, problem.model.parameters
    implied = {(first, last) for first, middle in orders for other, last in orders if middle == other}
    return tuple(f"{_written(names[low])} < {_written(names[high])}" for low, high in sorted(orders - implied))


def renamed_order(order: str, names: Mapping[str, str]) -> str:
    """One of those inequalities, with other names for its two parameters."""
    return " < ".join(_written(names[name.strip("`")]) for name in order.split(" < "))


def _swaps(pairs: Sequence[tuple[int, int]], size: int) -> Iterator[Swap]:
    """Every choice of so many pairs that share no axis."""
    if not size:
        yield ()
        return
    for place, pair in enumerate(pairs):
        others = [other for other in pairs[place + 1 :] if not set(other) & set(pair)] if size > 1 else []
        yield from ((pair, *rest) for rest in _swaps(others, size - 1))


def swapped_axes(swap: Swap, axes: int) -> list[int]:
    partners = dict(swap) | {second: first for first, second in swap}
    return [partners.get(axis, axis) for axis in range(axes)]


def _written(name: str) -> str:
    return name if name.isidentifier() or re.fullmatch(r"\w+\[\w+\]", name) else f"`{name}`"
