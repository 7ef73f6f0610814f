"""A line of the file, before it is known to be a row, a header or a remark."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from ...arithmetic.values import PLUS_MINUS
from .dialect import Splitter, is_comment
from .shapes import PLAIN, has_unit, is_missing, is_standard, is_value
from .time_shapes import is_time

_BARE_BAR = re.compile(rf"(?:{PLUS_MINUS})\s*[.,]?[0-9]")
_LAST_LINES = 100


class Line(NamedTuple):
    number: int
    text: str
    cells: list[str]
    value_places: frozenset[int]

    @classmethod
    def of(cls, splitter: Splitter, number: int, text: str, worded: Collection[int] = ()) -> Line:
        """In the `worded` columns, "50 g" and "12:00" are values. Elsewhere they may be names or remarks."""
        cells = splitter.split_loosely(text)
        places = [at for at, cell in enumerate(cells) if _is_number(cell) or (at in worded and _is_worded_value(cell))]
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
    """Those that are no comments, and the worded columns: where the commonest kind of row has a time or a unit."""
    lines = [Line.of(splitter, number, text) for number, text in numbered if not is_comment(text)]
    kinds = Counter((line.value_places, _worded_places(line)) for line in lines[-_LAST_LINES:])

    def likeness(kind: tuple[frozenset[int], frozenset[int]]) -> tuple[int, int, int]:
        numbers, others = kind
        return min(len(numbers | others), 2), kinds[kind], len(numbers)

    _, worded = max(kinds, key=likeness, default=((), frozenset[int]()))
    if worded:
        lines = [Line.of(splitter, line.number, line.text, worded) for line in lines]
    return lines, worded


def _worded_places(line: Line) -> frozenset[int]:
    return frozenset(at for at, cell in enumerate(line.cells) if line.has_text(at) and _is_worded_value(cell))


def _is_number(cell: str) -> bool:
    return bool(PLAIN.fullmatch(cell)) or is_standard(cell) or (not is_time(cell) and is_value(cell))


def _is_worded_value(cell: str) -> bool:
    return not is_standard(cell) and (is_time(cell) or has_unit(cell))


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
