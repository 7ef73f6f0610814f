"""The way in to pictures, for the command and for `Result.plot`. It leaves matplotlib's settings as it found them."""

from __future__ import annotations

import contextlib
import os
import sys
import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING

from ...arithmetic.error_state import with_own_error_state
from ...errors import InputError
from ...results.result import Result
from ...results.writing import FilePath, is_same_file, written_whole
from .request import Labels, check_suffix

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LONGEST_SEARCH = 10.0


def plot_result(
    result: Result,
    path: FilePath | None = None,
    *,
    title: str | None = None,
    x_label: str | None = None,
    y_label: str | None = None,
) -> Figure:
    if path is not None and is_same_file(path, result.data.source):
        raise InputError(f'the picture "{path}" would overwrite the data. Choose another name.')
    return plot([[result]], path, Labels(title, x_label, y_label), LONGEST_SEARCH)


@with_own_error_state
def plot(sets: Sequence[Sequence[Result]], path: FilePath | None, labels: Labels, time_limit: float) -> Figure:
    form = None if path is None else check_suffix(path)
    _load_matplotlib()
    import matplotlib

    from .figure import draw
    from .style import SETTINGS

    with matplotlib.rc_context(SETTINGS), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # such as a sign that the font lacks
        figure = draw(sets, labels, min(time_limit, LONGEST_SEARCH))
        if path is not None:
            with written_whole(path, "--plot") as stream:
                figure.savefig(stream, format=form)
    return figure


def _load_matplotlib() -> None:
    """It will not load if MPLBACKEND names a backend that it lacks, though a file needs none."""
    if "matplotlib" in sys.modules or not (backend := os.environ.pop("MPLBACKEND", None)):
        return
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = backend
    with contextlib.suppress(ValueError):
        matplotlib.rcParams["backend"] = backend  # for the host's own pictures
