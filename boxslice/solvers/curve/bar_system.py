"""The system of rows with hard limits: linear programs slice its boxes, and seek its solutions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ...arithmetic.floats import Array, Floats
from ...arithmetic.margins import TINY
from ...formulas.estimate import estimate
from .boxes import Boxes
from .conditions import DIRECTIONS, Condition, ModelRows
from .contraction import contracted
from .dual_simplex import maximise
from .multipliers import normalised
from .system import System

_STEPS = 4
_SHRINKING = 0.3
_ARRIVED = 0.1
# Meeting the rows comes before the goal, by this weight.
_PENALTY = 1e3
# A round takes about so many multiplications for each step of the simplex method.
_MOST_WORK, _COST_OF_BARS = 2e6, 4


@dataclass(frozen=True, kw_only=True)
class BarSystem(System):
    rows: ModelRows

    @property
    def constraints(self) -> list[Condition]:
        """The conditions that a solution obeys with room to spare. The rows come first."""
        return [self.rows.condition, *self.required]

    @property
    def conditions(self) -> list[Condition]:
        return self.constraints + ([self.asked] if self.asked else [])

    @property
    def max_outliers(self) -> int:
        return self.rows.max_outliers

    @property
    def active_rows(self) -> int:
        return len(self.rows.active)

    @property
    def boxes_a_round(self) -> float:
        inequalities, sides, columns = 2 * self.active_rows, 2 * len(self.axes), 1.5 * len(self.axes)
        return _MOST_WORK / (inequalities * columns * sides * (_COST_OF_BARS if self.rows.uncertain else 1))

    def allows(self, point: Sequence[Fraction]) -> bool:
        return self.rows.allow(point)

    def contracted(self, boxes: Boxes) -> Boxes:
        return contracted(boxes, self.conditions, self.max_outliers)

    def room(self, points: Floats) -> Floats:
        return _least_room(self, points)

    def ascended(self, starts: Floats, reach: Floats, goals: Floats, tolerance: float) -> tuple[Floats, Floats]:
        return _ascended(self, starts, reach, goals, tolerance)


def _least_room(system: BarSystem, points: Floats) -> Floats:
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


def _ascended(
    system: BarSystem, starts: Floats, reach: Floats, goals: Floats, tolerance: float
) -> tuple[Floats, Floats]:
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
    room = _least_room(system, candidates)
    merit = np.where(room > 0, np.where(has_goal.T, (candidates * goals).sum(axis=-1), room), -np.inf)
    chosen = np.where((room > 0).any(axis=0), merit.argmax(axis=0), room.argmax(axis=0))
    return candidates[chosen, each], room[chosen, each]


def _step(system: BarSystem, points: Floats, reaches: Floats, goals: Floats) -> Floats:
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


def _linearised(system: BarSystem, points: Floats, radius: Floats) -> tuple[Floats, Floats, Floats]:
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
