"""Remez's exchange, in floats: a guess at the smallest scale, and at the three rows that need it."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from ...arithmetic.intervals import ZERO
from ...measurements.rows import Measurements
from .integers import integer_rows

_MOST_EXCHANGES = 30
# The slope sets how much an x bar counts, and is itself found from the bars.
_SLOPE_PASSES = 3


class _Row(NamedTuple):
    x: float
    y: float
    left: float
    right: float
    below: float
    above: float
    place: int

    def reach(self, slope: float, downward: bool) -> float:
        """How far its rectangle extends towards a line of this slope that passes below it, or above."""
        across = self.right if downward == (slope > 0) else self.left
        return (self.below if downward else self.above) + abs(slope) * across


class _Reference(NamedTuple):
    """Three rows, and the line that misses them on alternate sides by the same multiple of their bars."""

    scale: float
    slope: float
    intercept: float
    rows: Sequence[_Row]


def guess_scale(data: Measurements) -> tuple[float, list[int]] | None:
    """None where the exchange does not apply, as with detection limits or bars of no size."""
    with suppress(ArithmeticError):
        rows = sorted(_rows(data))
        if len(rows) < 3:
            return None
        best = _levelled([rows[0], rows[len(rows) // 2], rows[-1]], 0.0)
        for _ in range(_MOST_EXCHANGES):
            worst = _worst(rows, best.slope, best.intercept)
            if worst in best.rows:
                break
            four = sorted([*best.rows, worst])
            triples = ([row for row in four if row is not left_out] for left_out in best.rows)
            best = max(_levelled(triple, best.slope) for triple in triples)
        return (best.scale, [row.place for row in best.rows]) if 1e-99 < best.scale < 1e99 else None
    return None


def _rows(data: Measurements) -> list[_Row]:
    """Measured from the first row, so that a timestamp keeps its digits."""
    centres, ends = integer_rows(data.scaled(ZERO)), integer_rows(data)
    if centres.y_lo != centres.y_hi:
        return []
    mine, theirs, unit = centres.denominator, ends.denominator, centres.denominator * ends.denominator
    return [
        _Row(
            float((x - centres.x_lo[0]) / mine),
            float((y - centres.y_lo[0]) / mine),
            float((x * theirs - x_lo * mine) / unit),
            float((x_hi * mine - x * theirs) / unit),
            float((y * theirs - y_lo * mine) / unit),
            float((y_hi * mine - y * theirs) / unit),
            place,
        )
        for place, (x, y, x_lo, x_hi, y_lo, y_hi) in enumerate(zip(centres.x_lo, centres.y_lo, *ends[1:], strict=True))
    ]


def _worst(rows: Sequence[_Row], slope: float, intercept: float) -> _Row:
    def scale_needed(row: _Row) -> float:
        residual = row.y - slope * row.x - intercept
        return abs(residual) / row.reach(slope, residual > 0)

    return max(rows, key=scale_needed)


def _levelled(rows: Sequence[_Row], slope: float) -> _Reference:
    first, middle, last = rows
    before, after = middle.x - first.x, last.x - middle.x
    sag = after * first.y + before * last.y - (before + after) * middle.y
    for _ in range(_SLOPE_PASSES):
        outer = [row.reach(slope, sag > 0) for row in (first, last)]
        scale = sag / (after * outer[0] + before * outer[1] + (before + after) * middle.reach(slope, sag <= 0))
        start, stop = first.y - scale * outer[0], last.y - scale * outer[1]
        slope = (stop - start) / (before + after)
    return _Reference(abs(scale), slope, start - slope * first.x, rows)
