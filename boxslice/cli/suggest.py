"""Command lines to paste: the user's own, with one thing changed."""

from __future__ import annotations

import shlex
from collections.abc import Collection, Sequence
from typing import NamedTuple

import click

from ..reading.sources.source import STANDARD_INPUT
from .define import all_commands
from .options import Options, Typed

# These mean something else in each command that has them.
_NOT_CARRIED = ("--emit", "--max-outliers")


class Suggester(NamedTuple):
    files: tuple[str, ...]
    options: Options

    def __call__(self, command: str, *more: str, without: Collection[str] = (), exclude: Sequence[int] = ()) -> str:
        """It keeps every option that the command takes, but for those in `without` or `more`."""
        kept = {flag: values for flag, values in self.options.typed.items() if flag not in (*without, *more)}
        if command != self.options.command:
            takes = all_commands(click.get_current_context())[command].takes
            kept = {flag: values for flag, values in kept.items() if flag not in _NOT_CARRIED and takes(flag)}
        if exclude:
            kept["--exclude"] = (",".join([*kept.get("--exclude", ()), *map(str, exclude)]),)
        files = ["-" if name == STANDARD_INPUT else f"./{name}" if name[:1] == "-" else name for name in self.files]
        return shlex.join(["boxslice", command, *([] if files == ["-"] else files), *as_words(kept), *more])

    def given(self, flag: str) -> tuple[str, ...]:
        return self.options.typed.get(flag, ())


def as_words(typed: Typed) -> list[str]:
    words = []
    for flag, values in typed.items():
        words += [word for value in values for word in (flag, value)] or [flag]
    return words
