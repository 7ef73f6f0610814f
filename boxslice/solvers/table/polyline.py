"""A bound from above on a function of x, made of straight segments. Every answer errs on the high side."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arithmetic.floats import Floats, Indices, rounding
from ...arithmetic.intervals import INF


class Polyline(NamedTuple):
    """Segment k runs from (left[k], start[k]) to (right[k], end[k]). If one height is infinite, both are."""

    left: Floats
    right: Floats
    start: Floats
    end: Floats

    @classmethod
    def through(cls, xs: Floats, heights: Floats) -> Polyline:
        return cls(xs[:-1], xs[1:], heights[:-1], heights[1:])

    @classmethod
    def joined(cls, parts: Sequence[Polyline]) -> Polyline:
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def first_reaching(self, levels: Floats) -> Floats:
        """An x left of which it stays below each level; inf if it does so throughout."""
        places = np.searchsorted(np.maximum.accumulate(np.maximum(self.start, self.end)), levels)
        left, right, start, end = (array.take(places, mode="clip") for array in self)
        with np.errstate(all="ignore"):
            crossing = left + (levels - start) / (end - start) * (right - left) - rounding(abs(left) + abs(right))
        return np.where(places == len(self.left), INF, np.where(start >= levels, left, np.fmax(crossing, left)))

    def last_reaching(self, levels: Floats) -> Floats:
        mirrored = Polyline(-self.right[::-1], -self.left[::-1], self.end[::-1], self.start[::-1])
        return -mirrored.first_reaching(levels)

    def highest(self, lo: Floats, hi: Floats) -> Floats:
        """Over each range of x, which must lie within its own."""
        first, last = np.searchsorted(self.right, lo), np.searchsorted(self.right, hi)
        highest: Floats = np.maximum(self._at(lo, first), self._at(hi, last))
        # joints[k] is the highest of the `count` joints that follow segment k. Two such runs cover a range.
        joints, count = np.maximum(self.end[:-1], self.start[1:]), 1
        while (wide := np.flatnonzero(last - first >= count)).size:
            highest[wide] = np.maximum(highest[wide], np.maximum(joints[first[wide]], joints[last[wide] - count]))
            joints, count = np.maximum(joints[:-count], joints[count:]), 2 * count
        return highest

    def _at(self, xs: Floats, places: Indices) -> Floats:
        left, right, start, end = (array[places] for array in self)
        with np.errstate(all="ignore"):
            heights = start + (xs - left) / (right - left) * (end - start) + rounding(abs(start) + abs(end))
        return np.where(np.isinf(start), start, np.where(np.isfinite(heights), heights, INF))
