"""Values of x in tables. Where x is a time they are shown as times, rounded outward like any bound."""

from __future__ import annotations

import math
import re
from fractions import Fraction
from functools import cache

from ..arithmetic.intervals import End, Interval, is_finite
from ..arithmetic.rounding import HIGHER, LOWER
from ..measurements.rows import Measurements
from ..measurements.times import parse_instant, time_after
from .numbers import show, show_bar, show_centred, show_exactly, show_inner, show_interval

_MOST_PLACES = 9
_origin = cache(parse_instant)


def is_time(data: Measurements) -> bool:
    """A formula of a time, such as t/3600, is none."""
    return data.x_origin is not None and not data.x.widened


def show_x_interval(data: Measurements, interval: Interval, digits: int | None = None) -> str:
    """Bounds on an x."""
    if is_time(data) and (ends := _as_times(data, interval, _places(interval, 100))):
        return "[{}, {}]".format(*ends)
    return show_interval(interval, digits)


def show_x_centred(data: Measurements, interval: Interval, digits: int | None = None) -> str:
    if not interval.bounded or not interval.width or not is_time(data):
        return show_centred(interval, digits)
    places = _places(interval, 20)
    centre = _on_clock(data, interval.middle, places, LOWER)
    if not (text := _time(data, centre)):
        return show_centred(interval, digits)
    radius = Fraction(max(interval.hi - centre, centre - interval.lo))
    return f"{text} ± {show(radius, max(len(str(math.ceil(radius))), 2), HIGHER)} s"


def show_x_inner(data: Measurements, gap: Interval, digits: int | None = None) -> tuple[str, str]:
    """The ends of a range that holds no solution, rounded inward."""
    if is_time(data) and gap.bounded:
        places = _places(gap, 100)
        lo = _time(data, _on_clock(data, Fraction(gap.lo), places, HIGHER))
        hi = _time(data, _on_clock(data, Fraction(gap.hi), places, LOWER))
        if lo and hi:
            return lo, hi
    return show_inner(gap, digits)


def show_x_bar(data: Measurements, interval: Interval) -> str:
    """A row's x, or a query's, in full."""
    if is_time(data) and (ends := _as_times(data, interval, _MOST_PLACES)):
        lo, hi = ends
        return lo if lo == hi else f"[{lo}, {hi}]"
    return show_bar(interval)


def _places(interval: Interval, steps: int) -> int:
    """The fewest decimals of a second that cut it into so many steps."""
    return next((places for places in range(_MOST_PLACES) if interval.width * 10**places >= steps), _MOST_PLACES)


def _as_times(data: Measurements, interval: Interval, places: int) -> tuple[str, str] | None:
    def shown(end: End, direction: int) -> str | None:
        return _time(data, _on_clock(data, end, places, direction)) if is_finite(end) else show_exactly(end)

    lo, hi = shown(interval.lo, LOWER), shown(interval.hi, HIGHER)
    return (lo, hi) if lo and hi else None


def _on_clock(data: Measurements, x: Fraction, places: int, direction: int) -> Fraction:
    """The next x in that direction whose time has so many decimal places."""
    origin = _origin(data.x_origin).seconds
    ticks = (origin + x) * 10**places
    return Fraction(math.floor(ticks) if direction == LOWER else math.ceil(ticks), 10**places) - origin


def _time(data: Measurements, x: Fraction) -> str | None:
    """None beyond the calendar."""
    try:
        return re.sub(r"(?<=\d)T", " ", time_after(_origin(data.x_origin), x))
    except OverflowError:
        return None
