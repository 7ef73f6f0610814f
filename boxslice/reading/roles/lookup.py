"""What an option's text refers to: a column, a formula of columns, or the size of an error bar."""

from __future__ import annotations

import re
import shlex
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from ...arithmetic.values import UNSIGNED, shorten
from ...errors import InputError
from ...formulas.formula import Node, named, parse
from ...formulas.symbolic import substituted
from ..cells.radii import Datasheet
from .datasheet import parse_datasheet
from .headings import Heading
from .names import words_of
from .quantities import Quantities

_OPERATOR = re.compile(r"""[-+*/^()`"'·×]""")
_MEAN = re.compile(r"\b(?:mean|average|avg)\s*\(([^()]*)\)", re.IGNORECASE)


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
                return self._formula(option, text)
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

    def listing(self, places: Iterable[int] | None = None) -> str:
        headings = [self._headings[place] for place in places] if places is not None else self._headings
        names = [f'{heading.place + 1} "{shorten(heading.text)}"' for heading in headings]
        return ", ".join(names[:30]) + (f" and {len(names) - 30} more" if len(names) > 30 else "")

    def _formula(self, option: str, text: str) -> Expression:
        formula, places = parse(text), dict[str, int]()
        for name in formula.names:
            if (place := self.by_name(option, name)) is None:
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
        """For --x and --y, a value's column wins over its own error columns."""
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
        """For what people type in place of a column."""
        if text == "0":
            return " Columns count from 1."
        if re.search("[²³]", text) and option != "--by":
            return f" Write a power with ^, as in {option} '{text.replace('²', '^2').replace('³', '^3')}'."
        if re.fullmatch("[0-9]+-[0-9]+", text):
            return f" A range of columns is written {text.replace('-', ':')}."
        if option == "--y" and "," in text:
            return f" For a result each, repeat --y. For repeats of one measurement, say --trials {shlex.quote(text)}."
        if re.fullmatch("[A-Z]", text) and (number := ord(text) - ord("A") + 1) <= len(self._headings):
            return f" For a spreadsheet's column {text}, say {option} {'col:' * _names_a_bar(option)}{number}."
        if _names_a_bar(option) and (size := re.fullmatch(r"([0-9]*[.,]?[0-9]+) ?([^\W\d_]\w*|°.?|%)?", text)):
            plain = size[1].replace(",", ".") + "%" * (size[2] == "%")
            return f" Give a size with a decimal point and no unit, as in {option} {plain}: it is in the column's unit."
        return ""


def _names_a_bar(option: str) -> bool:
    return option.endswith(("-err", "-sd"))
