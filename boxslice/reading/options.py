"""How to read a file. Each field but `bars_optional` and `on_progress` is the command-line option of the same name."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from fractions import Fraction
from typing import Any, Literal

from ..arithmetic.values import Number, Value
from ..errors import InputError
from ..measurements.columns import DEFAULT_CONFIDENCE, exact_confidence

AxisName = Literal["x", "y"]
ColumnName = str | int
_ONE_VALUE = ("x", "x_err", "y_err", "x_sd", "y_sd", "xy_correlation", "by")
SCATTER = "scatter"


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    x: ColumnName | None = None
    y: ColumnName | Sequence[ColumnName] | None = None
    x_err: Number | None = None
    y_err: Number | None = None
    x_sd: Number | None = None
    y_sd: Number | None = None
    autocorrelated: bool = False
    xy_correlation: Number | None = None  # a column, or one value with a decimal point
    confidence: Number | None = None
    trials: ColumnName | Sequence[ColumnName] | None = None
    columns: str | Sequence[str] | None = None
    sigmas: Number | None = None
    scale: Number | None = None  # or "scatter"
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
        """Make the options from a caller's keyword arguments, and refuse unknown ones."""
        known = [field.name for field in fields(cls)]
        for name, value in options.items():
            if name not in known:
                raise InputError(f'there is no reading option "{name}". They are {", ".join(known)}.')
            if name in _ONE_VALUE and isinstance(value, Iterable) and not isinstance(value, str):
                size = "" if name in ("x", "by") else ", or one size"
                raise InputError(f"{name} takes a column's name{size}. Add the values as a column, and name it.")
        return cls(**options)

    def __post_init__(self) -> None:
        for name in ("rows", "exclude"):
            if not isinstance(given := getattr(self, name), str | None):
                object.__setattr__(self, name, list(given))  # an iterator could be read only once
        for name in ("y", "trials", "columns"):
            if isinstance(given := getattr(self, name), Iterable) and not isinstance(given, Sequence):
                object.__setattr__(self, name, list(given))

    @property
    def y_names(self) -> tuple[str, ...]:
        return _names(self.y)

    @property
    def trial_names(self) -> tuple[str, ...]:
        return _names(self.trials)

    @property
    def limits(self) -> dict[str, str]:
        """--x-err and --y-err, by axis."""
        return _by_axis(self.x_err, self.y_err)

    @property
    def noise(self) -> dict[str, str]:
        """--x-sd and --y-sd, by axis."""
        return _by_axis(self.x_sd, self.y_sd)

    @property
    def scale_from_scatter(self) -> bool:
        return isinstance(self.scale, str) and self.scale == SCATTER

    @property
    def noise_confidence(self) -> Fraction | None:
        """The confidence that is given, or that another option for noise implies. None without noise."""
        if self.confidence is not None:
            return exact_confidence(self.confidence)
        return DEFAULT_CONFIDENCE if self.noise or self.scale_from_scatter or self.autocorrelated else None

    @property
    def file_gives_noise(self) -> bool:
        """Whether every bar in the file is a standard deviation, whatever its name."""
        return self.noise_confidence is not None and not self.noise

    def for_axis(self, only: AxisName | None) -> ReadOptions:
        """These options without those of the other axis, if `only` one is read."""
        if only == "x":
            return replace(self, y=None, y_err=None, y_sd=None)
        if only == "y":
            return replace(self, x=None, x_err=None, x_sd=None, x_origin=None, time_format=None)
        return self

    def given(self) -> dict[str, object]:
        """The options that shape the rows and differ from their defaults, as JSON can hold them."""
        shaping = [field for field in fields(self) if field.name not in ("model", "bars_optional", "on_progress")]
        values = {field.name: (getattr(self, field.name), field.default) for field in shaping}
        return {name: _plain(value) for name, (value, default) in values.items() if _plain(value) not in (default, [])}


def _plain(value: object) -> object:
    if isinstance(value, str | int | None):
        return value
    return [_plain(each) for each in value] if isinstance(value, Iterable) else str(value)


def _names(given: ColumnName | Sequence[ColumnName] | None) -> tuple[str, ...]:
    listed = [] if given is None else [given] if isinstance(given, str | int) else given
    return tuple(dict.fromkeys(map(str, listed)))


def _by_axis(x: Number | None, y: Number | None) -> dict[str, str]:
    return {axis: str(value) for axis, value in (("x", x), ("y", y)) if value is not None}
