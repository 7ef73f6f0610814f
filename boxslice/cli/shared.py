"""The options that commands share, in the order of --help."""

from __future__ import annotations

from typing import Any

import click

from ..slicing.deadline import DEFAULT_TIME_LIMIT
from .help import BARS, COMMON, FILE, MODEL, OUTPUT, ROWS, Option
from .values import LIMIT, NOT_NEGATIVE, OUTPUT_FILE, POSITIVE

FORMATS = ("table", "json", "csv", "markdown", "latex")


def _section(section: str, *options: tuple[str, str, dict[str, Any]]) -> list[Option]:
    """Each option is its usage, its help, and click's further settings."""
    return [
        Option([usage.split()[0]], metavar=usage.partition(" ")[2] or None, help=text, section=section, **settings)
        for usage, text, settings in options
    ]


SHARED = (
    *_section(
        COMMON,
        ("--x COL", "The x column: a name, a number, or a formula such as '1/T'.", {}),
        ("--y COL", "The y column, likewise. Repeat it, or give a range such as A1:H12.", {"multiple": True}),
        ("--y-err E", "A hard limit on y's error: a column, 0.05, 2%, digit, 1%+2digit or a formula.", {}),
        ("--x-err E", "A hard limit on x's error, likewise.", {}),
        ("--confidence P", "For random noise: bounds that hold with probability P, as in 95%.", {}),
        ("--plot PATH", "Draw the result: .png, .svg or .pdf.", {"type": OUTPUT_FILE}),
    ),
    *_section(
        BARS,
        ("--y-sd E", "The standard deviation of y, in any form of --y-err. Implies --confidence 95%.", {}),
        ("--x-sd E", "The standard deviation of x, likewise.", {}),
        ("--trials COLS", "These columns are repeated trials of y, as in T1,T2,T3 or T1:T3.", {}),
        ("--sigmas K", "Take K·σ as the hard limit from a σ column.  [default: 3]", {"type": POSITIVE}),
        ("--scale S", "Multiply every radius by S.", {"type": NOT_NEGATIVE}),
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
        ("--model FORMULA", "y as a formula, such as 'a*x^2 + b*x + c'.  [default: a*x + b]", {}),
        ("--param NAME=V", "What is known of a parameter: b=0, a=0:inf, a=5+-1.", {"type": LIMIT, "multiple": True}),
        ("--lsq", "Add least squares, which guarantees nothing.", {"is_flag": True}),
        (
            "--time-limit SECONDS",
            "Stop each search after this long, with bounds that still hold.  [default: 60]",
            {"type": click.FloatRange(min=0), "default": DEFAULT_TIME_LIMIT},
        ),
    ),
    *_section(
        OUTPUT,
        ("--format FORMAT", "table (the default), json, csv, markdown or latex.", {"type": click.Choice(FORMATS)}),
        ("--digits N", "Significant digits in tables and CSV.", {"type": click.IntRange(1, 1000)}),
        ("--title TEXT", "The picture's title.", {}),
        ("--x-label TEXT", "The label of its x axis.", {}),
        ("--y-label TEXT", "The label of its y axis.", {}),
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
