"""boxslice predict"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from ..results.prediction import Prediction
from .options import VALUE, assignments, epsilon_option, shared_options
from .runner import Runner

if TYPE_CHECKING:
    from ..report.fits import Suggest
    from ..report.page import Page


@click.command("predict")
@click.option("--at-x", metavar="V", multiple=True, help="Bound y here: 5, 5+-0.1, 4.9:5.1, or u=1,v=2 for a model.")
@click.option("--at-y", type=VALUE, multiple=True, help="Bound the x at which y takes this value.")
@click.option("--max-outliers", type=click.IntRange(min=0), metavar="K", help="Let the lines miss up to K rows.")
@epsilon_option
@shared_options
def predict_command(at_x: tuple[str, ...], at_y: tuple[str, ...], **options: Any) -> int:
    """Read y off every line that fits, or x. With no query, give the corridor at each row's x.

    \b
    Examples:
      boxslice predict calibration.csv --at-x 2.5
      boxslice predict calibration.csv --at-y 0.412+-0.005
      boxslice predict data.csv --at-y 0 --max-outliers 1
    """
    from ..analysis.predict import Query, predict

    runner: Runner[Prediction] = Runner(options)
    queries: list[Query] = [assignments("--at-x", text.split(",")) if "=" in text else text for text in at_x]
    own = {key: options[key] for key in ("max_outliers", "epsilon")}
    runner.analyse(lambda data: predict(data, at_x=queries, at_y=list(at_y), **own, **runner.shared))
    return runner.finish(_show)


def _show(page: Page, results: list[Prediction], suggest: Suggest) -> None:
    from ..report.predictions import show_predictions

    show_predictions(page, results, suggest)
