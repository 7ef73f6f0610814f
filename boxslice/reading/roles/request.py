"""What the caller says of the columns."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import Literal, NamedTuple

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
