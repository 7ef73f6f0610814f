"""The shared options as one typed value."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, TypedDict

from ..errors import InputError
from ..reading.options import ReadOptions
from ..report.plot.request import Labels, check_suffix
from .files import expanded
from .values import assignments

# The options that the user gave, as typed: {"--y": ("A1", "A2"), "--lsq": ()}.
Typed = Mapping[str, tuple[str, ...]]


class ProblemArguments(TypedDict):
    model: str | None
    params: Mapping[str, str]
    lsq: bool
    time_limit: float


@dataclass(frozen=True, kw_only=True)
class Options:
    command: str
    files: tuple[str, ...]
    reading: ReadOptions
    params: Mapping[str, str]
    lsq: bool
    time_limit: float
    format: str
    digits: int | None
    plot: str | None
    labels: Labels
    typed: Typed

    @classmethod
    def parsed(cls, command: str, values: Mapping[str, Any], typed: Typed) -> Options:
        """From click's values."""
        reading = {field.name: values[field.name] for field in fields(ReadOptions) if flag_of(field.name) in typed}
        options = cls(
            command=command,
            files=expanded(values["files"]),
            reading=ReadOptions(**reading),
            params=assignments("--param", values["param"]),
            lsq=values["lsq"],
            time_limit=values["time_limit"],
            format=values["format"] or "table",
            digits=values["digits"],
            plot=values["plot"],
            labels=Labels(values["title"], values["x_label"], values["y_label"]),
            typed=typed,
        )
        options._check()
        return options

    @property
    def problem(self) -> ProblemArguments:
        """The arguments that `fit`, `outliers`, `tangent` and `predict` all take."""
        return {"model": self.reading.model, "params": self.params, "lsq": self.lsq, "time_limit": self.time_limit}

    def _check(self) -> None:
        if self.plot is not None:
            check_suffix(self.plot)
        elif flag := next((flag for flag in map(flag_of, Labels._fields) if flag in self.typed), None):
            raise InputError(f"{flag} labels a picture. Add --plot PATH.")


def flag_of(name: str) -> str:
    return f"--{name.replace('_', '-')}"
