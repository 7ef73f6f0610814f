"""The boxslice command, and how each way of ending maps to an exit code."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from importlib import import_module
from typing import Any

import click

from .. import __version__
from ..errors import InputError
from . import commands
from .exits import ANSWERED, BAD_INPUT, INTERNAL_ERROR
from .help import Overview
from .streams import check_standard_output, guarded_streams, tell, until_pipe_closes


class _Commands(Mapping[str, click.Command]):
    """The files in commands/. Only the one that runs is imported."""

    def __getitem__(self, name: str) -> click.Command:
        module = f"{commands.__name__}.{name}"
        if not name.isalpha():
            raise KeyError(name)
        try:
            found: click.Command = import_module(module).command
        except ModuleNotFoundError as error:
            raise (KeyError(name) if error.name == module else error) from None
        return found

    def __iter__(self) -> Iterator[str]:
        from pkgutil import iter_modules

        return (module.name for module in iter_modules(commands.__path__))

    def __len__(self) -> int:
        return sum(1 for _ in self)


class _Program(Overview):
    """A closed pipe ends it quietly. Left to click, it would give exit 1."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with until_pipe_closes():
            return super().parse_args(ctx, args)
        raise click.exceptions.Exit(ANSWERED)

    def invoke(self, ctx: click.Context) -> Any:
        with until_pipe_closes():
            return super().invoke(ctx)
        return ANSWERED


_SETTINGS: dict[str, Any] = {"help_option_names": ["-h", "--help"], "max_content_width": 100}


@click.group(cls=_Program, commands=_Commands(), context_settings=_SETTINGS)
@click.version_option(__version__, prog_name="boxslice")
def boxslice() -> None:
    """Guaranteed bounds on every line that agrees with measurements and their error bars.

    \b
    Examples:
      boxslice fit data.csv
      boxslice fit log.csv --x time --y volts --y-err 1%+2digit --plot fit.png
      boxslice fit noisy.csv --confidence 95%
    """


def run(arguments: list[str] | None = None) -> int:
    with guarded_streams():
        try:
            return _invoke(arguments)
        except click.Abort:
            raise KeyboardInterrupt from None
        except click.ClickException as error:
            error.show()
        except InputError as error:
            tell("Error", str(error))
        except MemoryError:
            tell("Error", "out of memory. Split the file, and fit the rows that --emit binding keeps of each part.")
        except OSError as error:
            tell("Error", f"cannot write the result: {error.strerror or error}.")
        except Exception as error:
            if os.environ.get("BOXSLICE_DEBUG"):
                raise
            tell("Internal error", f"{error!r}. Please report it, with the output of a run with BOXSLICE_DEBUG=1.")
            return INTERNAL_ERROR
        return BAD_INPUT


def _invoke(arguments: list[str] | None) -> int:
    check_standard_output()
    try:
        # On Windows, click would expand a formula such as a*x as a file pattern.
        code = boxslice.main(arguments, prog_name="boxslice", standalone_mode=False, windows_expand_args=False)
    except SystemExit as ending:  # shell completion, which gives 1 for a shell that it does not know
        return BAD_INPUT if ending.code else ANSWERED
    return int(code or ANSWERED)
