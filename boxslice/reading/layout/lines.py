"""A line of the file, before it is known to be a row, a header or a remark."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from .dialect import Splitter
from .shapes import is_text, is_value


class Line(NamedTuple):
    number: int
    text: str
    cells: list[str]
    values: int  # how many cells hold one

    @classmethod
    def of(cls, splitter: Splitter, number: int, text: str) -> Line:
        cells = splitter.split_loosely(text)
        return cls(number, text, cells, sum(map(is_value, cells)))

    @property
    def width(self) -> int:
        return len(trimmed(self.cells))

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def starts_with_text(self) -> bool:
        return any(map(is_text, self.filled[:1]))

    @property
    def is_names(self) -> bool:
        return not self.values and sum(map(is_text, self.cells)) >= 2

    def cell(self, place: int) -> str:
        return self.cells[place] if place < len(self.cells) else ""


def trimmed(cells: Sequence[str]) -> tuple[str, ...]:
    last = max((index for index, cell in enumerate(cells) if cell), default=-1)
    return tuple(cells[: last + 1])


def uncommented(line: str) -> str:
    return line.strip().lstrip("#:").strip(" ")


def name_lines(numbers: Sequence[int], count: int | None = None) -> str:
    """`count` says how many there are, if `numbers` holds only the first."""
    count = count or len(numbers)
    listed = ", ".join(map(str, numbers[:8]))
    return f"line {listed}" if count == 1 else f"lines {listed}" + (f" and {count - 8} more" if count > 8 else "")
