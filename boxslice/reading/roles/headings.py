"""Each column's name, unit and any bar in its header, beside its first cells."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import filterfalse
from typing import Literal, NamedTuple

from ...arithmetic.values import PLUS_MINUS
from ...measurements.times import TIMESTAMP
from ..layout.shapes import is_missing, is_standard, is_value, split_unit, tidy
from ..layout.time_shapes import is_clock, is_time
from .header_bars import HeaderBar, without_bar
from .names import name_and_unit, pattern, sigma_count, spaced
from .spellings import WORDS

# What most cells of a column hold. A "standard" cell is a plain number, a bar or the usual timestamp.
Content = Literal["standard", "time", "number", "time of day", "text"]


class Heading(NamedTuple):
    place: int  # counts the columns from 0
    text: str
    name: str
    unit: str
    content: Content
    cells: list[str]  # of the first rows
    cell_unit: str = ""  # that most cells carry
    bar: HeaderBar | None = None

    @property
    def numeric(self) -> bool:
        return self.content == "standard"

    @property
    def readable(self) -> bool:
        """Whether it can be x or y. The time of day to a date is part of that date."""
        return self.content in ("standard", "time", "number")

    @property
    def filled(self) -> list[str]:
        return list(filterfalse(is_missing, self.cells))

    @property
    def holds_times(self) -> bool:
        if self.numeric:
            return bool(TIMESTAMP.fullmatch(next(filter(is_standard, self.cells))))
        return self.content == "time"

    @property
    def value_unit(self) -> str:
        """In an error column, cells in % are shares. In any other, that is the unit."""
        return self.unit or self.cell_unit

    @property
    def called(self) -> str:
        return self.text or f"column {self.place + 1}"

    def is_word(self, *kinds: str) -> bool:
        return any(pattern(WORDS[kind]).fullmatch(spaced(self.name)) for kind in kinds)

    @property
    def qualifier(self) -> str:
        """ "sigma", "relative" or "absolute", if that is what stands in place of its unit."""
        word = sigma_count(self.unit)[1] if self.unit else ""
        return next(
            (kind for kind in ("sigma", "relative", "absolute") if word and pattern(WORDS[kind]).fullmatch(word)), ""
        )


def headings_of(header: Sequence[str], sample: Sequence[list[str]], named: bool) -> list[Heading]:
    texts = [" ".join(text.split()) if named else f"col{place + 1}" for place, text in enumerate(header)]
    headings: list[Heading] = []
    for place, (text, cells) in enumerate(zip(texts, sample, strict=True)):
        plain, bar = without_bar(_without_tex(re.sub("^'(?=[-+=@])", "", text)))
        name, unit = name_and_unit(plain)
        # (-) alone says that there is no unit.
        if unit == "+" or (unit == "-" and text.replace("(-)", "(+)") in texts and "(-)" in text):
            name, unit = f"{name} {unit}", ""
        if unit == "min" and text.endswith("min") and f"{text[:-3]}max" in texts:
            name, unit = plain, ""  # an end, and no minutes
        unit = re.sub(rf"^(?:{PLUS_MINUS}) ?|^-$", "", unit)
        unit = "%" if unit and pattern(WORDS["percent"]).fullmatch(unit) else unit
        filled = list(filterfalse(is_missing, cells))
        cell_unit = _unit_in(filled)
        content = _content_of(filled, cell_unit)
        if (
            content == "time"
            and is_clock(filled[0])
            and headings
            and holds_dates(headings[-1])
            and not is_duration(text)
        ):
            content = "time of day"
        unit = unit or (bar.unit if bar else "") or ("" if cell_unit == "%" else cell_unit)
        headings.append(Heading(place, text, name, unit, content, cells, cell_unit, bar))
    return headings


def _without_tex(text: str) -> str:
    """Headings that are meant for a plot or a paper, such as $\\Delta v$, in plain signs."""
    if not re.search(r"(?<![A-Za-z])\$[\w\\^{][^$]*\$|\$[\\^_][^$]*\$|\\(?:\(|[Dd]elta|sigma|mu\b|si\b|unit\b)", text):
        return text
    from ..sources.latex import plain_cell

    plain = plain_cell(text)
    return text if "\\" in plain else plain  # a command that we do not know leaves the heading as typed


def is_duration(header: str) -> bool:
    return bool(re.search("(?i)elapsed|duration", header))


def holds_dates(heading: Heading) -> bool:
    """With no time of day."""
    return heading.holds_times and not re.search(r":|\dT|^-?P", next(filter(is_value, heading.cells)))


def _content_of(filled: Sequence[str], unit: str) -> Content:
    if _mostly(is_standard, filled):
        return "standard"
    if _mostly(lambda cell: is_time(tidy(cell)), filled):
        return "time"
    return "number" if unit or _mostly(is_value, filled) else "text"


def _unit_in(filled: Sequence[str]) -> str:
    """The first unit, if most cells have one."""
    if not _mostly(lambda cell: not cell[-1].isdigit() or not cell.lstrip("-+")[:1].isdigit(), filled):
        return ""
    units = Counter(split_unit(cell)[1] for cell in filled)
    return next(filter(None, units)) if 2 * units[""] <= len(filled) else ""


def _mostly(holds: Callable[[str], bool], cells: Sequence[str]) -> bool:
    """For half of them at least. It stops as soon as that is known."""
    wanted, spare = (len(cells) + 1) // 2, len(cells) // 2
    for cell in cells:
        if holds(cell):
            wanted -= 1
        else:
            spare -= 1
        if not wanted or spare < 0:
            break
    return bool(cells) and not wanted
