"""Which column an option or a default refers to, and the field that reads its cells."""

from __future__ import annotations

import re
import shlex
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from itertools import filterfalse, pairwise
from typing import NamedTuple

from ...arithmetic.intervals import ZERO
from ...arithmetic.values import UNSIGNED, parse_decimal, shorten
from ...errors import InputError
from ...formulas.formula import Node, named, parse
from ...formulas.symbolic import substituted
from ...measurements.times import MIDNIGHT, Instant, parse_instant
from ..cells.bar_specs import Datasheet, Field, NumberField, TimeField
from ..cells.values import ELAPSED, TimeFormat, given_as, told_from
from ..layout.shapes import is_clock, is_missing, is_value, split_unit, tidy
from ..options import AxisName, ReadOptions
from .headings import SAME_UNITS, Heading, Quantities, Quantity, holds_dates, is_duration, words_of

_TERM = re.compile(rf"\s*\+?\s*(?:({UNSIGNED})\s*)?(%|digits?|dgts?|counts?)?\s*(?=\+|$)", re.IGNORECASE)

_OPERATOR = re.compile(r"""[-+*/^()`"'·×]""")
_MEAN = re.compile(r"\b(?:mean|average|avg)\s*\(([^()]*)\)", re.IGNORECASE)

_FAR_FROM_ZERO = 10**6
_APART = 'If it is a duration, call it "duration" with --columns.'
_BAR_SIGN = re.compile(r"[0-9.]( ?(?:±|\+-|\+/-) ?| ?\()[0-9.]")


class Expression(NamedTuple):
    """A column, or a formula of columns. Columns go by their place."""

    text: str
    places: dict[str, int]
    formula: Node | None = None

    @property
    def column(self) -> int | None:
        """Its place, unless it is a formula."""
        return None if self.formula else min(self.places.values())


