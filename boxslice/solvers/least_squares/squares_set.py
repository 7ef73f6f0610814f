"""The solution set under noise: every θ within the limits whose χ² is at most the ceiling, χ²min + Δ."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import ClassVar

import numpy as np

from ...arithmetic.floats import Array, Floats, Mask
from ...arithmetic.intervals import ZERO, approximately
from ...arithmetic.margins import TINY
from ...formulas.estimate import estimate
from ...formulas.formula import Node, evaluate
from ...formulas.outward import Outward, Ranges, add, multiply
from ...formulas.symbolic import derivative
from ...results.problem import Problem, Squares
from ..curve.boxes import END_SIGNS, Boxes, joined_boxes
from ..curve.contraction import contracted
from ..curve.curve_set import SearchedSet
from ..curve.domain import check_model_domain
from ..curve.local_search import InnerHull
from ..curve.multipliers import highest_by_each, never_holds, normalised
from ..curve.paving import Paving
from ..curve.relaxation import Planes
from ..curve.system import System
from ..solution_set import Shrunk
from .ellipsoids import sliced
from .local_fit import climbed, descended
from .residuals import Residuals

# A round takes about so many residuals, times the parameters.
_MOST_WORK = 1.5e5
# A box is sliced again, and not split, if its volume fell to this share.
_SHRUNK = 0.3
# A minimum is better if it lowers χ² by this share of Δ.
_BETTER = 0.01
_MOST_STARTS = 6
_CURVATURE = 0.3
# With more rows than this, a climb starts only within so many Δ of the ceiling.
_MANY_ROWS, _NEAR = 5000, 10


class BetterFit(Exception):
    """The search met a lower minimum than the one that the ceiling comes from."""

    def __init__(self, point: Floats) -> None:
        self.point = point


class _Watch:
    """Follows the most promising points of a search downhill, ever more seldom, in case one leads to a better fit."""

    def __init__(self, residuals: Residuals, squares: Squares, limits: Ranges) -> None:
        self._residuals, self._squares, self._limits = residuals, squares, limits
        self._seen: list[Floats] = []
        self._due = 16

    def see(self, points: Floats) -> None:
        costs = self._residuals.chi_square(points)
        self._seen.append(points[costs.argmin()])
        if len(self._seen) >= self._due or costs.min() < self._squares.least - _BETTER * self._squares.delta:
            seen, self._seen, self._due = np.array(self._seen), [], 2 * self._due
            self.follow(seen[np.argsort(self._residuals.chi_square(seen))[:: len(seen) // _MOST_STARTS + 1]])

    def follow(self, starts: Floats) -> None:
        points, costs = descended(self._residuals, starts, self._limits, steps=20, precision=1e-5)
        if costs.min() < self._squares.least - _BETTER * self._squares.delta:
            raise BetterFit(points[costs.argmin()])


@dataclass(frozen=True, kw_only=True)
class SquaresSystem(System):
    graze: ClassVar[float] = -2.0

    residuals: Residuals
    squares: Squares
    watches: list[_Watch]  # one while a better fit is welcome, and then none
    widths: Array = np.inf  # of the set, once they are known

    @property
    def boxes_a_round(self) -> float:
        return _MOST_WORK / (len(self.residuals) * len(self.residuals.names))

    def allows(self, point: Sequence[Fraction]) -> bool:
        return self.residuals.greatest_chi_square(point) <= self.squares.ceiling

    def room(self, points: Floats) -> Floats:
        """The χ² to spare, as a share of Δ."""
        spare = (self.squares.ceiling - self.residuals.chi_square(points[..., : self._count])) / self.squares.delta
        return np.where(np.isfinite(points).all(axis=-1), spare, -np.inf)

    def ascended(self, starts: Floats, reach: Floats, goals: Floats, tolerance: float) -> tuple[Floats, Floats]:
        """Climb along the contour of χ². The axes of a question follow the parameters."""
        count, limits = self._count, self.float_limits
        more = np.clip(starts, *limits)[:, count:]

        def whole(parameters: Floats) -> Floats:
            points = np.concatenate(
                [parameters, np.broadcast_to(more, (*parameters.shape[:-1], more.shape[1]))], axis=-1
            )
            if self.question is None:
                return points
            # A free variable goes to its better end, and a sought one out to where the curve leaves the range of y.
            pushes = self._question_slopes(points)[..., count:] * goals[:, -1:] * reach[:, count:]
            pushes = np.where(self.asks_value, np.sign(pushes) * 1e300, goals[:, count:] * reach[:, count:] / 20)
            points[..., count:] = np.clip(points[..., count:] + pushes, limits.lo[count:], limits.hi[count:])
            return self.settled(points)

        def goal(parameters: Floats) -> tuple[Floats, Floats]:
            points = whole(parameters)
            slopes = goals[:, :count] + goals[:, -1:] * self._question_slopes(points)[..., :count]
            if points.ndim == 2:
                more[...] = np.where(np.isfinite(points[:, count:]), points[:, count:], more)
            return (points * goals).sum(axis=-1), slopes

        ceiling, margin = self.squares.ceiling, self.squares.delta * tolerance / 20
        own = Ranges(limits.lo[:count], limits.hi[:count])
        starts = self.residuals.projected(starts[:, :count], own)[0] if not goals.any() else starts[:, :count]
        # With many rows, a climb from afar costs more than the slicing that brings its start nearer.
        is_choosy = len(self.residuals) > _MANY_ROWS and self.question is None and goals.any()
        highest = ceiling + _NEAR * self.squares.delta if is_choosy else np.inf
        points = whole(climbed(self.residuals, np.clip(starts, *own), goal, own, ceiling, margin, highest))
        return points, self.room(points)

    def contracted(self, boxes: Boxes) -> Boxes:
        """Slice by χ², and then by a linear program where a question or a requirement takes part."""
        if self.boxes_a_round < 2 <= boxes.number:  # larger arrays would spend their time on fresh pages of memory
            return joined_boxes([self.contracted(boxes.take(np.array([place]))) for place in range(boxes.number)])
        count, axes = self._count, len(self.axes)
        goals = np.broadcast_to(np.eye(count), (boxes.number, count, count))
        if self.question:
            goals = np.concatenate([goals, self._question_goals(boxes)], axis=1)
        found = sliced(self.residuals, Ranges(boxes.lo[:, :count], boxes.hi[:, :count]), self.squares.ceiling, goals)
        before = boxes.take(found.alive)
        if not before.number:
            return before
        boxes = before._replace(lo=before.lo.copy(), hi=before.hi.copy(), guess=before.guess.copy())
        boxes.lo[:, :count], boxes.hi[:, :count] = found.lo[found.alive], found.hi[found.alive]
        centre, radius = Ranges(boxes.lo, boxes.hi).centred()
        boxes.guess[:, :count] = centre[:, :count] + radius[:, :count] * found.nearest
        more = ((0, 0), (0, 0), (0, axes - count))
        cuts = Planes(np.pad(found.cuts.matrix, more), found.cuts.bounds, np.pad(found.cuts.slack, more))
        joint = self._needs_program(boxes)
        parts = [self._by_each_cut(boxes.take(~joint), before.take(~joint), Planes(*(each[~joint] for each in cuts)))]
        if joint.any():
            conditions = [*self.required, *([self.asked] if self.asked else [])]
            parts.append(contracted(boxes.take(joint), conditions, 0, Planes(*(each[joint] for each in cuts))))
        boxes = joined_boxes(parts)
        if self.question:
            # The planes miss the ellipsoid's own curvature, which only a split of the linear axes can follow.
            boxes.slack[:, :count] += _CURVATURE * np.fmin((boxes.hi - boxes.lo)[:, :count] / self.widths, 1)
        for watch in self.watches if boxes.number else ():
            watch.see(boxes.guess)
        return boxes

    @property
    def _count(self) -> int:
        return len(self.residuals.names)

    def _question_goals(self, boxes: Boxes) -> Floats:
        """The question's gradient at two points of each box, where its own axis is at either end."""
        assert self.question
        centre, radius = Ranges(boxes.lo, boxes.hi).centred()
        points, ends = np.stack([centre, centre], axis=1), np.stack([boxes.lo[:, -1], boxes.hi[:, -1]], axis=1)
        if self.asks_value:
            slopes = self._question_slopes(centre)
            step, value = (
                radius * np.sign(slopes),
                estimate(self.question.formula, dict(zip(self.axes, centre.T, strict=True))),
            )
            shares = (ends - np.reshape(value, (-1, 1))) / np.nansum(step * slopes, axis=1, keepdims=True)
            points += np.clip(np.nan_to_num(shares), -1, 1)[..., None] * step[:, None]
        points[..., -1] = ends
        return self._question_slopes(points)[..., : self._count]

    def _needs_program(self, boxes: Boxes) -> Mask:
        spans = dict(zip(self.axes, map(Ranges, boxes.lo.T, boxes.hi.T), strict=True))
        needs = np.full(boxes.number, self.question is not None)
        for requirement in self.requirements:
            needs |= evaluate(requirement.excess, spans, Outward()).hi > 0
        return needs

    def _by_each_cut(self, boxes: Boxes, before: Boxes, cuts: Planes) -> Boxes:
        """Push each side in as far as any one cut does."""
        matrix, bounds = normalised(cuts.matrix, cuts.bounds)
        highest = np.fmin(highest_by_each(matrix, bounds, len(self.axes)).min(axis=1), 1)
        shares = Ranges(-highest[:, 1], highest[:, 0])
        centre, radius = Ranges(boxes.lo, boxes.hi).centred()
        lo, hi = Ranges(boxes.lo, boxes.hi).intersect(
            add(Ranges(centre, centre), multiply(Ranges(radius, radius), shares))
        )
        empty = never_holds(cuts.matrix, cuts.bounds).any(axis=1) | ((shares.lo > shares.hi) | (lo > hi)).any(axis=1)
        ratios = np.where(hi - lo < before.hi - before.lo, (hi - lo) / (before.hi - before.lo), 1)
        slack = cuts.slack.sum(axis=1) * ratios
        slack /= np.abs(cuts.matrix).sum(axis=(1, 2))[:, None] / 1e3 + slack.sum(axis=1, keepdims=True) + TINY
        is_bent = [name not in self.residuals.terms for name in self.axes]
        shrunk = ratios[:, is_bent].prod(axis=1) < _SHRUNK
        guess = np.clip(boxes.guess, lo, hi)
        return boxes._replace(lo=lo, hi=hi, guess=guess, slack=slack, shrunk=shrunk, depth=boxes.depth + 1).take(~empty)

    @cached_property
    def _slopes(self) -> list[Node]:
        return [derivative(self.question.formula, name) for name in self.axes] if self.question else []

    def _question_slopes(self, points: Floats) -> Floats:
        """The gradient of the question's own axis, as the others move and the question stays answered."""
        slopes, values = np.zeros(points.shape), dict(zip(self.axes, np.moveaxis(points, -1, 0), strict=True))
        for axis, slope in enumerate(self._slopes):
            slopes[..., axis] = estimate(slope, values)
        return np.nan_to_num(slopes if self.asks_value or not self.question else slopes / -slopes[..., -1:])


