"""Seeks solutions near the ends of the hull. Floats guess, and only a checked point is kept."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from ...arithmetic.floats import Floats, Mask
from ...arithmetic.intervals import Interval
from ...formulas.outward import LARGEST
from .boxes import END_SIGNS, RESOLUTION, Boxes
from .conditions import Point, ranges_around
from .system import Solution, System


def reach_of(widths: Floats, starts: Floats) -> Floats:
    return np.where(np.isfinite(widths), widths, 1 + np.abs(starts))


_DIGITS = np.arange(1, 18)[:, None]
_TINY_BESIDE = 1e4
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
        room = system.room(rounded)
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
        # A value that is tiny beside its range, as a factor that spans decades is, needs digits of its own.
        finer = np.where((guess != 0) & (np.abs(guess) < scales), np.abs(guess), scales)
        return bool((finer < scales / _TINY_BESIDE).any()) and self.offer(guess, finer, goal, loss)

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


_LONGEST_PAUSE = 8
_FIRST_STARTS = 8
_FULL_STRIDE, _LEAST_STRIDE = 0.5, 0.01
# So near a miss may be the rounding of an exact solution.
_NEARLY = -1e-9


class LocalSearch:
    """Decides when and from where to seek solutions. After a failure it pauses for twice as many rounds as before."""

    def __init__(self, system: System, inner: InnerHull) -> None:
        self._system, self._inner = system, inner
        # For each end: how far to look around its own solution, as a share of the width. It falls with each failure.
        self._strides = np.full(inner.ends.shape, _FULL_STRIDE)
        self._first_reach = np.zeros(len(system.axes))
        self._pause = self._paused = 0

    def seek(self, fresh: Boxes, goals: Mask, outer: Floats, tolerance: float) -> None:
        self._paused += 1
        if self._paused <= self._pause or not (fresh.number or self._inner.solutions):
            return
        if self._inner.solutions:
            progress = self._seek_better(fresh, goals, outer, tolerance)
        else:
            progress = self._seek_first(fresh, tolerance)
        self._pause, self._paused = 0 if progress or not fresh.number else min(2 * self._pause + 1, _LONGEST_PAUSE), 0

    def activate_rows(self, boxes: Boxes) -> None:
        """Checks a point that the active rows allow, so that those which it misses become active."""
        if boxes.number and (room := self._system.room(boxes.guess)).max() > 0:
            self._system.allows(tuple(map(Fraction, boxes.guess[room.argmax()])))

    def _seek_first(self, fresh: Boxes, tolerance: float) -> bool:
        boxes, active = fresh.take(np.argsort(-fresh.room)[:_FIRST_STARTS]), self._system.active_rows
        reach = reach_of(boxes.hi - boxes.lo, boxes.guess)
        points, room = self._system.ascended(boxes.guess, reach, np.zeros(reach.shape), tolerance)
        best = room.argmax()
        if room[best] > 0:
            self._inner.offer(points[best], reach[best])
            self._first_reach = reach[best]
        if room[best] > _NEARLY and not self._inner.solutions and self._system.active_rows == active:
            self._inner.offer_fractions(points[best])
        return bool(self._inner.solutions) or self._system.active_rows > active

    def _seek_better(self, fresh: Boxes, goals: Mask, outer: Floats, tolerance: float) -> bool:
        """Climb towards each open end: from the fresh box that reaches farthest, and from that end's own solution."""
        inner, ends = self._inner, fresh.ends
        enough = inner.ends + allowed_excess(inner.ends, outer, tolerance)
        by_box = np.nonzero(goals & (ends.max(axis=0, initial=-np.inf) > enough))
        by_solution = np.nonzero(goals & (self._strides > _LEAST_STRIDE) & (outer > enough))
        signs, axes = np.concatenate([by_box, by_solution], axis=1)
        if not len(signs):
            return False
        boxes = fresh.take(ends.argmax(axis=0)[by_box] if fresh.number else by_box[0])
        around = self._strides[by_solution][:, None] * self._scales(goals, outer)
        starts = np.concatenate([boxes.guess, inner.points[by_solution]])
        reach = reach_of(np.concatenate([boxes.hi - boxes.lo, around]), starts)
        points, room = self._system.ascended(starts, reach, END_SIGNS[signs] * np.eye(outer.shape[1])[axes], tolerance)
        moved = self._offer(points[room > 0], goals, outer, tolerance)
        self._strides = np.where(moved, _FULL_STRIDE, self._strides / 5)
        return bool(moved.any())

    def _scales(self, goals: Mask, outer: Floats) -> Floats:
        """How wide the set seems. The solutions say that only of the parameters that are being narrowed."""
        narrowed, widths = np.array(goals.all(axis=0)), self._inner.widths
        narrowed[-1] &= self._system.question is None
        return np.where(narrowed, np.where(widths > 0, widths, self._first_reach), outer.sum(axis=0))

    def _offer(self, points: Floats, goals: Mask, outer: Floats, tolerance: float) -> Mask:
        """Check the best points. Return the ends that moved, or may move now that more rows are active."""
        inner, ends, moved = self._inner, END_SIGNS * points[:, None], np.zeros(goals.shape, dtype=bool)
        hoped = np.maximum(inner.ends, ends.max(axis=0, initial=-np.inf))
        allowed = allowed_excess(hoped, outer, tolerance)
        for sign, axis in zip(*np.nonzero(goals), strict=True):
            if hoped[sign, axis] - inner.ends[sign, axis] > allowed[sign, axis] / 8:
                active, goal = self._system.active_rows, END_SIGNS[sign] * np.eye(goals.shape[1])[axis]
                point = points[ends[:, sign, axis].argmax()]
                accepted = inner.offer(point, hoped.sum(axis=0), goal, allowed[sign, axis] / 20)
                moved[sign, axis] = accepted or self._system.active_rows > active
        return moved
