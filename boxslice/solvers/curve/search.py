"""Branch and bound: works on the boxes that reach farthest beyond the known solutions, many at a time.

At all times, `boxes` hold every solution.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import numpy as np

from ...arithmetic.floats import TINY, Floats, Indices, Mask
from ...arithmetic.intervals import Interval, approximately
from ...formulas.outward import LARGEST
from ...results.bounds import Gap
from ...slicing.deadline import Deadline, OutOfTime
from .boxes import DROPPED, Boxes, divided, joined_boxes, slabs_cut_off, split_further
from .local_search import InnerHull, LocalSearch, allowed_excess
from .system import Solution, System

_MOST_BOXES = 64
# A side that reaches too far by less than this share of its box is cut off, and not bisected.
_THIN = 0.35
# Of the tolerance. The rest is for the rounding of the floats that measure it.
_AIM = 0.95


class Search:
    """A branch and bound over boxes. Its methods may raise OutOfTime, and leave it sound."""

    def __init__(self, system: System, boxes: Boxes, deadline: Deadline) -> None:
        self.system, self.boxes, self.deadline = system, boxes, deadline
        self.inner = InnerHull(system)
        self._local = LocalSearch(system, self.inner)
        self._given_up = np.full((2, len(system.axes)), -np.inf)  # how far unsplittable boxes reach
        with np.errstate(all="ignore"):
            self._first_widths = self.outer.sum(axis=0)
        if system.asks_value:
            self._first_widths[-1] = 0  # the other axes decide it

    @property
    def outer(self) -> Floats:
        outer: Floats = self.boxes.ends.max(axis=0, initial=-np.inf)
        return outer

    @property
    def _batch(self) -> int:
        return int(np.clip(self.system.boxes_a_round, 2, _MOST_BOXES))

    def narrow(self, goals: Mask, tolerance: float) -> None:
        """Search until solutions come within the tolerance of these ends, or no more can be done."""
        with np.errstate(all="ignore"):
            for _ in self._rounds(goals, _AIM * tolerance):
                pass

    def find_any(self) -> None:
        """Search until a solution is known, or no box is left, or no more can be done."""
        with np.errstate(all="ignore"):
            for _ in self._rounds(np.ones(self._given_up.shape, dtype=bool), 0.1):
                if self.inner.solutions:
                    return

    def settle_outliers(self) -> bool:
        """Search until each box has dropped as many rows as it may, or else False. Fewer must admit no solution."""
        most = self.system.max_outliers
        with np.errstate(all="ignore"):
            while len(waiting := np.flatnonzero((self.boxes.states == DROPPED).sum(axis=1) < most)):
                self.deadline.check()
                chosen = self._first(waiting, self.boxes.depth[waiting])
                parts, unsplittable = divided(self.boxes.take(chosen), self._first_widths)
                if unsplittable.number:
                    return False
                fresh = self._replace(chosen, parts, [])
                self._local.activate_rows(fresh.take((fresh.states == DROPPED).sum(axis=1) < most))
        return True

    def _rounds(self, goals: Mask, tolerance: float) -> Iterator[None]:
        fresh = self.boxes.take(np.arange(0))
        while self.boxes.number:
            self.deadline.check()
            self._local.seek(fresh, goals, self.outer, tolerance)
            yield
            ends, reached = self.boxes.ends, np.maximum(self.inner.ends, self._given_up)
            allowed = allowed_excess(reached, ends.max(axis=0), tolerance)
            wanted = goals & (ends - reached > allowed)
            if not len(waiting := np.flatnonzero(wanted.any(axis=(1, 2)))):
                return
            chosen = self._first(waiting, self._priorities(self.boxes.take(waiting), wanted[waiting], reached))
            fresh = self._refine(chosen, wanted[chosen], reached + allowed / 2)

    def _priorities(self, boxes: Boxes, wanted: Mask, reached: Floats) -> Floats:
        """How urgent each box is. Depth decides while no solution is known, and where an end is infinite."""
        if not self.inner.solutions:
            return boxes.room
        units = np.minimum(self.outer.sum(axis=0), LARGEST) + TINY
        excess = np.where(wanted, (boxes.ends - reached) / units, 0).max(axis=(1, 2))
        return np.where(np.isinf(excess), 2.0 + boxes.depth, excess)

    def _first(self, waiting: Indices, priorities: Floats | Indices) -> Indices:
        """The most urgent boxes, as many as one round can slice in a fraction of a second."""
        return waiting[np.argsort(-priorities)[: self._batch]]

    def _refine(self, chosen: Indices, wanted: Mask, cutoffs: Floats) -> Boxes:
        boxes = self.boxes.take(chosen)
        thickness = (boxes.ends - cutoffs) / (boxes.hi - boxes.lo)[:, None]
        thin = np.asarray(((thickness < (1 if self.system.asks_value else _THIN)) | ~wanted).all(axis=(1, 2)))
        slabs, inside = slabs_cut_off(boxes.take(thin), wanted[thin], cutoffs)
        parts, unsplittable = divided(boxes.take(~thin), self._first_widths)
        if unsplittable.number:
            self._given_up = np.maximum(self._given_up, unsplittable.ends.max(axis=0))
            if not self.inner.solutions:
                self.inner.offer_fractions(unsplittable.guess[0])
        return self._replace(chosen, slabs + parts, [inside, unsplittable])

    def _replace(self, chosen: Indices, parts: list[Boxes], kept: list[Boxes]) -> Boxes:
        """Replace the chosen boxes with the kept ones and the sliced parts. Return what slicing leaves of the parts."""
        system, fresh = self.system, split_further(joined_boxes(parts), self._first_widths, self._batch)
        if fresh.number:
            fresh = system.contracted(fresh)
        if fresh.number and not self.inner.solutions:
            fresh = fresh._replace(room=system.room(system.settled(fresh.guess)))
        others = np.ones(self.boxes.number, dtype=bool)
        others[chosen] = False
        self.boxes = joined_boxes([self.boxes.take(others), *kept, fresh])
        return fresh


_TRIES = 4


def find_gap(search: Search, axes: Mapping[str, int], tolerance: Fraction, deadline: Deadline) -> Gap | None:
    """Along each axis, cut the set between the two neighbouring solutions farthest apart, and narrow both halves."""
    solutions = list(search.inner.solutions)
    with suppress(OutOfTime):
        for name, axis in axes.items():
            for _ in range(_TRIES):
                neighbours = pairwise(sorted(solutions, key=lambda solution: solution.point[axis]))
                widest = max(neighbours, key=lambda pair: pair[1].point[axis] - pair[0].point[axis], default=None)
                if widest is None or _seem_joined(search, *widest):
                    break
                cut = approximately((widest[0].point[axis] + widest[1].point[axis]) / 2)
                if between := _gap_at(search, solutions, axis, cut, float(tolerance), deadline):
                    return Gap(name, between)
    return None


def _seem_joined(search: Search, first: Solution, second: Solution) -> bool:
    system = search.system
    start, end = (np.array([approximately(value) for value in solution.point]) for solution in (first, second))
    with np.errstate(all="ignore"):
        between = start + np.linspace(0.1, 0.9, 9)[:, None] * (end - start)
        settled = system.settled(between)
        stays = np.abs(settled - between) <= np.abs(end - start) / 20
        return bool(stays.all() and (system.room(settled) > system.graze).all())


def _gap_at(
    search: Search, solutions: list[Solution], axis: int, cut: float, tolerance: float, deadline: Deadline
) -> Interval | None:
    """Adds the solutions that it meets to the list."""
    ends = []
    for upper in (False, True):
        half = _half(search, solutions, axis, cut, upper, deadline)
        goals, known = np.zeros(search.outer.shape, dtype=bool), len(half.inner.solutions)
        goals[int(not upper), axis] = True
        if not known:
            return None
        with suppress(OutOfTime):
            half.narrow(goals, tolerance)
        solutions += half.inner.solutions[known:]
        ends.append(-half.outer[0, axis] if upper else half.outer[1, axis])
        if ends[-1] == cut or not np.isfinite(ends[-1]):
            deadline.check()
            return None
    return Interval(*map(Fraction, ends))


def _half(
    search: Search, solutions: Sequence[Solution], axis: int, cut: float, upper: bool, deadline: Deadline
) -> Search:
    boxes, limits = search.boxes, list(search.system.limits)
    limits[axis] = Interval(Fraction(cut), limits[axis].hi) if upper else Interval(limits[axis].lo, Fraction(cut))
    boxes = boxes.take(boxes.hi[:, axis] >= cut if upper else boxes.lo[:, axis] <= cut)
    boxes = boxes.split(axis, np.clip(cut, boxes.lo[:, axis], boxes.hi[:, axis]))[upper]
    half = Search(replace(search.system, limits=tuple(limits)), boxes, deadline)
    for solution in solutions:
        own = solution.last if axis == len(limits) - 1 else Interval.point(solution.point[axis])
        if limits[axis].covers(own):
            half.inner.add(solution)
    return half
