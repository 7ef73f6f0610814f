"""Many small linear programs at once, by the dual simplex method. It proposes multipliers, and proves nothing.

Every coordinate lies in [−1, 1], so a corner of that cube is a start, and the multipliers of every step are
valid. A search solves some ten programs on each of thousands of boxes. Done together as array operations,
they take a tenth of the time that a call of HiGHS for each would.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...arithmetic.floats import Floats, Indices, Mask

_FEASIBLE = 1e-11
_SMALLEST_PIVOT = 1e-9
# Costs along one axis tie at nearly every step. A slight tilt breaks the ties.
_TILT = 1e-8
_STEPS_PER_COLUMN = 12


class Optima(NamedTuple):
    """Indexed by system, then by objective. Those of an infeasible system are no optima, but still valid."""

    points: Floats
    rows: Indices  # the inequalities that have multipliers
    multipliers: Floats
    infeasible: Mask  # then the multipliers say why


def maximise(matrix: Floats, bounds: Floats, costs: Floats) -> Optima:
    """matrix[s]·point ≤ bounds[s] for each system s, with each of costs[s]. Rows and costs should have size 1."""
    systems, count, width = matrix.shape
    objectives = costs.shape[1]
    identity = np.eye(width)
    cube = np.broadcast_to(np.vstack([identity, -identity]), (systems, 2 * width, width))
    matrix, bounds = np.concatenate([matrix, cube], axis=1), np.hstack([bounds, np.ones((systems, 2 * width))])
    transposed = np.ascontiguousarray(np.concatenate([matrix, -bounds[:, :, None]], axis=2).transpose(0, 2, 1))

    tilted = costs.reshape(-1, width) + _TILT * np.cos(np.arange(width) * 2.4)
    signs = np.where(tilted < 0, -1.0, 1.0)
    points = np.hstack([signs, np.ones((len(signs), 1))])
    # The last place is for the row that shows a system to be infeasible.
    rows = np.hstack([count + np.arange(width) + width * (signs < 0), np.zeros((len(signs), 1), dtype=np.intp)])
    multipliers = np.hstack([np.abs(tilted), np.zeros((len(signs), 1))])
    infeasible, ended = np.zeros(len(signs), dtype=bool), np.zeros(systems, dtype=bool)

    # For each program that still runs: its number, and the inverse of its basis, transposed.
    live, inverses = np.arange(len(signs)), signs[:, :, None] * identity
    for _ in range(_STEPS_PER_COLUMN * width):
        excesses = (points.reshape(systems, objectives, -1) @ transposed).reshape(len(points), -1)
        entering = excesses.argmax(axis=1)[live]
        excess, system = excesses[live, entering], live // objectives
        running = (excess > _FEASIBLE) & ~ended[system]
        if not running.all():
            live, inverses, entering, excess, system = (
                each[running] for each in (live, inverses, entering, excess, system)
            )
            if not len(live):
                break
        pivots = (inverses @ matrix[system, entering][:, :, None])[:, :, 0]
        current, each = multipliers[live, :width], np.arange(len(live))
        eligible = pivots > _SMALLEST_PIVOT * np.abs(pivots).max(axis=1, keepdims=True)
        ratios = np.where(eligible, (current + 1e-14) / pivots, np.inf)
        leaving = ratios.argmin(axis=1)
        step, pivot = ratios[each, leaving], pivots[each, leaving]

        blocked = np.isinf(step)
        column = inverses[each, leaving] / pivot[:, None]
        current = np.maximum(current - step[:, None] * pivots, 0)
        current[each, leaving] = step
        if blocked.any():
            failed = live[blocked]
            infeasible[failed] = ended[system[blocked]] = True
            current[blocked], column[blocked] = np.maximum(-pivots[blocked], 0), 0
            multipliers[failed, width], leaving[blocked] = 1, width
        rows[live, leaving], multipliers[live, :width] = entering, current
        points[live, :width] -= excess[:, None] * column
        inverses -= pivots[:, :, None] * column[:, None, :]
        inverses[each, np.minimum(leaving, width - 1)] = column

    multipliers = np.where(rows < count, multipliers, 0)
    shape = (systems, objectives, -1)
    return Optima(
        np.clip(np.nan_to_num(points[:, :width]), -1, 1).reshape(shape),
        np.where(rows < count, rows, 0).reshape(shape),
        multipliers.reshape(shape),
        infeasible.reshape(systems, objectives),
    )
