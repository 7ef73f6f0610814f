"""How a column writes its times: told from its cells, or given as a pattern for strptime."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import datetime, timedelta, timezone
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

from ...arithmetic.values import shorten
from ...errors import InputError
from ...measurements.times import DAY, EPOCH, Instant, instant_of, match_time
from ..layout.time_shapes import (
    CLEAR_FORMS,
    DAY_FIRST,
    EITHER_FIRST,
    HOURS_FIRST,
    MINUTES_FIRST,
    MONTH_FIRST,
    MONTH_NAME,
)

ELAPSED = "elapsed"  # as --time-format: h:mm:ss that never rolls over

_SHORTHANDS = {"%F": "%Y-%m-%d", "%T": "%H:%M:%S", "%R": "%H:%M", "%D": "%m/%d/%y", "%e": "%d"}
_LONGEST_TIME = 200
_MOST_PLACES = 30
# Stands for the digits of a fraction, in a cell and in its pattern alike.
_HOLE = "\0"
# What instruments write for a directive, and strptime does not know.
_SPELLINGS = (
    ("%p", r"(?<![a-z])([AP])\.M\.?", r"\1M"),
    ("%b", rf"(?<![a-z])(?={MONTH_NAME}(?![a-z]))([a-z]{{3}})[a-z]+", r"\2"),
    ("%z", r"(?:UTC|GMT)(?=[-+][0-9])", ""),
    ("%z", r"UTC|GMT", "Z"),
    ("%z", r"([-+][0-9]{2})$", r"\g<1>00"),
)


class TimePattern(NamedTuple):
    """A value of --time-format. strptime reads every cell, and only a cell that it refuses is tried another way."""

    typed: str
    directives: str
    default: tuple[str, str]  # the directives and the text of what the cells leave out
    unit: int  # the seconds of its smallest directive, fractions aside
    dated: bool

    @property
    def counts_on(self) -> bool:
        """Whether it starts with hours or minutes that may pass the clock's range, as in 25:00."""
        return not self.dated and bool(re.match("%[HM][^%0-9]", self.directives))

    def instant(self, text: str) -> Instant | None:
        for spelled, more in self._spellings(text) if len(text) <= _LONGEST_TIME else ():
            if read := self._with_fraction(spelled):
                moment, digits = read
                since = moment.replace(tzinfo=None, microsecond=0) - (EPOCH if self.dated else datetime(1900, 1, 1))
                microseconds = (since - (moment.utcoffset() or timedelta())) // timedelta(microseconds=1)
                place = Fraction(1, 10 ** len(digits)) if digits else Fraction(self.unit)
                seconds = Fraction(microseconds, 10**6) + int(digits or 0) * place + more
                return Instant(text, seconds, place, moment.tzinfo is not None, self.dated)
        return None

    def lacks_zeros(self, text: str) -> bool:
        """Whether leading zeros would make it another time: under %H%M, strptime takes 130 for 13:00."""
        if not re.search("%[dmyHIMS]%[dmyYHIMS]", self.directives) or not (read := self.instant(text)):
            return False
        starts = [run.start() for run in re.finditer("(?<![0-9.,])[0-9]{2,}", text)]
        padded = (self.instant(text[:at] + "0" * zeros + text[at:]) for at in starts for zeros in range(1, 4))
        return any(other and other.seconds != read.seconds for other in padded)

    def _spellings(self, text: str) -> Iterator[tuple[str, int]]:
        """The cell as typed, and then as strptime might know it, each with the seconds that it has lost."""
        yield text, 0
        spelled, more = text.replace("−", "-"), 0
        for directive, written, known in _SPELLINGS:
            if directive in self.directives and not re.search(written, self.directives):
                spelled = re.sub(written, known, spelled, flags=re.IGNORECASE)
        if self.counts_on and (count := re.match("[0-9]{1,6}", spelled)):
            spelled, more = "0" + spelled[count.end() :], int(count[0]) * (3600 if self.directives[1] == "H" else 60)
        elif self.dated and re.search("[ T]%H:", self.directives):
            spelled, ends_of_day = re.subn(r"(?<=[ T])24(?=:00(?::00(?:[.,]0+)?)?(?![0-9:.,]))", "00", spelled)
            more = DAY * ends_of_day
        if spelled != text:
            yield spelled, more

    def _with_fraction(self, text: str) -> tuple[datetime, str] | None:
        """The time, and the digits of its fraction of a second, of which strptime alone would keep six."""
        if "%f" in self.directives:
            return self._around_fraction(text, self.directives)
        if moment := self._parsed(text, self.directives):
            return moment, ""
        marks = [mark for mark in ".," if mark in text and "%S" in self.directives]
        found = (self._around_fraction(text, self.directives.replace("%S", f"%S{mark}%f")) for mark in marks)
        return next(filter(None, found), None)

    def _around_fraction(self, text: str, directives: str) -> tuple[datetime, str] | None:
        is_glued = bool(re.search("%[A-Za-z]%f", directives))
        for run in reversed(list(re.finditer("[0-9]+", text))):
            for start in range(run.end() - 1, run.start() - 1, -1) if is_glued else [run.start()]:
                before, digits, after = text[:start], text[start : run.end()], text[run.end() :]
                whole = self._parsed(before + _HOLE + after, directives.replace("%f", _HOLE))
                if not whole or len(digits) > _MOST_PLACES:
                    continue
                # With no mark before it, a long fraction could swallow the digits of an impossible time.
                if is_glued and len(digits) > 6 and whole.strftime(directives.partition("%f")[0]) != before:
                    continue
                moment = self._parsed(before + digits[:6] + after, directives)
                if moment == whole.replace(microsecond=int(digits[:6].ljust(6, "0"))):
                    return whole, digits
        return None

    def _parsed(self, text: str, directives: str) -> datetime | None:
        with suppress(ValueError):
            return datetime.strptime(self.default[1] + text, self.default[0] + directives)
        return None


