"""The screen: discard, in floats, the rows that certainly cut nothing. When in doubt, keep the row.

Mirrored so that slopes are s ≥ 0 and floors look like ceilings, a corner (X, Y) allows intercepts up
to Y − sX. A corner cuts nothing at a slope where another one's value is lower.

The margin: the error e of `FloatIntervals` exceeds the true error of an end by at least 37u·|end|, with u = 2^-53
(see margins.py). We compute (Y − e_y) − s·(X + e_x) in four operations, each off by at most u of its
result: in all, by less than 4u·(|Y| + s·|X|) and as small a share of the e's. The spare 37u covers
that, so the float is below the exact value. Likewise (Y + e_y) − s·(X − e_x) is above it.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...arithmetic.floats import FloatIntervals, Floats, Indices
from ...arithmetic.intervals import INF
from ...measurements.rows import Measurements
from ...slicing.deadline import Deadline
from .kinds import NO_LIMITS, RISING, SIGNS, Kind, Limits
from .polygon import is_convex

# So few corners cost less in the exact solver than in another pass.
FEW_CORNERS = 12
# Above this many survivors, it pays to find out which slopes matter.
MANY_CORNERS = 200
_STEEPEST = 1e150  # s·X cannot overflow


class Corners(NamedTuple):
    """Corners in floats, with x rounded up and y down, so that Y − sX is never too high."""

    x: Floats
    y: Floats
    x_error: Floats
    y_error: Floats
    rows: Indices

    def take(self, indices: Indices) -> Corners:
        return Corners(*(array.take(indices) for array in self))  # type: ignore[arg-type]

    def at_least(self, slope: float) -> Floats:
        """A lower bound on each corner's Y − slope·X. At an infinite slope, −X gives their order."""
        if slope in (0, INF):
            return -self.x if slope else self.y
        values = self.x * -slope
        values += self.y
        return values

    def cautious(self, index: int) -> Cautious:
        x, y = self.x[index] - 2 * self.x_error[index], self.y[index] + 2 * self.y_error[index]
        return Cautious(float(x), float(y))


class Cautious(NamedTuple):
    """One corner, moved so that its values are never too low."""

    x: float
    y: float

    def at_most(self, slope: float) -> float:
        return -self.x if slope == INF else self.y - slope * self.x


def screen(data: Measurements, kind: Kind, limits: Limits, deadline: Deadline) -> Indices:
    """The indices of the rows that may shape a polygon or its proof, in rising order."""
    signs = [sign for sign in SIGNS if limits.slopes(sign)]
    survivors: dict[tuple[int, bool], list[Indices]] = {(sign, top): [] for sign in signs for top in (True, False)}
    for start, chunk in data.chunks():
        deadline.check()
        x, y = chunk.floats()
        rows = np.arange(start, start + len(chunk))
        for (sign, ceiling), found in survivors.items():
            found.append(_on_envelope(_corners(x, y, rows, kind, sign, ceiling), 0, INF))

    kept = []
    for sign in signs:
        sides = []
        for ceiling in (True, False):
            rows = np.concatenate(survivors[sign, ceiling])
            sides.append(_corners(*data.take(rows).floats(), rows, kind, sign, ceiling))
        crowded = sum(len(side.rows) for side in sides) > MANY_CORNERS
        slopes = _slopes_that_matter(*sides) if crowded and limits == NO_LIMITS else (0, INF)
        for side, ceiling in zip(sides, (True, False), strict=True):
            deadline.check()
            kept.append(_without_ties(data, _on_envelope(side, *slopes), kind, sign, ceiling))
    return np.unique(np.concatenate(kept))


def _corners(x: FloatIntervals, y: FloatIntervals, rows: Indices, kind: Kind, sign: int, ceiling: bool) -> Corners:
    corner_x, corner_y = kind.corners(sign, x.lo, x.hi, y.lo, y.hi)[not ceiling]
    corners = Corners(
        x.error + corner_x if ceiling == (sign == RISING) else x.error - corner_x,
        corner_y - y.error if ceiling else -corner_y - y.error,
        x.error,
        y.error,
        rows,
    )
    absent = corners.y == INF
    return corners.take(np.flatnonzero(~absent)) if absent.any() else corners


