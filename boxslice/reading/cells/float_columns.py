"""A quantity's floats: for one block, from its regular and its odd rows, and for many blocks."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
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
    """`moves` say which regular lines are kept, and as which rows; None if all are, as they stand."""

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


def joined_floats(spec: BarSpec, blocks: Sequence[Sequence[Bar | None] | FloatBars]) -> FloatBars:
    parts = [block if isinstance(block, FloatBars) else _of_exact(spec, block) for block in blocks]
    below = _joined([part.below for part in parts])
    above = below if all(part.above is part.below for part in parts) else _joined([part.above for part in parts])
    error = None
    if any(part.radius_error is not None for part in parts):
        error = _joined(
            [np.zeros(len(part.centre)) if part.radius_error is None else part.radius_error for part in parts]
        )
    denominator: int | None = 1
    for part in parts:
        denominator = part.denominator and finer_grid(denominator, Fraction(1, part.denominator))
    centre = _joined([part.centre for part in parts])
    return FloatBars(centre, below, above, spec.float_origin, denominator, error, spec.from_ends)


def _of_exact(spec: BarSpec, bars: Sequence[Bar | None]) -> FloatBars:
    none = np.zeros(0, np.intp)
    return block_floats(spec, len(bars), _NO_BARS, (none, none), {index: bar for index, bar in enumerate(bars) if bar})


def _joined(parts: Sequence[Floats]) -> Floats:
    filled = [part for part in parts if len(part)]
    if filled and all(part[0] == filled[0][0] and (not part.strides[0] or (part == part[0]).all()) for part in filled):
        return np.broadcast_to(filled[0][0], sum(map(len, parts)))
    return np.concatenate(parts)
