"""The boxslice command: how a subcommand is defined, and how each way of ending maps to an exit code."""

from __future__ import annotations

import copy
import os
from collections.abc import Callable, Iterator, Mapping
from contextvars import copy_context
from importlib import import_module
from typing import Any, cast

import click
from click.core import ParameterSource

from .. import __version__
from ..errors import ANSWERED, BAD_INPUT, IN_COMMAND, INTERNAL_ERROR, InputError
from ..report.opening import listed
from . import commands
from .files import guard_outputs
from .options import INPUT_FILE, OUTPUT_FILE, SHARED, Options, Overview, Sectioned, Typed
from .streams import check_standard_output, guarded_streams, tell, until_pipe_closes

PICTURE_OPTIONS = "--plot --title --x-label --y-label --log --data-only"
MODEL_OPTIONS = "--model --curve --param --lsq"

_SETTINGS: dict[str, Any] = {"help_option_names": ["-h", "--help"], "max_content_width": 100}


class Command(Sectioned):
    """Calls its function with `Options`, and with its own options by name. The function returns the exit code."""

    def __init__(self, *arguments: Any, refuses: Mapping[str, str], **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        self._own = [parameter.name for parameter in self.params if parameter.name]
        self.refused = {flag: reason for flags, reason in refuses.items() for flag in flags.split()}
        own = {parameter.opts[0]: parameter for parameter in self.params}
        shared = [copy.copy(option) for option in SHARED if option.opts[0] not in own]
        for option in shared:
            option.hidden = option.opts[0] in self.refused
        files = click.Argument(["files"], nargs=-1, metavar="[FILE]...", type=INPUT_FILE)
        self.params = [*shared, *self.params, *([] if "files" in own else [files])]

    def takes(self, flag: str) -> bool:
        return flag not in self.refused and any(flag in parameter.opts for parameter in self.params)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        try:
            return super().parse_args(ctx, args)
        except click.NoSuchOption as error:
            flag = error.option_name
            if self.takes(f"-{flag}"):
                ctx.fail(f"{flag} needs two dashes: -{flag}.")
            if flag in ("-o", "--out", "--output"):
                ctx.fail(f"there is no {flag}. Send the result to a file with > FILE, and a picture with --plot FILE.")
            if others := [name for name, command in all_commands(ctx).items() if command.takes(flag)]:
                ctx.fail(f"{self.name} does not take {flag}. It is an option of {listed(others)}.")
            raise

    def invoke(self, ctx: click.Context) -> int:
        typed = self._typed(ctx)
        for flag in typed:
            if flag in self.refused:
                raise InputError(f"{self.name} does not take {flag}: {self.refused[flag]}.")
        values = ctx.params | {"files": _as_tuple(ctx.params["files"])}
        options = Options.parsed(str(self.name), values, typed)
        read = [path for paths in self._paths(ctx, INPUT_FILE).values() for path in paths]
        written = {flag: paths[0] for flag, paths in self._paths(ctx, OUTPUT_FILE).items() if paths}
        guard_outputs(written, [*read, *options.files])
        if options.digits and options.format == "json":
            tell("Warning", "--digits has no effect on JSON, which always has full precision.")
        assert self.callback
        return int(self.callback(options, **{name: ctx.params[name] for name in self._own if name != "files"}))

    def _typed(self, ctx: click.Context) -> Typed:
        return {
            option.opts[0]: () if option.is_flag else tuple(map(_as_typed, _as_tuple(ctx.params[option.name])))
            for option in self.params
            if isinstance(option, click.Option) and option.name in ctx.params
            if ctx.get_parameter_source(option.name) is ParameterSource.COMMANDLINE
        }

    def _paths(self, ctx: click.Context, kind: click.Path) -> dict[str, tuple[str, ...]]:
        return {each.opts[0]: _as_tuple(ctx.params[str(each.name)]) for each in self.params if each.type is kind}


def define(name: str, question: str, refuses: Mapping[str, str] | None = None) -> Callable[[Any], Command]:
    """The decorator that makes a function a subcommand. `question` is its line in `boxslice --help`.

    `refuses` maps shared options, separated by spaces, to the reason why the command does not take them.
    An own option with the name of a shared one replaces it, and an own argument `files` replaces [FILE]...
    """
    return click.command(name, cls=Command, short_help=question, refuses=refuses or {})


def all_commands(ctx: click.Context) -> Mapping[str, Command]:
    group = cast(click.Group, ctx.find_root().command)
    return cast(Mapping[str, Command], group.commands)


def _as_tuple(value: Any) -> tuple[Any, ...]:
    return value if isinstance(value, tuple) else () if value is None else (value,)


def _as_typed(value: object) -> str:
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


class _Commands(Mapping[str, click.Command]):
    """The subcommands by name, one for each file in commands/. Each is imported only when it is asked for."""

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
    """The top-level command. It ends quietly on a closed pipe, where click would exit with 1."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with until_pipe_closes():
            return super().parse_args(ctx, args)
        raise click.exceptions.Exit(ANSWERED)

    def invoke(self, ctx: click.Context) -> Any:
        with until_pipe_closes():
            return super().invoke(ctx)
        return ANSWERED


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
    """Run the command line, print any error, and return the exit code."""
    with guarded_streams():
        try:
            return copy_context().run(_invoke, arguments)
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
    IN_COMMAND.set(True)
    check_standard_output()
    try:
        # On Windows, click would expand a formula such as a*x as a file pattern.
        code = boxslice.main(arguments, prog_name="boxslice", standalone_mode=False, windows_expand_args=False)
    except SystemExit as ending:  # shell completion, which gives 1 for a shell that it does not know
        return BAD_INPUT if ending.code else ANSWERED
    return int(code or ANSWERED)
