"""Many small linear programs at once, by the dual simplex method. It proposes multipliers, and proves nothing.

Every coordinate lies in [−1, 1], so a corner of that cube is a start, and the multipliers of every step are
valid. A search solves some ten programs on each of thousands of boxes. Done together as array operations,
they take a fraction of the time that a warm-started call of HiGHS for each would.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...arithmetic.floats import Floats, Indices

_FEASIBLE = 1e-11
_SMALLEST_PIVOT = 1e-9
# Costs along one axis tie at nearly every step. A slight tilt, of no special direction, breaks the ties.
_TILT = 1e-8
_STEPS_PER_COLUMN = 12


class Optima(NamedTuple):
    """The optima, by system and then by objective. In an infeasible system, one objective's multipliers say why."""

    points: Floats
    rows: Indices  # the inequalities that have multipliers
    multipliers: Floats


def maximise(matrix: Floats, bounds: Floats, costs: Floats) -> Optima:
    """matrix[s]·point ≤ bounds[s] for each system s, with each of costs[s]. Rows and costs should have size 1."""
    systems, count, width = matrix.shape
    programs = _Programs(matrix, bounds, costs)
    for _ in range(_STEPS_PER_COLUMN * width):
        if not programs.step():
            break
    own, shape = programs.rows < count, (systems, costs.shape[1], -1)
    return Optima(
        np.clip(np.nan_to_num(programs.points[:, :width]), -1, 1).reshape(shape),
        np.where(own, programs.rows, 0).reshape(shape),
        np.where(own, programs.multipliers, 0).reshape(shape),
    )


class _Programs:
    """The programs' state, a line for each. Beyond the basis is a place for the row that shows infeasibility."""

    def __init__(self, matrix: Floats, bounds: Floats, costs: Floats) -> None:
        (systems, count, width), self._objectives = matrix.shape, costs.shape[1]
        cube = np.broadcast_to(np.vstack([np.eye(width), -np.eye(width)]), (systems, 2 * width, width))
        self._matrix = np.concatenate([matrix, cube], axis=1)
        bounds = np.hstack([bounds, np.ones((systems, 2 * width))])
        # A point has a last coordinate of 1, so that one product gives its excess on every row.
        self._excess_of = np.concatenate([self._matrix.transpose(0, 2, 1), -bounds[:, None]], axis=1)
        self._systems, self._infeasible = np.arange(systems), np.zeros(systems, dtype=bool)

        tilted = costs.reshape(-1, width) + _TILT * np.cos(np.arange(width) * 2.4)
        signs, spare = np.where(tilted < 0, -1.0, 1.0), np.zeros((len(tilted), 1), dtype=np.intp)
        self.points = np.hstack([signs, spare + 1])
        self.rows = np.hstack([count + np.arange(width) + width * (signs < 0), spare])
        self.multipliers = np.hstack([np.abs(tilted), spare])
        # The programs that still run, and the transposed inverse of the basis of each.
        self._live, self._inverses = np.arange(len(signs)), signs[:, :, None] * np.eye(width)

    def step(self) -> bool:
        """Brings the most violated row of each program into its basis. False when all have ended."""
        entering, excess = self._most_violated()
        running = (excess > _FEASIBLE) & ~self._infeasible[self._live // self._objectives]
        if not running.all():
            self._live, self._inverses = self._live[running], self._inverses[running]
        if len(self._live):
            self._pivot(entering[running], excess[running])
        return bool(len(self._live))

    def _most_violated(self) -> tuple[Indices, Floats]:
        system, objective = np.divmod(self._live, self._objectives)
        still = np.bincount(system, minlength=len(self._infeasible))[self._systems] > 0
        if still.sum() < 0.8 * len(still):
            self._systems, self._excess_of = self._systems[still], self._excess_of[still]
        excesses = self.points.reshape(len(self._infeasible), self._objectives, -1)[self._systems] @ self._excess_of
        place = np.searchsorted(self._systems, system)
        entering = excesses.argmax(axis=2)[place, objective]
        return entering, excesses[place, objective, entering]

    def _pivot(self, entering: Indices, excess: Floats) -> None:
        live, inverses, width = self._live, self._inverses, self._inverses.shape[1]
        each, system = np.arange(len(live)), live // self._objectives
        pivots = np.einsum("pij,pj->pi", inverses, self._matrix[system, entering])
        multipliers = self.multipliers[live, :width]
        eligible = pivots > _SMALLEST_PIVOT * np.abs(pivots).max(axis=1, keepdims=True)
        ratios = np.where(eligible, (multipliers + 1e-14) / pivots, np.inf)
        leaving = ratios.argmin(axis=1)
        ratio, column = ratios[each, leaving], inverses[each, leaving] / pivots[each, leaving][:, None]
        multipliers = np.maximum(multipliers - ratio[:, None] * pivots, 0)
        multipliers[each, leaving] = ratio
        inverses -= np.einsum("pi,pj->pij", pivots, column)
        inverses[each, leaving] = column

        # With no row to leave, the entering row and the basis add up to a contradiction.
        if (blocked := np.isinf(ratio)).any():
            multipliers[blocked], column[blocked], leaving[blocked] = np.maximum(-pivots[blocked], 0), 0, width
            self.multipliers[live[blocked], width], self._infeasible[system[blocked]] = 1, True
        self.rows[live, leaving], self.multipliers[live, :width] = entering, multipliers
        self.points[live, :width] -= excess[:, None] * column
