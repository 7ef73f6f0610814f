"""The figure: its panels, titles and legend, and its file. Drawing leaves matplotlib's settings as it found them."""

from __future__ import annotations

import io
import math
import textwrap
import warnings
from collections.abc import Sequence

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from ...arithmetic.error_state import with_own_error_state
from ...errors import InputError
from ...results.result import Result
from ...results.writing import FilePath, is_same_file, written_whole
from ..report import Labels, check_suffix, shared_promise
from .pictures import picture_of
from .scene import SETTINGS, Scene, plain, typeset

_MOST_PANELS = 96
# For the legend and the line above it, in inches.
_LETTER_WIDTH = 0.066
_HANDLE_WIDTH = 0.55


_LONGEST_SEARCH = 10.0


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
    return plot([[result]], path, Labels(title, x_label, y_label), _LONGEST_SEARCH)


@with_own_error_state
def plot(sets: Sequence[Sequence[Result]], path: FilePath | None, labels: Labels, time_limit: float) -> Figure:
    """Draw the results of each data set, and save the figure if there is a path."""
    form = None if path is None else check_suffix(path)
    with matplotlib.rc_context(SETTINGS), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # such as a sign that the font lacks
        figure = _draw(sets, labels, min(time_limit, _LONGEST_SEARCH))
        if path is not None:
            with written_whole(path, "--plot") as stream:
                figure.savefig(stream, format=form)
    return figure


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """The figure as a PNG, so that a notebook shows it even if pyplot was never loaded."""
        stream = io.BytesIO()
        self.savefig(stream, format="png", dpi=SETTINGS["savefig.dpi"])
        return stream.getvalue()


def _draw(sets: Sequence[Sequence[Result]], labels: Labels, seconds: float) -> Figure:
    """Draw a figure. Each item of `sets` holds the results of one data set, such as its kinds or predictions.

    The searches for corridors share the `seconds`, and err on the wide side if those run out.
    """
    figure = _Figure(layout="constrained")
    FigureCanvasAgg(figure)  # or the layout would load whatever backend the host has chosen
    shown = sets[:_MOST_PANELS]
    if len(sets) == 1:
        scenes = [_draw_one(figure, sets[0], labels, seconds)]
    else:
        scenes = _draw_several(figure, shown, labels, seconds / len(shown))
    remarks = [shared_promise([result for results in shown for result in results])]
    if len(shown) < len(sets):
        remarks.append(f"The first {len(shown)} of {len(sets)} data sets.")
    if any(scene.thinned for scene in scenes):
        drawn, total = sum(len(scene.data) for scene in scenes), sum(scene.total for scene in scenes)
        remarks.append(f"Thinned: {drawn:,} of {total:,} rows are drawn, with every binding row.")
    _add_legend(figure, " ".join(remarks))
    return figure


def _draw_one(figure: Figure, results: Sequence[Result], labels: Labels, seconds: float) -> Scene:
    picture = picture_of(results, seconds)
    columns = 2 if picture.has_side else 1
    figure.set_size_inches(10 if picture.has_side else 7.5, 5.7)
    grid = figure.add_gridspec(2, columns, height_ratios=(2, 1), width_ratios=(5, 3)[:columns])
    main = figure.add_subplot(grid[0, 0] if picture.has_residuals else grid[:, 0])
    below = figure.add_subplot(grid[1, 0], sharex=main) if picture.has_residuals else None
    scene = picture.draw(main, below)
    title = f"{_name(results[0], with_source=True)}: {picture.verdict}"
    main.set_title(plain(title) if labels.title is None else typeset(labels.title), wrap=True)
    _relabel(below or main, main, scene, labels)
    if picture.has_side:
        picture.draw_side(figure.add_subplot(grid[:, 1]))
    return scene


def _draw_several(figure: Figure, sets: Sequence[Sequence[Result]], labels: Labels, seconds: float) -> list[Scene]:
    columns = math.ceil(math.sqrt(len(sets) * 1.4)) if len(sets) > 4 else 2 + (len(sets) == 3)
    rows = math.ceil(len(sets) / columns)
    figure.set_size_inches(3.5 * columns, 2.7 * rows + 0.9)
    with_source, scenes = len({own[0].data.source for own in sets}) > 1, []
    for place, results in enumerate(sets, 1):
        axes, picture = figure.add_subplot(rows, columns, place), picture_of(results, seconds)
        scenes.append(picture.draw(axes, None))
        axes.set_title(f"{plain(_name(results[0], with_source))}\n{plain(picture.verdict)}", fontsize=9)
        _relabel(axes, axes, scenes[-1], labels)
    if labels.title:
        figure.suptitle(typeset(labels.title))
    return scenes


def _relabel(with_x: Axes, with_y: Axes, scene: Scene, labels: Labels) -> None:
    """Put the user's labels on the axes, each with the offset that was subtracted from its numbers."""
    if labels.x_label is not None:
        with_x.set_xlabel(scene.shifted_x(labels.x_label))
    if labels.y_label is not None:
        with_y.set_ylabel(scene.shifted_y(labels.y_label))


def _add_legend(figure: Figure, remark: str) -> None:
    entries = {
        label: handle for axes in figure.axes for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    width = figure.get_figwidth() - 0.3
    legend = figure.legend(
        entries.values(),
        entries,
        loc="outside lower center",
        ncols=_columns_that_fit([len(label) for label in entries], width),
        title=textwrap.fill(remark, int(width / _LETTER_WIDTH)),
        title_fontsize=8,
    )
    legend.get_title().set_multialignment("center")


def _columns_that_fit(lengths: Sequence[int], width: float) -> int:
    def needed(columns: int) -> float:
        return sum(_HANDLE_WIDTH + _LETTER_WIDTH * part.max() for part in np.array_split(np.array(lengths), columns))

    return next((columns for columns in range(len(lengths), 1, -1) if needed(columns) <= width), 1)


def _name(result: Result, with_source: bool) -> str:
    source = result.data.source.replace("\\", "/").rpartition("/")[2]
    return ", ".join(filter(None, (source if with_source else "", result.data.group)))
