"""Many boxes, as arrays with one line for each."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...arithmetic.floats import Floats, Indices, Mask
from ...arithmetic.intervals import Interval, approximately
from .conditions import ranges_around

# Arrays over the ends of a box are indexed by sign, then by axis, and hold sign·end.
SIGNS = np.array([[-1.0], [1.0]])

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
        """One box."""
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
        """With more axes, and due to be sliced."""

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


def joined(batches: Sequence[Boxes]) -> Boxes:
    rows = max(batch.states.shape[1] for batch in batches)
    return Boxes(*map(np.concatenate, zip(*(batch.with_states_for(rows) for batch in batches), strict=True)))
