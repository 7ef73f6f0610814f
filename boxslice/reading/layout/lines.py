"""A line of the file, before it is known to be a row, a header or a remark."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from ...arithmetic.values import PLUS_MINUS
from .dialect import Splitter, is_comment
from .shapes import has_unit, is_missing, is_text, is_value

_BARE_BAR = re.compile(rf"(?:{PLUS_MINUS})\s*[.,]?[0-9]")
_LAST_LINES = 100


class Line(NamedTuple):
    number: int
    text: str
    cells: list[str]
    values: int  # how many cells hold one

    @classmethod
    def of(cls, splitter: Splitter, number: int, text: str, with_units: Collection[int] = ()) -> Line:
        """In the columns `with_units`, "50 g" is a value. Elsewhere it may be a name."""
        cells = splitter.split_loosely(text)
        values = [cell for at, cell in enumerate(cells) if is_value(cell) or (at in with_units and has_unit(cell))]
        return cls(number, text, cells, 0 if all(map(is_bare_bar, values)) else len(values))

    @property
    def width(self) -> int:
        return len(trimmed(self.cells))

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def starts_with_text(self) -> bool:
        return any(is_text(cell) and not (self.values and has_unit(cell)) for cell in self.filled[:1])

    @property
    def is_names(self) -> bool:
        return not self.values and sum(map(is_text, self.cells)) >= 2

    def cell(self, place: int) -> str:
        return self.cells[place] if place < len(self.cells) else ""


def split_lines(splitter: Splitter, numbered: Iterable[tuple[int, str]]) -> tuple[list[Line], frozenset[int]]:
    """Those that are no comments, and the columns in which most cells carry a unit."""
    lines = [Line.of(splitter, number, text) for number, text in numbered if not is_comment(text)]
    last = [line for line in lines[-_LAST_LINES:] if not line.is_names or any(map(has_unit, line.cells))]
    counts = Counter(at for line in last for at, cell in enumerate(line.cells) if has_unit(cell))
    with_units = frozenset(at for at, count in counts.items() if count > max(len(last) / 2, 1))
    if with_units:
        lines = [Line.of(splitter, line.number, line.text, with_units) for line in lines]
    return lines, with_units


def is_bare_bar(cell: str) -> bool:
    """Such as "±5 g", with no value before it."""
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
