"""The smallest factor on all bars that admits a curve, to 1%: a solution at it, and a proof that there is none below.

The point with the most room says what factor to try. So two searches usually do, and both start from the
boxes of a larger factor.
"""

from __future__ import annotations

from dataclasses import replace
from decimal import ROUND_CEILING, Context
from fractions import Fraction

import numpy as np

from ...arithmetic.intervals import ONE, ZERO, approximately
from ...errors import DomainError
from ...measurements.rows import LARGEST_FACTOR
from ...slicing.deadline import OutOfTime
from .ascent import ascended, reach_of
from .paving import Paving
from .rows import Point

_PRECISION = Fraction(101, 100)
# Data that a curve meets exactly have no smallest factor above zero.
_NEGLIGIBLE = Fraction(1, 10**9)
# With solutions, the scale is an extra. With none, it is the remedy.
_STEPS, _STEPS_IF_EMPTY = 80, 1500


def smallest_scale(paving: Paving, empty: bool) -> Fraction | None:
    """None if no factor will do. Raises OutOfTime if it cannot tell."""
    problem = paving.problem
    problem = replace(problem, deadline=problem.deadline.limited_to(_STEPS_IF_EMPTY if empty else _STEPS))

    def tried(factor: Fraction, wider: Paving | None, hint: Point | None = None) -> Paving:
        problem.deadline.check()
        try:
            trial = Paving(replace(problem, data=problem.data.scaled(factor)), paving.system.requirements)
            trial.find_any(wider, hint)
        except DomainError:
            raise OutOfTime from None  # such bars leave the domain of a formula
        return trial

    too_small, enough, admitting = ZERO, ONE, paving
    while not admitting.solutions:
        too_small, enough = enough, min(4 * enough**2, LARGEST_FACTOR / (problem.data.factor or ONE))
        if too_small == enough:
            return None
        admitting = tried(enough, None)
    while enough > max(too_small * _PRECISION, _NEGLIGIBLE):
        hint, room = _most_room(admitting)
        likely = max(enough * Fraction(max(1 - room, 1e-3)), too_small) * Fraction(1003, 1000)
        if too_small > likely / _PRECISION and too_small * 2 < enough:
            likely = Fraction(float(too_small * enough) ** 0.5)
        factor = _rounded_up(min(likely, enough / _PRECISION))
        if (trial := tried(factor, admitting, hint)).solutions:
            enough, admitting = factor, trial
        else:
            too_small = factor
    return enough


def _most_room(paving: Paving) -> tuple[Point, float]:
    """A guess, and the share of the bars that it has to spare."""
    starts = np.array([[approximately(value) for value in point] for point in paving.solutions])
    with np.errstate(all="ignore"):
        reach = reach_of(np.tile(paving.boxes.ends.max(axis=0).sum(axis=0), (len(starts), 1)), starts)
        points, room = ascended(paving.system, starts, reach, np.zeros(starts.shape), 0.1)
    best = room.argmax()
    return (tuple(map(Fraction, points[best])), room[best]) if room[best] > 0 else (paving.solutions[0], 0.0)


def _rounded_up(factor: Fraction) -> Fraction:
    return Fraction(Context(prec=4, rounding=ROUND_CEILING).divide(factor.numerator, factor.denominator))
