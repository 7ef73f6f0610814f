"""boxslice verify"""

from __future__ import annotations

import sys

import click

from ...errors import ANSWERED, PROVED_NO, UNDECIDED, InputError
from ..files import inputs
from ..main import MODEL_OPTIONS, PICTURE_OPTIONS, define
from ..options import INPUT_FILE, Options
from ..streams import data_stream, until_pipe_closes

_CODES = {"verified": ANSWERED, "false": PROVED_NO, "unchecked": UNDECIDED}
_READING_OPTIONS = """--x --y --x-err --y-err --x-sd --y-sd --confidence --trials --sigmas --scale --rows --exclude
--x-range --by --columns --sheet --transpose --skip --delimiter --decimal --encoding --time-format --x-origin
--xy-correlation --autocorrelated"""


@define(
    "verify",
    "Does a saved fit prove what it claims?",
    refuses={
        f"{_READING_OPTIONS} {MODEL_OPTIONS}": "it takes the options that are stored in SAVED",
        PICTURE_OPTIONS: "there is nothing to draw",
        "--digits": "it prints no bounds",
        "--time-limit --jobs": "it does not search",
    },
)
@click.argument("saved", type=INPUT_FILE, required=False, metavar="SAVED")
@click.argument("files", type=INPUT_FILE, required=False, metavar="[FILE]")
@click.option("--print-checker", is_flag=True, help="Print the checker: one short program, which runs alone.")
@click.option("--format", type=click.Choice(["table", "json", "markdown", "latex"]), help="[default: table]")
def command(options: Options, saved: str | None, print_checker: bool, format: str | None) -> int:
    """Check the status, hull and witnesses of a saved fit again, in exact fractions and without the solver.

    With FILE, also check that the fit was made from it. Exit 0: all verified. 1: a claim is false. 2: unreadable.
    3: some claims cannot be checked.

    \b
    Examples:
      boxslice verify sensor.json sensor.csv
      boxslice verify --print-checker > checker.py && python checker.py sensor.json
    """
    if print_checker:
        if saved or format:
            raise InputError("--print-checker only prints the program. Drop it to check a file, or give it alone.")
        return _print_checker()
    if saved is None:
        raise InputError("verify needs a saved fit. Make one with boxslice fit --save FILE.")
    from ...analysis.verify import verify
    from ...report.commands.verify import show_verification
    from ...report.document import open_page
    from ...report.records import write_json

    found = verify(*(file.source for file in inputs([saved, *options.files])))
    with until_pipe_closes():
        if options.format == "json":
            write_json(found.to_dict(), data_stream())
        else:
            show_verification(open_page(options.format, data_stream() if format else sys.stdout), found)
    return _CODES[found.status]


def _print_checker() -> int:
    from importlib.resources import files

    with until_pipe_closes():
        sys.stdout.buffer.write(files("boxslice").joinpath("checker.py").read_bytes())
    return ANSWERED
