"""How a column writes its times: told from its cells, or given as a pattern for strptime."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from datetime import datetime
from itertools import chain
from typing import NamedTuple

from ...arithmetic.values import shorten
from ...errors import InputError
from ...measurements.times import (
    FRACTION,
    ZONE,
    Instant,
    instant_of,
    match_time,
    parse_instant,
)
from ..layout.time_shapes import (
    CLEAR_FORMS,
    DAY_FIRST,
    EITHER_FIRST,
    HALF,
    HOURS_FIRST,
    MINUTES_FIRST,
    MONTH_FIRST,
    MONTH_NAME,
    WEEKDAY,
)

ELAPSED = "elapsed"  # as --time-format: h:mm:ss that never rolls over

_DIRECTIVES = {
    "Y": r"(?P<year>\d{4})",
    "G": r"(?P<year>\d{4})",
    "y": r"(?P<short_year>\d\d)",
    "m": r"(?P<month>\d\d?)",
    "b": MONTH_NAME,
    "B": MONTH_NAME,
    "d": r" ?(?P<day>\d\d?)",
    "j": r"(?P<ordinal>\d{1,3})",
    "V": r"(?P<week>\d\d?)",
    "u": r"(?P<weekday>\d)",
    "a": WEEKDAY,
    "A": WEEKDAY,
    "H": r"(?P<hour>\d\d?|\d{3,6}(?=:))",
    "I": r"(?P<hour>\d\d?)",
    "M": r"(?P<minute>\d\d?)",
    "S": r"(?P<second>\d\d?)",
    "f": r"(?P<fraction>\d{1,30})",
    "p": HALF,
    "z": ZONE,
    "Z": "(?P<zone>Z|UTC|GMT)",
    "%": "%",
}
_LEFT_TO_STRPTIME = "cxXUWw"
_SHORTHANDS = {"%F": "%Y-%m-%d", "%T": "%H:%M:%S", "%R": "%H:%M", "%D": "%m/%d/%y", "%e": "%d"}


class TimeFormat(NamedTuple):
    forms: tuple[str, ...]
    pattern: str | None = None  # if it was given

    def instant(self, text: str) -> Instant:
        if self.pattern and not self.forms:
            try:
                return parse_instant(datetime.strptime(text, self.pattern).isoformat())._replace(text=text)
            except (ValueError, re.error):
                pass
        if (match := match_time(self.forms, text)) and _is_unsure(match):
            raise InputError(
                f'in "{text}", day and month could be either way round. '
                f"Say --time-format '{_pattern_like(match, 'dmy')}' or --time-format '{_pattern_like(match, 'mdy')}'"
            )
        if match and (instant := instant_of(match)):
            return instant
        if self.pattern:
            raise InputError(f"\"{shorten(text)}\" does not fit --time-format '{self.pattern}'. Correct one of them")
        raise InputError(f'"{shorten(text)}" is not a valid time like those above it. Correct it, or use --time-format')

    @property
    def guesses_hours(self) -> bool:
        return HOURS_FIRST in self.forms


def told_from(cells: Sequence[str], unit: str, later: Iterable[str] = ()) -> TimeFormat:
    """`later` are cells from further down, which are looked at only if the first leave a doubt."""
    if any(match_time([EITHER_FIRST], cell) for cell in cells):
        return TimeFormat((_order_of_dates(cells, later), *CLEAR_FORMS))
    if not (short := [match for cell in cells if (match := match_time([MINUTES_FIRST], cell))]):
        return TimeFormat(CLEAR_FORMS)
    # 59:30 beside 1:00:00 counts minutes, and so does 2:30.5.
    in_minutes = any(match["fraction"] for match in short) or any(cell.count(":") == 2 for cell in chain(cells, later))
    if in_minutes or re.fullmatch(r"m+(?:in)?(?::s+(?:ec)?)?", unit, re.IGNORECASE):
        return TimeFormat((MINUTES_FIRST, *CLEAR_FORMS))
    return TimeFormat((HOURS_FIRST, *CLEAR_FORMS))


def given_as(pattern: str) -> TimeFormat:
    spelled = re.sub("%.", lambda directive: _SHORTHANDS.get(directive[0], directive[0]), pattern.replace("%-", "%"))
    letters = re.findall("%(.?)", spelled)
    if any(letter not in _DIRECTIVES and letter not in list(_LEFT_TO_STRPTIME) for letter in letters) or not letters:
        raise InputError(f"--time-format '{pattern}' is no pattern for strptime. Write it as '%d/%m/%Y %H:%M:%S'.")
    if set(letters) & set(_LEFT_TO_STRPTIME):
        return TimeFormat((), spelled)
    directives = dict(_DIRECTIVES)
    if "I" in letters and "p" not in letters:
        raise InputError(f"--time-format '{pattern}' has %I without %p. For hours up to 23, write %H.")
    if letters[0] == "M":
        directives["M"] = r"(?P<minutes>\d\d?|\d{3,6}(?=:))"
    if "f" not in letters:
        directives["S"] += FRACTION
    form = "".join(
        directives[part[1]] if part[0] == "%" else r"\s+" if part.isspace() else re.escape(part)
        for part in re.findall(r"%.|\s+|.", spelled)
    )
    try:
        re.compile(form)
    except re.error:
        raise InputError(f"--time-format '{pattern}' gives one part of a time twice. Keep one.") from None
    return TimeFormat((form,), pattern)


def _order_of_dates(cells: Sequence[str], later: Iterable[str]) -> str:
    dates = (match for cell in chain(cells, later) if (match := match_time([EITHER_FIRST], cell)))
    if (telling := next((date for date in dates if max(int(date["day"]), int(date["month"])) > 12), None)) is None:
        return EITHER_FIRST
    if int(telling["month"]) > 12:
        return MONTH_FIRST
    first = [match for cell in cells if (match := match_time([EITHER_FIRST], cell))]
    changing = {name for name in ("day", "short_year") if len({date[name] for date in first}) > 1}
    if telling["short_year"] and (changing == {"short_year"} or int(telling["day"]) > 31):
        raise InputError(
            f'in "{telling[0]}", the year could stand first or last. '
            f"Say --time-format '{_pattern_like(telling, 'ymd')}' or --time-format '{_pattern_like(telling, 'dmy')}'"
        )
    return DAY_FIRST


def _is_unsure(match: re.Match[str]) -> bool:
    return "unsure" in match.re.groupindex and int(match["day"]) != int(match["month"])


def _pattern_like(date: re.Match[str], order: str) -> str:
    letters = [letter.upper() if letter == "y" and date["year"] else letter for letter in order]
    pattern = date["mark"].join(f"%{letter}" for letter in letters)
    done = date.end("year" if date["year"] else "short_year")
    hour = "%I" if date["half"] else "%H"
    for name, directive in (("hour", hour), ("minute", "%M"), ("second", "%S"), ("half", "%p"), ("zone", "%z")):
        if date[name]:
            pattern += date.string[done : date.start(name)] + directive
            done = date.end("fraction" if name == "second" and date["fraction"] else name)
    return pattern
