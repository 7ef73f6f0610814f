"""Which rows one line misses: floats for the clear cases, integers for the close ones."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...arithmetic.floats import FloatIntervals, Floats, Indices, certainly_below, rounding
from ...arithmetic.intervals import INF, approximately
from ...arithmetic.piece import Point
from ...measurements.rows import Measurements
from ...slicing.deadline import NEVER, Deadline
from .integers import integer_rows
from .kinds import FALLING, RISING, UNITED


class Verdict(NamedTuple):
    missed: Indices
    touched: list[int]  # rows that the line meets at a corner, one for each such corner


def excess(x: FloatIntervals, y: FloatIntervals, line: Point) -> tuple[Floats, Floats]:
    """How far the line passes outside each rectangle (negative: inside), and the error of that."""
    a, b = approximately(line.a), approximately(line.b + line.a * x.origin - y.origin)
    (ceiling_x, ceiling_y), (floor_x, floor_y) = UNITED.corners(
        RISING if line.a >= 0 else FALLING, x.lo, x.hi, y.lo, y.hi
    )
    with np.errstate(all="ignore"):
        outside = np.maximum(a * ceiling_x + b - ceiling_y, floor_y - (a * floor_x + b))
        # The columns' errors have room for rounding a, the product and the sums.
        error = y.error + abs(a) * x.error + rounding(abs(b))
    return outside, error if abs(a) > 1e-150 or not line.a else np.full_like(error, INF)


def missed_rows(data: Measurements, line: Point, deadline: Deadline = NEVER) -> Verdict:
    missed, close = [], []
    for start, chunk in data.chunks():
        outside, error = excess(*chunk.floats(), line)
        suspects = np.flatnonzero(~certainly_below(outside, 0, error))
        clear = certainly_below(0, outside[suspects], error[suspects])
        missed.append(start + suspects[clear])
        close.append(start + suspects[~clear])

    doubtful = np.concatenate(close)
    rows = integer_rows(data.take(doubtful), deadline)
    ceiling, floor = UNITED.corners(RISING if line.a >= 0 else FALLING, *rows[1:])
    scale = line.a.denominator * line.b.denominator
    a, b = int(line.a * scale), int(line.b * scale) * rows.denominator
    narrowly = []
    touched: dict[int, int] = {}
    for direction, corners in ((1, ceiling), (-1, floor)):
        for index, x, y in zip(doubtful.tolist(), *corners, strict=True):
            beyond = -1 if isinstance(y, float) else direction * (a * x + b - y * scale)
            if beyond > 0:
                narrowly.append(index)
            elif beyond == 0:
                touched.setdefault(x, index)
    missed.append(np.array(narrowly, dtype=np.intp))
    return Verdict(np.unique(np.concatenate(missed)), sorted(set(touched.values())))
