"""ISO 8601 timestamps, as exact seconds."""

from __future__ import annotations

import re
from datetime import datetime, timedelta
from fractions import Fraction
from typing import NamedTuple

from ..arithmetic.values import shorten
from ..errors import InputError

TIMESTAMP = re.compile(
    r"(?P<year>\d{4})-(?P<month>\d\d)-(?P<day>\d\d)"
    r"(?:[T ](?P<hour>\d\d):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d{1,30}))?)?"
    r" ?(?P<zone>Z|UTC|(?P<sign>[+-])(?P<zone_hour>[01]\d|2[0-3])(?::?(?P<zone_minute>[0-5]\d))?)?)?",
    re.ASCII,
)
CLOCK_FIELDS = ("year", "month", "day", "hour", "minute", "second")


class Instant(NamedTuple):
    text: str
    seconds: Fraction  # since 1970
    place: Fraction  # one unit of the last place typed
    zoned: bool

    def since(self, origin: Instant) -> Fraction:
        if self.zoned != origin.zoned:
            raise InputError(
                f'only one of "{self.text}" and "{origin.text}" has a time zone. Give both one, or neither'
            )
        return self.seconds - origin.seconds


def parse_instant(text: str) -> Instant:
    match = TIMESTAMP.fullmatch(text)
    try:
        if not match:
            raise ValueError
        year, month, day, hour, minute, second = (int(match[field] or 0) for field in CLOCK_FIELDS)
        seconds = (datetime(year, month, day, hour, minute, second) - datetime(1970, 1, 1)) // timedelta(seconds=1)
    except ValueError:
        raise InputError(f'"{shorten(text)}" is not a valid time. Write it as 2024-02-28T23:59:00') from None
    offset = 3600 * int(match["zone_hour"] or 0) + 60 * int(match["zone_minute"] or 0)
    digits = match["fraction"] or ""
    place = Fraction(1, 10 ** len(digits)) if match["second"] else Fraction(60 if match["minute"] else 86400)
    exact = seconds - (-offset if match["sign"] == "-" else offset) + int(digits or 0) * place
    return Instant(text, exact, place, bool(match["zone"]))
