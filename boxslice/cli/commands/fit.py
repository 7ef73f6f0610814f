"""boxslice fit"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import click

from ...analysis.fit import KINDS, asks_joint_fit, fit
from ...errors import InputError
from ...measurements.rows import Measurements
from ...results.result import Fit
from ..main import define
from ..options import (
    MODEL,
    OUTPUT_FILE,
    Option,
    Options,
    assignments,
    derive_option,
    each_option,
    epsilon_option,
    require_option,
)
from ..runner import Runner


@define("fit", "What are the slope and the intercept, or a model's parameters?")
@derive_option
@click.option(
    "--kind",
    cls=Option,
    section=MODEL,
    type=click.Choice([*KINDS, "crude", "all"]),
    default="united",
    metavar="KIND",
    help="united (the default), tolerable, controllable, strict, all four, or crude.",
)
@click.option(
    "--max-outliers",
    cls=Option,
    section=MODEL,
    type=click.IntRange(min=0),
    metavar="K",
    help="The rows that --kind crude may miss.",
)
@click.option(
    "--method",
    cls=Option,
    section=MODEL,
    type=click.Choice(["sharp", "paper"]),
    default="sharp",
    help="Slice with rules that reach the exact hull, or with the paper's own.  [default: sharp]",
)
@click.option(
    "--start",
    cls=Option,
    section=MODEL,
    type=click.Choice(["pairs", "wide"]),
    default="pairs",
    help="Start slicing from the box of pairs of rows, or from ±1e40.  [default: pairs]",
)
@click.option(
    "--trace", cls=Option, section=MODEL, is_flag=True, help="Show the initial box, and each round's box and probes."
)
@click.option(
    "--emit",
    type=click.Choice(["binding", "residuals"]),
    help="Write as CSV only the rows that shape the set, or all rows with their residuals.",
)
@click.option("--save", type=OUTPUT_FILE, metavar="FILE", help="Keep the fit and its proof, for apply and verify.")
@click.option(
    "--share",
    cls=Option,
    section=MODEL,
    metavar="NAMES",
    help="Fit all data sets at once, with these parameters in common. The others are named as in a[treated].",
)
@each_option
@require_option
@epsilon_option
def command(
    options: Options,
    derive: tuple[str, ...],
    kind: str,
    max_outliers: int | None,
    method: str,
    start: str,
    trace: bool,
    emit: str | None,
    save: str | None,
    share: str | None,
    each: bool,
    require: tuple[str, ...],
    epsilon: str | None,
) -> int:
    """Bound every line that agrees with the rows, or prove that none does.

    \b
    Examples:
      boxslice fit data.csv --x time --y volts --y-err 2%
      boxslice fit pendulum.csv --x L --y 'T^2' --derive 'g [m/s²]=4*pi^2/a'
    """
    if emit == "residuals" and (kind == "all" or method == "paper"):
        raise InputError(f"--emit residuals does not work with {'--kind all' if kind == 'all' else '--method paper'}.")
    if emit == "binding" and (kind == "crude" or method == "paper"):
        raise InputError(
            f"--emit binding does not work with {'--kind crude' if kind == 'crude' else '--method paper'}."
        )
    if save and (kind == "all" or len(options.files) > 1):
        raise InputError(f"--save keeps one fit. Give one {'--kind' if kind == 'all' else 'FILE'}.")
    formulas = assignments("--derive", derive)

    def fit_kind(data: Measurements | Sequence[Measurements], kind: str) -> Fit:
        return fit(
            data,
            kind,
            max_outliers=max_outliers,
            method=method,
            epsilon=epsilon,
            start=start,
            derive=formulas,
            diagnose=options.format == "table",
            require=require,
            share=share,
            each=each,
            **options.problem,
        )

    runner: Runner[Fit] = Runner(options)
    if asks_joint_fit(share, formulas, options.params, require):
        for flag, given in (("--emit", emit), ("--save", save), ("--kind all", kind == "all")):
            if given:
                raise InputError(f"{flag} does not take a joint fit. Drop it, or fit each data set alone.")
        runner.analyse_together(lambda sets: [fit_kind(sets, kind)])
    else:
        runner.analyse(lambda data: [fit_kind(data, own) for own in (KINDS if kind == "all" else [kind])])
    if not derive and method != "paper":
        runner.warn_of_idle_epsilon()
    runner.warn_of_idle_each()
    if save:
        _save(runner, save)
    if emit == "binding":
        _emit_binding(runner)
    elif emit:
        _emit_residuals(runner)
    for result in runner.results if trace else ():
        from ...report.commands.fit import show_trace

        show_trace(runner.trace_page(), result)
    return runner.finish()


def _save(runner: Runner[Fit], path: str) -> None:
    from ...analysis.save import save

    if len(runner.results) > 1:
        raise InputError(
            f"--save keeps one fit, and there are {len(runner.results)}. Give one --y, and --rows for --by."
        )
    for result in runner.results:
        save(result, path)


def _emit_binding(runner: Runner[Fit]) -> None:
    from ...report.records import write_binding

    for result in runner.results:
        if not result.has_polygons:
            raise result.problem.refusal("--emit binding")
        if result.problem.noise:
            raise InputError(
                "--emit binding works only with hard limits. With --confidence, --y-sd or --x-sd, "
                "every row counts towards the bounds."
            )
    if unfinished := any(result.status == "undecided" for result in runner.results):
        runner.tell_once("Warning", "the time limit came first, so no rows are written.")
    runner.emit([] if unfinished else runner.results, write_binding)


def _emit_residuals(runner: Runner[Fit]) -> None:
    from ...analysis.residuals import RowResiduals, residuals
    from ...report.records import write_residuals

    if len({(result.data.source, result.data.y.label.name) for result in runner.results}) > len(
        {result.data.source for result in runner.results}
    ):
        raise InputError("--emit residuals gives each row one fitted value. Give one --y.")
    found: dict[int, RowResiduals] = {}
    runner.emit(runner.results, partial(write_residuals, found))  # first, since it may refuse
    found |= {id(result): residuals(result) for result in runner.results}
    if not all(each.finished for each in found.values()):
        runner.tell_once(
            "Warning",
            "the time limit came first, so the corridor's ends come from the hull's box. They hold, but may be far "
            "too wide. Raise --time-limit.",
        )
