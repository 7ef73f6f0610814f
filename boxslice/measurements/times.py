"""Read and write times as exact seconds.

`datetime` does the calendar. The forms of ISO 8601 are matched here, since `fromisoformat` keeps only six decimal
places, and in Python 3.10 knows few forms.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable
from datetime import date, datetime, timedelta
from fractions import Fraction
from typing import Any, NamedTuple

from ..arithmetic.intervals import Interval
from ..arithmetic.values import Value, exact_interval, shorten
from ..errors import InputError

DAY = 86400
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
MIDNIGHT = "0:00:00"
EPOCH = datetime(1970, 1, 1)
DATE_PARTS = ("year", "short_year", "month", "month_name", "day", "ordinal", "week", "weekday")

# A form is a regular expression with the groups that `count_days` and `count_seconds` read. It never tests the value
# of a digit, so cells that differ only in their digits match in the same way.
FRACTION = r"(?:[.,](?P<fraction>\d{1,30}))?"
ZONE = r"(?P<zone>Z|UTC|GMT|(?:UTC|GMT)?(?P<zone_sign>[-+−])(?P<zone_hour>\d\d)(?::?(?P<zone_minute>\d\d))?)"
_ISO_CLOCK = rf"(?P<hour>\d\d)(?::?(?P<minute>\d\d)(?::?(?P<second>\d\d))?)?{FRACTION} ?{ZONE}?"
ISO_FORMS = (
    rf"(?P<year>\d{{4}})-(?P<month>\d\d)-(?P<day>\d\d)(?:(?:T| (?=\d\d:)){_ISO_CLOCK})?",
    rf"(?P<year>\d{{4}})(?P<month>\d\d)(?P<day>\d\d)T{_ISO_CLOCK}",
    r"(?P<year>\d{4})-(?P<month>\d\d)",
    rf"(?P<year>\d{{4}})-?W(?P<week>\d\d)(?:-?(?P<weekday>\d)(?:[T ]{_ISO_CLOCK})?)?",
    rf"(?P<year>\d{{4}})(?:-|(?=\d+T))(?P<ordinal>\d{{3}})(?:[T ]{_ISO_CLOCK})?",
    r"(?P<sign>[-−])?P(?=.*\d)(?:(?P<days>\d{1,6})D)?"
    rf"(?:T(?:(?P<hour>\d{{1,6}})H)?(?:(?P<minutes>\d{{1,8}})M)?(?:(?P<seconds>\d{{1,30}}){FRACTION}S)?)?",
    rf"T(?=\d\d:?\d\d){_ISO_CLOCK}",
    rf"(?P<sign>[-−])?(?P<hour>\d{{1,6}}):(?P<minute>\d\d):(?P<second>\d\d){FRACTION} ?{ZONE}?",
)
# The usual form of a date and time.
TIMESTAMP = re.compile(
    r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:[.,]\d{1,30})?)? ?(?:Z|UTC|[+-]\d\d(?::?\d\d)?)?)?", re.ASCII
)
_UNITS = {"second": 1, "seconds": 1, "minute": 60, "minutes": 60, "hour": 3600}

Whole = Any  # an integer, or an array of them


class Instant(NamedTuple):
    """A time as it was typed, with its exact value in seconds."""

    text: str
    seconds: Fraction  # since 1970 if it is dated, else since 0:00:00
    place: Fraction  # one unit of the last place typed
    zoned: bool
    dated: bool = True

    def at(self, clock: Instant) -> Instant:
        """Combine this date with a time of day."""
        if not self.dated or self.place != DAY or clock.dated:
            raise InputError(f'"{self.text}" and "{clock.text}" are not a date and its time of day. Correct them')
        return Instant(f"{self.text}T{clock.text}", self.seconds + clock.seconds, clock.place, clock.zoned)

    def in_iso(self) -> Instant:
        """The same instant, with its text in a form that `parse_instant` reads."""
        match = match_time(ISO_FORMS, self.text)
        if match and instant_of(match) == self:
            return self
        zone = "Z" if self.zoned else ""
        return self._replace(text=time_after(self._replace(zoned=False), Fraction(0), places=30) + zone)

    def since(self, origin: Instant) -> Fraction:
        for what, differs in (("a date", self.dated != origin.dated), ("a time zone", self.zoned != origin.zoned)):
            if differs:
                raise InputError(f'only one of "{self.text}" and "{origin.text}" has {what}. Give both one, or neither')
        return self.seconds - origin.seconds


def match_time(forms: Iterable[str], text: str) -> re.Match[str] | None:
    return next(filter(None, (re.fullmatch(form, text, re.ASCII | re.IGNORECASE) for form in forms)), None)


def parse_instant(text: str) -> Instant:
    """Read a time in any form of ISO 8601, or as h:mm:ss."""
    if (match := match_time(ISO_FORMS, text)) and (instant := instant_of(match)):
        return instant
    raise InputError(f'"{shorten(text)}" is not a valid time. Write it as 2024-02-28T23:59:00')


def seconds_since(origin: str, text: str) -> Fraction | None:
    """The seconds from the origin to the time in `text`, or None if the text is not a time."""
    return parse_instant(text).since(parse_instant(origin)) if match_time(ISO_FORMS, text) else None


def exact_x_range(x_range: Value, origin: str | None) -> Interval:
    """A range of x as an interval. If x is a time, the ends may be times too, and count from its origin."""
    if origin and isinstance(x_range, str):
        for colon in re.finditer(":", x_range):
            lo, hi = (seconds_since(origin, end) for end in (x_range[: colon.start()], x_range[colon.end() :]))
            if lo is not None and hi is not None:
                return exact_interval((lo, hi))
    return exact_interval(x_range)


def time_after(origin: Instant, seconds: Fraction, places: int = 9) -> str:
    """Write the time that is `seconds` after the origin, in the origin's zone, to at most `places` decimals."""
    match = match_time(ISO_FORMS, origin.text) if origin.zoned else None
    total = origin.seconds + seconds + (_zone_offset(match.groupdict(), lambda name: int(match[name])) if match else 0)
    size = total if origin.dated else abs(total)
    whole = math.floor(size)
    tail = f".{math.floor((size - whole) * 10**places):0{places}}".rstrip("0").rstrip(".")
    tail += match["zone"] if match else ""
    if origin.dated:
        return (EPOCH + timedelta(seconds=whole)).isoformat() + tail
    return f"{'-' if total < 0 else ''}{whole // 3600}:{whole // 60 % 60:02}:{whole % 60:02}{tail}"


