"""Command lines to paste: the same data and reading options, with one thing changed."""

from __future__ import annotations

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import fields
from fractions import Fraction
from typing import Any, NamedTuple

from ..arithmetic.rounding import HIGHER
from ..arithmetic.values import exact_number
from ..reading.options import ReadOptions
from ..reading.sources.source import STANDARD_INPUT
from ..report.numbers import show


class Suggester(NamedTuple):
    source: str
    options: Mapping[str, Any]

    def __call__(self, command: str, *more: str, scale: Fraction | None = None, exclude: Sequence[int] = ()) -> str:
        carried = {field.name for field in fields(ReadOptions)} | {"param"}
        options = {name: value for name, value in self.options.items() if name in carried}
        if scale:
            options["scale"] = show(scale * exact_number(options["scale"] or 1), 15, HIGHER)
        if exclude:
            options["exclude"] = ",".join(filter(None, [options["exclude"], *map(str, exclude)]))
        if command == "tangent":
            options |= {"model": None, "param": ()}
        words = ["boxslice", command]
        if self.source != STANDARD_INPUT:
            words.append(f"./{self.source}" if self.source.startswith("-") else self.source)
        return shlex.join([*words, *as_options(options), *more])


def as_options(options: Mapping[str, Any]) -> list[str]:
    return [
        word
        for name, value in options.items()
        for each in (value if isinstance(value, tuple) else [value] if value else [])
        for word in (f"--{name.replace('_', '-')}", str(each))
    ]
