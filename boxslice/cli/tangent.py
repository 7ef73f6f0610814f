"""boxslice tangent"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from ..results.tangent import Tangent
from .options import VALUE, shared_options
from .runner import Runner

if TYPE_CHECKING:
    from ..report.fits import Suggest
    from ..report.page import Page


@click.command("tangent")
@click.option("--sort-x", is_flag=True, help="Take the rows from the least x up, not in file order.")
@click.option("--descending", is_flag=True, help="Take them from the largest x down, for an asymptote.")
@click.option("--longest", is_flag=True, help="Find the longest straight run, wherever it starts.")
@click.option("--curvature", type=VALUE, metavar="M|LO:HI", help="Bound |y''| or y'', to enclose the true tangent.")
@click.option("--at", metavar="X", help="Where that tangent touches.  [default: the first row's x]")
@click.option("--trace", is_flag=True, help="Show the hull narrowing row by row.")
@shared_options
def tangent_command(**options: Any) -> int:
    """Find where a curve stops being straight.

    \b
    Examples:
      boxslice tangent decay.csv --sort-x
      boxslice tangent decay.csv --curvature 0:3.2
      boxslice tangent tensile.csv --longest
    """
    from ..analysis.tangent import tangent

    runner: Runner[Tangent] = Runner(options)
    own = {key: options[key] for key in ("sort_x", "descending", "longest", "curvature", "at")}
    narrowing = options["trace"] or options["plot"] is not None
    runner.analyse(lambda data: [tangent(data, **own, trace=narrowing, **runner.shared)])
    for [result] in runner.sets if options["trace"] else ():
        from ..report.tangents import show_narrowing

        show_narrowing(runner.trace_page(), result)
    return runner.finish(_show)


def _show(page: Page, results: list[Tangent], suggest: Suggest) -> None:
    from ..report.tangents import show_tangent

    show_tangent(page, results[0])
