"""boxslice outliers"""

from __future__ import annotations

from functools import partial

import click

from ...errors import InputError
from ...report.records import write_chosen
from ...results.commands import Outliers
from ..main import define
from ..options import Options, each_option, epsilon_option, require_option
from ..runner import Runner


@define("outliers", "Which rows are wrong?")
@click.option("--max-outliers", type=click.IntRange(min=0), metavar="K", help="Drop at most K rows.  [default: half]")
@click.option(
    "--emit",
    type=click.Choice(["inliers", "outliers", "flagged"]),
    metavar="ROWS",
    help="Write the inliers, the outliers, or all rows flagged, as CSV.",
)
@each_option
@require_option
@epsilon_option
def command(
    options: Options,
    max_outliers: int | None,
    emit: str | None,
    each: bool,
    require: tuple[str, ...],
    epsilon: str | None,
) -> int:
    """Find the fewest rows whose removal admits a line.

    \b
    Examples:
      boxslice outliers data.csv --confidence 95%
      boxslice outliers data.csv --max-outliers 2
      boxslice outliers data.csv --emit inliers | boxslice fit
    """
    from ...analysis.outliers import outliers

    question = partial(outliers, max_outliers=max_outliers, each=each, epsilon=epsilon, require=require)
    runner: Runner[Outliers] = Runner(options)
    runner.analyse(lambda data: [question(data, **options.problem)])
    runner.warn_of_idle_epsilon()
    runner.warn_of_idle_each()
    if emit:
        _emit(runner, emit)
    return runner.finish()


def _emit(runner: Runner[Outliers], which: str) -> None:
    columns = {(result.data.source, result.data.y.label.name) for result in runner.results}
    if len(columns) > len({source for source, _ in columns}):
        raise InputError("--emit takes one --y, since each column has its own outliers.")
    for result in runner.results:
        name = " ".join(filter(None, (result.data.source, result.data.group)))
        if not result.ties_known:
            runner.tell_once("Warning", f"{name}: no choice of outliers is proved, so its rows are not written.")
        elif result.tied and which != "flagged":
            runner.tell_once("Warning", f"{name}: choices tie, and this is one of them. --emit flagged shows all.")
    runner.emit([result for result in runner.results if result.ties_known], partial(write_chosen, which))
