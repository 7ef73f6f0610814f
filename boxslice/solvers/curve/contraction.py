"""Slices boxes: by each row alone, and then by a linear program for each side."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arithmetic.floats import TINY, Floats, Indices, Mask
from ...formulas.outward import Ranges, add, multiply
from .boxes import DROPPED, KEPT, UNDECIDED, Boxes
from .conditions import Condition
from .dual_simplex import maximise
from .multipliers import FloatCombinations, highest_by_each, normalised
from .relaxation import Planes, products_of, relaxed

# A box is sliced again, and not split, if its volume fell to this share.
_SHRUNK = 0.15
# Branching on rows takes time that is exponential in the number that may still be dropped.
_MOST_SPARE = 3
_DISPUTE = 2


class _RowsToMeet(NamedTuple):
    """In each box, a solution meets all binding rows, and all but `spare` of the undecided ones."""

    binding: Mask
    undecided: Mask
    spare: Indices

    def agreed(self, highest: Floats) -> Floats:
        """The counting rule: from upper bounds that each hold if one row is met, to those that hold."""
        agreed: Floats = np.where(self.binding[..., None], highest, np.inf).min(axis=1)
        if not self.undecided.any():
            return agreed
        ordered, rows = np.sort(np.where(self.undecided[..., None], highest, np.inf), axis=1), highest.shape[1]
        counted = ordered[np.arange(len(ordered)), np.clip(self.spare, 0, rows - 1)]
        return np.minimum(agreed, np.where((self.spare < rows)[:, None], counted, np.inf))


def contracted(boxes: Boxes, conditions: Sequence[Condition], max_outliers: int, cuts: Planes | None = None) -> Boxes:
    """Boxes that hold the same solutions. These may miss `max_outliers` rows of the first condition.

    `cuts` are an even number of further inequalities for each box, in the columns of its axes.
    """
    relaxation = relaxed(boxes, conditions, max_outliers, cuts)
    droppable = len(conditions[0].y.lo) if max_outliers else 0
    states = np.full(relaxation.missed.shape, KEPT, dtype=np.int8)
    states[:, :droppable] = boxes.with_states_for(droppable).states
    states[relaxation.missed & (states == UNDECIDED)] = DROPPED
    spare = max_outliers - (states == DROPPED).sum(axis=1)
    undecided = (states == UNDECIDED) & (spare > 0)[:, None]
    to_meet = _RowsToMeet((states != DROPPED) & ~undecided, undecided, spare)

    lo, hi = np.fmax(boxes.lo, -to_meet.agreed(-relaxation.lo)), np.fmin(boxes.hi, to_meet.agreed(relaxation.hi))
    alive = (spare >= 0) & ~(relaxation.missed & to_meet.binding).any(axis=1) & (lo <= hi).all(axis=1)
    boxes = boxes._replace(states=states[:, :droppable]).take(alive)
    if not boxes.number:
        return boxes
    planes, to_meet = (
        Planes(*(each[alive] for each in relaxation.planes)),
        _RowsToMeet(*(each[alive] for each in to_meet)),
    )
    return _sliced(boxes, Ranges(lo[alive], hi[alive]), planes, to_meet, products_of(conditions))


def _sliced(
    boxes: Boxes, limits: Ranges, planes: Planes, to_meet: _RowsToMeet, products: Sequence[tuple[int, int]]
) -> Boxes:
    count, axes = boxes.lo.shape
    matrix, bounds = normalised(planes.matrix, planes.bounds)
    highest, optima, empty = _pushed_in(matrix, np.where(to_meet.binding[:, None], bounds, 1), products, axes)
    if to_meet.undecided.any():
        by_each = highest_by_each(matrix, bounds, axes).min(axis=1).reshape(count, -1, 2 * axes)
        highest = np.fmin(highest, to_meet.agreed(by_each))
    shares = Ranges(-np.fmin(highest[:, axes:], 1), np.fmin(highest[:, :axes], 1))
    centre, radius = Ranges(boxes.lo, boxes.hi).centred()
    lo, hi = limits.intersect(add(Ranges(centre, centre), multiply(Ranges(radius, radius), shares)))
    empty |= ((shares.lo > shares.hi) | (lo > hi)).any(axis=1)

    slack, branch_row = _what_to_split(planes, optima, to_meet)
    ratios = np.where(hi - lo < boxes.hi - boxes.lo, (hi - lo) / (boxes.hi - boxes.lo), 1)
    mean = centre + np.where(np.isfinite(radius), radius, 0) * optima[:, :, :axes].mean(axis=1)
    shrunk = ratios.prod(axis=1) < _SHRUNK
    guess = np.clip(mean, lo, hi)
    return Boxes(lo, hi, boxes.states, guess, boxes.room, slack * ratios, shrunk, branch_row, boxes.depth + 1).take(
        ~empty
    )


def _pushed_in(
    matrix: Floats, bounds: Floats, products: Sequence[tuple[int, int]], axes: int
) -> tuple[Floats, Floats, Mask]:
    """Proved bounds on each ε and then on each −ε, the optima, and whether the box is proved empty."""
    count, width = len(matrix), matrix.shape[-1]
    matrix, bounds = matrix.reshape(count, -1, width), bounds.reshape(count, -1)
    useful = np.argsort(bounds, axis=1)[:, : max((bounds < 1).sum(axis=1).max(), 1)]
    each, envelopes = np.arange(count)[:, None], _mccormick(products, axes)
    matrix = np.concatenate([matrix[each, useful], np.broadcast_to(envelopes, (count, *envelopes.shape))], axis=1)
    bounds = np.hstack([bounds[each, useful], np.full((count, len(envelopes)), 0.25)])
    sides = np.eye(axes, width)
    costs = np.broadcast_to(np.vstack([sides, -sides]), (count, 2 * axes, width))
    optima = maximise(matrix, bounds, costs)
    proofs = FloatCombinations.of(matrix, bounds, optima.rows, optima.multipliers)
    return proofs.highest(costs), optima.points, np.asarray(proofs.contradictory.any(axis=1))


def _mccormick(products: Sequence[tuple[int, int]], axes: int) -> Floats:
    """(1 ± ε)(1 ± ε′) ≥ 0 for each product, divided by 4. Each has the bound 1/4."""
    matrix = np.zeros((len(products), 4, axes + len(products)))
    for place, (first, second) in enumerate(products):
        matrix[place][:, [first, second, axes + place]] = [(1, 1, -1), (1, -1, 1), (-1, 1, 1), (-1, -1, -1)]
    return matrix.reshape(-1, axes + len(products)) / 4


def _what_to_split(planes: Planes, optima: Floats, to_meet: _RowsToMeet) -> tuple[Floats, Indices]:
    """Each axis's slack in the rows where it may decide whether an optimum is a solution; and a row to branch on."""
    room = (planes.bounds[..., None] - planes.matrix @ optima.transpose(0, 2, 1)[:, None]).min(axis=-1)
    sizes = np.nan_to_num(np.abs(planes.matrix), posinf=0)
    total, reach = planes.slack.sum(axis=-1), sizes.sum(axis=-1) + TINY
    counts = ~(np.isfinite(room) & (room > 2 * total)) & (to_meet.binding | to_meet.undecided)[:, None]
    slack = (planes.slack * (counts / (reach + total))[..., None]).sum(axis=(1, 2))
    if not to_meet.undecided.any():
        return slack, np.full(len(slack), -1)
    # An undecided row that cuts off an optimum is settled by a smaller box, or by trying it both ways.
    crossing = to_meet.undecided[:, None] & (room < 0)
    slack += (sizes[..., : slack.shape[1]] * (crossing / reach)[..., None]).sum(axis=(1, 2))
    depths = np.where(crossing & (-room > _DISPUTE * total), -room / reach, 0).max(axis=1)
    return slack, np.where((depths.max(axis=1) > 0) & (to_meet.spare <= _MOST_SPARE), depths.argmax(axis=1), -1)
