"""Many boxes, as arrays with one line for each, and how a box that reaches too far is divided."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...arithmetic.floats import TINY, Floats, Indices, Mask
from ...arithmetic.intervals import Interval, approximately
from .conditions import ranges_around

# Arrays over the ends of a box are indexed by sign, then by axis, and hold sign·end.
END_SIGNS = np.array([[-1.0], [1.0]])

# What a box assumes of a row, where some may be missed.
UNDECIDED, KEPT, DROPPED = 0, 1, -1


class Boxes(NamedTuple):
    lo: Floats
    hi: Floats
    states: NDArray[np.int8]  # of the first active rows. The later ones are undecided.
    guess: Floats  # a point that may be a solution
    room: Floats  # how near the guess comes, while no solution is known
    slack: Floats  # for each axis, how much splitting it would help
    shrunk: Mask  # by so much that slicing it again beats splitting it
    branch_row: Indices  # a row to branch on, or −1
    depth: Indices

    @classmethod
    def around(cls, ranges: Sequence[Interval]) -> Boxes:
        """The one box of these ranges."""
        nothing, states, depth = np.zeros((1, 0)), np.zeros((1, 0), dtype=np.int8), np.zeros(1, dtype=np.intp)
        no_axes = cls(nothing, nothing, states, nothing, np.zeros(1), nothing, np.ones(1, dtype=bool), depth - 1, depth)
        return no_axes.times(ranges)

    @property
    def number(self) -> int:
        return len(self.lo)

    @property
    def ends(self) -> Floats:
        return np.stack([-self.lo, self.hi], axis=1)

    @property
    def bounded(self) -> bool:
        return bool(np.isfinite(self.ends).all())

    def times(self, ranges: Sequence[Interval]) -> Boxes:
        """The boxes with more axes, and due to be sliced."""

        def extended(own: Floats, more: Floats) -> Floats:
            return np.hstack([own, np.tile(more, (self.number, 1))])

        lo, hi = ranges_around(ranges)
        middles = np.array([approximately(span.middle) for span in ranges])
        return self._replace(
            lo=extended(self.lo, lo),
            hi=extended(self.hi, hi),
            guess=extended(self.guess, middles),
            slack=extended(self.slack, np.zeros(len(ranges))),
            shrunk=np.ones(self.number, dtype=bool),
        )

    def take(self, which: Mask | Indices) -> Boxes:
        return Boxes._make(each[which] for each in self)

    def with_states_for(self, rows: int) -> Boxes:
        missing = rows - self.states.shape[1]
        return self._replace(states=np.pad(self.states, ((0, 0), (0, missing)))) if missing else self

    def split(self, axis: Indices | int, at: Floats | float) -> tuple[Boxes, Boxes]:
        """The parts below and above the cut."""
        across, cut = np.arange(self.lo.shape[1]) == np.reshape(axis, (-1, 1)), np.reshape(at, (-1, 1))
        return self._replace(hi=np.where(across, cut, self.hi)), self._replace(lo=np.where(across, cut, self.lo))


def joined_boxes(batches: Sequence[Boxes]) -> Boxes:
    rows = max(batch.states.shape[1] for batch in batches)
    return Boxes(*map(np.concatenate, zip(*(batch.with_states_for(rows) for batch in batches), strict=True)))


_FEWEST_PARTS = 32
_NO_SLACK = 1e-6
# Floats resolve no side that is thinner than this share of its ends.
RESOLUTION = 1e-13
# Splitting towards zero ends at this share of the first width, and splitting towards infinity at its reciprocal.
_THINNEST = 1e-40
# An endless axis is split first. Widths only break ties, and an axis with so small a share of the slack is no cure.
_ENDLESS_SLACK, _TIE_BREAK, _LEAST_SHARE = 1e6, 1e-9, 1e-3
# A guess at what a split leaves of its axis's slack: between a half and a quarter.
_SLACK_LEFT = 1 / 3
# An end so many times as far from zero as the other is of another magnitude. Such a range is cut near its small end.
_LOPSIDED, _NEAR_END = 1000, 1 / 8


def slabs_cut_off(boxes: Boxes, wanted: Mask, cutoffs: Floats) -> tuple[list[Boxes], Boxes]:
    """Cuts off each wanted side at its cutoff. A thin slab is soon proved empty, or yields a solution."""
    slabs = []
    for sign, axis in zip(*np.nonzero(wanted.any(axis=0)), strict=True):
        own, lo, hi = wanted[:, sign, axis], boxes.lo[:, axis], boxes.hi[:, axis]
        cut = np.where(own, np.clip(END_SIGNS[sign, 0] * cutoffs[sign, axis], lo, hi), hi if sign else lo)
        halves = boxes.split(axis, cut)
        slabs.append(halves[sign].take(own))
        boxes = halves[1 - sign]
    return slabs, boxes


def divided(boxes: Boxes, first_widths: Floats) -> tuple[list[Boxes], Boxes]:
    """The parts to slice next, and the boxes that are too small to split. An axis of no first width is never split."""
    branch = ~boxes.shrunk & (boxes.branch_row >= 0)
    parts = [boxes.take(boxes.shrunk)]
    for state in (KEPT, DROPPED) if branch.any() else ():
        parts.append(part := boxes.take(branch))
        part.states[np.arange(part.number), part.branch_row] = state
    halves, unsplittable = _bisected(boxes.take(~boxes.shrunk & ~branch), first_widths)
    return [*parts, halves], unsplittable


def split_further(boxes: Boxes, first_widths: Floats, most: int) -> Boxes:
    """Split a few boxes further, since array operations on several cost little more than on one."""
    while 0 < 2 * boxes.number <= min(_FEWEST_PARTS, most):
        idle = boxes.slack.max(axis=1) <= _NO_SLACK
        halves, unsplittable = _bisected(boxes.take(~idle), first_widths)
        if not halves.number:
            break
        boxes = joined_boxes([halves, unsplittable, boxes.take(idle)])
    return boxes


def _bisected(boxes: Boxes, first_widths: Floats) -> tuple[Boxes, Boxes]:
    """Bisect each box across the axis that loosens its planes most. Also return the boxes that no split can help."""
    widths, nearest = boxes.hi - boxes.lo, np.maximum(np.maximum(boxes.lo, -boxes.hi), 0)
    endless = np.isinf(widths)
    thinnest = np.maximum(RESOLUTION * nearest, _THINNEST * np.where(np.isinf(first_widths), 1, first_widths))
    splittable = (first_widths > 0) & np.where(endless, nearest < 1 / _THINNEST, widths > thinnest)
    relative = np.where(splittable, np.fmin(widths / first_widths, 1) + TINY, 0)
    slack = np.where(endless, _ENDLESS_SLACK, np.nan_to_num(boxes.slack)) * (first_widths > 0)
    scores = np.where(splittable, slack + _TIE_BREAK * relative / (relative.max(axis=1, keepdims=True) + TINY), 0)
    able = scores.max(axis=1) > _LEAST_SHARE * slack.max(axis=1)
    unsplittable, boxes, axis = boxes.take(~able), boxes.take(able), scores[able].argmax(axis=1)
    each = np.arange(boxes.number)
    boxes.slack[each, axis] *= _SLACK_LEFT
    return joined_boxes(boxes.split(axis, _middles(boxes.lo[each, axis], boxes.hi[each, axis]))), unsplittable


def _middles(lo: Floats, hi: Floats) -> Floats:
    """The geometric mean where the ends share a sign, since a wide range is mostly a doubt about the magnitude."""
    geometric = np.sign(hi) * np.sqrt(np.abs(lo)) * np.sqrt(np.abs(hi))
    around_zero = np.where(np.minimum(-lo, hi) > (hi - lo) / _LOPSIDED, 0, (lo + hi) * _NEAR_END)
    endless = np.where((lo < 0) & (hi > 0), 0, np.where(np.isinf(hi), 1 + _LOPSIDED * lo, -1 + _LOPSIDED * hi))
    middles = np.where(np.isinf(hi - lo), endless, np.where((lo > 0) | (hi < 0), geometric, around_zero))
    return np.clip(middles, lo, hi)
