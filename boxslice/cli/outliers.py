"""boxslice outliers"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from ..errors import InputError
from ..results.outliers import Outliers
from .options import epsilon_option, shared_options
from .runner import Runner

if TYPE_CHECKING:
    from ..report.fits import Suggest
    from ..report.page import Page


@click.command("outliers")
@click.option("--max-outliers", type=click.IntRange(min=0), metavar="K", help="Drop at most K rows.  [default: half]")
@click.option("--emit", type=click.Choice(["inliers", "outliers", "flagged"]), help="Write these rows as CSV.")
@epsilon_option
@shared_options
def outliers_command(max_outliers: int | None, emit: str | None, **options: Any) -> int:
    """Find the fewest rows whose removal admits a line.

    \b
    Examples:
      boxslice outliers data.csv
      boxslice outliers data.csv --max-outliers 2 --format json
      boxslice outliers data.csv --emit inliers | boxslice fit
    """
    from ..analysis.outliers import outliers

    if emit and len(options["y"]) > 1:
        raise InputError("--emit takes one --y, since each column has its own outliers.")
    runner: Runner[Outliers] = Runner(options, emit)
    runner.analyse(
        lambda data: [outliers(data, max_outliers=max_outliers, epsilon=options["epsilon"], **runner.shared)]
    )
    emitted = []
    for [result] in runner.sets if emit else ():
        name = " ".join(filter(None, (result.data.source, result.data.group)))
        if not result.ties_known:
            runner.tell_once("Warning", f"{name}: no choice of outliers is proved, so its rows are not written.")
            continue
        emitted.append(result)
        if result.tied and emit != "flagged":
            runner.tell_once("Warning", f"{name}: choices tie, and this is one of them. --emit flagged shows all.")
    return runner.finish(_show, emitted)


def _show(page: Page, results: list[Outliers], suggest: Suggest) -> None:
    from ..report.outliers import show_outliers

    show_outliers(page, results[0], suggest)
