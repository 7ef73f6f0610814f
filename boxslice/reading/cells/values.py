"""Read one cell as an exact number or time, and find the decimal mark or form of times that its column uses."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import datetime, timedelta, timezone
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

from ...arithmetic.intervals import INF, ZERO, End
from ...arithmetic.values import LARGEST_SIZE, parse_decimal, shorten
from ...errors import InputError
from ...measurements.columns import Bar
from ...measurements.times import DAY, EPOCH, TIMESTAMP, Instant, instant_of, match_time
from ..layout.shapes import (
    CLEAR_FORMS,
    DAY_FIRST,
    EITHER_FIRST,
    HOURS_FIRST,
    INFINITY,
    MINUTES_FIRST,
    MONTH_FIRST,
    MONTH_NAME,
    NUMERAL,
    PLAIN,
    SIZE,
    SPACERS,
    WITH_BAR,
    is_standard,
    split_unit,
)

ELAPSED = "elapsed"  # as --time-format: h:mm:ss that never rolls over

_MINUS_SIGNS = str.maketrans("−–", "--")
_THOUSANDS_OR_NOT = re.compile(r"[-+−–]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_HUNDREDS = re.compile(r"[-+−–]?[1-9][0-9]{2}")
_SIMPLE = re.compile(r"[-+]?[0-9]+(?:\.[0-9]+)?")
_MARK = re.compile("[.,]")

_SHORTHANDS = {"%F": "%Y-%m-%d", "%T": "%H:%M:%S", "%R": "%H:%M", "%D": "%m/%d/%y", "%e": "%d"}
_LONGEST_TIME = 200
_MOST_PLACES = 30
# Stands for the digits of a fraction, in a cell and in its pattern alike.
_HOLE = "\0"
# Spellings that instruments write and strptime does not know: the directive, the spelling, and its replacement.
_SPELLINGS = (
    ("%p", r"(?<![a-z])([AP])\.M\.?", r"\1M"),
    ("%b", rf"(?<![a-z])(?={MONTH_NAME}(?![a-z]))([a-z]{{3}})[a-z]+", r"\2"),
    ("%z", r"(?:UTC|GMT)(?=[-+][0-9])", ""),
    ("%z", r"UTC|GMT", "Z"),
    ("%z", r"([-+][0-9]{2})$", r"\g<1>00"),
)


class Notation(NamedTuple):
    """How a file writes its numbers, with the methods that read them."""

    decimal: str = "."
    grouping: bool = False  # whether the other mark may part thousands
    settled: bool = True  # False until some number has shown a mark

    def number(self, text: str) -> Fraction:
        return parse_decimal(self.plain(text))

    def end(self, text: str) -> End:
        if INFINITY.fullmatch(text):
            return -INF if text[0] in "-−–" else INF
        return self.number(text)

    def place(self, text: str) -> Fraction:
        """One unit of the last place typed."""
        mantissa, _, exponent = self.plain(text).lower().partition("e")
        power = int(exponent[:8] or 0) - len(mantissa.partition(".")[2])
        if abs(power) > 300:
            raise InputError(f'the last place of "{shorten(text)}" lies outside the sizes 1e-100 to 1e100')
        return Fraction(10) ** power

    def size(self, text: str) -> tuple[Fraction, bool]:
        """Read a cell of an error column. Return its number, and whether that is a percentage."""
        match = None if PLAIN.fullmatch(text) else re.fullmatch(SIZE, text)
        return (self.number(match["size"]), bool(match["percent"])) if match else (self.number(text), False)

    def own_bar(self, text: str) -> tuple[Bar, str] | None:
        """Read a cell that holds its own bar, such as 2.8±0.1. Return the bar and the numeral of its value."""
        if (match := re.fullmatch(WITH_BAR, text)) is None:
            return None
        if match["limit"]:
            end = self.number(match["end"])
            return Bar(end, -INF, end) if match["limit"] in "<≤" else Bar(end, end, INF), match["end"]
        if match["ends"]:
            parts = re.split(";" if ";" in text else r",\s+" if ", " in text else ",", match["ends"])
            if len(parts) != 2:
                raise InputError(f'"{shorten(text)}" is not an interval. Write it as [2.7, 2.9] or [2,7; 2,9]')
            return bar_between(*(self.end(part.strip()) for part in parts)), parts[0].strip()
        power = match["power"] or match["shared_power"] or ""
        stated = (match["centre"] or match["concise"]) + power
        centre = self.number(stated)
        if match["concise"] and match["last_digits"].isdigit():
            radius = parse_decimal(match["last_digits"]) * self.place(stated)
        else:
            radius = self.number((match["radius"] or match["last_digits"]) + power)
        if radius < 0:
            raise InputError(f'the radius in "{shorten(text)}" is negative')
        return Bar.around(centre, checked_radius(radius * abs(centre) / 100 if match["percent"] else radius)), stated

    def own_share(self, text: str) -> Fraction:
        """The relative radius of a cell such as 2.8±5%, or zero for any other cell."""
        match = re.fullmatch(WITH_BAR, text) if text.endswith("%") else None
        return self.number(match["radius"]) / 100 if match else ZERO

    def ungrouped(self, text: str) -> str:
        """Drop the marks between thousands from a cell, since in a few rows alone they could pass for decimals."""
        try:
            if is_standard(text) and not TIMESTAMP.fullmatch(text) and not text.startswith("["):
                return re.sub(NUMERAL, lambda numeral: self.plain(numeral[0]).replace(".", self.decimal), text)
        except InputError:
            pass  # a label that only looks like a number
        return text

    def plain(self, text: str) -> str:
        """Rewrite a numeral with a decimal point, and with no marks between thousands."""
        if self.decimal == "." and PLAIN.fullmatch(text):
            return text
        other = "," if self.decimal == "." else "."
        cleaned = text.translate(_MINUS_SIGNS)
        marks = SPACERS + other if self.grouping else SPACERS
        if grouped := re.match(rf"[-+]?[1-9][0-9]{{0,2}}([{marks}])[0-9]{{3}}(?:\1[0-9]{{3}})*(?![0-9])", cleaned):
            cleaned = grouped[0].replace(grouped[1], "") + cleaned[grouped.end() :]
        if other not in cleaned and PLAIN.fullmatch(cleaned := cleaned.replace(self.decimal, ".")):
            return cleaned
        if other in text and re.fullmatch(NUMERAL, text):
            raise InputError(
                f'"{shorten(text)}" does not fit the decimal mark "{self.decimal}". '
                "Name the file's mark with --decimal, or correct the cell"
            )
        raise InputError(f'"{shorten(text)}" is not a number. Correct it, or empty the cell to skip the row')


def checked_radius(radius: Fraction) -> Fraction:
    if radius > LARGEST_SIZE:
        raise InputError("its error bar is beyond 1e100. Use another unit")
    return radius


def bar_between(lo: End, hi: End) -> Bar:
    if lo > hi or lo == INF or hi == -INF:
        raise InputError("the lower end is above the upper end. Swap them")
    if lo == -INF and hi == INF:
        raise InputError("both ends are infinite. Give one, or empty the cells to skip the row")
    return Bar.between(lo, hi)


def given_notation(mark: str) -> Notation:
    if mark not in (".", ","):
        raise InputError(f'--decimal cannot be "{mark}". Give "." or ",".')
    return Notation(mark, grouping=True)


def shows_mark(cell: str) -> bool:
    return bool(_MARK.search(cell)) and any(map(_MARK.search, _numerals(cell)))


def choose_notation(
    source: str, sample: Sequence[Sequence[str]], used: Collection[int], delimiter: str, late: bool = False
) -> tuple[Notation, list[str]]:
    """Choose the decimal mark from a sample of each column. Return the notation and any warnings.

    `late` says that a long run of whole numbers came before the first mark.
    """
    columns = [_all_numerals(sample[place]) for place in sorted(used)]
    if not any(_MARK.search("".join(column)) for column in columns):
        return Notation(settled=False), []
    votes = _votes(columns)
    with_commas = [column for column in columns if _unclear(column, ",")]
    notes = []
    if not votes:
        elsewhere = set(_votes(map(_all_numerals, sample)))
        if with_commas and elsewhere == {","}:
            return Notation(","), []
        if with_commas:
            raise InputError(_either_mark(source, _unclear(with_commas[0], ",")[0], ","))
        for column in columns:
            if not (unclear := _unclear(column, ".")) or not any(map(str.isdigit, column)):
                continue
            # A program that writes 999 without decimals would not write 1.200 with them.
            suspect = any(map(_HUNDREDS.fullmatch, column)) and "." not in elsewhere
            telling = suspect and delimiter != "," and (late or any(numeral.endswith("0") for numeral in unclear))
            if delimiter == ";" or telling:
                raise InputError(_either_mark(source, unclear[0], "."))
            if suspect:
                notes = [
                    f'in "{unclear[0]}", the "." is taken as the decimal mark. If it parts thousands, say --decimal ,'
                ]
    grouped = any(len(_MARK.findall(numeral)) > 1 for column in columns for numeral in column)
    if votes[","] > votes["."]:
        notation = Notation(",", grouped)
    else:
        # Among decimal points in its own column, 5,650 may be a slip for 5.650.
        notation = Notation(".", grouped or bool(with_commas and not any("." in "".join(each) for each in with_commas)))
    if notation.grouping:
        notes.append(f'"{notation.decimal}" is taken as the decimal mark, and the other as a mark between thousands.')
    return notation, notes


def _either_mark(source: str, numeral: str, mark: str) -> str:
    return (
        f'{source}: in "{numeral}", the "{mark}" may be the decimal mark or part thousands. '
        f"Say --decimal {mark} for the first, or --decimal {'.' if mark == ',' else ','} for the second."
    )


def _votes(columns: Iterable[list[str]]) -> Counter[str]:
    """Count, for each decimal mark, the numerals that show it beyond doubt."""
    votes: Counter[str] = Counter()
    for numeral in (numeral for column in columns for numeral in column):
        if (marks := _MARK.findall(numeral)) and not _THOUSANDS_OR_NOT.fullmatch(numeral):
            only_thousands = len(marks) > 1 and len(set(marks)) == 1
            votes[marks[-1] if not only_thousands else "," if marks[0] == "." else "."] += 1
    return votes


def _unclear(column: list[str], mark: str) -> list[str]:
    """The numerals, such as 1,234, in which this mark may be decimal or may part thousands."""
    return [numeral for numeral in column if mark in numeral and _THOUSANDS_OR_NOT.fullmatch(numeral)]


def _all_numerals(cells: Sequence[str]) -> list[str]:
    if all(map(_SIMPLE.fullmatch, cells)):
        return list(cells)
    return [numeral for cell in cells for numeral in _numerals(cell)]


def _numerals(cell: str) -> list[str]:
    cell = split_unit(cell)[0]
    if not is_standard(cell) or TIMESTAMP.fullmatch(cell):
        return []
    if cell.startswith("[") and ";" not in cell and ", " not in cell:
        cell = cell.replace(",", ";")
    return re.findall(NUMERAL, cell)


class TimePattern(NamedTuple):
    """A value of --time-format. strptime reads every cell, and only a cell that it refuses is tried another way."""

    typed: str
    directives: str
    default: tuple[str, str]  # the directives and the text of what the cells leave out
    unit: int  # the seconds of its smallest directive, fractions aside
    dated: bool

    @property
    def counts_on(self) -> bool:
        """Whether the pattern starts with hours or minutes that may pass the clock's range, as in 25:00."""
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
        """Whether leading zeros would make the cell another time: under %H%M, strptime takes 130 for 13:00."""
        if not re.search("%[dmyHIMS]%[dmyYHIMS]", self.directives) or not (read := self.instant(text)):
            return False
        starts = [run.start() for run in re.finditer("(?<![0-9.,])[0-9]{2,}", text)]
        padded = (self.instant(text[:at] + "0" * zeros + text[at:]) for at in starts for zeros in range(1, 4))
        return any(other and other.seconds != read.seconds for other in padded)

    def _spellings(self, text: str) -> Iterator[tuple[str, int]]:
        """Yield the cell as typed, then respelled for strptime, each with the seconds to add to the result."""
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
        """Parse a time. Return it with all the digits of its fraction, of which strptime keeps only six."""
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
    """How a column writes its times: in one of several forms, or in a pattern given by --time-format."""

    forms: tuple[str, ...] = ()
    pattern: TimePattern | None = None  # if given, it replaces the forms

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
    """Choose the format of a column's times from its first cells, and from the `later` ones if a doubt remains."""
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
    """Build the format for a --time-format. Complete or refuse a pattern that strptime would partly ignore."""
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
