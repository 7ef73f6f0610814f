"""Splits lines into cells, and chooses the delimiter that makes the most numbers of the first lines."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import NamedTuple

from ...arithmetic.values import NUMBER, PLUS_MINUS, shorten
from ...errors import InputError
from ..sources.text import QUOTED_BREAK
from .shapes import PLAIN, has_unit, is_missing, is_standard, is_text, is_time, is_value

SPACES = " "
# In order of trust: a comma may be a decimal mark, and a space part of a label.
_DELIMITERS = ("\t", ";", "|", ",", SPACES)
_NAMES = {"tab": "\t", "\\t": "\t", "space": SPACES, "spaces": SPACES, "comma": ",", "semicolon": ";"}

_BLANK = re.compile(r'[\s,;|"]*|(?=.*(?:---|===|:-|-:))[\s,;|:+=_-]*')
# A spreadsheet's error values start with # too.
_COMMENT = re.compile(r"\s*#(?!N/A|NV\b|[A-Z/0]+[!?]|##+[,;\t]\s*[-+]?[0-9])")
_DECLARED = re.compile(r'"?sep=(.)"?[\s,;]*', re.IGNORECASE)
_BRACKETS = re.compile(rf"\[\s*({NUMBER})\s*,\s*({NUMBER})\s*\]")
_SPACED_BAR = re.compile(rf"(?<=[0-9.])[ \t]+((?:{PLUS_MINUS})[ \t]*)(?=[0-9.])")
_SPACED_TIME = re.compile(r"(?<=\d{4}-\d\d-\d\d) (?=\d\d:\d\d)")
_SPACED_THOUSANDS = re.compile(r"[-+]?[0-9]{1,3}(?: [0-9]{3})+")

_BARE_BAR = re.compile(rf"(?:{PLUS_MINUS})\s*[.,]?[0-9]")
_LAST_LINES = 100


def is_blank(line: str) -> bool:
    """Whether a line holds only empty cells, or is a rule under a header."""
    return bool(_BLANK.fullmatch(line))


def is_comment(line: str) -> bool:
    return bool(_COMMENT.match(line))


class Splitter(NamedTuple):
    delimiter: str

    def split(self, line: str) -> list[str]:
        """Split a line into cells. Raises InputError on a quote that does not close."""
        delimiter = self.delimiter
        if "[" in line and '"' not in line and delimiter in (",", SPACES):
            line = _BRACKETS.sub(r'"[\1, \2]"', line)
        if delimiter == SPACES:
            line = _SPACED_TIME.sub("T", _SPACED_BAR.sub("±", line)).replace("\t", " ")
            line = (line if '"' in line else line.split(" # ")[0]).strip(" ")
        if '"' not in line:
            cells = [cell for cell in line.split(" ") if cell] if delimiter == SPACES else line.split(delimiter)
            return [cell.strip() for cell in cells]
        try:
            # A last cell that only an open quote can swallow.
            *cells, last = next(csv.reader([f"{line}{delimiter}."], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            raise InputError("a quoted cell is too long. Shorten it") from None
        if last != ".":
            raise InputError('a quote (") opens a cell and does not close it. Close it, or remove it')
        return [cell.replace(QUOTED_BREAK, "\n").strip() for cell in cells]

    def split_loosely(self, line: str) -> list[str]:
        """Split a line that need not be a row, and so may have an unclosed quote."""
        try:
            return self.split(line)
        except InputError:
            return self.split(line.replace('"', "'"))


def given_splitter(given: str) -> Splitter:
    delimiter = _NAMES.get(given.lower(), given)
    if len(delimiter) != 1 or not delimiter.isascii() or delimiter.isalnum() or delimiter in '"\n\r\0.+-#':
        raise InputError(f'--delimiter cannot be "{given}". Give one sign such as ";", or tab, or space.')
    return Splitter(delimiter)


def choose_splitter(lines: Sequence[str], decimal: str | None, source: str) -> Splitter:
    if lines and (declared := _DECLARED.fullmatch(lines[0])) and declared[1] in "".join(_DELIMITERS) + ":":
        return Splitter(declared[1])
    lines = [line for line in lines if not is_comment(line) and not is_blank(line)]
    if _is_one_column(lines, decimal):
        return Splitter(";")
    present = [Splitter(mark) for mark in _DELIMITERS if any(mark in line for line in lines)]
    if len(present) < 2:
        return present[0] if present else Splitter(",")
    if present[0].delimiter == "\t" and present[-1].delimiter != SPACES:
        present.append(Splitter(SPACES))
    scores = {splitter: _score(splitter, lines) for splitter in present}
    most = max(rows for rows, _ in scores.values())
    fitting = [splitter for splitter in present if scores[splitter][0] > most / 2] or present
    # A few damaged cells do not count against a delimiter.
    clean = [splitter for splitter in fitting if scores[splitter][1] <= most / 4] or fitting
    if [splitter.delimiter for splitter in clean] == [",", SPACES]:
        return _comma_or_spaces(lines, decimal, source)
    if clean[0].delimiter == SPACES:
        return next((each for each in present if _parts_header_and_rows(each, lines)), clean[0])
    return clean[0]


def is_column_of_times(lines: Sequence[str], is_time: Callable[[str], bool]) -> bool:
    """Whether most lines are one time each, spaces and commas included, under at most one name."""
    lines = [line.strip() for line in lines if not is_comment(line) and not is_blank(line)]
    first = next((at for at, line in enumerate(lines) if is_time(line)), None)
    if first is None or (first and re.search("[,;|\t]", lines[first - 1])):
        return False
    rows = [line for line in lines[first:] if re.search("[0-9]", line)]
    return 2 * sum(map(is_time, rows)) > len(rows)


def _is_one_column(lines: Sequence[str], decimal: str | None) -> bool:
    """Whether the lines are one name over single numbers, which may have a decimal comma or a unit."""

    def is_one_cell(line: str) -> bool:
        if re.search(r"[0-9]\s+[-+.]?[0-9]|\t", line) or ("," in line and decimal != ","):
            return False
        return is_value(line) or has_unit(line)

    return (
        len(lines) > 1 and not re.search("[,;|\t]", lines[0]) and all(is_one_cell(line.strip()) for line in lines[1:])
    )


def _parts_header_and_rows(splitter: Splitter, lines: Sequence[str]) -> bool:
    """Whether it gives every line under the header as many cells as the header, and spaces make less sense."""
    spaces = Splitter(SPACES)
    first = next((at for at, line in enumerate(lines) if any(map(is_value, splitter.split_loosely(line)))), 0)
    row = spaces.split_loosely(lines[first])
    if first == 0 or all(map(is_value, row)) or len(spaces.split_loosely(lines[first - 1])) == len(row):
        return False
    counts = {len(splitter.split_loosely(line)) for line in lines[first - 1 :]}
    return len(counts) == 1 and counts != {1}


def _comma_or_spaces(lines: Sequence[str], decimal: str | None, source: str) -> Splitter:
    """Choose between commas and spaces for rows such as "1,5 200", by whether the header has commas."""
    comma = Splitter(",")
    split = [comma.split_loosely(line) for line in lines]
    spaced = next(
        (line for line, cells in zip(lines, split, strict=True) if any(map(_SPACED_THOUSANDS.fullmatch, cells))), None
    )
    if spaced is None or '"' in spaced:
        return comma
    if headers := [cells for cells in split[: lines.index(spaced)] if not any(map(is_value, cells))]:
        return comma if len(headers[-1]) > 1 else Splitter(SPACES)
    if decimal:
        return comma if decimal == "." else Splitter(SPACES)
    raise InputError(f'{source}: "{shorten(spaced)}" may be parted by commas or by spaces. Say which with --delimiter.')


def _score(splitter: Splitter, lines: Sequence[str]) -> tuple[int, int]:
    """How many lines look like rows, and how many of those have a cell that still holds several numbers."""
    rows = lumped = 0
    for line in lines:
        cells = splitter.split_loosely(line)
        texts = [cell for cell in cells if is_text(cell) and not has_unit(cell)]
        if len(cells) - len(texts) >= 2 and any(is_value(cell) or has_unit(cell) for cell in cells):
            rows += 1
            parts = (re.split(r"[\s;|]+", cell) for cell in texts)
            lumped += any(len(numbers) > 1 and all(map(is_value, numbers)) for numbers in parts)
    return rows, lumped


class Line(NamedTuple):
    number: int
    text: str
    cells: list[str]
    value_places: frozenset[int]

    @classmethod
    def of(cls, splitter: Splitter, number: int, text: str, time_or_unit: Collection[int] = ()) -> Line:
        """Split a line. "50 g" and "12:00" count as values only in the `time_or_unit` columns."""
        cells = splitter.split_loosely(text)
        places = [
            at
            for at, cell in enumerate(cells)
            if _is_number(cell) or (at in time_or_unit and _is_time_or_has_unit(cell))
        ]
        return cls(number, text, cells, frozenset(() if all(is_bare_bar(cells[at]) for at in places) else places))

    @property
    def values(self) -> int:
        return len(self.value_places)

    @property
    def width(self) -> int:
        return len(trimmed(self.cells))

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def starts_with_text(self) -> bool:
        return self.has_text(next((at for at, cell in enumerate(self.cells) if cell), 0))

    @property
    def is_names(self) -> bool:
        texts = [at for at, cell in enumerate(self.cells) if self.has_text(at) and not is_bare_bar(cell)]
        return not self.values and len(texts) >= 2

    def cell(self, place: int) -> str:
        return self.cells[place] if place < len(self.cells) else ""

    def has_text(self, place: int) -> bool:
        return place not in self.value_places and not is_missing(self.cell(place))


def split_lines(splitter: Splitter, numbered: Iterable[tuple[int, str]]) -> tuple[list[Line], frozenset[int]]:
    """Split the lines that are not comments. Also return the columns where most rows have a time or a unit."""
    lines = [Line.of(splitter, number, text) for number, text in numbered if not is_comment(text)]
    kinds = Counter((line.value_places, _time_or_unit_places(line)) for line in lines[-_LAST_LINES:])

    def likeness(kind: tuple[frozenset[int], frozenset[int]]) -> tuple[int, int, int]:
        numbers, others = kind
        return min(len(numbers | others), 2), kinds[kind], len(numbers)

    _, time_or_unit = max(kinds, key=likeness, default=((), frozenset[int]()))
    if time_or_unit:
        lines = [Line.of(splitter, line.number, line.text, time_or_unit) for line in lines]
    return lines, time_or_unit


def _time_or_unit_places(line: Line) -> frozenset[int]:
    return frozenset(at for at, cell in enumerate(line.cells) if line.has_text(at) and _is_time_or_has_unit(cell))


def _is_number(cell: str) -> bool:
    return bool(PLAIN.fullmatch(cell)) or is_standard(cell) or (not is_time(cell) and is_value(cell))


def _is_time_or_has_unit(cell: str) -> bool:
    return not is_standard(cell) and (is_time(cell) or has_unit(cell))


def is_bare_bar(cell: str) -> bool:
    """Whether a cell is a bar with no value before it, such as "±5 g"."""
    return bool(_BARE_BAR.match(cell))


def holds_numbers(column: Iterable[str]) -> bool:
    verdicts = [is_value(cell) for cell in column if not is_missing(cell)]
    return bool(verdicts) and 2 * sum(verdicts) >= len(verdicts)


def by_column(lines: Sequence[Line], width: int) -> list[list[str]]:
    return [[line.cell(place) for line in lines] for place in range(width)]


def trimmed(cells: Sequence[str]) -> tuple[str, ...]:
    last = max((index for index, cell in enumerate(cells) if cell), default=-1)
    return tuple(cells[: last + 1])


def uncommented(line: str) -> str:
    return line.strip().lstrip("#:").strip(" ")
