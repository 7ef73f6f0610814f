"""How to read a file. Each field but the last two is the command-line option of the same name."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from ..arithmetic.values import Number, Value
from ..errors import InputError

ColumnName = str | int
_ONE_VALUE = ("x", "x_err", "y_err", "x_sd", "y_sd", "by")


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
    on_progress: Callable[[float], None] | None = None  # called with the share of a large file that is read

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> ReadOptions:
        """From a caller's keyword arguments."""
        known = [field.name for field in fields(cls)]
        for name, value in options.items():
            if name not in known:
                raise InputError(f'there is no reading option "{name}". They are {", ".join(known)}.')
            if name in _ONE_VALUE and isinstance(value, Iterable) and not isinstance(value, str):
                raise InputError(f"{name} takes a column's name, or one size. Add the values as a column, and name it.")
        return cls(**options)

    def __post_init__(self) -> None:
        for name in ("rows", "exclude"):
            if not isinstance(given := getattr(self, name), str | None):
                object.__setattr__(self, name, list(given))  # an iterator could be read only once

    def given(self) -> dict[str, object]:
        """The options that shape the rows and differ from their defaults, as JSON can hold them."""
        shaping = [field for field in fields(self) if field.name not in ("model", "bars_optional", "on_progress")]
        values = {field.name: (getattr(self, field.name), field.default) for field in shaping}
        return {name: _plain(value) for name, (value, default) in values.items() if _plain(value) not in (default, [])}


def _plain(value: object) -> object:
    if isinstance(value, str | int | None):
        return value
    return [_plain(each) for each in value] if isinstance(value, Iterable) else str(value)


class LayoutOptions(NamedTuple):
    skip: int = 0
    delimiter: str | None = None
    decimal: str | None = None  # helps to tell whether a comma parts the cells
    columns: str | Sequence[str] | None = None
    transpose: bool = False
    wanted: Collection[str] = ()  # in lower case: names that show a line to be the header, even over a single row
    is_time: Callable[[str], bool] | None = None  # given if one column of times would do for a table


AxisName = Literal["x", "y"]


class ColumnChoice(NamedTuple):
    x: str | None = None
    ys: tuple[str, ...] = ()
    by: str | None = None
    trials: tuple[str, ...] = ()
    model: str | None = None
    only: AxisName | None = None  # to read one axis alone
    default: str | None = None  # for that axis, if the file has it
    named_by_option: bool = False  # the names are those of --columns, so a column with none is not wanted


class BarChoice(NamedTuple):
    limits: Mapping[str, str]  # --x-err and --y-err, by axis
    noise: Mapping[str, str]  # --x-sd and --y-sd, by axis
    confidence: Fraction | None = None  # given or implied
    sigmas: str | None = None
    scaled: bool = False
    optional: bool = False  # y may have no bar

    @property
    def file_gives_noise(self) -> bool:
        """Whether every bar in the file is a standard deviation, whatever its name."""
        return self.confidence is not None and not self.noise


class TimeChoice(NamedTuple):
    origin: str | None = None
    format: str | None = None


class Request(NamedTuple):
    columns: ColumnChoice
    bars: BarChoice
    times: TimeChoice
