"""Does a model's solution set fall into separate pieces? A short search, which proves what it finds."""

from __future__ import annotations

from itertools import pairwise

from ...arithmetic.intervals import Interval
from ...results.result import Gap
from ..incumbents import Incumbents
from .paving import Paving

_MOST_STEPS = 150


def find_gap(paving: Paving, bounds: Incumbents) -> Gap | None:
    """Along each axis, try to clear the plane halfway between the two neighbouring solutions farthest apart."""
    for axis, name in enumerate(paving.rows.curve.axes):
        for _ in range(_MOST_STEPS):
            ordered = sorted(bounds.solutions, key=lambda point: point[axis])
            if len(ordered) < 2:
                return None
            low, high = max(pairwise(ordered), key=lambda pair: pair[1][axis] - pair[0][axis])
            between = tuple((first + second) / 2 for first, second in zip(low, high, strict=True))
            leaves = list(paving.leaves)
            crossing = [part for part in leaves if part.box.ranges[axis].holds(between[axis])]
            if not crossing:
                ranges = [part.box.ranges[axis] for part in leaves]
                below = max(span.hi for span in ranges if span.hi < between[axis])
                return Gap(name, Interval(below, min(span.lo for span in ranges if span.lo > between[axis])))
            if paving.rows.allow(between):
                break
            part = max(crossing, key=lambda part: part.box.ranges[axis].width)
            paving.seek_solution(part, bounds)
            if not paving.refine(part):
                break
    return None
