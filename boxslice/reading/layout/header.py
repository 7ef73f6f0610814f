"""The lines above the rows → one name for each column, with its unit."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from ..spellings import UNITS, WORDS
from .dialect import SPACES, Splitter, is_blank
from .lines import Line, uncommented
from .shapes import is_text

_UNIT = rf"(?:{UNITS}|1)(?:[/·*^ ]?(?:{UNITS}|-?[1-3]|[²³])){{0,4}}"
_BRACKETED = re.compile(r"\((.*)\)|\[(.*)\]")


class Header(NamedTuple):
    names: list[str]
    lines: list[Line]  # that gave them
    in_comment: bool = False


def find_header(
    splitter: Splitter,
    above: Sequence[Line],
    comments: Sequence[tuple[int, str]],
    rows: Sequence[Line],
    numeric: Sequence[int],
    width: int,
) -> Header:
    """`numeric` are the places of the columns of numbers."""
    plain = [_fitted(splitter, line, rows, width) for line in above[-3:]]
    if splitter.delimiter == SPACES:
        plain = [line for line in plain if line.width == width]
    commented = [
        Line.of(splitter, number, text) for number, line in comments[-6:] if not is_blank(text := uncommented(line))
    ]
    commented = [
        line for each in commented if (line := _fitted(splitter, each, rows, width)).width == width and not line.values
    ]

    if plain and any(len(line.filled) >= 2 for line in plain[-2:]) and (plain[-1].width >= width or not commented):
        # Names or units may stand in a comment beside the other.
        beside = [line for line in commented if is_units(line) or is_units(plain[-1])]
        return _joined(sorted([*plain, *beside], key=lambda line: line.number), numeric)
    if not commented:
        return Header([], [])
    # Prose may follow the names, and happen to have as many words.
    telling = [index for index, line in enumerate(commented) if _names_a_bar(line) or is_units(line)]
    return _joined(commented[: telling[-1] + 1] if telling else commented, numeric)._replace(in_comment=True)


def is_units(line: Line) -> bool:
    return any(map(is_text, line.filled)) and all(
        _BRACKETED.fullmatch(cell) or re.fullmatch(_UNIT, cell) for cell in line.filled
    )


def _joined(lines: Sequence[Line], numeric: Sequence[int]) -> Header:
    """The last lines may be names over units, with a line of remarks under those, or names in two tiers."""

    def can_be_names(upper: Line, lower: Line) -> bool:
        return upper.values < 2 and upper.cells != lower.cells and upper.width >= max(lower.width, max(numeric) + 1)

    last = lines[-1]
    pairs = [lines[-2:]] * (len(lines) > 1) + [lines[-3:-1]] * (len(lines) > 2 and not _names_a_bar(last))
    for upper, lower in pairs:
        repeats = len(set(lower.filled)) < len(lower.filled) == len(upper.filled)
        looks_like_units = is_units(lower) or (not _names_a_bar(lower) and (repeats or _names_a_bar(upper)))
        if can_be_names(upper, lower) and looks_like_units:
            units = [
                _BRACKETED.sub(lambda match: match[1] or match[2] or "", lower.cell(at))
                for at in range(len(upper.cells))
            ]
            names = [
                f"{name} ({unit})" if unit.strip("-") else name for name, unit in zip(upper.cells, units, strict=True)
            ]
            return Header(names, [upper, lower, last])
    upper = lines[max(len(lines) - 2, 0)]
    if can_be_names(upper, last) and sum(bool(upper.cell(at)) and not last.cell(at) for at in numeric) >= 2:
        return Header([f"{top} {last.cell(at)}".strip() for at, top in enumerate(upper.cells)], [upper, last])
    return Header(last.cells, [last]) if len(last.filled) >= 2 else Header([], [])


def _names_a_bar(line: Line) -> bool:
    words = {word.lower() for cell in line.cells for word in re.split(r"[\s_()]+", cell)}
    if "±" in words or any(letter + word in words for word in words if word for letter in "dδ"):
        return True
    return any(re.fullmatch(f"{WORDS['error']}|{WORDS['sigma']}|radius|lo|[xy]err", word) for word in words)


def _fitted(splitter: Splitter, line: Line, rows: Sequence[Line], width: int) -> Line:
    """Split again, if that gives one name for each column."""
    if len(line.cells) == width:
        return line
    if not re.search("[,;|]", line.text):
        # Spaces part the names, but a name or its unit may hold a space too.
        text = re.sub(r"(?i)\bdate\s+time\b", "date_time", line.text.lstrip("%! "))
        for names in (re.findall(r"[^\s(\[]+(?: ?[(\[][^)\]]*[)\]])?", text), re.split(r"\s{2,}|\t", text.strip())):
            if len(names) == width:
                return line._replace(cells=names)
    # R and pandas write no name over the row numbers. With commas, a decimal comma would look the same.
    numbered = any([row.cell(0) for row in rows] == [str(first + at) for at in range(len(rows))] for first in (0, 1))
    if len(line.cells) == width - 1 > 1 and numbered and len(rows) > 1 and splitter.delimiter in (SPACES, "\t"):
        return line._replace(cells=["", *line.cells])
    return line
