"""What the user may say about where the table is."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple


class LayoutOptions(NamedTuple):
    skip: int = 0
    delimiter: str | None = None
    decimal: str | None = None  # helps to tell whether a comma parts the cells
    columns: str | Sequence[str] | None = None
    transpose: bool = False
    wanted: Collection[str] = ()  # in lower case: names that show a line to be the header, even over a single row
    is_time: Callable[[str], bool] | None = None  # given if one column of times would do for a table