class SquaresSet(SearchedSet):
    _paving: Paving[SquaresSystem]

    def __init__(self, problem: Problem, may_improve: bool = False) -> None:
        """If it `may_improve`, a lower minimum raises BetterFit. Otherwise it is one more solution."""
        super().__init__(problem)
        assert problem.squares and problem.best
        check_model_domain(problem)
        residuals = Residuals(problem, problem.squares.sigmas)
        system = SquaresSystem(
            axes=self._axes,
            limits=problem.limits,
            requirements=self._requirements,
            residuals=residuals,
            squares=problem.squares,
            watches=[],
        )
        self._paving = Paving(problem, system)
        with np.errstate(all="ignore"):
            self._paving.solutions = _profile_ends(system, np.array(problem.best), float(problem.tolerance))
            if may_improve and residuals.is_straight and residuals.linear_axes != list(range(len(self._axes))):
                system.watches.append(_Watch(residuals, problem.squares, system.float_limits))
            first = list(self._paving.solutions)
            self._solve()
            far = [point for point in self._paving.solutions if point not in first]
            if system.watches and far:
                system.watches[0].follow(np.array(far, dtype=float))
        system.watches.clear()
        widths = np.array([approximately(span.width) for span in self._paving.hull])
        self._paving.system = replace(system, widths=np.where(widths > 0, widths, np.inf))

    def holds(self, point: Sequence[Fraction]) -> bool:
        return self._paving.holds(point)

    def _smallest_scale(self) -> Shrunk:
        return Shrunk(ZERO)  # the best fit is a solution, however small Δ is


def _profile_ends(system: SquaresSystem, best: Floats, tolerance: float) -> list[tuple[Fraction, ...]]:
    """The solutions that a local search finds at each end of each parameter, as any other program would."""
    inner, goals = InnerHull(system), (END_SIGNS[:, None] * np.eye(len(best))).reshape(-1, len(best))
    points, room = system.ascended(np.tile(best, (len(goals), 1)), np.zeros(goals.shape), goals, tolerance)
    widths = np.ptp(np.vstack([best, points[room > 0]]), axis=0)
    for point, goal in zip(points[room > 0], goals[room > 0], strict=True):
        # Where floats blur χ², the point may fail its check, and one a little nearer pass.
        for share in (1, 0.997, 0.99, 0.9):
            if inner.offer(best + share * (point - best), widths, goal, float(widths @ np.abs(goal)) * tolerance / 20):
                break
    if not inner.solutions and (solution := system.solution_at(system.clipped(list(map(Fraction, best))))):
        inner.add(solution)
    return [solution.point for solution in inner.solutions]
