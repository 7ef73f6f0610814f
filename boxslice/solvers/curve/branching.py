"""How a box that reaches too far is divided."""

from __future__ import annotations

import numpy as np

from ...arithmetic.floats import TINY, Floats, Mask
from .boxes import DROPPED, KEPT, SIGNS, Boxes, joined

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
        cut = np.where(own, np.clip(SIGNS[sign, 0] * cutoffs[sign, axis], lo, hi), hi if sign else lo)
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


def split_further(boxes: Boxes, first_widths: Floats) -> Boxes:
    """Array operations on a few boxes cost little more than on one, so a few are split further."""
    while 0 < 2 * boxes.number <= _FEWEST_PARTS:
        idle = boxes.slack.max(axis=1) <= _NO_SLACK
        halves, unsplittable = _bisected(boxes.take(~idle), first_widths)
        if not halves.number:
            break
        boxes = joined([halves, unsplittable, boxes.take(idle)])
    return boxes


def _bisected(boxes: Boxes, first_widths: Floats) -> tuple[Boxes, Boxes]:
    """Across the axis that loosens the planes most. If only unsplittable axes do, splitting others is no cure."""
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
    return joined(boxes.split(axis, _middles(boxes.lo[each, axis], boxes.hi[each, axis]))), unsplittable


def _middles(lo: Floats, hi: Floats) -> Floats:
    """The geometric mean where the ends share a sign, since a wide range is mostly a doubt about the magnitude."""
    geometric = np.sign(hi) * np.sqrt(np.abs(lo)) * np.sqrt(np.abs(hi))
    around_zero = np.where(np.minimum(-lo, hi) > (hi - lo) / _LOPSIDED, 0, (lo + hi) * _NEAR_END)
    endless = np.where((lo < 0) & (hi > 0), 0, np.where(np.isinf(hi), 1 + _LOPSIDED * lo, -1 + _LOPSIDED * hi))
    middles = np.where(np.isinf(hi - lo), endless, np.where((lo > 0) | (hi < 0), geometric, around_zero))
    return np.clip(middles, lo, hi)
