"""A run that goes on from block to block of a stream, and remembers only the rows that bind."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from ..arithmetic.intervals import Interval
from ..measurements.columns import Positions
from ..measurements.rows import Measurements, Row
from ..slicing.deadline import NEVER
from .line.growing import GrowingSet
from .line.kinds import Limits
from .line.runs import Run

# Only smooth data without noise give a side more vertices, and there the screen drops next to nothing.
_CHECKED_VERTICES = 16


class LiveRun(NamedTuple):
    """It never changes, so an interrupt cannot leave it half updated."""

    lines: GrowingSet
    binding: Mapping[int, Row]  # by label
    taken: int = 0
    first_row: int | None = None

    @classmethod
    def empty(cls, limits: Sequence[Interval]) -> LiveRun:
        return cls(GrowingSet(Limits(*limits)), {})

    @property
    def rows(self) -> list[Row]:
        """They have the same solutions as all the rows taken."""
        return sorted(self.binding.values())


class Feed:
    """Hands the rows of one block to runs."""

    def __init__(self, block: Measurements, limits: Sequence[Interval], rows_before: int, last_number: int) -> None:
        """Rows whose numbers do not go on rising from `last_number` are numbered on from it."""
        self._block, self._limits = block, Limits(*limits)
        self._rows_before, self._last_number = rows_before, last_number
        self._keeps_numbers = _rise_from(last_number, block.positions)
        self._run = Run(block, self._limits, NEVER, first_label=rows_before)
        self._last: tuple[LiveRun, range, LiveRun] | None = None

    def row(self, index: int) -> Row:
        return self._block.row(index)._replace(number=self.number(index))

    def number(self, index: int) -> int:
        return self._block.number(index) if self._keeps_numbers else self._last_number + 1 + index

    def extend(self, run: LiveRun, ahead: range, expected: int) -> LiveRun:
        """With as many of the rows ahead as leave it a line. `expected` is a guess at how many that is."""
        if self._last is None or self._last[0] is not run or self._last[1] != ahead:
            self._last = run, ahead, self._extended(run, ahead, expected)
        return self._last[2]

    def _extended(self, run: LiveRun, ahead: range, expected: int) -> LiveRun:
        taken = self._run.grow(ahead.start, expected=expected, most=len(ahead), start=run.lines)
        if not taken:
            return run
        lines = self._run.lines
        # The rows are about to be forgotten. A row that every vertex meets is met by every later witness.
        self._run.check(lines.vertices(_CHECKED_VERTICES))
        binding = {label: run.binding.get(label) or self.row(label - self._rows_before) for label in lines.binding}
        return LiveRun(lines, binding, run.taken + len(taken), run.first_row or self.number(taken.start))


def _rise_from(least: int, positions: Positions) -> bool:
    if isinstance(positions, range):
        positions = positions[:2]  # the rest go the same way
    plain = positions if isinstance(positions, Sequence) else positions.tolist()
    return all(before < after for before, after in pairwise([least - 1, *plain]))