def _on_envelope(corners: Corners, gentlest: float, steepest: float) -> Indices:
    """The rows that may be lowest at some slope in the range. Quickhull, with margins."""
    kept = [corners.rows[:0]]
    pending = [(corners, gentlest, steepest, 0)]
    while pending:
        corners, first, last, stalls = pending.pop()
        if len(corners.rows) <= FEW_CORNERS or stalls > 2:
            kept.append(corners.rows)
            continue
        at_first, at_last = corners.at_least(first), corners.at_least(last)
        early, late = corners.cautious(int(at_first.argmin())), corners.cautious(int(at_last.argmin()))
        turn = (late.y - early.y) / (late.x - early.x) if late.x > early.x else first
        turn = min(max(turn, first), last, _STEEPEST)
        # Values are linear in the slope. So a corner above `early` at `first` and at `turn`, and
        # above `late` at `turn` and at `last`, is above one of them throughout.
        doubtful = corners.at_least(turn) <= max(early.at_most(turn), late.at_most(turn))
        doubtful |= at_first <= early.at_most(first)
        doubtful |= at_last <= late.at_most(last)
        rest = corners.take(np.flatnonzero(doubtful))
        if first < turn < last:
            # On a convex curve each half keeps half, and going on would discard nothing.
            stalls = stalls + 1 if len(rest.rows) > 0.45 * len(corners.rows) else 0
            pending += [(rest, first, turn, stalls), (rest, turn, last, stalls)]
        else:
            kept.append(rest.rows)
    return np.unique(np.concatenate(kept))


def _slopes_that_matter(ceilings: Corners, floors: Corners) -> tuple[float, float]:
    """A range that holds the polygon's slopes or, if it is empty, those with the most room.

    The room is concave. So if it is certainly less at some slope than both 0 and the room at `best`,
    nothing beyond that slope matters.
    """
    if not len(ceilings.rows) or not len(floors.rows):
        return 0, INF

    def nearest(slope: float) -> list[Cautious]:
        return [side.cautious(int(side.at_least(slope).argmin())) for side in (ceilings, floors)]

    best = _last_true(lambda slope: sum(corner.x for corner in nearest(slope)) < 0, 0, _STEEPEST)
    level = min(0.0, float(ceilings.at_least(best).min() + floors.at_least(best).min()))

    def too_tight(slope: float) -> bool:
        return sum(corner.at_most(slope) for corner in nearest(slope)) < level

    gentlest = _last_true(too_tight, 0, best) if too_tight(0) else 0
    return gentlest, _last_true(too_tight, _STEEPEST, best) if too_tight(_STEEPEST) else INF


def _last_true(test: Callable[[float], bool], start: float, goal: float) -> float:
    """Bisects over the floats' bit patterns. Returns `start`, or a float that passed the test."""
    passed, failed = (int(np.float64(end).view(np.int64)) for end in (start, goal))
    while abs(passed - failed) > 1:
        middle = (passed + failed) // 2
        if test(float(np.int64(middle).view(np.float64))):
            passed = middle
        else:
            failed = middle
    return float(np.int64(passed).view(np.float64))


def _without_ties(data: Measurements, rows: Indices, kind: Kind, sign: int, ceiling: bool) -> Indices:
    """Drop repeated and collinear corners, which no margin can part. It needs integers, and so a decimal grid."""
    if len(rows) <= MANY_CORNERS:
        return rows
    x_grid, y_grid = (floats.on_grid() for floats in data.take(rows).floats())
    if x_grid is None or y_grid is None:
        return rows
    corner_x, corner_y = kind.corners(sign, *x_grid, *y_grid)[not ceiling]
    corner_y = corner_y if ceiling else -corner_y
    order = np.lexsort((rows, corner_y, corner_x))
    order = order[np.diff(corner_x[order], prepend=-INF) > 0]
    x, y, rows = corner_x[order].astype(np.int64), corner_y[order].astype(np.int64), rows[order]
    while len(rows) > 2:
        if int(np.diff(x).max()) * int(np.abs(np.diff(y)).max()) >= 2**63:
            x, y = x.astype(object), y.astype(object)
        bends = is_convex((x[:-2], y[:-2], 0), (x[1:-1], y[1:-1], 0), (x[2:], y[2:], 0))
        convex = np.concatenate([[True], bends, [True]])
        x, y, rows = x[convex], y[convex], rows[convex]
        if convex.mean() > 0.9:
            break
    return rows
