"""boxslice tangent"""

from __future__ import annotations

import click

from ...measurements.rows import Measurements
from ...results.commands import Tangent
from ..main import define
from ..options import VALUE, Options
from ..runner import Runner


@define(
    "tangent",
    "What is the initial slope, and how far is the curve straight?",
    refuses={"--curve": "it assumes no curve. For the initial slope of a whole curve, say fit --curve rise"},
)
@click.option("--sort-x", is_flag=True, help="Take the rows from the least x up, not in file order.")
@click.option("--descending", is_flag=True, help="Take them from the largest x down, for an asymptote.")
@click.option("--longest", is_flag=True, help="Find the longest straight run, wherever it starts.")
@click.option("--curvature", type=VALUE, metavar="M|LO:HI", help="Bound |y''| or y'', to enclose the true tangent.")
@click.option("--at", metavar="X", help="Where that tangent touches.  [default: the first row's x]")
@click.option("--trace", is_flag=True, help="Show the hull narrowing row by row.")
def command(
    options: Options, sort_x: bool, descending: bool, longest: bool, curvature: str | None, at: str | None, trace: bool
) -> int:
    """Bound a curve's initial slope, and find where it stops being straight.

    \b
    Examples:
      boxslice tangent kinetics.csv --y-err 0.002
      boxslice tangent decay.csv --sort-x --curvature 0:3.2
    """
    from ...analysis.tangent import tangent

    def question(data: Measurements) -> list[Tangent]:
        result = tangent(
            data,
            sort_x=sort_x,
            descending=descending,
            longest=longest,
            curvature=curvature,
            at=at,
            trace=trace or options.plot is not None,
            params=options.params,
            model=options.reading.model,
            lsq=options.lsq,
            time_limit=options.time_limit,
        )
        return [result]

    runner: Runner[Tangent] = Runner(options)
    runner.analyse(question)
    for result in runner.results if trace else ():
        from ...report.commands.tangent import show_narrowing

        show_narrowing(runner.trace_page(), result)
    return runner.finish()
