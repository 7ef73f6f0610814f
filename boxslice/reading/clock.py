"""Times without a zone, from row to row: a clock may pass midnight, or be set for summer time."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

from ..measurements.times import DAY
from .cells.fields import TimeField
from .layout.table import Table
from .read_rows import ReadRows
from .sources.places import Noted

_HOUR = 3600
_FIRST_STEPS = 100
_MIDNIGHT = "the clock is taken to pass midnight. If these are elapsed times, say --time-format elapsed"
_BACKWARDS = "the time steps backwards. If the clock was set back, give the times with their zone."
_JUMP = "the time jumps by an hour. If the clock was set for summer time, give the times with their zone."


class Clock:
    """Floats serve here, as they only choose warnings and tell steps of half a day from others."""

    def __init__(self, field: TimeField) -> None:
        self._rolls_over = field.rolls_over
        self._end_of_day = DAY - field.shift  # as the floats count
        self._last: float | None = None
        self._first_steps: list[float] = []
        self._groups: set[int] = set()
        self._noted = Noted()
        self.midnights: list[int] = []  # the position of the first row of each new day

    def notes(self, table: Table) -> list[str]:
        return self._noted.worded(table.text.places)

    def watch(self, rows: ReadRows) -> None:
        indices, times = _known(rows.times)
        rows.times = ()
        if not len(times):
            return
        is_first, before = self._last is None, times[0] if self._last is None else self._last
        opening = [*([] if is_first else [before]), *times[: _FIRST_STEPS + 1]]
        self._first_steps += [later - earlier for earlier, later in pairwise(opening)]
        del self._first_steps[_FIRST_STEPS:]
        self._last = float(times[-1])
        # A new group may well start again.
        groups = rows.grouped(rows.positions) if len(rows.groups) else []
        starts = {int(own[0]) for code, own in groups if code not in self._groups}
        self._groups |= {code for code, _ in groups}
        for at in self._odd_steps(before, times):
            position = rows.positions.start + int(indices[at])
            if position not in starts and (at or not is_first):
                self._judge(times[at - 1] if at else before, times[at], position, rows.line_of(position))

    @property
    def _usual_step(self) -> float:
        """Negative if the newest row stands first."""
        moving = [step for step in self._first_steps if step]
        direction = -1 if 2 * sum(step < 0 for step in moving) > len(moving) else 1
        sizes = sorted(abs(step) for step in moving if step * direction > 0)
        return direction * float(sizes[(len(sizes) - 1) // 2]) if sizes else 0.0

    def _odd_steps(self, before: float, times: Any) -> list[int]:
        usual = self._usual_step
        tolerance = max(2.0, min(abs(usual) / 2, 60.0))
        # Where rows often share their time, a step of zero tells nothing.
        may_stand_still = 4 * self._first_steps.count(0) > len(self._first_steps) + 1

        def is_odd(step: Any) -> Any:
            off_by_an_hour = (abs(abs(step - usual) - _HOUR) <= tolerance) & ((step != 0) | (not may_stand_still))
            return (step * usual < 0) | off_by_an_hour | ((step < -DAY / 2) & self._rolls_over)

        if isinstance(times, list):
            return [at for at, (earlier, later) in enumerate(pairwise([before, *times])) if is_odd(later - earlier)]
        import numpy as np

        return list(np.flatnonzero(is_odd(np.diff(times, prepend=before))).tolist())

    def _judge(self, earlier: float, later: float, position: int, line: int) -> None:
        if self._rolls_over and later - earlier < -DAY / 2 and earlier <= self._end_of_day:
            self.midnights.append(position)
            self._noted.add(line, _MIDNIGHT)
        else:
            self._noted.add(line, _BACKWARDS if (later - earlier) * self._usual_step < 0 else _JUMP)


def _known(times: Any) -> tuple[Any, Any]:
    """The indices of the rows that have a time, and those times."""
    if isinstance(times, list):
        indices = [index for index, time in enumerate(times) if time is not None]
        return indices, [times[index] for index in indices]
    indices = (times == times).nonzero()[0]
    return indices, times[indices]
