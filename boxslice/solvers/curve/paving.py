"""Any model on a finite box: slice each part, and split the parts where slicing stalls.

At all times the unsplit parts hold every solution.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from heapq import heappop, heappush
from itertools import count

import numpy as np

from ...arithmetic.floats import TINY, FloatIntervals, Floats
from ...arithmetic.intervals import INF, End, Interval, approximately, to_bits
from ...formulas.curve import Curve
from ...formulas.floats import enclose_in_floats
from ...slicing.box import AllBut, Box, Side, sides
from ...slicing.deadline import Deadline
from ..incumbents import Goal, Incumbents
from ..linear.cuts import ProposedCut, slice_as_proposed
from .relaxation import Relaxation
from .rows import ModelRows

_THICKNESSES = np.array([15 / 16, 7 / 8, 3 / 4, 1 / 2, 1 / 4])
# With no solution in sight, this many parts too small to split end the search.
_MOST_UNSPLITTABLE = 40


@dataclass(eq=False)
class Part:
    box: Box
    missed: frozenset[int]  # rows that every point of it misses
    relaxation: Relaxation
    shrunk: bool  # by so much that slicing it again beats splitting it
    parts: list[Part] | None = None


class Paving:
    def __init__(self, rows: ModelRows, box: Box, deadline: Deadline) -> None:
        self.rows, self._deadline = rows, deadline
        self._widths = _widths(box)
        self._roots = self._contracted([box], frozenset())

    @property
    def leaves(self) -> Iterator[Part]:
        pending = list(self._roots)
        while pending:
            part = pending.pop()
            if part.parts is None:
                yield part
            else:
                pending += part.parts

    def narrow(self, bounds: Incumbents, epsilon: Fraction) -> None:
        """Refine the outermost parts until solutions come within epsilon of each end, or no more can be done."""
        queues = {goal: _Queue(bounds.curves[goal.name], goal.direction, self._roots) for goal in bounds.outer}
        unsplittable = 0
        while True:
            for goal, queue in queues.items():
                if bounds.gap(goal) > epsilon:
                    bounds.bound(goal, queue.bound())
            waiting = [goal for goal, queue in queues.items() if bounds.gap(goal) > epsilon and queue.top]
            if not waiting:
                return
            for goal in waiting:
                self._deadline.check()
                queue = queues[goal]
                queue.bound()
                if (part := queue.top) is None:
                    continue
                self.seek_solution(part, bounds, goal)
                if bounds.gap(goal) > epsilon and not self.refine(part, self._finest(bounds, epsilon), queue.curve):
                    unsplittable += 1
                    queue.set_aside(for_good=bool(bounds.solutions) or unsplittable > _MOST_UNSPLITTABLE)

    def seek_solution(self, part: Part, bounds: Incumbents, goal: Goal | None = None) -> bool:
        plane = goal and bounds.curves[goal.name].plane_below(-goal.direction, part.box.ranges)
        for guess in part.relaxation.likely_solutions(plane):
            # Plain fractions first: they read well, and exact data may allow no other point.
            for share in (1e-9,) if bounds.solutions else (1e-9, 1.0):
                point = tuple(_plain(value, span, share) for value, span in zip(guess, part.box.ranges, strict=True))
                if self.rows.allow(point):
                    bounds.add_solution(point)
                    return True
        return False

    def refine(self, part: Part, finest: Floats | float = 0.0, curve: Curve | None = None) -> bool:
        """Replace a part by smaller ones. False if it is too small for that."""
        widths, box = _widths(part.box), part.box
        splittable = widths > np.maximum(
            np.maximum(finest, 1e-14 * np.abs(box.floats).max(axis=1)), 1e-40 * self._widths
        )
        if not splittable.any():
            return False
        boxes = [box]
        if not part.shrunk:
            relative = widths / (self._widths + TINY)
            scores = part.relaxation.influence
            own = _influence(curve, box) if curve else 0.0
            scores = relative if own is None else scores + own + 1e-6 * relative / relative.max()
            axis = int(np.where(splittable, scores, -1).argmax())
            lo, hi = box.ranges[axis]
            middle = _split_point(box.ranges[axis], near_pole=part.relaxation.singular)
            boxes = [box.with_range(axis, Interval(lo, middle)), box.with_range(axis, Interval(middle, hi))]
        part.parts = self._contracted(boxes, part.missed)
        return True

    def _finest(self, bounds: Incumbents, epsilon: Fraction) -> Floats:
        """Parts far thinner than the tolerance are not worth splitting."""
        hull = [bounds.range_of(name).width if name in bounds.curves else INF for name in self.rows.curve.axes]
        return np.minimum([approximately(width) for width in hull], self._widths) * float(epsilon) / 1000

    def _contracted(self, boxes: list[Box], missed: frozenset[int]) -> list[Part]:
        parts = []
        for box in boxes:
            self._deadline.check()
            if (found := self._slice_by_rows(box, missed)) is None:
                continue
            sliced, now_missed = found
            others = np.setdiff1d(self.rows.active, list(now_missed)) if now_missed else self.rows.active
            relaxation = Relaxation(self.rows, others, sliced, binding=len(now_missed) == self.rows.max_outliers)
            if contracted := relaxation.contract():
                shrunk = bool((_widths(contracted) < _widths(box) / 2).any())
                parts.append(Part(contracted, now_missed, relaxation, shrunk))
        return parts

    def _slice_by_rows(self, box: Box, missed: frozenset[int]) -> tuple[Box, frozenset[int]] | None:
        """The paper's rule, one row at a time, wrapped by the counting rule. Floats pick the slices and rows."""
        rows, every_side = self.rows, sides(len(box.ranges))
        indices = np.setdiff1d(rows.active, list(missed)) if missed else rows.active
        max_outliers = rows.max_outliers - len(missed)
        ends = np.tile(np.array(box.floats)[:, :, None], (1, 1, 1 + len(every_side) * len(_THICKNESSES)))
        places = {}
        for number, side in enumerate(every_side):
            lo, hi = box.floats[side.axis]
            places[side] = np.arange(len(_THICKNESSES)) + 1 + number * len(_THICKNESSES)
            cuts = hi - (hi - lo) * _THICKNESSES if side.upper else lo + (hi - lo) * _THICKNESSES
            ends[side.axis, int(not side.upper), places[side]] = cuts
        reach = enclose_in_floats(rows.curve.formula, rows.values(indices, ends[:, 0, :, None], ends[:, 1, :, None]))
        with np.errstate(all="ignore"):
            outside = np.maximum(reach.lo - rows.y.hi[indices], rows.y.lo[indices] - reach.hi) + 0 * ends[0, 0, :, None]

        def worst(place: int, most: int) -> list[int]:
            order = np.argsort(-np.nan_to_num(outside[place], nan=TINY))[:most]
            return [int(indices[index]) for index in order if not outside[place, index] <= 0]

        newly = [index for index in worst(0, max_outliers + 1) if rows.rule(index).rejects(box)]
        if len(newly) > max_outliers:
            return None
        hopeless = (~(outside <= 0)).sum(axis=1) > max_outliers
        proposed: dict[Side, ProposedCut] = {}
        for side, own in places.items():
            if hopeless[own].any() and box.ranges[side.axis].width:
                place = int(own[hopeless[own].argmax()])
                rule = AllBut([rows.rule(index) for index in worst(place, max_outliers + 1)], max_outliers)
                proposed[side] = ProposedCut(Fraction(ends[side.axis, int(not side.upper), place]), rule)
        return slice_as_proposed(box, proposed), missed.union(newly)


