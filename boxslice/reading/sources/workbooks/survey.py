"""What must be known of a sheet besides its values."""

from __future__ import annotations

from dataclasses import dataclass, field

# Stands in the cell of a formula with no stored value. Like a spreadsheet's own errors, it is no number.
UNCOMPUTED = "#UNCOMPUTED!"
# python-calamine sets aside memory for every cell up to the farthest, empty or not.
MOST_CELLS = 10_000_000

Cell = tuple[int, int]  # its row and column, from 0


@dataclass
class Survey:
    height: int = 0  # with `width`, enough to tell whether the sheet spans too many cells
    width: int = 0
    spoiled: dict[Cell, str] = field(default_factory=dict)  # what stands in place of a value
    percent_columns: set[int] = field(default_factory=set)

    @property
    def is_too_large(self) -> bool:
        return self.height * self.width > MOST_CELLS

    def cover(self, row: int, column: int) -> None:
        self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)


def is_percent_format(number: int, code: str) -> bool:
    """9 and 10 are built in. A sign in quotes, or after a backslash, is only shown."""
    return number in (9, 10) or "%" in "".join(code.replace("\\%", "").split('"')[::2])
