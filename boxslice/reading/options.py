"""How to read a file. Each field but the last three is the command-line option of the same name."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from ..arithmetic.values import Number, Value

ColumnName = str | int


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    x: ColumnName | None = None
    y: ColumnName | Sequence[ColumnName] | None = None
    x_err: Number | None = None
    y_err: Number | None = None
    x_sd: Number | None = None
    y_sd: Number | None = None
    confidence: Number | None = None
    trials: ColumnName | Sequence[ColumnName] | None = None
    columns: str | Sequence[str] | None = None
    sigmas: Number | None = None
    scale: Number | None = None
    rows: str | Iterable[int] | None = None
    exclude: str | Iterable[int] | None = None
    x_range: Value | None = None
    by: ColumnName | None = None
    x_origin: str | None = None
    time_format: str | None = None
    sheet: str | int | None = None
    transpose: bool = False
    skip: int = 0
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    model: str | None = None  # its variables are read too, and help to tell x from y
    bars_optional: bool = False  # read a y that has no bar, and mark it so
    with_sha256: bool = False  # of the input's bytes
    on_progress: Callable[[float], None] | None = None  # called with the share of a large file that is read

    @property
    def ys(self) -> list[str]:
        chosen = [] if self.y is None else [self.y] if isinstance(self.y, str | int) else self.y
        return list(dict.fromkeys(map(str, chosen)))