class Lookup:
    """Finds the columns that an option's text refers to."""

    def __init__(self, source: str, headings: Sequence[Heading], quantities: Quantities) -> None:
        """A heading with no cells stands for the mean of trials. It hides any column of the same name."""
        self._source, self._headings = source, [heading for heading in headings if heading.cells]
        self._values = {quantity.place for quantity in quantities.found}
        self._names = [(heading.place, name) for heading in headings for name in {heading.text, heading.name} if name]
        self._names += [(quantity.place, quantity.name) for quantity in quantities.found if not quantity.value]
        for mean in (heading for heading in headings if not heading.cells):
            self._names = [(place, name) for place, name in self._names if name != mean.name or place == mean.place]

    def exactly(self, option: str, name: str) -> int | None:
        return self._one(option, name, lambda known: known == name)

    def column(self, option: str, text: str) -> int:
        if (place := self._by_name_or_number(option, text)) is None:
            place = self._one(option, text, lambda known: text.casefold() in known.casefold())
        if place is None or not text:
            raise self._unknown(option, text)
        return place

    def expression(self, option: str, text: str) -> Expression:
        if (mean := _MEAN.search(text)) and self.by_name(option, text) is None and re.search("[,:]", mean[1]):
            formula = text.replace(mean[0], "mean")
            raise InputError(
                f"a formula cannot average columns. Say --trials {shlex.quote(mean[1].replace(', ', ','))}"
                f"{'' if formula == 'mean' else f' --y {shlex.quote(formula)}'}, which also gives the mean a bar."
            )
        if (place := self._by_name_or_number(option, text)) is None and _OPERATOR.search(text):
            try:
                return self.formula(option, text)
            except InputError:
                if not any(text.casefold() in known.casefold() for _, known in self._names):
                    raise
        return Expression(text, {text: self.column(option, text) if place is None else place})

    def span(self, option: str, text: str) -> range | None:
        """The columns from one to another, as in A1:H12 or 2:4. None if the text is no such range."""
        if ":" not in text or self._by_name_or_number(option, text) is not None:
            return None
        if any(text.casefold() in known.casefold() for _, known in self._names) or "`" in text:
            return None
        splits = [(text[: colon.start()].strip(), text[colon.end() :].strip()) for colon in re.finditer(":", text)]
        known = (ends for ends in splits if all(self._by_name_or_number(option, end) is not None for end in ends))
        first, last = (self.column(option, end) for end in next(known, splits[0]))
        if first > last:
            raise InputError(f"{self._source}: {option} {text} runs from right to left. Name the left column first.")
        return range(first, last + 1)

    def radius(self, option: str, text: str) -> Datasheet | Expression:
        text = text.strip().removeprefix("±")
        if re.fullmatch(rf"-{UNSIGNED}%?", text):
            raise InputError(f"{option} {text} is negative. Remove its sign.")
        if number := re.fullmatch(r"col:([0-9]{1,9})", text):
            return Expression(text, {text: self._numbered(option, int(number[1]))})
        if re.fullmatch(UNSIGNED, text) or self.exactly(option, text) is None:
            return parse_datasheet(text) or self.expression(option, text)
        return self.expression(option, text)

    def says_x(self, option: str, text: str) -> bool:
        """Whether the text is the word x or a formula of it, and no column has that name."""
        if self.by_name(option, "x") is not None or self.by_name(option, text) is not None:
            return False
        try:
            return "x" in parse(text).names
        except InputError:
            return False

    def listing(self, places: Iterable[int] | None = None) -> str:
        headings = [self._headings[place] for place in places] if places is not None else self._headings
        names = [f'{heading.place + 1} "{shorten(heading.text)}"' for heading in headings]
        return ", ".join(names[:30]) + (f" and {len(names) - 30} more" if len(names) > 30 else "")

    def formula(self, option: str, text: str, x: Expression | None = None) -> Expression:
        """Look up the columns of a formula. The word x stands for `x`, if that is given."""
        formula, places = parse(text), dict[str, int]()
        if x and x.formula:
            formula, x = substituted(formula, {"x": x.formula}), None
        for name in formula.names:
            if (place := x.column if x and name == "x" else self.by_name(option, name)) is None:
                place = self._one(option, name, lambda known, name=name: name in words_of(known))  # type: ignore[misc]
            if place is None:
                raise self._unknown(option, name)
            # Two spellings of one column are one quantity.
            if first := next((known for known, at in places.items() if at == place), None):
                formula = substituted(formula, {name: named(first)})
            else:
                places[name] = place
        if formula.operation == "name":
            return Expression(formula.name, places)
        if not places:
            raise InputError(f"{option} '{text}' uses no column. The columns are {self.listing()}.")
        return Expression(text, places, formula)

    def by_name(self, option: str, name: str) -> int | None:
        if (place := self.exactly(option, name)) is None:
            return self._one(option, name, lambda known: known.casefold() == name.casefold())
        return place

    def _by_name_or_number(self, option: str, text: str) -> int | None:
        if (place := self.by_name(option, text)) is None and (number := re.fullmatch("(?:col:)?([0-9]{1,9})", text)):
            return self._numbered(option, int(number[1]))
        return place

    def _numbered(self, option: str, number: int) -> int:
        if not 1 <= number <= len(self._headings):
            raise self._unknown(option, str(number))
        return number - 1

    def _one(self, option: str, text: str, matches: Callable[[str], bool]) -> int | None:
        """The one column whose name matches, or None. For --x and --y, a value wins over its own error columns."""
        places = {place for place, known in self._names if matches(known)}
        if len(places) > 1 and not _names_a_bar(option):
            places = places & self._values or places
        if len(places) > 1:
            raise InputError(
                f'{self._source}: {option} "{text}" fits several columns: {self.listing(sorted(places))}. '
                f"Give its number{', as in col:3' if _names_a_bar(option) else ''}."
            )
        return places.pop() if places else None

    def _unknown(self, option: str, text: str) -> InputError:
        return InputError(
            f'{self._source} has no column "{text}" for {option}.{self._remedy(option, text)} '
            f"Its columns are {self.listing()}."
        )

    def _remedy(self, option: str, text: str) -> str:
        """Advice for common mistakes in naming a column. Empty if none applies."""
        if text == "0":
            return " Columns count from 1."
        if re.search("[²³]", text) and option != "--by":
            return f" Write a power with ^, as in {option} '{text.replace('²', '^2').replace('³', '^3')}'."
        if re.fullmatch("[0-9]+-[0-9]+", text):
            return f" A range of columns is written {text.replace('-', ':')}."
        if option == "--y" and "," in text:
            return f" For a result each, repeat --y. For repeats of one measurement, say --trials {shlex.quote(text)}."
        if re.fullmatch("[A-Z]", text) and (number := ord(text) - ord("A") + 1) <= len(self._headings):
            return f" For a spreadsheet's column {text}, say {option} {'col:' if _names_a_bar(option) else ''}{number}."
        if _names_a_bar(option) and (size := re.fullmatch(r"([0-9]*[.,]?[0-9]+) ?([^\W\d_]\w*|°.?|%)?", text)):
            plain = size[1].replace(",", ".") + ("%" if size[2] == "%" else "")
            return f" Give a size with a decimal point and no unit, as in {option} {plain}: it is in the column's unit."
        return ""


