"""boxslice apply"""

from __future__ import annotations

import click

from ...errors import InputError
from ..main import MODEL_OPTIONS, PICTURE_OPTIONS, define
from ..options import INPUT_FILE, Options


@define(
    "apply",
    "What do these readings mean, by a saved fit?",
    refuses={
        MODEL_OPTIONS: "the model and its limits are those of the saved fit",
        "--x-origin": "times are counted from the saved fit's origin",
        "--x-range --by --trials": "it gives every row back, and converts each on its own",
        "--jobs": "it converts one stream of rows",
        "--autocorrelated": "each reading is converted on its own",
        "--xy-correlation": "a reading is of x or of y, and never of both",
        PICTURE_OPTIONS: "it streams rows, and draws nothing. See predict --plot",
    },
)
@click.argument("saved", type=INPUT_FILE)
@click.option(
    "--y", metavar="COL", help="The readings, to find x.  [default: the column named like the fit's y, or the only one]"
)
@click.option("--x", metavar="COL", help="Go the other way: find y for this column of x.")
@click.option("--search-x", metavar="LO:HI", help="For a model: where to look for x.  [default: the measured range]")
@click.option("--format", type=click.Choice(["csv", "json"]), help="[default: csv]")
def command(
    options: Options, saved: str, y: str | None, x: str | None, search_x: str | None, format: str | None
) -> int:
    """Convert readings by a fit that was kept with fit --save. The rows come back as CSV, with bounds added.

    The readings need a bar: --y-err 0 says that they are exact. With --confidence, readings of y that have no σ take
    that of the fit.

    \b
    Examples:
      boxslice apply sensor.json readings.csv --y-err 0.002
      boxslice apply sensor.json settings.csv --x load --format json
    """
    other = "x" if x is None else "y"
    for flag in (f"--{other}", f"--{other}-err", f"--{other}-sd"):
        if flag in options.typed:
            way = "With --x, the readings are x" if x else "The readings are y, unless --x names a column"
            raise InputError(f"{flag} has no part here. {way}, and apply finds the bounds of {other}.")
    from ..applying import convert_files

    return convert_files(options, saved, "y" if x is None else "x", search_x)
