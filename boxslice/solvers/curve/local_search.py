"""Seeks solutions near the ends of the hull. Floats guess, and only a checked point is kept."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction

import numpy as np

from ...arithmetic.floats import TINY, Array, Floats, Mask
from ...arithmetic.intervals import Interval
from ...formulas.estimate import estimate
from ...formulas.outward import LARGEST
from .boxes import END_SIGNS, RESOLUTION, Boxes
from .conditions import DIRECTIONS, Condition, Point, ranges_around
from .dual_simplex import maximise
from .multipliers import normalised
from .system import Solution, System

_STEPS = 4
_SHRINKING = 0.3
_ARRIVED = 0.1
# Meeting the rows comes before the goal, by this weight.
_PENALTY = 1e3


def least_room(system: System, points: Floats) -> Floats:
    """The room on the worst row that a point may not miss, in half bars. Negative: it is no solution."""
    rows, *required = system.constraints
    room = rows.room(rows.values(points, rows.best_shares(points)))
    units, sizes = _half_bars(rows, room, np.abs(rows.ends).min(axis=0) + 1e-9), np.abs(rows.y.lo) + 1e-9
    on_the_spot = np.where(room >= -1e-14 * sizes, 1, room / sizes)
    by_row, spare = np.where(units > 0, room / units, on_the_spot).min(axis=-2), system.rows.max_outliers
    least = np.partition(by_row, spare, axis=-1)[..., spare] if spare < by_row.shape[-1] else np.ones(points.shape[:-1])
    for condition in required:
        margin = condition.room(condition.values(points, {}))[..., 0, 0]
        least = np.where(margin >= 0, least, np.minimum(least, -1e-3))
    return np.where(np.isfinite(points).all(axis=-1) & ~np.isnan(least), least, -np.inf)


def reach_of(widths: Floats, starts: Floats) -> Floats:
    return np.where(np.isfinite(widths), widths, 1 + np.abs(starts))


def ascended(system: System, starts: Floats, reach: Floats, goals: Floats, tolerance: float) -> tuple[Floats, Floats]:
    """For each start, the likely solution with the highest goal·point, or else the nearest miss; and its room.

    A step finds the best point of the linearised rows, and the one with most room. Solutions are sought between them.
    A start with no goal goes for room.
    """
    has_goal, first_reach = goals.any(axis=1, keepdims=True), reach
    shares = np.array([tolerance / 50, tolerance / 5, tolerance**0.5, 0.3, 1])[:, None, None]
    points, previous = np.clip(starts, *system.float_limits), np.zeros(starts.shape)
    tried = [system.settled(points)[None]]
    for _ in range(_STEPS):
        settled = system.settled(points)
        points = np.where(np.isfinite(settled), settled, points)
        best, central = _step(system, points, np.stack([reach, np.where(has_goal, first_reach, reach)]), goals)
        best = np.where(has_goal, best, central)
        tried.append(system.settled(best + shares * (central - best)))
        step, points = best - points, best
        if (np.abs(step) <= _ARRIVED * tolerance**0.5 * reach).all():
            break
        # An axis that keeps running into its limit is on its way. Any other is near, or swings to and fro.
        on_its_way = (np.abs(step) > 0.99 * reach) & (step * previous >= 0)
        reach, previous = np.where(on_its_way, reach, reach * _SHRINKING), step
    candidates, each = np.concatenate(tried), np.arange(len(starts))
    room = least_room(system, candidates)
    merit = np.where(room > 0, np.where(has_goal.T, (candidates * goals).sum(axis=-1), room), -np.inf)
    chosen = np.where((room > 0).any(axis=0), merit.argmax(axis=0), room.argmax(axis=0))
    return candidates[chosen, each], room[chosen, each]


def _step(system: System, points: Floats, reaches: Floats, goals: Floats) -> Floats:
    """The best point within the first reach, and the point with most room within the second."""
    (count, axes), limits = points.shape, system.float_limits
    lo, hi = np.maximum(points - reaches, limits.lo), np.minimum(points + reaches, limits.hi)
    centre, radius = (lo + hi) / 2, (hi - lo) / 2
    slopes, room, units = _linearised(system, points, radius[1])

    # One more column: the room that all rows have, from what they have now up to 0, or up to 1 for the centre.
    least, most = np.minimum(np.where(units > 0, room / units, 0).min(axis=1), 0), np.array([[0.0], [1.0]])
    bounds = room - (slopes @ (centre - points)[..., None])[..., 0] - units * ((most + least) / 2)[..., None]
    matrix = np.concatenate([slopes * radius[:, :, None], (units * ((most - least) / 2)[..., None])[..., None]], axis=3)
    costs = np.zeros((2 * count, 1, axes + 1))
    costs[:count, 0, :axes], costs[:, 0, axes] = goals / _PENALTY, 1
    optima = maximise(*normalised(np.concatenate(matrix), np.concatenate(bounds)), costs)
    found: Floats = np.clip(centre + radius * optima.points[:, 0, :axes].reshape(2, count, axes), lo, hi)
    return found


def _linearised(system: System, points: Floats, radius: Floats) -> tuple[Floats, Floats, Floats]:
    """For each point and inequality: the gradient, the room, and the unit of room. The question needs none."""
    parts = []
    for place, condition in enumerate(system.conditions):
        values = condition.values(points, condition.best_shares(points))
        slopes = _gradients(condition, values, points.shape)
        room = np.broadcast_to(condition.room(values), slopes.shape[:-1])
        units = _half_bars(condition, room, (np.abs(slopes) * radius[:, None, None]).sum(axis=-1) + TINY)
        if not place and (spare := system.rows.max_outliers):
            ranks = (room / (units + TINY)).min(axis=1).argsort(axis=1).argsort(axis=1)
            room = np.where(ranks[:, None] < spare, np.inf, room)
        parts.append((slopes, np.where(np.isfinite(room), room, np.inf), units * (condition is not system.asked)))
    slopes, room, units = (np.concatenate(each, axis=2) for each in zip(*parts, strict=True))
    count, axes = points.shape
    return slopes.reshape(count, -1, axes), room.reshape(count, -1), units.reshape(count, -1)


def _gradients(condition: Condition, values: Mapping[str, Array], size: tuple[int, ...]) -> Floats:
    """The gradients of direction·formula. One that has no value, as for x^n at x = 0, is taken as zero."""
    slopes = np.zeros((size[0], 2, len(condition.y.lo), size[1]))
    for name, axis in condition.shape.axes.items():
        slopes[..., axis] = DIRECTIONS * estimate(condition.shape.slopes[name], values)
    return np.where(np.isfinite(slopes), slopes, 0)


def _half_bars(condition: Condition, room: Floats, otherwise: Array) -> Floats:
    """The unit of each row's room: zero if the row is a point, and `otherwise` if it has only one end."""
    half = np.broadcast_to(room.sum(axis=-2, keepdims=True) / 2, room.shape)
    is_point = half <= 1e-15 * (condition.y.size + np.abs(room))
    return np.where(np.isfinite(half), np.where(is_point, 0, half), otherwise)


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
        points, room = ascended(self._system, starts, reach, END_SIGNS[signs] * np.eye(outer.shape[1])[axes], tolerance)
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
                active, goal = len(self._system.rows.active), END_SIGNS[sign] * np.eye(goals.shape[1])[axis]
                point = points[ends[:, sign, axis].argmax()]
                accepted = inner.offer(point, hoped.sum(axis=0), goal, allowed[sign, axis] / 20)
                moved[sign, axis] = accepted or len(self._system.rows.active) > active
        return moved
