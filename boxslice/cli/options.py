"""The options that commands share: their kinds of value, their place in --help, and one typed record of them."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, TypedDict

import click

from ..arithmetic.values import exact_interval, exact_number
from ..errors import InputError
from ..measurements.model import CURVES, check_curve
from ..reading.options import SCATTER, ReadOptions
from ..report.report import LOG_AXES, Labels, check_suffix
from ..slicing.deadline import DEFAULT_TIME_LIMIT
from .files import expanded

_EXAMPLES = {"--param": "b=0, or a=0:inf for a ≥ 0", "--derive": "g=4*pi^2/a", "--at-x": "u=1,v=2"}
# Every parameter of these two types goes through the guard in files.py.
INPUT_FILE = click.Path(allow_dash=True, readable=False)
OUTPUT_FILE = click.Path(readable=False)

COMMON, OWN, BARS, ROWS, FILE, MODEL, OUTPUT = SECTIONS = (
    "Most often needed",
    "Options of this command",
    "More on error bars",
    "Which rows",
    "How to read the file",
    "Models and searches",
    "Output",
)
# The usual order of a job. Any other command follows these.
_FIRST_COMMANDS = ("fit", "predict", "outliers", "tangent", "segments", "linearity")
# click adds an option's range as [x>=0], which misleads where x is a column.
_RANGE = re.compile(r" *\[(?:[0-9]+<=)?x[<>]=[0-9]+\]")
_EXIT_CODES = "Exit codes: 0 an answer, 1 a proved no, 2 bad input, 3 undecided, 4 internal error."

_FORMATS = ("table", "json", "csv", "markdown", "latex", "html")

# The options that the user gave, as typed: {"--y": ("A1", "A2"), "--lsq": ()}.
Typed = Mapping[str, tuple[str, ...]]


class Checked(click.ParamType):  # type: ignore[type-arg]
    """Text that is checked now, so that an error names its option, and read exactly later."""

    def __init__(self, name: str, check: Callable[[str], object]) -> None:
        self.name, self._check = name, check

    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> str:
        try:
            self._check(value)
        except InputError as error:
            self.fail(f"{str(error).rstrip('.')}.", param, ctx)
        return value


def assignments(option: str, texts: Sequence[str]) -> dict[str, str]:
    """Parse the NAME=VALUE texts of a repeated option."""
    found: dict[str, str] = {}
    for text in texts:
        name, sign, value = (part.strip() for part in text.partition("="))
        if not (name and sign and value):
            raise InputError(f'{option} "{text}" needs a name, "=" and a value, as in {_EXAMPLES[option]}.')
        if name in found:
            raise InputError(f'{option} gives "{name}" twice. Keep one.')
        found[name] = value
    return found


def _positive(text: str) -> None:
    if exact_number(text) <= 0:
        raise InputError("it must be above zero")


def _scale(text: str) -> None:
    if text == SCATTER:
        return
    try:
        factor = exact_number(text)
    except InputError as error:
        raise InputError(f"{str(error).rstrip('.')}. Give a factor, or the word {SCATTER}") from None
    if factor < 0:
        raise InputError("it cannot be negative")


def _value(text: str) -> None:
    try:
        exact_interval(text)
    except InputError as error:
        raise InputError(f"{str(error).rstrip('.')}. Write a value as 4.9, 5+-0.1 or 4.9:5.1") from None


def _limit(text: str) -> None:
    if value := text.partition("=")[2].strip():
        _value(value)


VALUE = Checked("V", _value)
POSITIVE = Checked("NUMBER", _positive)
_SCALE = Checked("NUMBER", _scale)
_LIMIT = Checked("NAME=V", _limit)


class Option(click.Option):
    """An option with its heading in --help. A plain click option goes under the command's own heading."""

    def __init__(self, *arguments: Any, section: str = OWN, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        self.section = section


class Sectioned(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {section: [] for section in SECTIONS}
        for parameter in self.params:
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                sections[parameter.section if isinstance(parameter, Option) else OWN].append(
                    (record[0], _RANGE.sub("", record[1]))
                )
        sections[OUTPUT].append(("-h, --help", "Show this message and exit."))
        for title, records in sections.items():
            if records:
                with formatter.section(title):
                    formatter.write_dl(records, col_max=24)


class Overview(click.Group):
    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands, by the question that each answers"):
            formatter.write_dl([(name, self.commands[name].get_short_help_str(limit=200)) for name in self._in_order()])
        formatter.write_paragraph()
        formatter.write_text(f"boxslice COMMAND --help gives its options. {_EXIT_CODES}")

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name = args[0]
        if not ctx.resilient_parsing and name not in self.commands and not name.startswith("-"):
            if os.path.isfile(name) or "." in name:
                ctx.fail(f'a command must come before the file, as in "boxslice fit {name}".')
            ctx.fail(f'there is no command "{name}". Choose from {", ".join(self._in_order())}.')
        return super().resolve_command(ctx, args)

    def _in_order(self) -> list[str]:
        return list(dict.fromkeys([*(name for name in _FIRST_COMMANDS if name in self.commands), *self.commands]))


def _section(section: str, *options: tuple[str, str, dict[str, Any]]) -> list[Option]:
    """The options under one heading, each made from its usage, its help, and click's further settings."""
    return [
        Option([usage.split()[0]], metavar=usage.partition(" ")[2] or None, help=text, section=section, **settings)
        for usage, text, settings in options
    ]


def _curves_starting(ctx: click.Context, parameter: click.Parameter, typed: str) -> list[str]:
    return [name for name in CURVES if name.startswith(typed)]


SHARED = (
    *_section(
        COMMON,
        ("--x COL", "The x column: a name, a number, or a formula such as '1/T'.", {}),
        ("--y COL", "The y column, likewise. Repeat it, or give a range such as A1:H12.", {"multiple": True}),
        ("--y-err E", "A hard limit on y's error: a column, 0.05, 2%, digit, 1%+2digit or a formula.", {}),
        ("--x-err E", "A hard limit on x's error, likewise.", {}),
        ("--confidence P", "For random noise: bounds that hold with probability P, as in 95%.", {}),
        ("--model FORMULA", "y as a formula, such as 'a*x^2 + b*x + c'.  [default: a*x + b]", {}),
        ("--curve NAME", f"A formula by name: {', '.join(CURVES)}.", {"shell_complete": _curves_starting}),
        ("--plot PATH", "Draw the result: .png, .svg or .pdf.", {"type": OUTPUT_FILE}),
    ),
    *_section(
        BARS,
        ("--y-sd E", "The standard deviation of y, in any form of --y-err. Implies --confidence 95%.", {}),
        ("--x-sd E", "The standard deviation of x, likewise.", {}),
        (
            "--autocorrelated",
            "Neighbouring rows have like noise, as from a logger: take σ from its slow part.",
            {"is_flag": True},
        ),
        ("--xy-correlation COL", "The correlation of each row's noise in x and y: a column, or 0.8 for all.", {}),
        ("--trials COLS", "These columns are repeated trials of y, as in T1,T2,T3 or T1:T3.", {}),
        ("--sigmas K", "Take K·σ as the hard limit from a σ column.  [default: 3]", {"type": POSITIVE}),
        ("--scale S", "Multiply every radius by S, or say 'scatter' to let the scatter scale σ.", {"type": _SCALE}),
    ),
    *_section(
        ROWS,
        ("--rows RANGES", "Take only these rows, as in 1-15,20.", {}),
        ("--exclude RANGES", "Leave these rows out.", {}),
        ("--x-range LO:HI", "Take only the rows whose x is in this range.", {}),
        ("--by COL", "Give one result for each value of this column.", {}),
    ),
    *_section(
        FILE,
        ("--columns NAMES", "Name the columns in order, as in x,y,dx,dy.", {}),
        ("--sheet NAME|NUMBER", "The sheet of a workbook.", {}),
        ("--transpose", "The table is on its side: each line is a column.", {"is_flag": True}),
        ("--skip LINES", "Pass over the first lines.", {"type": click.IntRange(min=0)}),
        ("--delimiter C", "What parts the cells: one sign, tab or space.", {}),
        ("--decimal C", 'The decimal mark: "." or ",".', {"type": click.Choice([".", ","])}),
        ("--encoding NAME", "The file's encoding, such as cp1250.", {}),
        ("--time-format PATTERN", "How times are written, as in '%d/%m/%Y %H:%M'.", {}),
        ("--x-origin TIME", "Where x is a time: the instant that is x = 0.", {}),
    ),
    *_section(
        MODEL,
        ("--param NAME=V", "What is known of a parameter: b=0, a=0:inf, a=5+-1.", {"type": _LIMIT, "multiple": True}),
        ("--lsq", "Add least squares, which guarantees nothing.", {"is_flag": True}),
        (
            "--time-limit SECONDS",
            "Stop each search after this long, with bounds that still hold.  [default: 60]",
            {"type": click.FloatRange(min=0), "default": DEFAULT_TIME_LIMIT},
        ),
        ("--jobs N", "Search at most N data sets at once.  [default: one a core]", {"type": click.IntRange(min=1)}),
    ),
    *_section(
        OUTPUT,
        (
            "--format FORMAT",
            "table (the default), json, csv, markdown, latex or html.",
            {"type": click.Choice(_FORMATS)},
        ),
        ("--digits N", "Significant digits in tables and CSV.", {"type": click.IntRange(1, 1000)}),
        ("--title TEXT", "The picture's title.", {}),
        ("--x-label TEXT", "The label of its x axis.", {}),
        ("--y-label TEXT", "The label of its y axis.", {}),
        ("--log AXES", "Its logarithmic axes: x, y, xy or none.", {"type": click.Choice(LOG_AXES)}),
        ("--data-only", "Leave out its panel of parameters.", {"is_flag": True}),
    ),
)

# Not every command takes these, but those that do mean the same by them.
epsilon_option = click.option(
    "--epsilon",
    cls=Option,
    section=MODEL,
    type=POSITIVE,
    metavar="E",
    help="Tolerance, as a share of the width: 1e-5 for --method paper, 1e-3 for models and --derive.",
)
each_option = click.option(
    "--each",
    is_flag=True,
    help="Under noise: let each bound hold on its own, as in textbooks, and not all at once.",
)
derive_option = click.option(
    "--derive",
    cls=Option,
    section=COMMON,
    metavar="NAME=FORMULA",
    multiple=True,
    help="Bound a formula of the parameters too, as in 'g [m/s²]=4*pi^2/a'.",
)
require_option = click.option(
    "--require",
    cls=Option,
    section=MODEL,
    metavar="INEQUALITY",
    multiple=True,
    help="What is known of several parameters together, as in 'fast < slow'.",
)


class ProblemArguments(TypedDict):
    model: str | None
    curve: str | None
    params: Mapping[str, str]
    lsq: bool
    time_limit: float


@dataclass(frozen=True, kw_only=True)
class Options:
    command: str
    files: tuple[str, ...]
    reading: ReadOptions
    curve: str | None
    params: Mapping[str, str]
    lsq: bool
    time_limit: float
    jobs: int | None
    format: str
    digits: int | None
    plot: str | None
    labels: Labels
    typed: Typed

    @classmethod
    def parsed(cls, command: str, values: Mapping[str, Any], typed: Typed) -> Options:
        """Build the record from click's values, and check the picture's options."""
        reading = {field.name: values[field.name] for field in fields(ReadOptions) if _flag_of(field.name) in typed}
        options = cls(
            command=command,
            files=expanded(values["files"]),
            reading=ReadOptions(**reading),
            curve=values["curve"],
            params=assignments("--param", values["param"]),
            lsq=values["lsq"],
            time_limit=values["time_limit"],
            jobs=values["jobs"],
            format=values["format"] or "table",
            digits=values["digits"],
            plot=values["plot"],
            labels=Labels(*(values[name] for name in Labels._fields)),
            typed=typed,
        )
        options._check()
        return options

    @property
    def problem(self) -> ProblemArguments:
        """The arguments that `fit`, `outliers` and `predict` all take."""
        return {
            "model": self.reading.model,
            "curve": self.curve,
            "params": self.params,
            "lsq": self.lsq,
            "time_limit": self.time_limit,
        }

    def _check(self) -> None:
        check_curve(self.reading.model, self.curve)
        if self.plot is not None:
            check_suffix(self.plot)
        elif flag := next((flag for flag in map(_flag_of, Labels._fields) if flag in self.typed), None):
            raise InputError(f"{flag} is for a picture. Add --plot PATH.")


def _flag_of(name: str) -> str:
    return f"--{name.replace('_', '-')}"
