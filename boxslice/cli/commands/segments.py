"""boxslice segments"""

from __future__ import annotations

import click

from ...measurements.rows import Measurements
from ...results.commands import Segment
from ..main import define
from ..options import Options, assignments, derive_option, each_option
from ..runner import Runner


@define(
    "segments",
    "Which straight pieces are there, and where do they meet?",
    refuses={
        "--lsq": "for least squares on one segment, give its core to fit --lsq --rows",
        "--curve": "it looks for straight pieces. A formula in --x or --y may straighten a curve",
    },
)
@click.option("--sort-x", is_flag=True, help="Take the rows from the least x up, not in file order.")
@click.option("--windows", metavar="LO:HI,...", help="Fit these ranges of x, and cross each with the next.")
@each_option
@derive_option
def command(options: Options, sort_x: bool, windows: str | None, each: bool, derive: tuple[str, ...]) -> int:
    """Cut the rows into the fewest straight runs, and bound each line and where it meets the next.

    \b
    Examples:
      boxslice segments titration.csv --y-err 0.05 --plot end_point.png
      boxslice segments dsc.csv --confidence 95% --windows 60:105,135:180
      boxslice segments tensile.csv --y-err 0.8 --derive 'E [MPa]=a*50/12.5'
    """
    from ...analysis.segments import segments

    derived = assignments("--derive", derive)

    def question(data: Measurements) -> list[Segment]:
        return segments(
            data,
            sort_x=sort_x,
            windows=windows,
            each=each,
            params=options.params,
            model=options.reading.model,
            derive=derived,
            time_limit=options.time_limit,
        )

    runner: Runner[Segment] = Runner(options)
    runner.analyse(question)
    runner.warn_of_idle_each()
    return runner.finish()
