"""boxslice linearity"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import click

from ...errors import ANSWERED, PROVED_NO, UNDECIDED
from ..main import define
from ..options import POSITIVE, Options

if TYPE_CHECKING:
    from ...results.commands import Linearity

_CODES = {"pass": ANSWERED, "fail": PROVED_NO, "undecided": UNDECIDED}


@define(
    "linearity",
    "How far from straight is it, and is that within its limit?",
    refuses={
        "--model --curve": "it measures the distance from a straight line. "
        "A formula in --x or --y may straighten a curve",
        "--lsq": "its line has the least largest deviation, and not the least squares. See fit --lsq",
    },
)
@click.option("--limit", metavar="V|P%", help="Pass or fail against this ±deviation, or this share of the span.")
@click.option("--span", type=POSITIVE, metavar="V", help="The full scale of y.  [default: the range of the stated y]")
def command(options: Options, limit: str | None, span: str | None) -> int:
    """Bound the non-linearity: the ±d by which the true points stray from their best straight line.

    It needs no error bars. With --limit, exit 0 is a pass, 1 a fail, and 3 means that the bars are too large to tell.

    \b
    Examples:
      boxslice linearity sensor.csv
      boxslice linearity sensor.csv --y-err 0.002 --limit 0.1% --plot residuals.png
    """
    from ...analysis.linearity import linearity, parse_limit
    from ..runner import Runner

    if limit is not None:
        parse_limit(limit)  # before a long file is read
    runner = Runner(options, _code_of)
    runner.analyse(
        lambda data: [linearity(data, limit=limit, span=span, params=options.params, time_limit=options.time_limit)]
    )
    return runner.finish()


def _code_of(results: Sequence[Linearity]) -> int:
    [result] = results
    return _CODES[result.verdict or ("undecided" if result.status == "undecided" else "pass")]
