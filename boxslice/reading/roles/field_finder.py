"""A heading → the field that reads its cells: as numbers, perhaps with a unit, or as times."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Sequence

from ...errors import InputError
from ...measurements.times import MIDNIGHT, Instant, parse_instant
from ..cells.fields import Field, NumberField, TimeField
from ..cells.time_formats import ELAPSED, TimeFormat, given_as, told_from
from ..layout.shapes import is_missing, is_value, split_unit, tidy
from ..layout.time_shapes import is_clock
from .headings import Heading, holds_dates, is_duration
from .request import TimeChoice
from .spellings import SAME_UNITS

_FAR_FROM_ZERO = 10**6
_APART = 'If it is a duration, call it "duration" with --columns.'
_BAR_SIGN = re.compile(r"[0-9.]( ?(?:±|\+-|\+/-) ?| ?\()[0-9.]")


def same_unit(first: str, second: str) -> bool:
    first, second = (unicodedata.normalize("NFKC", unit).replace("μ", "u") for unit in (first, second))
    if first.replace(" ", "") == second.replace(" ", ""):
        return True
    return any(re.fullmatch(same, first) and re.fullmatch(same, second) for same in SAME_UNITS)


class FieldFinder:
    def __init__(
        self,
        source: str,
        headings: Sequence[Heading],
        times: TimeChoice,
        later_cells: Callable[[int], Iterable[str]],
        notes: list[str],
    ) -> None:
        """`later_cells` gives some of a column's cells from further down, where they can be had."""
        self._source, self._headings, self._times = source, headings, times
        self._later_cells, self._notes = later_cells, notes

    def field(self, heading: Heading, axis: str) -> Field:
        if heading.content == "time of day":
            clock, heading = heading, self._headings[heading.place - 1]
            if axis != "x":
                raise InputError(
                    f'{self._source}: "{clock.text}" is taken as the time of day to "{heading.text}". {_APART}'
                )
            if all(re.match("[0-2]:", cell) for cell in clock.filled):  # as a stopwatch writes them
                self._notes.append(f'"{clock.text}" is joined to "{heading.text}" as its time of day. {_APART}')
        if heading.holds_times or (axis == "x" and self.fits_time_format(heading)):
            return self._time_field(heading, axis)
        return self.numbers(heading)

    def numbers(self, heading: Heading) -> NumberField:
        unit = heading.cell_unit
        if unit and not heading.qualifier and not same_unit(unit, heading.value_unit):
            raise InputError(
                f'{self._source}: "{heading.text}" is in {heading.unit}, but its cells are in {unit}. Correct one.'
            )
        first = [cell for cell in heading.cells[:20] if not is_missing(cell)] or heading.filled[:20]
        signs = Counter(sign[1] if (sign := _BAR_SIGN.search(cell)) else "" for cell in first)
        bar_sign = signs.most_common(1)[0][0] if signs else ""
        in_header = heading.text != heading.name and heading.unit in heading.text
        suffix = next(
            (cell[len(bare) :] for cell in first if unit and cell.startswith(bare := split_unit(cell)[0])), ""
        )
        return NumberField(
            heading.place, heading.value_unit, bool(unit) and not in_header, suffix, bar_sign, _shift(first)
        )

    def fits_time_format(self, heading: Heading) -> bool:
        if self._times.format in (None, ELAPSED) or not heading.filled:
            return False
        try:
            self._formats(heading)[0].instant(tidy(heading.filled[0]))
        except InputError:
            return False
        return True

    def _time_field(self, heading: Heading, axis: str) -> TimeField:
        is_usable = is_value if heading.holds_times else heading.filled.__contains__
        row = next(row for row, cell in enumerate(heading.cells) if is_usable(cell))
        try:
            form, clock = self._formats(heading) if axis == "x" else (self._told(heading), None)
            first = form.instant(tidy(heading.cells[row]))
            if clock:
                first = first.at(clock.instant(tidy(self._headings[heading.place + 1].cells[row])))
        except InputError as error:
            raise InputError(f'{self._source}, column "{heading.called}": {str(error).rstrip(".")}.') from None
        if first.dated and axis != "x":
            raise InputError(f'{self._source}: "{heading.name}" holds timestamps, which only x can be. Use --x.')
        if holds_dates(heading) and not clock:
            self._refuse_distant_clock(row)
        self._refuse_distant_half(heading.place + 1 + bool(clock))
        if form.guesses_hours:
            self._notes.append(
                f'"{heading.cells[row]}" is taken as hours:minutes. For minutes:seconds, say --time-format %M:%S'
            )
        is_elapsed = (
            self._times.format == ELAPSED or is_duration(heading.text) or re.search("^-?P|day", heading.cells[row])
        )
        rolls_over = axis == "x" and not first.dated and not is_elapsed
        return TimeField(heading.place, form, self._origin(first, form, axis), clock, rolls_over)

    def _formats(self, heading: Heading) -> tuple[TimeFormat, TimeFormat | None]:
        """Of the column, and of the next if that holds its time of day."""
        after = self._headings[heading.place + 1 : heading.place + 2]
        clocks = next(
            (each for each in after if each.filled and is_clock(each.filled[0]) and not is_duration(each.text)), None
        )
        pattern = self._times.format
        if pattern is None or pattern == ELAPSED:
            return self._told(heading), self._told(clocks) if clocks and holds_dates(heading) else None
        if clocks and not is_clock(heading.filled[0]) and ":" not in heading.filled[0]:
            if parts := re.fullmatch(r"(.*%[dmyYbBjDF]\S*?)[ T,]+(%-?[HITR].*)", pattern):
                return given_as(parts[1]), given_as(parts[2])
            if not re.search("%-?[HIMSTR]", pattern):
                return given_as(pattern), self._told(clocks)
        return given_as(pattern), None

    def _told(self, heading: Heading) -> TimeFormat:
        return told_from([tidy(cell) for cell in heading.filled], heading.unit, self._later_cells(heading.place))

    def _refuse_distant_clock(self, row: int) -> None:
        for each in self._headings:
            if each.cells and is_clock(each.cells[row]) and not is_duration(each.text):
                raise InputError(
                    f'{self._source}: "{each.text}" holds times of day. Put it right after its date, or join the two.'
                )

    def _refuse_distant_half(self, place: int) -> None:
        for each in self._headings[place : place + 1]:
            if each.filled and all(cell.upper() in ("AM", "PM") for cell in each.filled):
                raise InputError(
                    f'{self._source}: "{each.called}" holds AM and PM. Join it to the times, as in 2:00 PM.'
                )

    def _origin(self, first: Instant, form: TimeFormat, axis: str) -> Instant:
        if (given := self._times.origin) is None or axis != "x":
            return first.in_iso() if first.dated else parse_instant(MIDNIGHT + "Z" * first.zoned)
        try:
            return form.instant(given).in_iso()
        except InputError:
            pass  # it need not be written as the file's times are
        try:
            return parse_instant(given)
        except InputError as error:
            raise InputError(f"--x-origin: {error}.") from None


def _shift(cells: Sequence[str]) -> int:
    """A whole number to take off values that lie close together, far from zero."""
    wholes = [int(match[0]) for cell in cells if (match := re.match(r"[-+]?[0-9]{1,19}(?![0-9])", cell))]
    if not wholes or not _FAR_FROM_ZERO < abs(wholes[0]) < 3 * 10**18 or re.search("[0-9][eE]", "".join(cells)):
        return 0
    return wholes[0] if max(wholes) - min(wholes) < abs(wholes[0]) / 1000 else 0
