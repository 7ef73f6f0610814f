"""The files that a command reads, and the guard on those that it writes."""

from __future__ import annotations

import contextlib
import os
import re
import sys
from collections.abc import Mapping, Sequence
from typing import BinaryIO, NamedTuple, TextIO

from ..errors import InputError
from ..reading.sources.source import STANDARD_INPUT


class Input(NamedTuple):
    source: str | BinaryIO
    name: str


def inputs(files: Sequence[str]) -> list[Input]:
    """The inputs that the FILE arguments name. With none, it is standard input, unless that is a terminal."""
    names = files or ("-",)
    if "-" in names and (sys.stdin is None or (not files and sys.stdin.isatty())):
        raise InputError("no data. Name a FILE, or pipe one in. See --help for examples.")
    if names.count("-") > 1:
        raise InputError('standard input ("-") can be read only once.')
    return [Input(sys.stdin.buffer, STANDARD_INPUT) if name == "-" else Input(name, name) for name in names]


def missing_file_hint(files: Sequence[str], name: str) -> str:
    """A hint for a missing FILE that may be the rest of an option's value, or else an empty string."""
    looks_like_path = re.search(r"[/\\]|\.[A-Za-z]", name)
    if name not in files[1:] or looks_like_path or os.path.lexists(name):
        return ""
    return f' If "{name}" is no file: a value needs its option before it, and quotes if it holds a space.'


def expanded(files: Sequence[str], shell_expands: bool = os.name != "nt") -> tuple[str, ...]:
    """The files with patterns such as *.csv expanded, where the shell does not do so, as on Windows."""
    if shell_expands:
        return tuple(files)
    from glob import glob

    patterns = (os.path.expanduser(os.path.expandvars(file)) for file in files)
    return tuple(
        name
        for pattern in patterns
        for name in ([pattern] if os.path.exists(pattern) else sorted(glob(pattern, recursive=True)) or [pattern])
    )


def guard_outputs(outputs: Mapping[str, str], read: Sequence[str]) -> None:
    """Refuse an output that is not writable, or would overwrite an input or another output.

    `outputs` holds the path of each option that writes a file.
    """
    taken: list[tuple[str, str | int]] = [(f'the input "{file}"', file) for file in read if file != "-"]
    taken += _descriptor("the input, which standard input is read from", sys.stdin)
    taken += _descriptor("the file that standard output goes to", sys.stdout)
    taken += _descriptor("the file that standard error goes to", sys.stderr)
    for option, path in outputs.items():
        from ..results.writing import check_writable, is_same_file

        if path == "-":
            raise InputError(f"{option} writes a file, and standard output is for the result. Give a file's name.")
        check_writable(path, option)
        for what, other in taken:
            if is_same_file(path, other):
                raise InputError(f'{option} "{path}" would overwrite {what}. Choose another name.')
        taken.append((f"the file that {option} writes", path))


def _descriptor(what: str, stream: TextIO | None) -> list[tuple[str, int]]:
    with contextlib.suppress(OSError, ValueError):
        return [(what, stream.fileno())] if stream else []
    return []
