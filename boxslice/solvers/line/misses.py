"""Which rows a line misses: floats for the clear cases, integers for the close ones."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arithmetic.floats import FloatIntervals, Floats, Indices, certainly_below, rounding
from ...arithmetic.intervals import INF, approximately
from ...arithmetic.piece import Line
from ...measurements.rows import Measurements
from ...slicing.deadline import NEVER, Deadline
from .kinds import FALLING, RISING, UNITED, Kind
from .polygon import exact_excess, integer_rows

_NO_ROWS = np.empty(0, dtype=np.intp)


class Verdict(NamedTuple):
    missed: Indices
    touched: list[int]  # rows that the line meets at a corner, one for each such corner


def excess(x: FloatIntervals, y: FloatIntervals, line: Line, kind: Kind = UNITED) -> tuple[Floats, Floats]:
    """How far the line passes outside each rectangle (negative: inside), and the error of that."""
    a, b = approximately(line.a), approximately(line.b + line.a * x.origin - y.origin)
    (ceiling_x, ceiling_y), (floor_x, floor_y) = kind.corners(
        RISING if line.a >= 0 else FALLING, x.lo, x.hi, y.lo, y.hi
    )
    with np.errstate(all="ignore"):
        outside = np.maximum(a * ceiling_x + b - ceiling_y, floor_y - (a * floor_x + b))
        # The columns' errors have room for rounding a, the product and the sums.
        error = y.error + abs(a) * x.error + rounding(abs(b))
    return outside, error if abs(a) > 1e-150 or not line.a else np.full_like(error, INF)


def missed_rows(data: Measurements, line: Line, deadline: Deadline = NEVER) -> Verdict:
    return verdicts(data, [line], UNITED, deadline)[0]


def verdicts(data: Measurements, lines: Sequence[Line], kind: Kind, deadline: Deadline = NEVER) -> list[Verdict]:
    """The rows that each line misses, from one pass over all rows."""
    missed: list[list[Indices]] = [[] for _ in lines]
    close: list[list[Indices]] = [[] for _ in lines]
    for start, chunk in data.chunks():
        x, y = chunk.floats()
        for line, own_missed, own_close in zip(lines, missed, close, strict=True):
            outside, error = excess(x, y, line, kind)
            suspects = np.flatnonzero(~certainly_below(outside, 0, error))
            clear = certainly_below(0, outside[suspects], error[suspects])
            own_missed.append(start + suspects[clear])
            own_close.append(start + suspects[~clear])

    found = []
    for line, own_missed, own_close in zip(lines, missed, close, strict=True):
        doubtful = np.concatenate([_NO_ROWS, *own_close])
        narrowly: list[int] = []
        touched: dict[int, int] = {}
        for place, corner_x, beyond in exact_excess(integer_rows(data.take(doubtful), deadline), kind, line):
            if beyond > 0:
                narrowly.append(place)
            elif beyond == 0:
                touched.setdefault(corner_x, place)
        all_missed = np.unique(np.concatenate([*own_missed, doubtful[narrowly]]))
        found.append(Verdict(all_missed, sorted(set(doubtful[list(touched.values())].tolist()))))
    return found
