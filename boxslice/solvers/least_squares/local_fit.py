"""Local searches on a sum of squares, from many starts at once: down to its least value, and out along its contour.

All of it is guesswork in floats, with NumPy's warnings off. Points are indexed by start, and then by parameter.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...arithmetic.floats import Array, Floats, Mask
from ...formulas.estimate import estimate
from ...formulas.formula import Requirement
from ...formulas.outward import Ranges
from ...formulas.symbolic import derivative
from ...slicing.deadline import NEVER, Deadline, OutOfTime

# A limit that a step would pass becomes a row of this weight, beside columns of length 1.
_STIFF = 1e7
# A point is put this share of its size inside a requirement, where rounding cannot take it out.
_INSIDE = 1e-10
_LEAST_DAMPING, _MOST_DAMPING = 1e-26, 1e8
_DAMPINGS_TRIED = np.array([1e-3, 1e-1, 1e1])
_SHARES_TRIED = np.array([1, 0.4, 0.1, 0.02, 0.002])
_MOST_STEPS = 200
# A descent is reviewed after so many steps. It crawls if they gained less than this share of one row's χ².
_REVIEW, _CRAWL = 25, 0.01
_RETREATS = (0.995, 0.97, 0.85)
_MOST_CLIMBS, _PATIENCE, _FAR_ABOVE = 40, 2, 1.2
# With more residuals than this at a time, only the boldest step is tried first.
_MANY = 20_000

# From points to a quantity's values and gradients there. The points may be moved along axes of its own.
Goal = Callable[[Floats], tuple[Floats, Floats]]


class SumOfSquares(ABC):
    """Residuals as a function of the parameters."""

    names: tuple[str, ...]
    requirements: Sequence[Requirement]

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def misses(self, points: Floats) -> Floats:
        """The residuals, by point and then by row."""

    @abstractmethod
    def gradients(self, points: Floats, axes: Sequence[int]) -> Floats:
        """Their derivatives along these axes, by point, row and axis."""

    @property
    def linear_axes(self) -> list[int]:
        """The free parameters that one linear solve can put at their best."""
        return []

    def excesses(self, points: Floats) -> tuple[Floats, Floats]:
        """By how much each point breaks each requirement, and the gradients of that."""
        excesses = np.zeros((*points.shape[:-1], len(self.requirements)))
        slopes = np.zeros((*excesses.shape, points.shape[-1]))
        if not self.requirements:
            return excesses, slopes
        values = {name: points[..., axis] for axis, name in enumerate(self.names)}
        for place, requirement in enumerate(self.requirements):
            for axis, name in enumerate(self.names):
                if name in requirement.excess.names:
                    slopes[..., place, axis] = estimate(derivative(requirement.excess, name), values)
            inside = _INSIDE * np.abs(slopes[..., place, :] * points).sum(axis=-1)
            excesses[..., place] = estimate(requirement.excess, values) + inside
        return excesses, np.nan_to_num(slopes)

    def chi_square(self, points: Floats, misses: Floats | None = None) -> Floats:
        """It is infinite where the model has no value, or a requirement is broken."""
        misses = self.misses(points) if misses is None else misses
        sums = np.einsum("...i,...i->...", misses, misses)
        obeys = (self.excesses(points)[0] <= 0).all(axis=-1)
        return np.where(obeys & (sums < np.inf), sums, np.inf)

    def projected(self, points: Floats, limits: Ranges, pull: Floats | None = None) -> tuple[Floats, Floats]:
        """Move points into the limits, and their linear parameters to where χ² − 2·pull·θ is least. Also give χ²."""
        points = np.clip(points, *limits)
        excesses, slopes = self.excesses(points)
        for place in range(excesses.shape[-1]):
            along = slopes[..., place, :] * points**2
            share = 1.001 * np.maximum(excesses[..., place], 0) / (along * slopes[..., place, :]).sum(axis=-1)
            points = np.clip(points - np.nan_to_num(share)[..., None] * along, *limits)
        misses = self.misses(points)
        costs = self.chi_square(points, misses)
        if not (axes := self.linear_axes):
            return points, costs
        has_value = np.asarray(np.isfinite(misses).all(axis=-1))
        terms, misses = self.gradients(points, axes), np.where(has_value[..., None], misses, 0)
        units = np.sqrt(np.einsum("...ij,...ij->...j", terms, terms))
        units = np.where((units > 0) & (units < np.inf), units, np.inf)
        terms = terms / units[..., None, :]
        transposed = np.swapaxes(terms, -1, -2)
        forces = -(transposed @ misses[..., None])[..., 0] + (0 if pull is None else pull[..., axes] / units)
        steps = np.linalg.solve(transposed @ terms + 1e-14 * np.eye(len(axes)), forces[..., None])[..., 0]
        moved = points.copy()
        moved[..., axes] = np.clip(points[..., axes] + steps / units, limits.lo[axes], limits.hi[axes])
        moved_costs = self.chi_square(
            moved, misses + (terms @ ((moved - points)[..., axes] * units)[..., None])[..., 0]
        )
        gain = 0 if pull is None else 2 * ((moved - points) * pull).sum(axis=-1)
        better = (moved_costs - gain < costs) & has_value
        return np.where(better[..., None], moved, points), np.where(better, moved_costs, costs)


class Plane(SumOfSquares):
    """The residuals matrix·θ − target of a linear model, reduced to one row for each parameter."""

    def __init__(
        self, matrix: Floats, target: Floats, names: Sequence[str], requirements: Sequence[Requirement]
    ) -> None:
        self._matrix, self._target, self.names, self.requirements = matrix, target, tuple(names), requirements

    def __len__(self) -> int:
        return len(self._target)

    def misses(self, points: Floats) -> Floats:
        return points @ self._matrix.T - self._target

    def gradients(self, points: Floats, axes: Sequence[int]) -> Floats:
        return np.broadcast_to(self._matrix[:, axes], (*points.shape[:-1], len(self), len(axes)))


class _Linearised(NamedTuple):
    """The problem near each point, in steps d that are scaled by `units`.

    χ² is |triangle·(d, 1)|², and the limits and requirements say that bounds·(d, 1) ≤ 0.
    """

    triangle: Floats
    bounds: Floats
    units: Floats

    @classmethod
    def at(cls, squares: SumOfSquares, points: Floats, limits: Ranges) -> _Linearised:
        count, axes = points.shape
        slopes, misses = squares.gradients(points, range(axes)), squares.misses(points)
        slopes = np.clip(slopes, -1e150, 1e150)
        units = np.sqrt(np.einsum("sij,sij->sj", slopes, slopes))
        units = np.where(units > 1e-150, units, 1e-12 / (np.abs(points) + 1e-100))
        matrix = np.zeros((count, axes + 1, max(len(squares), axes + 1))).transpose(0, 2, 1)  # by column, as QR wants
        matrix[:, : len(squares), :axes] = slopes / units[:, None]
        matrix[:, : len(squares), axes] = np.where(np.abs(misses) < 1e150, misses, 0)
        excesses, normals = squares.excesses(points)
        sides = np.broadcast_to(np.vstack([np.eye(axes), -np.eye(axes)]), (count, 2 * axes, axes))
        normals = np.concatenate([sides, normals], axis=1) / units[:, None]
        offsets = np.hstack([points - limits.hi, limits.lo - points, np.nan_to_num(excesses)])
        lengths = np.linalg.norm(normals, axis=-1) + 1e-300
        bounds = np.concatenate([normals, offsets[..., None]], axis=-1) / lengths[..., None]
        return cls(_triangle(matrix), np.clip(bounds, -1e150, 1e150), units)

    def repeated(self, times: int) -> _Linearised:
        return _Linearised(*(np.concatenate([each] * times) for each in self))

    def step(self, damping: Array, goals: Floats | None = None, ceiling: float = 0) -> tuple[Floats, Floats, Floats]:
        """The step to the least χ², or with goals to the highest goal·step at which χ² is at the ceiling.

        Also give the least χ², and how far the step goes for the goal, in its units. A bound that the step would
        cross is held, the nearest first.
        """
        count, axes = self.units.shape
        each, held = np.arange(count), np.zeros(self.bounds.shape[:2], dtype=bool)
        ridge = np.sqrt(np.broadcast_to(damping, count))[:, None, None] * np.eye(axes, axes + 1)
        stretch = np.zeros(count)
        for _ in range(axes + 1):
            bounds = [np.where(held[..., None], _STIFF * self.bounds, 0)[:, held.any(axis=0)]]
            triangle = _triangle(np.concatenate([*bounds, self.triangle, ridge], axis=1))
            inverse, least = np.linalg.inv(triangle[:, :axes, :axes]), triangle[:, axes, axes] ** 2
            target = -triangle[:, :axes, axes]
            if goals is not None:
                along = ((goals / self.units)[:, None] @ inverse)[:, 0]
                stretch = np.nan_to_num(np.sqrt(np.maximum(ceiling - least, 0) / (along**2).sum(axis=-1)), posinf=0)
                target = target + stretch[:, None] * along
            step = (inverse @ target[..., None])[..., 0]
            rise = (self.bounds[..., :axes] @ step[..., None])[..., 0]
            crossed: Mask = (rise + self.bounds[..., axes] > 0) & ~held
            if not crossed.any():
                break
            first = np.where(crossed, -self.bounds[..., axes] / (np.abs(rise) + 1e-300), np.inf).argmin(axis=1)
            held[each, first] |= crossed[each, first]
        return np.nan_to_num(step / self.units), least, stretch


def _triangle(matrices: Floats) -> Floats:
    """The R of each QR factorisation."""
    return np.asarray(np.linalg.qr(matrices, mode="r"))


def descended(
    squares: SumOfSquares,
    starts: Floats,
    limits: Ranges,
    steps: int = _MOST_STEPS,
    precision: float = 1e-13,
    deadline: Deadline = NEVER,
) -> tuple[Floats, Floats]:
    """The local minimum below each start, and its χ², by Levenberg and Marquardt's method with variable projection.

    A long descent ends where it is if it crawls, or if the deadline has passed. A short one always ends at its minimum.
    """
    points, costs = squares.projected(starts, limits)
    dampings, live = np.full(len(points), 1e-4), np.arange(len(points))
    factors = _DAMPINGS_TRIED[1:2] if len(squares) > _MANY else _DAMPINGS_TRIED
    reviewed, earlier_fall = costs.copy(), np.full(len(points), np.inf)
    for count in range(1, steps + 1):
        tried = np.maximum(factors[:, None] * dampings[live], _LEAST_DAMPING)
        near = _Linearised.at(squares, points[live], limits)
        moves, hoped, _ = near.repeated(len(factors)).step(tried.ravel())
        trials, found = squares.projected(points[live] + moves.reshape(*tried.shape, -1), limits)
        best = found.argmin(axis=0), np.arange(len(live))
        gain, before = costs[live] - found[best], costs[live]
        points[live[gain > 0]], costs[live[gain > 0]] = trials[best][gain > 0], found[best][gain > 0]
        dampings[live] = np.where(gain > 0, tried[best], 1e3 * tried[-1])
        is_level = (before - hoped[: len(live)] <= precision * before) & ~(gain > precision * before)
        live = live[~(is_level & (before < np.inf)) & (dampings[live] < _MOST_DAMPING)]
        if count % _REVIEW == 0:
            # Near a minimum the gains are small too, but there they die away.
            fall = reviewed - costs
            crawls = (fall < _CRAWL * costs / len(squares)) & (fall > earlier_fall / 2)
            live, reviewed, earlier_fall = live[~crawls[live]], costs.copy(), fall
            try:
                deadline.check()
            except OutOfTime:
                break
        if not len(live):
            break
    return points, costs


def climbed(
    squares: SumOfSquares,
    starts: Floats,
    goal: Goal,
    limits: Ranges,
    ceiling: float,
    margin: float,
    highest_start: float = np.inf,
) -> Floats:
    """From each start, the point with the highest goal at which χ² stays half the margin below the ceiling.

    Each step goes to the best point of the linearised problem. Where none is found, the last point is returned.
    A start whose χ² is above `highest_start` stays where it is.
    """
    points, costs = starts.copy(), squares.chi_square(starts)
    best, best_values = points.copy(), np.full(len(points), -np.inf)
    live, aim = costs <= highest_start, ceiling - margin
    shares = (_SHARES_TRIED[:2] if len(squares) > _MANY else _SHARES_TRIED)[:, None, None]
    for count in range(_MOST_CLIMBS):
        values, slopes = goal(points)
        better = (costs <= ceiling - margin / 2) & (values > best_values)
        best[better], best_values[better] = points[better], values[better]
        if not live.any():
            break
        slopes = np.nan_to_num(slopes)
        moves, stretch = np.zeros(points.shape), np.zeros(len(points))
        near = _Linearised.at(squares, points[live], limits)
        moves[live], _, stretch[live] = near.step(_LEAST_DAMPING, slopes[live], aim)
        # At the contour, one unit of χ² is worth 1/(2·stretch) of the goal.
        rise = (moves * slopes).sum(axis=1)
        live &= (np.abs(rise) * stretch > margin / 8) | (costs > ceiling - margin / 2)
        if not live.any():
            break
        trials, found = points + shares * moves, np.full((len(shares), len(points)), np.inf)
        trials[:, live], found[:, live] = squares.projected(trials[:, live], limits, (stretch[:, None] * slopes)[live])
        price = np.where(stretch > 0, np.fmax(1 / stretch, np.abs(rise) / ceiling), np.inf)
        gains = np.where(stretch > 0, goal(trials)[0] - values, 0)
        merits = gains / price - (np.maximum(found - aim, 0) - np.maximum(costs - aim, 0))
        merits = np.where(np.isnan(merits), -np.inf, merits)
        chosen = merits.argmax(axis=0), np.arange(len(points))
        live &= merits[chosen] > 0
        # A start that nears the contour only slowly is in another valley.
        live &= (count < _PATIENCE) | (costs < _FAR_ABOVE * ceiling) | (found[chosen] - aim < (costs - aim) / 2)
        points[live], costs[live] = trials[chosen][live], found[chosen][live]
    # A climb that ends just beyond the contour steps back, towards its last point within.
    for share in _RETREATS if ((costs > ceiling - margin / 2) & (best != points).any(axis=1)).any() else ():
        trials = best + share * (points - best)
        values = goal(trials[None])[0][0]
        better = (squares.chi_square(trials) <= ceiling - margin / 2) & (values > best_values)
        best[better], best_values[better] = trials[better], values[better]
    return np.where(np.isfinite(best_values)[:, None], best, points)
