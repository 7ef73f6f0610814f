"""boxslice monitor"""

from __future__ import annotations

from functools import partial

import click

from ...errors import InputError
from ...results.commands import ON_BREAK
from ..files import inputs
from ..main import PICTURE_OPTIONS, define
from ..options import INPUT_FILE, VALUE, Options

_KEEPS_NO_ROWS = "it keeps only the rows that bind"


@define(
    "monitor",
    "Does each new row of a live stream still agree with the line?",
    refuses={
        f"{PICTURE_OPTIONS} --lsq --trials --transpose": _KEEPS_NO_ROWS,
        "--model --curve": "it watches a straight line. A formula in --x or --y may make one",
        "--jobs": "it takes the rows one by one, as they come",
        "--time-limit": "it has no search to stop. Ctrl-C ends the watch",
    },
)
@click.argument("files", required=False, metavar="[FILE]", type=INPUT_FILE)
@click.option(
    "--on-break",
    type=click.Choice(ON_BREAK),
    default="stop",
    help="End the watch, begin a new run at that row, or leave the row out.  [default: stop]",
)
@click.option(
    "--patience",
    type=click.IntRange(min=1),
    default=1,
    metavar="K",
    help="A break needs K rows in succession that miss. Fewer are glitches, and are left out.  [default: 1]",
)
@click.option("--every", type=click.IntRange(min=1), metavar="N", help="Print the bounds after every N rows.")
@click.option("--at-y", type=VALUE, metavar="V", help="Bound the x at which the line gets to V.")
def command(options: Options, on_break: str, patience: int, every: int | None, at_y: str | None) -> int:
    """Read rows as they arrive, and report each that no line meets together with the rows before it.

    \b
    Examples:
      tail -n +1 -f log.csv | boxslice monitor --y-err 0.1
      boxslice monitor tanks.csv --by tank --on-break restart --every 100 --at-y 36
    """
    from ...analysis.monitor import Monitor, Sensors
    from ..watcher import Watcher

    if options.format not in ("table", "json", "csv"):
        raise InputError(f"monitor prints one line an event, so not --format {options.format}. Use table, json or csv.")
    if len(options.files) > 1:
        raise InputError("monitor watches one FILE. For several sensors in it, use --by.")
    sensors = Sensors(
        partial(Monitor, on_break=on_break, every=every, at_y=at_y, params=options.params, patience=patience)
    )
    [file] = inputs(options.files)
    return Watcher(options, sensors).watch(file)
