"""boxslice fit"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from ..analysis.fit import KINDS, fit
from ..errors import InputError
from ..results.fit import Fit
from .options import assignments, epsilon_option, shared_options
from .runner import Runner

if TYPE_CHECKING:
    from ..report.fits import Suggest
    from ..report.page import Page


@click.command("fit")
@click.option("--kind", type=click.Choice([*KINDS, "crude", "all"]), default="united", help="[default: united]")
@click.option("--max-outliers", type=click.IntRange(min=0), metavar="K", help="The rows that --kind crude may miss.")
@click.option("--method", type=click.Choice(["sharp", "paper"]), default="sharp", help="The rules.  [default: sharp]")
@epsilon_option
@click.option("--start", type=click.Choice(["pairs", "wide"]), default="pairs", help="The first box.  [default: pairs]")
@click.option("--trace", is_flag=True, help="Show the initial box, and each round's box and probes.")
@click.option("--derive", metavar="NAME=FORMULA", multiple=True, help="Bound a formula of the parameters too.")
@click.option("--emit", type=click.Choice(["binding"]), help="Write only the rows that shape the set, as CSV.")
@shared_options
def fit_command(kind: str, trace: bool, emit: str | None, **options: Any) -> int:
    """Bound every line that agrees with the rows, or prove that none does.

    \b
    Examples:
      boxslice fit data.csv
      boxslice fit data.csv --kind all --digits 4
      boxslice fit log.csv --x time --y volts --y-err 2% --format json
      boxslice fit pendulum.csv --x L --y 'T^2' --derive 'g=4*pi^2/a'
      boxslice fit throw.csv --model 'a*x^2 + b*x + c'
    """
    if emit and (kind == "crude" or options["method"] == "paper"):
        raise InputError(
            f"--emit binding does not work with {'--kind crude' if kind == 'crude' else '--method paper'}."
        )
    runner: Runner[Fit] = Runner(options, emit)
    own = {key: options[key] for key in ("max_outliers", "method", "epsilon", "start")}
    own |= {"derive": assignments("--derive", options["derive"]), "diagnose": options["format"] == "table"}
    runner.analyse(
        lambda data: [fit(data, each, **own, **runner.shared) for each in (KINDS if kind == "all" else [kind])]
    )
    results = [result for own_results in runner.sets for result in own_results]
    for result in results:
        if emit and result.variables is not None:
            raise InputError(f"--emit binding works only with a straight line, not with --model '{result.model}'.")
        if emit and result.status == "undecided":
            runner.tell_once("Warning", "the time limit came first, so no rows are written.")
            results = []
        if trace:
            from ..report.hulls import show_trace

            show_trace(runner.trace_page(), result)
    return runner.finish(_show, results)


def _show(page: Page, results: list[Fit], suggest: Suggest) -> None:
    from ..report.fits import show_fit, show_kinds

    if len(results) > 1:
        show_kinds(page, results, suggest)
    else:
        show_fit(page, results[0], suggest)