def _names_a_bar(option: str) -> bool:
    return option.endswith(("-err", "-sd"))


def parse_datasheet(text: str) -> Datasheet | None:
    """Parse a sum such as 0.05, 2%, digit or 1%+2digit. None if the text is no such sum."""
    size = share = digits = ZERO
    position = 0
    while position < len(text) and (term := _TERM.match(text, position)) and (term[1] or term[2] not in (None, "%")):
        amount = parse_decimal(term[1] or "1")
        if not term[2]:
            size += amount
        elif term[2] == "%":
            share += amount / 100
        else:
            digits += amount
        position = term.end()
    return Datasheet(size, share, digits) if text and position == len(text) else None


class AxisChooser:
    """Chooses x and y where the options do not."""

    def __init__(
        self,
        source: str,
        headings: Sequence[Heading],
        lookup: Lookup,
        options: ReadOptions,
        only: AxisName | None,
        free: list[Quantity],
        notes: list[str],
    ) -> None:
        """`free` are the quantities that no option names."""
        self._source, self._headings, self._lookup, self._options = source, headings, lookup, options
        self._only, self._free, self._notes = only, free, notes

    def both(self, x: Expression | None, ys: list[Expression]) -> tuple[Expression, list[Expression]]:
        by_name = x is None and not ys
        if x is None and (x := self._called("x")):
            self._warn_of_times(x)
        y = ys[0] if ys else self._called("y")
        wanted = [axis for axis, chosen in (("x", x), ("y", y)) if chosen is None]
        candidates = self._exactly(wanted, [each for each in (x, *ys) if each])
        if by_name and x and not y and candidates[0].place < min(x.places.values()):
            raise InputError(
                f'{self._source}: "{x.text}" stands right of "{candidates[0].name}", so either could be x. '
                "Choose with --x."
            )
        candidates.sort(key=lambda each: not self._headings[each.place].holds_times)
        chosen = {axis: self.take(quantity) for axis, quantity in zip(wanted, candidates, strict=True)}
        self._warn_of_others(chosen)
        return x or chosen["x"], ys or [y or chosen["y"]]

    def one(self, axis: str) -> Expression:
        return self._called(axis) or self.take(self._exactly([axis], [])[0])

    def take(self, quantity: Quantity) -> Expression:
        self._free.remove(quantity)
        return Expression(quantity.name, {quantity.name: quantity.place})

    def _called(self, axis: str) -> Expression | None:
        for name in (axis, axis.upper()):
            if matching := [each for each in self._free if each.name == name]:
                return self.take(matching[0]) if len(matching) == 1 else None
        return None

    def _exactly(self, wanted: Sequence[str], taken: Sequence[Expression]) -> list[Quantity]:
        """One quantity for each wanted axis, or an error. Plain numbers are tried before dates and units."""
        if not wanted:
            return []
        plain = [each for each in self._free if self._headings[each.place].numeric]
        if len(candidates := self._likely(plain, len(wanted))) == len(wanted):
            return candidates
        readable = [each for each in self._free if self._headings[each.place].readable]
        if len(candidates := self._likely(readable, len(wanted))) == len(wanted):
            return candidates
        options = " and ".join(f"--{axis}" for axis in wanted)
        if len(candidates) > len(wanted):
            hint = " If some repeat one measurement, name them with --trials."
            raise InputError(
                f"{self._source} has several columns that could be {' and '.join(wanted)}: "
                f"{self._lookup.listing(each.place for each in candidates)}. Choose with {options}."
                + (hint if self._look_like_trials(candidates) else "")
            )
        if formula := next((each for each in taken if each.formula and len(each.places) > 1), None):
            raise InputError(
                f"{self._source}: '{formula.text}' uses every column of numbers, so none is left for {wanted[0]}. "
                f"Say which one it is with {options}: {self._lookup.listing(sorted(formula.places.values()))}."
            )
        raise InputError(
            f"{self._source} has too few columns of numbers for {self._only or 'x and y'}. Its columns are "
            f"{self._lookup.listing()}. Choose with {options}, or check --delimiter.{self._unreadable()}"
        )

    def _likely(self, quantities: Sequence[Quantity], wanted: int) -> list[Quantity]:
        def called(*kinds: str) -> list[Quantity]:
            bare = [each for each in quantities if not each.parts and not self._headings[each.place].unit]
            return [each for each in bare if self._headings[each.place].is_word(*kinds)]

        def whole(some: list[Quantity]) -> list[Quantity]:
            return [each for each in some if all(map(str.isdigit, self._headings[each.place].cells))]

        unnamed = [each for each in quantities if not each.name and self._options.columns]
        excluded = whole(called("index")) + called("weight") + unnamed
        candidates = [each for each in quantities if each not in excluded]
        # These are quantities as often as not, so they give way only where they are one too many.
        counters = whole(called("counter"))
        counters = [each for each in counters if self._options.trial_names or _rises(self._headings[each.place].cells)]
        beside_bars = called("bare weight", "correlation") if any(each.parts for each in self._free) else []
        averages = called("average") if self._options.trial_names else []
        for unlikely in (counters, beside_bars, averages):
            likely = [each for each in candidates if each not in unlikely]
            candidates = likely if len(likely) >= wanted else candidates
        return candidates

    def _look_like_trials(self, candidates: Sequence[Quantity]) -> bool:
        stems = [stem[1] for each in candidates if (stem := re.fullmatch(r"(.+?)[ _]?[1-9]", each.name))]
        return not self._options.trial_names and 2 <= len(stems) <= 10 and len(set(stems)) == 1

    def _unreadable(self) -> str:
        for heading in self._headings:
            if heading.content == "text" and _is_numeric_text(heading):
                odd = next(filterfalse(is_value, heading.filled))
                return f' "{shorten(odd)}" is not a number. If it is a time, give its --time-format.'
        return ""

    def _warn_of_others(self, chosen: dict[str, Expression]) -> None:
        """Warn of columns of dates, or of cells with units, that could have been chosen instead."""
        others = [self._headings[each.place] for each in self._free]
        others = [each for each in others if each.content in ("time", "number") or _is_numeric_text(each)]
        axis = "x" if "x" in chosen else "y"
        if chosen and (names := [f'"{each.called}"' for each in others if axis == "x" or each.content != "time"]):
            self._notes.append(
                f'"{chosen[axis].text}" is taken as {axis}, but {" or ".join(names[:5])} could be too. '
                f"Choose with --{axis}."
            )

    def _warn_of_times(self, x: Expression) -> None:
        for heading in (self._headings[each.place] for each in self._free):
            if heading.holds_times or (heading.readable and (heading.name == "t" or heading.is_word("time"))):
                self._notes.append(
                    f'"{x.text}" is taken as x by its name, though "{heading.text}" is a time. Choose with --x.'
                )
                return


