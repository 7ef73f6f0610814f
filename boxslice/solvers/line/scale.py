"""The smallest factor on all radii that admits a line."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from ...arithmetic.intervals import ZERO
from ...arithmetic.piece import Line
from ...errors import DomainError
from ...measurements.rows import Measurements
from ...slicing.deadline import Deadline
from ..solution_set import Shrunk
from .clipping import clip
from .kinds import NO_LIMITS, UNITED, Limits
from .polygon import integer_rows

_MOST_EXCHANGES = 30
# The slope sets how much an x bar counts, and is itself found from the bars.
_SLOPE_PASSES = 3

# The answer is the smallest number of seven significant digits that works, so it is within 1e-6 of
# the true factor and does not depend on the route to it. Step 0 is 1, and each decade has 9e6 steps.
_DECADE = 9 * 10**6
_FARTHEST_STEP = 512 * _DECADE
_WORST_ROWS = 24


class _FloatRow(NamedTuple):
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
    rows: Sequence[_FloatRow]


def guess_scale(data: Measurements) -> tuple[float, list[int]] | None:
    """Guess the scale and its three rows. None with detection limits or bars of no size, where the exchange fails."""
    with suppress(ArithmeticError):
        rows = sorted(_float_rows(data))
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


def _float_rows(data: Measurements) -> list[_FloatRow]:
    """The rows in floats, measured from the first, so that a timestamp keeps its digits."""
    centres, ends = integer_rows(data.scaled(ZERO)), integer_rows(data)
    if centres.y_lo != centres.y_hi:
        return []
    mine, theirs, unit = centres.denominator, ends.denominator, centres.denominator * ends.denominator
    return [
        _FloatRow(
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


def _worst(rows: Sequence[_FloatRow], slope: float, intercept: float) -> _FloatRow:
    def scale_needed(row: _FloatRow) -> float:
        residual = row.y - slope * row.x - intercept
        return abs(residual) / row.reach(slope, residual > 0)

    return max(rows, key=scale_needed)


def _levelled(rows: Sequence[_FloatRow], slope: float) -> _Reference:
    first, middle, last = rows
    before, after = middle.x - first.x, last.x - middle.x
    sag = after * first.y + before * last.y - (before + after) * middle.y
    for _ in range(_SLOPE_PASSES):
        outer = [row.reach(slope, sag > 0) for row in (first, last)]
        scale = sag / (after * outer[0] + before * outer[1] + (before + after) * middle.reach(slope, sag <= 0))
        start, stop = first.y - scale * outer[0], last.y - scale * outer[1]
        slope = (stop - start) / (before + after)
    return _Reference(abs(scale), slope, start - slope * first.x, rows)


def smallest_scale(data: Measurements, limits: Limits, seeds: Sequence[int], deadline: Deadline) -> Shrunk:
    """The smallest scale: None if no factor will do, and 0 if every positive one will. `seeds` are likely rows.

    A few rows need no more than all rows do. So find their factor, and add the rows that object.
    """
    exact_only = data.few and not data.has_floats
    pool = set(range(len(data)) if exact_only else () if data.few else seeds[:_WORST_ROWS])
    deciding: set[int] = set()
    step = -_FARTHEST_STEP  # no lower one admits a line

    def admits(step: int) -> bool:
        deadline.check()
        try:
            return not clip(data.take(sorted(deciding)).scaled(_factor(step)), UNITED, limits).empty
        except DomainError:
            return True  # the bars left a formula's domain, so look lower

    while True:
        try:
            candidates = range(len(data)) if data.few else sorted(pool)
            if limits == NO_LIMITS and (guess := guess_scale(data.take(candidates))):
                deciding |= {candidates[place] for place in guess[1]}
                pool |= deciding
                if (guessed := _step_above(guess[0])) > step and not admits(guessed - 1):
                    step = guessed
            scaled, pooled = data.scaled(_factor(step)), sorted(pool)
            solution = clip(scaled.take(pooled), UNITED, limits, deadline)
            if solution.empty:
                deciding |= {pooled[index] for index in solution.binding}
                step = _first_step(admits, step)
                if step > _FARTHEST_STEP:
                    return Shrunk()
                continue
            line = solution.pieces[0].inner_point
            if objecting := set() if exact_only else _worst_rows(scaled, line, deadline):
                pool |= objecting
            else:
                return Shrunk(_factor(step) if step > 1 - _FARTHEST_STEP else ZERO, (line.a, line.b))
        except DomainError:
            return Shrunk()


def _factor(step: int) -> Fraction:
    if step == -_FARTHEST_STEP:
        return ZERO
    decade, within = divmod(step, _DECADE)
    return (10**6 + within) * Fraction(10) ** (decade - 6)


def _step_above(factor: float) -> int:
    """The step at or above a factor. A factor that is a step but for rounding is that step."""
    decade = math.floor(math.log10(factor))
    return decade * _DECADE + math.ceil(factor / 10.0 ** (decade - 6) - 1e-4) - 10**6


def _first_step(admits: Callable[[int], bool], failed: int) -> int:
    """The first step above `failed` that admits a line. Steps near 1 are tried first."""
    landmarks = [sign * _DECADE * 8**power for sign in (1, -1) for power in range(4)]
    landmarks = sorted([0, 1 - _FARTHEST_STEP, *landmarks], key=abs)
    passed = _FARTHEST_STEP + 1
    while passed - failed > 1:
        trial = next((step for step in landmarks if failed < step < passed), (failed + passed) // 2)
        if admits(trial):
            passed = trial
        else:
            failed = trial
    return passed


def _worst_rows(data: Measurements, line: Line, deadline: Deadline) -> set[int]:
    """Some rows that the line misses, by the most for their size. Empty only if it misses none."""
    import numpy as np

    from ...arithmetic.intervals import approximately
    from .misses import excess, missed_rows

    shares, rows = [], []
    for start, chunk in data.chunks():
        deadline.check()
        x, y = chunk.floats()
        outside, error = excess(x, y, line)
        missed = np.flatnonzero(outside > error)
        if missed.size:
            with np.errstate(all="ignore"):
                sizes = y.hi[missed] - y.lo[missed] + abs(approximately(line.a)) * (x.hi[missed] - x.lo[missed])
                share = outside[missed] / (np.where(np.isfinite(sizes), sizes, 0) + error[missed])
            # The worst of each stretch of the file pins the line down sooner than the worst overall.
            for part in np.array_split(np.arange(missed.size), min(missed.size, 8)):
                worst = part[share[part].argmax()]
                shares.append(share[worst])
                rows.append(start + int(missed[worst]))
    if not rows:
        return set(missed_rows(data, line, deadline).missed[:_WORST_ROWS].tolist())
    groups = np.array_split(np.arange(len(rows)), min(len(rows), _WORST_ROWS))
    return {rows[max(group, key=shares.__getitem__)] for group in groups}