class _Queue:
    """The parts in order of their bound on one goal. A part's own parts are looked at only when it is on top."""

    def __init__(self, curve: Curve, direction: int, roots: list[Part]) -> None:
        self.curve, self._way = curve, direction
        self._heap: list[tuple[End, int, Part]] = []
        self._serial = count(0, -1)
        self._aside: End = -INF
        for part in roots:
            self._offer(part, INF)

    @property
    def top(self) -> Part | None:
        return self._heap[0][-1] if self._heap else None

    def bound(self) -> End:
        while (top := self.top) and top.parts is not None:
            negated = heappop(self._heap)[0]
            for part in top.parts:
                self._offer(part, -negated)
        return max(self._aside, -self._heap[0][0] if self._heap else -INF)

    def set_aside(self, for_good: bool) -> None:
        self._aside = max(self._aside, -heappop(self._heap)[0])
        if for_good:
            self._heap.clear()

    def _offer(self, part: Part, inherited: End) -> None:
        if reach := self.curve.on(part.box.ranges):
            bound = min(inherited, self._way * reach[self._way > 0])
            if part.parts is None and (plane := self.curve.plane_below(-self._way, part.box.ranges)):
                bound = min(bound, part.relaxation.highest(plane, part.box))
            heappush(self._heap, (-bound, next(self._serial), part))


def _widths(box: Box) -> Floats:
    return np.array([hi - lo for lo, hi in box.floats])


def _influence(curve: Curve, box: Box) -> Floats | None:
    """Each axis's share in how a quantity bends on the box."""
    values = {
        name: FloatIntervals(np.float64(lo), np.float64(hi), 0.0)
        for name, (lo, hi) in zip(curve.axes, box.floats, strict=True)
    }
    slopes = [enclose_in_floats(curve.slopes[name], values) for name in curve.axes]
    with np.errstate(all="ignore"):
        bends = np.array([slope.hi - slope.lo for slope in slopes]) * _widths(box)
        moves = np.array([slope.size for slope in slopes]) @ _widths(box)
        return bends / (max(bends.sum(), moves / 5) + TINY) if np.isfinite(bends).all() else None


def _split_point(span: Interval, near_pole: bool) -> Fraction:
    """The middle, on a logarithmic scale where the range spans decades."""
    if near_pole and not (span.lo and span.hi):
        return span.middle / 8
    least, most = sorted(abs(approximately(end)) for end in span)
    if (span.lo > 0 or span.hi < 0) and 0 < 16 * least < most:
        return Fraction(math.copysign(math.sqrt(least) * math.sqrt(most), span.lo))
    middle = to_bits(span.middle)
    return middle if span.lo < middle < span.hi else span.middle


def _plain(value: float, span: Interval, share: float) -> Fraction:
    """A fraction with a small denominator, within the range and within this share of its width from the value."""
    exact = Fraction(min(max(Fraction(value), span.lo), span.hi))
    reach = Fraction(span.width) * Fraction(share)
    for digits in (0, 2, 4, 7, 10, 14):
        if abs((near := exact.limit_denominator(10**digits)) - exact) <= reach and span.holds(near):
            return near
    return exact
