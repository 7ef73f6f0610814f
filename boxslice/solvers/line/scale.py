"""The smallest factor on all radii that admits a line."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction

from ...arithmetic.intervals import ZERO
from ...arithmetic.piece import Point
from ...errors import DomainError
from ...measurements.rows import Measurements
from ...slicing.deadline import Deadline
from .clipping import clip
from .kinds import NO_LIMITS, UNITED, Limits
from .remez import guess_scale

# The answer is the smallest number of seven significant digits that works, so it is within 1e-6 of
# the true factor and does not depend on the route to it. Step 0 is 1, and each decade has 9e6 steps.
_DECADE = 9 * 10**6
_FARTHEST_STEP = 512 * _DECADE
_WORST_ROWS = 24


def smallest_scale(data: Measurements, limits: Limits, seeds: Sequence[int], deadline: Deadline) -> Fraction | None:
    """None if no factor will do. 0 if every positive one will. `seeds` are rows likely to matter.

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
                    return None
            elif objecting := set() if exact_only else _worst_rows(scaled, solution.pieces[0].inner_point, deadline):
                pool |= objecting
            else:
                return _factor(step) if step > 1 - _FARTHEST_STEP else ZERO
        except DomainError:
            return None


def _factor(step: int) -> Fraction:
    if step == -_FARTHEST_STEP:
        return ZERO
    decade, within = divmod(step, _DECADE)
    return (10**6 + within) * Fraction(10) ** (decade - 6)


def _step_above(factor: float) -> int:
    """Rounded up, unless the factor is a step but for rounding."""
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


def _worst_rows(data: Measurements, line: Point, deadline: Deadline) -> set[int]:
    """Some rows that the line misses, by the most for their size. None only if it misses none."""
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
