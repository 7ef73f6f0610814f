"""The longest straight run. Floats rule out most starting rows in bulk; the rest are tried exactly."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from ...arithmetic.floats import Floats, Indices, Mask, lowered, raised
from ...arithmetic.intervals import approximately, is_finite
from ...measurements.rows import CHUNK_ROWS, Measurements
from ...results.problem import Problem
from ...slicing.deadline import Deadline, OutOfTime
from .kinds import SIGNS, Limits
from .runs import Run

_NEWTON_STEPS = 30


class LongestRun:
    """Finds the longest run, and the first of them. Until `search` ends, `best` is the best so far."""

    def __init__(self, data: Measurements, limits: Limits, deadline: Deadline) -> None:
        self.best = range(0)
        self._run, self._deadline = Run(data, limits, deadline), deadline
        self._windows = _Windows(data, limits)
        self._hopeful = np.ones(len(data), dtype=bool)  # starts from which a better run is not ruled out

    def search(self) -> None:
        self._try(0)
        stride = max(len(self.best) // 2, 1)
        while (starts := np.flatnonzero(self._hopeful)).size:
            length = len(self.best)
            # To win, a run must be as long as the best if it starts earlier, and longer if later.
            for some, needed in (
                (starts[starts < self.best.start], length),
                (starts[starts > self.best.start], length + 1),
            ):
                self._rule_out(some, max(needed, 1), stride)
            starts = np.flatnonzero(self._hopeful)
            if starts.size:
                clusters = np.split(starts, np.flatnonzero(np.diff(starts) > 1)[:1000] + 1)
                widest = max(clusters, key=len)
                self._try(int(widest[len(widest) // 2]))
            grew = len(self.best) > 1.2 * length
            stride = max(len(self.best) // 2 if grew else stride // 2, 1)

    def _try(self, start: int) -> None:
        """Grow a run from this start, then backward. Rule out the starts in between, whose runs stop no later."""
        forward = self._run.grow(start, expected=len(self.best))
        rows = self._run.grow(forward.stop, forward=False, expected=len(forward)) if forward else forward
        self._hopeful[rows.start : start + 1] = False
        if (len(rows), -rows.start) > (len(self.best), -self.best.start):
            self.best = rows

    def _rule_out(self, starts: Indices, length: int, stride: int) -> None:
        """Rule out starts of runs of this length. `stride` neighbours share a window, and all fail if it is bent."""
        late = starts + length > len(self._hopeful)
        self._hopeful[starts[late]] = False
        starts = starts[~late]
        blocks, block_of = np.unique(starts // stride, return_inverse=True)
        shared = length - stride + 1
        bent = np.zeros(len(blocks), dtype=bool)
        batch = max(CHUNK_ROWS // shared, 1)
        for first in range(0, len(blocks), batch):
            self._deadline.check()
            firsts = np.minimum((blocks[first : first + batch] + 1) * stride - 1, len(self._hopeful) - length)
            bent[first : first + batch] = self._windows.certainly_bent(firsts, shared)
        self._hopeful[starts[bent[block_of]]] = False


class _Windows:
    """Tests many windows of rows at once, on rectangles widened by their errors."""

    def __init__(self, data: Measurements, limits: Limits) -> None:
        x, y = data.floats()
        self._ends = x.lo - x.error, x.hi + x.error, y.lo - y.error, y.hi + y.error
        self._limits = limits
        zero = approximately(-x.origin)
        b_lo, b_hi = (approximately(end - y.origin) for end in limits.b)
        self._limit_row = lowered(zero), raised(zero), lowered(b_lo), raised(b_hi)

    def certainly_bent(self, firsts: Indices, length: int) -> Mask:
        ends = [np.lib.stride_tricks.sliding_window_view(values, length)[firsts] for values in self._ends]
        if any(map(is_finite, self._limits.b)):
            ends = [np.insert(values, length, end, axis=1) for values, end in zip(ends, self._limit_row, strict=True)]
        x_lo, x_hi, y_lo, y_hi = ends
        bent = np.ones(len(firsts), dtype=bool)
        for sign in SIGNS:
            if slopes := self._limits.slopes(sign):
                gentlest, steepest = sorted(abs(approximately(slope)) for slope in slopes)
                xs = (x_lo, x_hi) if sign > 0 else (-x_hi, -x_lo)
                bent &= _no_slope(*xs, y_lo, y_hi, max(lowered(gentlest), 0), raised(steepest))
        return bent


def _no_slope(x_lo: Floats, x_hi: Floats, y_lo: Floats, y_hi: Floats, gentlest: float, steepest: float) -> Mask:
    """For each window (an array row): True only if no slope in the range, all ≥ 0, admits a line.

    `slope` is a proved lower bound. The nearest ceiling and floor there give a·run ≤ rise, which
    either raises it, or fails for it and all above. Each quotient is off by three roundings at most.
    """
    proved = np.zeros(len(x_lo), dtype=bool)
    active, slope = np.arange(len(x_lo)), np.full(len(x_lo), gentlest)
    with np.errstate(all="ignore"):
        for _ in range(_NEWTON_STEPS):
            each = np.arange(len(active))
            ceiling = (y_hi - slope[:, None] * x_lo).argmin(axis=1)
            floor = (y_lo - slope[:, None] * x_hi).argmax(axis=1)
            run, rise = x_lo[each, ceiling] - x_hi[each, floor], y_hi[each, ceiling] - y_lo[each, floor]
            steeper = np.minimum(lowered(rise / run), 1e150)
            rising = (run < 0) & (steeper > slope)
            failed = ((run >= 0) & (rise < lowered(slope * run))) | (rising & (steeper > steepest))
            proved[active[failed]] = True
            going = rising & ~failed
            if not going.any():
                break
            slope = steeper
            if not going.all():
                active, slope = active[going], steeper[going]
                x_lo, x_hi, y_lo, y_hi = x_lo[going], x_hi[going], y_lo[going], y_hi[going]
    return proved


def longest_run(problem: Problem) -> tuple[range, bool]:
    search = LongestRun(problem.data, Limits(*problem.limits), problem.deadline)
    with suppress(OutOfTime):
        search.search()
        return search.best, True
    return search.best, False