def instant_of(match: re.Match[str]) -> Instant | None:
    """The instant that a matched form states, or None if the calendar or the clock has no such time."""
    parts = match.groupdict()
    whole, valid = count_seconds(parts, lambda name: int(parts[name]))
    if not valid or (days := count_days(parts) if is_dated(parts) else 0) is None:
        return None
    digits = parts.get("fraction") or ""
    place = Fraction(smallest_unit(parts), 10 ** len(digits))
    seconds = (DAY * days + whole + int(digits or 0) * place) * (-1 if parts.get("sign") else 1)
    return Instant(match[0], seconds, place, bool(parts.get("zone")), is_dated(parts))


def smallest_unit(parts: dict[str, Any]) -> int:
    """The seconds in the smallest unit that these groups of a form state, fractions aside."""
    return next((unit for name, unit in _UNITS.items() if parts.get(name)), DAY)


def is_dated(parts: dict[str, Any]) -> bool:
    return any(parts.get(name) for name in DATE_PARTS)


def count_seconds(parts: dict[str, Any], digits: Callable[[str], Whole]) -> tuple[Whole, Any]:
    """The whole seconds that a time adds to its date, if it has one, and whether the clock has such a time.

    `parts` are the groups of a form. `digits` gives a group's value: an integer for one cell, or an array for many.
    """

    def number(name: str) -> Whole:
        return digits(name) if parts.get(name) else 0

    hour, minute, second = number("hour"), number("minute"), number("second")
    valid = (minute < 60) & (second < 60) & (number("zone_hour") < 24) & (number("zone_minute") < 60)
    if half := parts.get("half"):
        valid &= hour <= 12
        hour = hour % 12 + (12 if half[0] in "pP" else 0)
    clock = 3600 * hour + 60 * (minute + number("minutes")) + second + number("seconds")
    if is_dated(parts):
        valid &= (clock < DAY) | ((clock == DAY) & (number("fraction") == 0))
    return DAY * number("days") + clock - _zone_offset(parts, digits), valid


def _zone_offset(parts: dict[str, Any], digits: Callable[[str], Whole]) -> Whole:
    size = sum(unit * digits(name) for name, unit in (("zone_hour", 3600), ("zone_minute", 60)) if parts.get(name))
    return size if parts.get("zone_sign") == "+" else -size


def count_days(parts: dict[str, Any]) -> int | None:
    """The days from 1970 to the date in these groups of a form, or None if the calendar has no such date."""
    year, short_year, month, name, day, ordinal, week, weekday = map(parts.get, DATE_PARTS)
    # Two digits stand for 1969 to 2068, and no year for 1900, as strptime has it.
    year = (int(short_year) + 31) % 100 + 1969 if short_year else int(year or 1900)
    try:
        if week:
            found = date.fromisocalendar(year, int(week), int(weekday or 1))
        elif ordinal:
            found = date(year, 1, 1) + timedelta(int(ordinal) - 1)
        else:
            found = date(year, MONTHS.index(name[:3].lower()) + 1 if name else int(month or 1), int(day or 1))
    except (ValueError, OverflowError):
        return None
    return None if ordinal and found.year != year else (found - EPOCH.date()).days


def check_day_is_clear(origin: str, measured: Interval, asked: Interval) -> None:
    """Refuse a clock time before the first row if the rows pass midnight, since it could mean either day."""
    if not parse_instant(origin).dated and measured.hi >= DAY > measured.lo > asked.lo:
        raise InputError(
            "the fitted rows pass midnight, so a time before the first of them could be on either day. "
            "Count the hours on, as in 24:30:00, or give seconds"
        )
