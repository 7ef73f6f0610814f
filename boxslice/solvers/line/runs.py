"""Runs of consecutive rows that one line passes through."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache

from ...arithmetic.piece import Point
from ...errors import InternalError
from ...measurements.rows import Measurements
from ...slicing.deadline import Deadline
from .growing import GrowingSet
from .integers import integer_rows
from .kinds import UNITED, Limits
from .witnesses import RowCheck

# Rows made exact at a time. Taking so many one by one costs about as much as one call of the screen.
WINDOW_ROWS = 512
# A step may be this many times the rows already taken.
_GALLOP = 7


class Run:
    """Grows from an anchor row, forward or backward. At all times `rows` is proved to admit a line."""

    def __init__(self, data: Measurements, limits: Limits, deadline: Deadline, first_label: int = 0) -> None:
        self._data, self._limits, self._deadline = data, limits, deadline
        self._labels = range(first_label, first_label + len(data))
        self._window = lru_cache(maxsize=2)(lambda rows: integer_rows(data.take(rows), deadline))
        self.rows = range(0)
        self.lines = GrowingSet(limits)  # of `rows`, each labelled with first_label + its index

    def grow(
        self,
        anchor: int,
        forward: bool = True,
        expected: int = 1,
        most: int | None = None,
        start: GrowingSet | None = None,
    ) -> range:
        """The longest run that starts (or, backward, stops) at the anchor, of `most` rows at most.

        With `start`, the run's line must be one of those. Long stretches are stood in for by the rows that
        pass the screen: it gallops, then bisects. The first rows and the last are taken one by one.
        """
        self.rows, self.lines = range(anchor, anchor), start.copy() if start else GrowingSet(self._limits)
        ahead = (range(anchor, len(self._data)) if forward else range(anchor - 1, -1, -1))[:most]
        galloping = True
        while ahead:
            self._deadline.check()
            taken = len(self.rows)
            stretch = ahead[: max(expected - taken, _GALLOP * taken) if galloping else len(ahead) // 2]
            if len(stretch) <= WINDOW_ROWS or self._data.few:
                count, broken = self._take_singly(ahead)
                ahead = range(0) if broken else ahead[count:]
            elif (count := self._take_whole(stretch)) == len(stretch):
                ahead = ahead[count:]
            else:
                ahead, count, galloping = ahead[:count], 0, False
            taken += count
            self.rows = range(anchor, anchor + taken) if forward else range(anchor - taken, anchor)
        return self.rows

    def check(self, lines: Iterable[Point]) -> None:
        """That these lines meet every row of the run, whatever the screen threw away. A short run is not screened."""
        if len(self.rows) > WINDOW_ROWS and RowCheck(self._data.take(self.rows), UNITED).most_missed(lines):
            raise InternalError("a witness misses a row that the solver had passed over.")

    def _take_singly(self, ahead: range) -> tuple[int, bool]:
        """Up to the end of a window. Returns how many rows were taken, and whether the next breaks the run."""
        first = ahead[0] - ahead[0] % WINDOW_ROWS
        window = range(first, min(first + WINDOW_ROWS, len(self._data)))
        order = range(ahead[0] - first, len(window) if ahead.step > 0 else -1, ahead.step)[: len(ahead)]
        count = self.lines.extend(self._window(window), order, self._labels[window.start : window.stop])
        return count, count < len(order)

    def _take_whole(self, stretch: range) -> int:
        """Takes all of it or none. Returns its length, or else the most of its rows that the run may yet take."""
        from .screen import screen

        first = min(stretch[0], stretch[-1])
        kept = first + screen(self._data.take(range(first, first + len(stretch))), UNITED, self._limits, self._deadline)
        survivors, trial = self._data.take(kept), self.lines.copy()
        order = range(len(kept))[:: stretch.step]
        count = trial.extend(integer_rows(survivors, self._deadline), order, (kept + self._labels.start).tolist())
        if count < len(order):
            return stretch.index(int(kept[order[count]]))
        self.lines = trial
        return len(stretch)
