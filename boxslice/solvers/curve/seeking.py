"""When and from where a search looks for better solutions."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from ...arithmetic.floats import Floats, Mask
from .ascent import ascended, least_room, reach_of
from .boxes import SIGNS, Boxes
from .inner import InnerHull, allowed_excess
from .system import System

_LONGEST_PAUSE = 8
_FIRST_STARTS = 8
_FULL_STRIDE, _LEAST_STRIDE = 0.5, 0.01
# So near a miss may be the rounding of an exact solution.
_NEARLY = -1e-9


class Seeker:
    """After a failure it pauses for twice as many rounds as before."""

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
        if boxes.number and (room := least_room(self._system, boxes.guess)).max() > 0:
            self._system.rows.allow(tuple(map(Fraction, boxes.guess[room.argmax()])))

    def _seek_first(self, fresh: Boxes, tolerance: float) -> bool:
        boxes, active = fresh.take(np.argsort(-fresh.room)[:_FIRST_STARTS]), len(self._system.rows.active)
        reach = reach_of(boxes.hi - boxes.lo, boxes.guess)
        points, room = ascended(self._system, boxes.guess, reach, np.zeros(reach.shape), tolerance)
        best = room.argmax()
        if room[best] > 0:
            self._inner.offer(points[best], reach[best])
            self._first_reach = reach[best]
        if room[best] > _NEARLY and not self._inner.solutions and len(self._system.rows.active) == active:
            self._inner.offer_fractions(points[best])
        return bool(self._inner.solutions) or len(self._system.rows.active) > active

    def _seek_better(self, fresh: Boxes, goals: Mask, outer: Floats, tolerance: float) -> bool:
        """For each open end: from the fresh box that reaches farthest, and from its own solution."""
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
        points, room = ascended(self._system, starts, reach, SIGNS[signs] * np.eye(outer.shape[1])[axes], tolerance)
        moved = self._offer(points[room > 0], goals, outer, tolerance)
        self._strides = np.where(moved, _FULL_STRIDE, self._strides / 5)
        return bool(moved.any())

    def _scales(self, goals: Mask, outer: Floats) -> Floats:
        """How wide the set seems. The solutions say that only of the parameters that are being narrowed."""
        narrowed, widths = np.array(goals.all(axis=0)), self._inner.widths
        narrowed[-1] &= self._system.question is None
        return np.where(narrowed, np.where(widths > 0, widths, self._first_reach), outer.sum(axis=0))

    def _offer(self, points: Floats, goals: Mask, outer: Floats, tolerance: float) -> Mask:
        """Returns the ends that moved, or may move now that more rows are active."""
        inner, ends, moved = self._inner, SIGNS * points[:, None], np.zeros(goals.shape, dtype=bool)
        hoped = np.maximum(inner.ends, ends.max(axis=0, initial=-np.inf))
        allowed = allowed_excess(hoped, outer, tolerance)
        for sign, axis in zip(*np.nonzero(goals), strict=True):
            if hoped[sign, axis] - inner.ends[sign, axis] > allowed[sign, axis] / 8:
                active, goal = len(self._system.rows.active), SIGNS[sign] * np.eye(goals.shape[1])[axis]
                point = points[ends[:, sign, axis].argmax()]
                accepted = inner.offer(point, hoped.sum(axis=0), goal, allowed[sign, axis] / 20)
                moved[sign, axis] = accepted or len(self._system.rows.active) > active
        return moved
