"""A quantity's floats: for one block, from its regular and its odd rows, and for many blocks."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from copy import deepcopy
from fractions import Fraction
from typing import Any

import numpy as np

from ...arithmetic.floats import Floats, Indices
from ...measurements.columns import Bar
from ...measurements.float_bars import FloatBars, finer_grid, float_bar
from .bar_specs import BarSpec, BlockBars

_NO_BARS = BlockBars(0.0, 0.0, 0.0, False, 1)


def block_floats(
    spec: BarSpec, count: int, regular: BlockBars, moves: tuple[Indices, Indices] | None, odd: Mapping[int, Bar]
) -> FloatBars:
    """One block's floats, from its regular and its odd rows.

    `moves` say which regular lines are kept, and as which rows. It is None if all are kept in place.
    """

    def placed(values: Any) -> Floats:
        if moves is None or (not odd and not np.ndim(values)):
            return np.broadcast_to(values, count)  # one radius for all rows takes no memory
        column = np.zeros(count)
        column[moves[1]] = values[moves[0]] if np.ndim(values) else values
        return column

    origin, denominator = spec.float_origin, regular.denominator and finer_grid(1, Fraction(1, regular.denominator))
    centre, below = placed(regular.centre), placed(regular.below)
    above = below if regular.above is regular.below else placed(regular.above)
    for index, bar in odd.items():
        centre[index], down, up = float_bar(bar, origin)
        if up != down and above is below:
            above = below.copy()
        below[index], above[index] = down, up
        denominator = finer_grid(denominator, *(end - origin for end in bar))
    error = None if regular.radius_error is None else placed(regular.radius_error)
    return FloatBars(centre, below, above, origin, denominator, error, spec.from_ends)


class JoinedFloats:
    """Joins a quantity's blocks in order. Each is copied into place, so that none need be kept."""

    def __init__(self, spec: BarSpec, capacity: int) -> None:
        self._spec, self._count = spec, 0
        self._centre, self._below, self._error = (_Values(capacity) for _ in range(3))
        self._above = self._below
        self._denominator: int | None = 1
        self._has_error = False

    def add(self, block: Sequence[Bar | None] | FloatBars) -> None:
        part = block if isinstance(block, FloatBars) else _of_exact(self._spec, block)
        start, self._count = self._count, self._count + len(part.centre)
        if part.above is not part.below and self._above is self._below:
            self._above = deepcopy(self._below)
        self._centre.put(start, part.centre)
        self._below.put(start, part.below)
        if self._above is not self._below:
            self._above.put(start, part.above)
        self._has_error |= part.radius_error is not None
        self._error.put(
            start, np.broadcast_to(0.0, len(part.centre)) if part.radius_error is None else part.radius_error
        )
        self._denominator = part.denominator and finer_grid(self._denominator, Fraction(1, part.denominator))

    def whole(self) -> FloatBars:
        spec, count = self._spec, self._count
        below = self._below.first(count)
        above = below if self._above is self._below else self._above.first(count)
        error = self._error.first(count) if self._has_error else None
        return FloatBars(
            self._centre.first(count), below, above, spec.float_origin, self._denominator, error, spec.from_ends
        )


class _Values:
    """A growing array of floats, which takes no memory while they are all the same."""

    def __init__(self, capacity: int) -> None:
        self._capacity, self._same = capacity, 0.0
        self._array: Floats | None = None

    def put(self, start: int, values: Floats) -> None:
        if not start and len(values):
            self._same = float(values[0])
        if self._array is None and (values[: None if values.strides[0] else 1] != self._same).any():
            self._array = np.empty(self._capacity)
            self._array[:start] = self._same
        if self._array is not None:
            self._array[start : start + len(values)] = values

    def first(self, count: int) -> Floats:
        return np.broadcast_to(self._same, count) if self._array is None else self._array[:count]


def _of_exact(spec: BarSpec, bars: Sequence[Bar | None]) -> FloatBars:
    none = np.zeros(0, np.intp)
    return block_floats(spec, len(bars), _NO_BARS, (none, none), {index: bar for index, bar in enumerate(bars) if bar})
