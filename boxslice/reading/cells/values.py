"""One cell → an exact value, perhaps with a bar of its own."""

from __future__ import annotations

import re
from fractions import Fraction
from typing import NamedTuple

from ...arithmetic.intervals import INF, ZERO, End
from ...arithmetic.values import LARGEST_SIZE, parse_decimal, shorten
from ...errors import InputError
from ...measurements.columns import Bar
from ...measurements.times import TIMESTAMP
from ..layout.shapes import INFINITY, NUMERAL, PLAIN, SIZE, SPACERS, WITH_BAR, is_standard

_MINUS_SIGNS = str.maketrans("−–", "--")


class Notation(NamedTuple):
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
        """A cell of an error column, and whether it is a percentage."""
        match = None if PLAIN.fullmatch(text) else re.fullmatch(SIZE, text)
        return (self.number(match["size"]), bool(match["percent"])) if match else (self.number(text), False)

    def own_bar(self, text: str) -> tuple[Bar, str] | None:
        """The bar that a cell spells out, and the numeral that it is stated at."""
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
        """Of a cell such as 2.8±5%. Zero for any other."""
        match = re.fullmatch(WITH_BAR, text) if text.endswith("%") else None
        return self.number(match["radius"]) / 100 if match else ZERO

    def ungrouped(self, text: str) -> str:
        """A cell without marks between thousands, which a few rows alone might no longer show to be such."""
        try:
            if is_standard(text) and not TIMESTAMP.fullmatch(text) and not text.startswith("["):
                return re.sub(NUMERAL, lambda numeral: self.plain(numeral[0]).replace(".", self.decimal), text)
        except InputError:
            pass  # a label that only looks like a number
        return text

    def plain(self, text: str) -> str:
        """With a decimal point, and nothing between the thousands."""
        if self.decimal == "." and PLAIN.fullmatch(text):
            return text
        other = "," if self.decimal == "." else "."
        cleaned = text.translate(_MINUS_SIGNS)
        marks = SPACERS + other * self.grouping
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
