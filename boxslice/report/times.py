"""Values of x in tables. Where x is a time they are shown as times, rounded outward like any bound."""

from __future__ import annotations

import math
import re
from datetime import datetime, timedelta
from fractions import Fraction

from ..arithmetic.intervals import End, Interval, is_finite
from ..arithmetic.rounding import HIGHER, LOWER
from ..measurements.rows import Measurements
from ..measurements.times import parse_instant
from .numbers import show, show_bar, show_centred, show_interval

_ZONE = re.compile(r"(?<=:\d\d)(?:[.,]\d+)?(?P<zone> ?(?:Z|UTC|[+-]\d\d(?::?\d\d)?))$")
_MOST_PLACES = 9


def is_time(data: Measurements) -> bool:
    """A formula of a time, such as t/3600, is none."""
    return data.x_origin is not None and not data.x.widened


def show_x_interval(data: Measurements, interval: Interval, digits: int | None = None) -> str:
    """Bounds on an x."""
    places = next((places for places in range(_MOST_PLACES) if interval.width * 10**places >= 100), _MOST_PLACES)
    return _as_times(data, interval, places) or show_interval(interval, digits)


def show_x_centred(data: Measurements, interval: Interval, digits: int | None = None) -> str:
    if not interval.bounded or not interval.width or not is_time(data):
        return show_centred(interval, digits)
    places = next((places for places in range(_MOST_PLACES) if interval.width * 10**places >= 20), _MOST_PLACES)
    centre = _on_clock(data, interval.middle, places, LOWER)
    if not (text := _time(data, centre, places)):
        return show_centred(interval, digits)
    radius = Fraction(max(interval.hi - centre, centre - interval.lo))
    return f"{text} ± {show(radius, max(len(str(math.ceil(radius))), 2), HIGHER)} s"


def show_x_bar(data: Measurements, interval: Interval) -> str:
    """A row's x, or a query's, in full."""
    if not (text := _as_times(data, interval, _MOST_PLACES)):
        return show_bar(interval)
    lo, hi = text[1:-1].split(", ")
    return lo if lo == hi else text


def _as_times(data: Measurements, interval: Interval, places: int) -> str | None:
    def shown(end: End, direction: int) -> str | None:
        return _time(data, _on_clock(data, end, places, direction), places) if is_finite(end) else show(end, 1, 0)

    if not is_time(data):
        return None
    lo, hi = shown(interval.lo, LOWER), shown(interval.hi, HIGHER)
    return f"[{lo}, {hi}]" if lo and hi else None


def _origin(data: Measurements) -> tuple[Fraction, str]:
    """Its seconds since 1970 on its own zone's clock, and that zone."""
    text = data.x_origin or ""
    zone = match["zone"] if (match := _ZONE.search(text)) else ""
    return parse_instant(text.removesuffix(zone)).seconds, zone


def _on_clock(data: Measurements, x: Fraction, places: int, direction: int) -> Fraction:
    """The next x in that direction whose time has so many decimal places."""
    origin, _ = _origin(data)
    ticks = (origin + x) * 10**places
    return Fraction(math.floor(ticks) if direction == LOWER else math.ceil(ticks), 10**places) - origin


def _time(data: Measurements, x: Fraction, places: int) -> str | None:
    """None beyond the calendar."""
    origin, zone = _origin(data)
    seconds, part = divmod(origin + x, 1)
    try:
        clock = datetime(1970, 1, 1) + timedelta(seconds=seconds)
    except OverflowError:
        return None
    decimals = f".{int(part * 10**places):0{places}d}".rstrip("0") if part else ""
    return f"{clock.isoformat(' ')}{decimals}{zone}"
