"""Runs of consecutive rows that one line passes through."""

from __future__ import annotations

from ...measurements.rows import Measurements
from ...slicing.deadline import Deadline
from .kinds import UNITED, Limits
from .solver import solve


class Run:
    """Grows from an anchor row, forward or backward. At all times `rows` is proved to admit a line."""

    def __init__(self, data: Measurements, limits: Limits, deadline: Deadline) -> None:
        self._data, self._limits, self._deadline = data, limits, deadline
        self.rows = range(0)

    def grow(self, anchor: int, forward: bool = True, expected: int = 1) -> range:
        """The longest run that starts (or, backward, stops) at the anchor.

        Gallops, then bisects. Rows already taken are stood in for by their binding rows, so each row
        is screened only a few times.
        """
        self.rows = range(anchor, anchor)
        binding: list[int] = []
        room = len(self._data) - anchor if forward else anchor
        step, galloping = max(expected, 1), True
        while room:
            self._deadline.check()
            step = min(step, room) if galloping else (room + 1) // 2
            start, stop = self.rows.start, self.rows.stop
            block = range(stop, stop + step) if forward else range(start - step, start)
            joined = self._binding([*binding, *self._binding(block)[0]])
            if joined[1]:
                binding, room = joined[0], room - step
                self.rows = range(min(start, block.start), max(stop, block.stop))
                step *= 2
            else:
                room, galloping = step - 1, False
        return self.rows

    def _binding(self, indices: list[int] | range) -> tuple[list[int], bool]:
        """The binding rows among these, and whether they admit a line."""
        solution = solve(self._data.take(indices), UNITED, self._limits, self._deadline)
        return [indices[index] for index in solution.binding], not solution.empty
