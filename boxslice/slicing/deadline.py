"""The time limit of a search."""

from __future__ import annotations

import math
import time

DEFAULT_TIME_LIMIT = 60.0


class OutOfTime(Exception):
    """Raised inside a search. The analysis catches it and reports what is proved so far."""


class Deadline:
    """Ends a search after so many seconds, or so many steps where it must end alike on every machine."""

    def __init__(self, seconds: float = math.inf, steps: float = math.inf) -> None:
        self.seconds = seconds
        self._end = time.monotonic() + seconds
        self._steps_left = steps

    def limited_to(self, steps: int) -> Deadline:
        return Deadline(self._end - time.monotonic(), steps)

    def check(self) -> None:
        self._steps_left -= 1
        if self._steps_left < 0 or time.monotonic() >= self._end:
            raise OutOfTime


NEVER = Deadline()


class RenewableDeadline(Deadline):
    def renew(self, seconds: float) -> None:
        """Give every search that holds this deadline so many seconds from now."""
        super().__init__(seconds)
