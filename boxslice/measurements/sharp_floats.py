"""The range of a formula that names a column twice, for whole columns. computed.py finds it exactly, for one row.

Each part of a row's box is one entry of the arrays. A row that keeps only a few parts alive has a plain peak,
on which the exact search closes as well.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..arithmetic.floats import FloatIntervals, Floats, Indices, Mask, rounding
from ..arithmetic.intervals import INF
from ..formulas.formula import Node
from ..formulas.running_error import enclose_in_floats
from ..formulas.symbolic import Objective, objectives

_MOST_ROUNDS = 80
_MOST_PARTS = 8

_FloatBars = Mapping[str, FloatIntervals]


def sharp_floats(formula: Node, values: _FloatBars) -> tuple[FloatIntervals, Mask | bool]:
    """The formula's range on each row, and the rows where it did not close. Their error spans the exact range."""
    plain = enclose_in_floats(formula, values)
    goals = objectives(formula)
    if not goals or not any((values[name].hi > values[name].lo).any() for name in goals[0].slopes):
        return plain, False
    with np.errstate(all="ignore"):
        (reached_below, least), (reached_above, most) = (_highest(goal, values) for goal in goals)
        lo = np.where(least == INF, plain.lo - plain.error, -least)
        hi = np.where(most == INF, plain.hi + plain.error, most)
        error = np.maximum(-reached_below - lo, hi - reached_above) + rounding(np.maximum(-lo, hi))
    return FloatIntervals(lo, hi, error), (least == INF) | (most == INF)


def _highest(objective: Objective, boxes: _FloatBars) -> tuple[Floats, Floats]:
    """Bounds on each row's highest value. The upper one is infinite where they did not close."""
    count = len(next(iter(boxes.values())).lo)
    rows: Indices = np.arange(count)
    lower, upper = np.full(count, -INF), np.full(count, -INF)
    for _ in range(_MOST_ROUNDS):
        boxes, changes = _at_monotonic_ends(objective, boxes)
        middles = {name: _middle(boxes[name]) for name in objective.slopes}
        _, centre, error, *_ = enclose_in_floats(objective.formula, {**boxes, **middles})
        change = changes.sum(axis=0)
        bound = np.nan_to_num(centre + error + change + rounding(np.abs(centre) + change), nan=INF, posinf=INF)
        np.fmax.at(lower, rows, centre - error)
        closed = (change <= 4 * error) | (bound == INF)
        np.maximum.at(upper, rows[closed], bound[closed])
        alive = ~closed & (bound >= lower[rows])
        crowded = np.bincount(rows[alive], minlength=count) > _MOST_PARTS
        upper[crowded] = INF
        kept = np.flatnonzero(alive & ~crowded[rows])
        rows = np.tile(rows[kept], 2)
        if not kept.size:
            break
        boxes = _halves(objective, boxes, kept, changes[:, kept].argmax(axis=0))
    upper[rows] = INF
    return lower, upper


def _at_monotonic_ends(objective: Objective, boxes: _FloatBars) -> tuple[_FloatBars, Floats]:
    """Move monotonic names to an end. Also give the most by which each repeated name can still move the value."""
    defined = np.isfinite(enclose_in_floats(objective.formula, boxes).error)
    boxes, changes = dict(boxes), []
    for name, slope_formula in objective.slopes.items():
        slope, bar = enclose_in_floats(slope_formula, boxes), boxes[name]
        rising, falling = slope.lo > slope.error, slope.hi < -slope.error
        lo, hi = np.where(rising, bar.hi, bar.lo), np.where(falling, bar.lo, bar.hi)
        boxes[name] = FloatIntervals(lo, hi, bar.error)
        radius = np.subtract(hi, lo) / 2
        change = np.where(radius > 0, (slope.size + slope.error) * radius, 0.0)
        changes.append(np.where(defined, change, INF))
    return boxes, np.array(changes)


def _middle(bar: FloatIntervals) -> FloatIntervals:
    middle = (bar.lo + bar.hi) / 2
    return FloatIntervals(middle, middle, bar.error + rounding(bar.size))


def _halves(objective: Objective, boxes: _FloatBars, kept: Indices, steepest: Indices) -> _FloatBars:
    """The lower halves of the kept boxes, and then their upper halves."""
    halves = {name: bar.take(np.tile(kept, 2)) for name, bar in boxes.items()}
    for axis, name in enumerate(objective.slopes):
        split, lo, hi = np.flatnonzero(steepest == axis), halves[name].lo, halves[name].hi
        hi[split] = lo[split + len(kept)] = (lo[split] + hi[split]) / 2
    return halves
