"""The smallest factor on all bars that admits a curve, to 1%: a solution at it, and a proof that there is none below.

The point with the most room says what factor to try. So two searches usually do, and both start from the
boxes of a larger factor.
"""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

import numpy as np

from ...arithmetic.intervals import ONE, ZERO, approximately
from ...arithmetic.rounding import HIGHER, to_digits
from ...errors import DomainError
from ...measurements.rows import LARGEST_FACTOR
from ...slicing.deadline import OutOfTime
from .ascent import ascended, reach_of
from .paving import Paving
from .rows import Point

_PRECISION, _SAFETY = Fraction(101, 100), Fraction(1003, 1000)
# Data that a curve meets exactly have no smallest factor above zero.
_NEGLIGIBLE = Fraction(1, 10**9)
# With solutions, the scale is an extra. With none it is the remedy, and the steps of a linear model are cheap.
_STEPS, _MORE_STEPS = 80, 1500
# The least step down, as a power of the precision, after so many factors in a row have admitted a solution.
_STRIDES = (1, 1, 4, 16, 64, 256, 1024)


def smallest_scale(paving: Paving) -> Fraction | None:
    """For a paving that has a solution, or is proved empty. None if no factor will do; OutOfTime if it cannot tell."""
    steps = _STEPS if paving.solutions and not paving.is_exactly_linear else _MORE_STEPS
    problem = replace(paving.problem, deadline=paving.problem.deadline.limited_to(steps))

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
    streak = 0  # of factors that admit a solution. A long one shows that the guesses are timid.
    while enough > max(too_small * _PRECISION, _NEGLIGIBLE):
        hint, room = _most_room(admitting)
        likely = enough * Fraction(max(1 - room, 1e-3)) * _SAFETY
        lower = enough / _PRECISION ** _STRIDES[min(streak, len(_STRIDES) - 1)]
        factor = _rounded_up(min(likely, lower))
        if factor <= too_small:
            factor = _rounded_up(Fraction(float(too_small * enough) ** 0.5))
        if (trial := tried(factor, admitting, hint)).solutions:
            enough, admitting, streak = factor, trial, streak + 1
        else:
            too_small, streak = factor, 0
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
    return Fraction(to_digits(factor, 4, HIGHER))
