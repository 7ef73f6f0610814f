"""What the user may say about where the table is."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple


class LayoutOptions(NamedTuple):
    skip: int = 0
    delimiter: str | None = None
    decimal: str | None = None  # helps to tell whether a comma parts the cells
    columns: str | Sequence[str] | None = None
    transpose: bool = False
