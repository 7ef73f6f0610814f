"""How messages name a place in the source, and the notes that are gathered about such places."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

MOST_NAMED = 8


@dataclass(frozen=True)
class Places:
    """Takes a line of the text, and the place of a cell in it from 0."""

    source: str
    sheet: str | None = None
    line_word: str = "line"
    lines: Sequence[int] | None = None  # the source's number for each line, where the two differ
    turned: Sequence[int] | None = None  # if the table is transposed: the source's line for each column

    @property
    def title(self) -> str:
        return self.source if self.sheet is None else f'{self.source}, sheet "{self.sheet}"'

    def one(self, number: int, place: int | None = None, name: str = "") -> str:
        """`name` is the column's."""
        if place is None or (self.turned is not None and place >= len(self.turned)):
            return f"{self.title}, {self.several([number])}"
        line, column = (self.own(number), place) if self.turned is None else (self.turned[place], number - 1)
        if self.sheet is not None:
            return f"{self.title}, cell {column_letters(column)}{line}" + (f' ("{name}")' if name else "")
        if name and self.turned is None:
            return f'{self.title}, {self.line_word} {line}, column "{name}"'
        return f"{self.title}, {self.line_word} {line}, column {column + 1}" + (f' ("{name}")' if name else "")

    def several(self, numbers: Sequence[int], count: int | None = None) -> str:
        """`count` says how many there are, if `numbers` holds only the first."""
        first, count = numbers[:MOST_NAMED], count or len(numbers)
        if self.turned is None:
            return listed(self.line_word, [str(self.own(number)) for number in first], count)
        return listed("column", [column_letters(at - 1) if self.sheet else str(at) for at in first], count)

    def own(self, number: int) -> int:
        return number if self.lines is None else self.lines[number - 1]


@dataclass
class Noted:
    """Reasons, each with the first few lines that it holds for, so that an endless stream does not fill memory."""

    remarks: list[str] = field(default_factory=list)  # about no line
    _lines: dict[str, list[int]] = field(default_factory=dict)
    _counts: dict[str, int] = field(default_factory=dict)

    def add(self, number: int, reason: str) -> None:
        """A line that is read again does not count again."""
        lines = self._lines.setdefault(reason, [])
        if not lines or number > lines[-1]:
            lines[MOST_NAMED:] = [number]
            self._counts[reason] = self._counts.get(reason, 0) + 1

    def worded(self, places: Places) -> list[str]:
        by_line = [f"{places.several(lines, self._counts[reason])}: {reason}" for reason, lines in self._lines.items()]
        return self.remarks + by_line


def listed(word: str, names: Sequence[str], count: int) -> str:
    more = f" and {count - MOST_NAMED} more" if count > MOST_NAMED else ""
    return f"{word}{'s' * (count > 1)} {', '.join(names[:MOST_NAMED])}{more}"


def column_letters(place: int) -> str:
    """A for 0, and AA for 26."""
    higher, last = divmod(place, 26)
    return (column_letters(higher - 1) if higher else "") + chr(ord("A") + last)


def column_place(letters: str) -> int:
    place = 0
    for letter in letters.upper():
        place = 26 * place + ord(letter) - ord("A") + 1
    return place - 1
