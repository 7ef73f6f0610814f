"""What a line above the rows sounds like: names, units, bars, or a setting."""

from __future__ import annotations

import re
from collections.abc import Sequence

from .dialect import SPACES, Splitter
from .lines import Line, is_bare_bar
from .shapes import is_missing, is_text
from .words import ERROR, HEADER_LABEL, SIGMA, UNITS

BRACKETED = re.compile(r"\((.*)\)|\[(.*)\]")
LAST_BRACKET = re.compile(r"(?<=\S) ?(?:\([^()]*\)|\[[^][]*\])$")

_UNIT = rf"(?:{UNITS}|1)(?:[/·*^ ]?(?:{UNITS}|-?[1-3]|[²³])){{0,4}}"
_TIME_PATTERN = r"(?i:(?:yy|yyyy|mm|dd|hh|ss)(?:[-/.: ]+(?:yy|yyyy|mm|dd|hh|ss))+)"
_NAME_WITH_UNIT = re.compile(r"[^\s(\[]+(?: ?[(\[][^)\]]*[)\]])?")
_BAR_WITH_UNIT = re.compile(r"(?:±|\+/?-) ?\S+(?: [^\s±+]+)?")


def is_units(line: Line) -> bool:
    return any(map(is_text, line.filled)) and all(map(is_unit, line.filled))


def is_bar(cell: str) -> bool:
    """As in "±5 g", or "g ± 5"."""
    return is_bare_bar(re.sub(rf"^{_UNIT} ?(?=±)", "", cell))


def is_bars(line: Line) -> bool:
    """As in "±5 g, ±0.1 cm", perhaps after a label such as "uncertainty"."""
    bars = list(filter(is_bar, line.filled))
    if line.values or not bars or any(len(c) > 2 and is_missing(c) for c in line.cells):
        return False
    units = [cell for cell in line.filled if is_unit(cell) and not re.fullmatch("[A-Za-z]+1", cell)]  # T1 is a trial
    return all(cell in bars or cell in units or is_bar_word(cell) for cell in line.filled)


def is_setting(line: Line) -> bool:
    """As in "Operator: Anna", or "Range, ±5 V"."""
    if len(line.filled) > 1 and is_bare_bar(line.filled[1]) and not is_bars(line):
        return True
    keys = [cell.endswith((":", "=")) for cell in line.filled]
    return any(keys) and not keys[-1]


def is_bar_word(word: str) -> bool:
    return bool(re.fullmatch(rf"±|\+/?-|[1-3]? ?(?:{ERROR}|{SIGMA})", word, re.IGNORECASE))


def names_a_bar(cells: Sequence[str]) -> bool:
    words = {word.lower() for cell in cells for word in re.split(r"[\s_()]+", cell)}
    if "±" in words or any(letter + word in words for word in words if word for letter in "dδ"):
        return True
    return any(re.fullmatch(f"{ERROR}|{SIGMA}|radius|lo|[xy]err", word) for word in words)


def names_both_axes(cells: Sequence[str]) -> bool:
    return {"x", "y"} <= set(map(bare_name, cells))


def sounds_like_names(cells: Sequence[str]) -> bool:
    units = (match[0].strip(" ()[]") for cell in cells if (match := LAST_BRACKET.search(cell)))
    return names_both_axes(cells) or names_a_bar(cells) or any(map(is_unit, units))


def bare_name(cell: str) -> str:
    return LAST_BRACKET.sub("", cell).lower()


def fitted(splitter: Splitter, line: Line, width: int) -> Line:
    """Split again, if that gives one name for each column."""
    label = re.match(r"\s*([^\W\d][\w ]*):\s+(?=\S)", line.text)
    names = _split_into(width, splitter, line.text[label.end() :], any_delimiter=True) if label else None
    if label and names and (re.fullmatch(HEADER_LABEL, label[1].strip(), re.IGNORECASE) or names_both_axes(names)):
        return line._replace(cells=names)
    if (names := _split_into(width, splitter, line.text, any_delimiter=True)) and names_both_axes(names):
        return line._replace(cells=names)
    is_parted = len(line.cells) == width or (
        len(line.cells) > width and splitter.delimiter != SPACES and not line.cells[-1]
    )
    if not is_parted and (names := _split_into(width, splitter, line.text, any_delimiter=False)):
        return line._replace(cells=names)
    return line


def _split_into(width: int, splitter: Splitter, text: str, any_delimiter: bool) -> list[str] | None:
    if re.search("[,;|]", text):
        marks = [splitter.delimiter] * (splitter.delimiter != SPACES) + [",", ";", "|"]
        ways = [Splitter(mark).split_loosely(text) for mark in marks] if any_delimiter else []
    else:
        # Spaces part the names, but a name or its unit may hold a space too.
        text = re.sub(r"(?i)\bdate\s+time\b", "date_time", text.lstrip("%! "))
        spaced = _BAR_WITH_UNIT if is_bare_bar(text) else _NAME_WITH_UNIT
        ways = [spaced.findall(text), re.split(r"\s{2,}|\t", text.strip())]
    return next((names for names in ways if len(names) == width), None)


def is_unit(cell: str) -> bool:
    return bool(BRACKETED.fullmatch(cell) or re.fullmatch(f"(?:/ ?|in )?{_UNIT}|{_TIME_PATTERN}", cell))
