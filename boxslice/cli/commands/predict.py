"""boxslice predict"""

from __future__ import annotations

import click

from ...results.commands import Prediction
from ..main import define
from ..options import VALUE, Options, assignments, each_option, epsilon_option, require_option
from ..runner import Runner


@define("predict", "What is y at this x, or x at this y?")
@click.option("--at-x", metavar="V", multiple=True, help="Bound y here: 5, 5+-0.1, 4.9:5.1, or u=1,v=2 for a model.")
@click.option("--at-y", type=VALUE, multiple=True, help="Bound the x at which y takes this value, as it is given.")
@click.option(
    "--reading",
    metavar="V[,V]...",
    multiple=True,
    help="Bound the x of one unknown from these measurements of its y, which have the fit's noise.",
)
@click.option(
    "--search-x", metavar="LO:HI", help="For a model: where --at-y looks for x.  [default: the measured range]"
)
@click.option("--max-outliers", type=click.IntRange(min=0), metavar="K", help="Let the lines miss up to K rows.")
@each_option
@require_option
@epsilon_option
def command(
    options: Options,
    at_x: tuple[str, ...],
    at_y: tuple[str, ...],
    reading: tuple[str, ...],
    search_x: str | None,
    each: bool,
    max_outliers: int | None,
    require: tuple[str, ...],
    epsilon: str | None,
) -> int:
    """Read y off every line that fits, or x. With no query, give the corridor at each row's x.

    \b
    Examples:
      boxslice predict calibration.csv --at-x 2.5
      boxslice predict calibration.csv --at-y 0.412+-0.005
      boxslice predict calibration.csv --confidence 95% --reading 0.412,0.415
    """
    from ...analysis.predict import Query, predict

    queries: list[Query] = [assignments("--at-x", text.split(",")) if "=" in text else text for text in at_x]
    runner: Runner[Prediction] = Runner(options)
    runner.analyse(
        lambda data: predict(
            data,
            at_x=queries,
            at_y=list(at_y),
            reading=[text.split(",") for text in reading],
            each=each,
            max_outliers=max_outliers,
            epsilon=epsilon,
            search_x=search_x,
            require=require,
            **options.problem,
        )
    )
    runner.warn_of_idle_epsilon()
    runner.warn_of_idle_each()
    return runner.finish()