def _is_numeric_text(heading: Heading) -> bool:
    """Whether a column is text whose cells all start like numbers."""
    if heading.content != "text" or heading.is_word("index", "counter"):
        return False
    return bool(heading.filled) and all(re.match(r"[-+$€£]?[0-9]", cell) for cell in heading.filled)


def _rises(numerals: Sequence[str]) -> bool:
    return all((len(first), first) < (len(second), second) for first, second in pairwise(numerals))


def same_unit(first: str, second: str) -> bool:
    first, second = (unicodedata.normalize("NFKC", unit).replace("μ", "u") for unit in (first, second))
    if first.replace(" ", "") == second.replace(" ", ""):
        return True
    return any(re.fullmatch(same, first) and re.fullmatch(same, second) for same in SAME_UNITS)


class FieldFinder:
    """Makes the field that reads a column's cells, as numbers or as times."""

    def __init__(
        self,
        source: str,
        headings: Sequence[Heading],
        options: ReadOptions,
        later_cells: Callable[[int], Iterable[str]],
        notes: list[str],
    ) -> None:
        """`later_cells` gives some of a column's cells from further down, where they can be had."""
        self._source, self._headings, self._options = source, headings, options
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
        if self._options.time_format in (None, ELAPSED) or not heading.filled:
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
            self._options.time_format == ELAPSED
            or is_duration(heading.text)
            or re.search("^-?P|day", heading.cells[row])
        )
        rolls_over = axis == "x" and not first.dated and not is_elapsed
        return TimeField(heading.place, form, self._origin(first, form, axis), clock, rolls_over)

    def _formats(self, heading: Heading) -> tuple[TimeFormat, TimeFormat | None]:
        """The time format of the column, and that of the next if it holds the time of day."""
        after = self._headings[heading.place + 1 : heading.place + 2]
        clocks = next(
            (each for each in after if each.filled and is_clock(each.filled[0]) and not is_duration(each.text)), None
        )
        pattern = self._options.time_format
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
        if (given := self._options.x_origin) is None or axis != "x":
            return first.in_iso() if first.dated else parse_instant(f"{MIDNIGHT}Z" if first.zoned else MIDNIGHT)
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
