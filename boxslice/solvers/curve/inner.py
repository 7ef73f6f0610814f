"""The solutions that a search has found, and how far they reach along each axis."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from ...arithmetic.floats import Floats
from ...arithmetic.intervals import Interval
from ...formulas.outward import LARGEST
from .ascent import least_room
from .branching import RESOLUTION
from .conditions import ranges_around
from .rows import Point
from .system import Solution, System

_DIGITS = np.arange(1, 18)[:, None]
_AMPLE_ROOM = 1e-3


def allowed_excess(reached: Floats, outer: Floats, tolerance: float) -> Floats:
    """How far each outer end may lie beyond the one reached: `Bound.excess` in floats, down to their resolution."""
    widths = np.maximum(np.nan_to_num(reached.sum(axis=0), posinf=LARGEST), 0)
    sizes = np.abs(np.where(np.isfinite(reached), reached, 0))
    widths = np.where(np.isinf(outer[::-1]), np.minimum(widths, sizes), widths)
    allowed: Floats = np.maximum(tolerance * widths, RESOLUTION * sizes)
    return allowed


class InnerHull:
    def __init__(self, system: System) -> None:
        self._system = system
        self.solutions: list[Solution] = []
        axes = len(system.axes)
        self.ends = np.full((2, axes), -np.inf)
        self.points = np.zeros((2, axes, axes))  # the solution at each end
        self._places = np.zeros((2, axes), dtype=np.intp)

    @property
    def widths(self) -> Floats:
        widths: Floats = np.maximum(self.ends.sum(axis=0), 0)
        return widths

    def outermost(self, axes: slice = slice(None)) -> list[Solution]:
        """The solutions at the ends of these axes."""
        return [self.solutions[place] for place in dict.fromkeys(self._places[:, axes].flat)] if self.solutions else []

    def add(self, solution: Solution) -> None:
        lo, hi = ranges_around([*map(Interval.point, solution.point[:-1]), solution.last])
        ends = np.stack([-hi, lo])
        self.points[ends > self.ends], self._places[ends > self.ends] = lo, len(self.solutions)
        self.ends = np.maximum(self.ends, ends)
        self.solutions.append(solution)

    def offer(self, guess: Floats, scales: Floats, goal: Floats | float = 0.0, loss: float = 0.0) -> bool:
        """Tries the shortest decimals near a guess that lose at most so much of the goal. True if they fit."""
        system = self._system
        exponents = np.floor(np.log10(np.where(scales > 0, scales, np.abs(guess) + (guess == 0)))) - _DIGITS
        exponents = np.clip(exponents, -280, 280)
        counts = np.rint(guess / 10**exponents)
        rounded = system.settled(np.clip(counts * 10**exponents, *system.float_limits))
        # Short decimals often land on the end of a bar, where floats cannot tell. So some room must stay.
        room = least_room(system, rounded)
        good = (room > np.clip(room[-1] / 2, 0, _AMPLE_ROOM)) & (((guess - rounded) * goal).sum(axis=1) <= loss)
        good &= np.isfinite(counts).all(axis=1)
        for place in np.flatnonzero(good):
            digits = zip(counts[place], exponents[place], strict=True)
            point = [int(count) * Fraction(10) ** int(power) for count, power in digits]
            if system.question:
                point[-1] = Fraction(rounded[place, -1])
            # Short decimals often tie in a strict requirement.
            if system.obeys_limits(inside := self._system.clipped(point)):
                return self._try(inside)
        return False

    def offer_fractions(self, guess: Floats) -> bool:
        """Exact data may allow one point alone. It can be found only if it is plain."""
        if not np.isfinite(guess).all():
            return False
        points = ([Fraction(value).limit_denominator(10**digits) for value in guess] for digits in (3, 6, 9))
        return any(map(self._try, dict.fromkeys(map(self._system.clipped, points))))

    def _try(self, point: Point) -> bool:
        if solution := self._system.solution_at(point):
            self.add(solution)
        return solution is not None
