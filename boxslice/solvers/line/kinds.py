"""The corner table: which corners of a row's rectangle bound the line, for each kind of solution."""

from __future__ import annotations

from typing import NamedTuple, TypeVar

from ...arithmetic.intervals import EVERYTHING, INF, ZERO, Interval

T = TypeVar("T")

RISING, FALLING = 1, -1
SIGNS = (RISING, FALLING)


class Kind(NamedTuple):
    name: str
    every_x: bool  # must the line agree for every x of a row, or for some x?
    every_y: bool

    def corners(self, sign: int, x_lo: T, x_hi: T, y_lo: T, y_hi: T) -> tuple[tuple[T, T], tuple[T, T]]:
        """The ceiling (aX + b ≤ Y) and the floor (aX + b ≥ Y), for slopes of this sign."""
        ceiling_x, floor_x = (x_hi, x_lo) if self.every_x == (sign == RISING) else (x_lo, x_hi)
        ceiling_y, floor_y = (y_lo, y_hi) if self.every_y else (y_hi, y_lo)
        return (ceiling_x, ceiling_y), (floor_x, floor_y)


UNITED = Kind("united", every_x=False, every_y=False)
TOLERABLE = Kind("tolerable", every_x=True, every_y=False)
CONTROLLABLE = Kind("controllable", every_x=False, every_y=True)
STRICT = Kind("strict", every_x=True, every_y=True)
KINDS = {kind.name: kind for kind in (UNITED, TOLERABLE, CONTROLLABLE, STRICT)}


class Limits(NamedTuple):
    """What is known of the slope and the intercept beforehand."""

    a: Interval = EVERYTHING
    b: Interval = EVERYTHING

    def slopes(self, sign: int) -> Interval | None:
        """The allowed slopes of this sign. None if the other sign has all of them."""
        if sign == RISING:
            return self.a.intersect(Interval(ZERO, INF)) if self.a.hi > 0 or self.a.lo >= 0 else None
        return self.a.intersect(Interval(-INF, ZERO)) if self.a.lo < 0 else None


NO_LIMITS = Limits()
