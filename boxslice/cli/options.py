"""The options that every command shares."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import click

from ..arithmetic.values import exact_interval, exact_number
from ..errors import InputError
from ..slicing.deadline import DEFAULT_TIME_LIMIT

F = TypeVar("F", bound=Callable[..., Any])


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
    """From NAME=VALUE, repeated."""
    found: dict[str, str] = {}
    for text in texts:
        name, sign, value = (part.strip() for part in text.partition("="))
        if not (name and sign and value):
            raise InputError(f'{option} "{text}" needs a name, "=" and a value.')
        if name in found:
            raise InputError(f'{option} gives "{name}" twice. Keep one.')
        found[name] = value
    return found


def _positive(text: str) -> None:
    if exact_number(text) <= 0:
        raise InputError("it must be above zero")


def _not_negative(text: str) -> None:
    if exact_number(text) < 0:
        raise InputError("it cannot be negative")


VALUE = Checked("V", exact_interval)
_PARAM = Checked("NAME=V", lambda text: [exact_interval(value) for value in assignments("--param", [text]).values()])

epsilon_option = click.option(
    "--epsilon",
    type=Checked("E", _positive),
    help="Tolerance, as a share of the width: 1e-5 for --method paper, 1e-3 for models and --derive.",
)

_SHARED = (
    click.argument("files", nargs=-1, metavar="[FILE]...", type=click.Path(allow_dash=True, readable=False)),
    click.option("--x", metavar="COL", help="The x column: a name, a number, or a formula such as '1/T'."),
    click.option("--y", metavar="COL", multiple=True, help="The y column, likewise. Repeat it for several."),
    click.option(
        "--x-err", metavar="E", help="The bar of x: a column, col:3, 0.05, 2%, digit, 1%+2digit or a formula."
    ),
    click.option("--y-err", metavar="E", help="The bar of y, likewise."),
    click.option("--columns", metavar="NAMES", help="Name the columns in order, as in x,y,dx,dy."),
    click.option("--sigmas", type=Checked("K", _positive), help="Bars from a σ column are K·σ.  [default: 3]"),
    click.option("--scale", type=Checked("S", _not_negative), help="Multiply every radius by S."),
    click.option("--rows", metavar="RANGES", help="Take only these rows, as in 1-15,20."),
    click.option("--exclude", metavar="RANGES", help="Leave these rows out."),
    click.option("--x-range", type=VALUE, metavar="LO:HI", help="Take only the rows whose x is in this range."),
    click.option("--by", metavar="COL", help="Give one result for each value of this column."),
    click.option("--x-origin", metavar="TIME", help="Where x is a timestamp: the instant that is x = 0."),
    click.option("--skip", type=click.IntRange(min=0), default=0, metavar="LINES", help="Pass over the first lines."),
    click.option("--delimiter", metavar="C", help="What parts the cells: one sign, tab or space."),
    click.option("--decimal", type=click.Choice([".", ","]), metavar="C", help='The decimal mark: "." or ",".'),
    click.option("--encoding", metavar="NAME", help="The file's encoding, such as cp1250."),
    click.option("--model", metavar="FORMULA", help="y as a formula, such as 'a*x^2 + b*x + c'.  [default: a*x + b]"),
    click.option("--param", type=_PARAM, multiple=True, help="What is known of a parameter: b=0, a=0:inf, a=5+-1."),
    click.option("--lsq", is_flag=True, help="Add York's least-squares line, which guarantees nothing."),
    click.option("--format", type=click.Choice(["table", "json", "csv"]), default="table", help="[default: table]"),
    click.option("--digits", type=click.IntRange(1, 1000), metavar="N", help="Significant digits in tables and CSV."),
    click.option(
        "--plot", type=click.Path(readable=False), metavar="PATH", help="Draw the result: .png, .svg or .pdf."
    ),
    click.option(
        "--time-limit",
        type=click.FloatRange(min=0),
        default=DEFAULT_TIME_LIMIT,
        metavar="SECONDS",
        help="Stop each search after this long, with bounds that still hold.  [default: 60]",
    ),
)


def shared_options(command: F) -> F:
    for option in reversed(_SHARED):
        command = option(command)
    return command