class TimeFormat(NamedTuple):
    forms: tuple[str, ...] = ()
    pattern: TimePattern | None = None  # in their place, if it was given

    def instant(self, text: str) -> Instant:
        if self.pattern:
            if instant := self.pattern.instant(text):
                return instant
            raise InputError(
                f"\"{shorten(text)}\" does not fit --time-format '{self.pattern.typed}'. Correct one of them"
            )
        if (match := match_time(self.forms, text)) and _is_unsure(match):
            raise InputError(
                f'in "{text}", day and month could be either way round. '
                f"Say --time-format '{_pattern_like(match, 'dmy')}' or --time-format '{_pattern_like(match, 'mdy')}'"
            )
        if match and (instant := instant_of(match)):
            return instant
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
    """Where strptime would pass over a directive in silence, the pattern is completed or refused."""
    spelled = re.sub("%.", lambda directive: _SHORTHANDS.get(directive[0], directive[0]), pattern.replace("%-", "%"))
    letters = re.findall("%(.?)", spelled)

    def has(some: str) -> bool:
        return not set(letters).isdisjoint(some)

    if has("I") and not has("p"):
        raise InputError(f"--time-format '{pattern}' has %I without %p. For hours up to 23, write %H.")
    if has("V") and not has("G"):
        raise InputError(f"--time-format '{pattern}' has the ISO week %V without its year. Write %G for that year.")
    if has("aAuw") and not has("djUWVcx"):
        raise InputError(f"--time-format '{pattern}' has a weekday, but no date or week. Give the times a date.")
    # strptime heeds %p only beside %I, and takes the name of a zone without its offset.
    heeded = {"%H": "%I" if has("p") else "%H", "%Z": "%Z" if has("z") else "%z"}
    spelled = re.sub("%.", lambda directive: heeded.get(directive[0], directive[0]), spelled)
    dated, defaults = has("YyGmbBdjUWcx"), {}
    if has("UWV") and not has("aAuwdj"):
        defaults["%w|"] = "0|" if has("U") else "1|"  # a week stands for its first day
    if dated and not has("YyGcx"):
        defaults["%Y|"] = "1900|"
    default = "".join(defaults), "".join(defaults.values())
    twice = InputError(f"--time-format '{pattern}' gives one part of a time twice. Keep one.")
    if any(sum(letter in list(same) for letter in letters) > 1 for same in ("Yy", "mbB", "HI")):
        raise twice
    try:
        sample = datetime(2001, 11, 22, tzinfo=timezone.utc).strftime(spelled)
        datetime.strptime(default[1] + sample, default[0] + spelled)
    except re.error:
        raise twice from None
    except ValueError:
        letters = []
    if (not dated and not has("HIMSfX")) or not letters:
        raise InputError(f"--time-format '{pattern}' is no pattern for strptime. Write it as '%d/%m/%Y %H:%M:%S'.")
    unit = next((seconds for some, seconds in (("SfcX", 1), ("M", 60), ("HI", 3600)) if has(some)), DAY)
    return TimeFormat(pattern=TimePattern(pattern, spelled, default, unit, dated))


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
