"""The figure: its panels, titles and legend, and its file. Drawing leaves matplotlib's settings as it found them."""

from __future__ import annotations

import io
import math
import textwrap
import warnings
from collections.abc import Sequence
from itertools import cycle
from typing import cast

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import same_color
from matplotlib.figure import Figure

from ...arithmetic.error_state import with_own_error_state
from ...errors import InputError
from ...results.result import Fit, Result
from ...results.writing import FilePath, is_same_file, written_whole
from ..opening import listed
from ..report import LOG_AXES, Labels, check_suffix, shared_promise
from .pictures import FitPicture, picture_of
from .scene import ALL_GROUP_LOOKS, GREY, GROUP_LOOKS, MOST_DRAWN, SETTINGS, Scene, less, plain, typeset

_MOST_PANELS = 96
_MOST_FINDINGS = 4
# For the legend and the line above it, in inches.
_LETTER_WIDTH = 0.066
_HANDLE_WIDTH = 0.55


_LONGEST_SEARCH = 10.0


def plot_result(
    result: Result,
    path: FilePath | None = None,
    axes: Axes | None = None,
    *,
    title: str | None = None,
    x_label: str | None = None,
    y_label: str | None = None,
    log: str | None = None,
    data_only: bool = False,
) -> Figure:
    if isinstance(path, Axes):
        raise InputError("give the axes by name, as in plot(ax=ax). The first argument is a path.")
    if log is not None and log not in LOG_AXES:
        raise InputError(f'log must be "x", "y", "xy" or "none", not {log!r}.')
    if path is not None and is_same_file(path, result.data.source):
        raise InputError(f'the picture "{path}" would overwrite the data. Choose another name.')
    if axes is not None and not isinstance(axes, Axes):
        raise InputError(f"ax must be one of matplotlib's Axes, not a {type(axes).__name__}.")
    return plot([[result]], path, Labels(title, x_label, y_label, log, data_only), _LONGEST_SEARCH, axes)


@with_own_error_state
def plot(
    sets: Sequence[Sequence[Result]], path: FilePath | None, labels: Labels, time_limit: float, axes: Axes | None = None
) -> Figure:
    """Draw the results of each data set, in the caller's `axes` if given. Save the figure if there is a path."""
    form = None if path is None else check_suffix(path)
    with matplotlib.rc_context(SETTINGS), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # such as a sign that the font lacks
        seconds = min(time_limit, _LONGEST_SEARCH)
        figure = _draw_into(axes, sets[0], labels, seconds) if axes else _draw(sets, labels, seconds)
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

    The searches for corridors share the `seconds`.
    """
    figure = _Figure(layout="constrained")
    FigureCanvasAgg(figure)  # or the layout would load whatever backend the host has chosen
    shown = sets[:_MOST_PANELS]
    if len(sets) == 1 and not sets[0][0].problem.joint:
        scenes = [_draw_one(figure, sets[0], labels, seconds)]
    elif len(sets) == 1 or _can_share_panel(sets):
        scenes = _draw_together(figure.add_subplot(), sets, labels, seconds)
        figure.set_size_inches(7.5, 5.3 + 0.15 * len(scenes))
    else:
        scenes = _draw_several(figure, shown, labels, seconds / len(shown))
    remarks = [shared_promise([result for results in shown for result in results])]
    remarks += _failed_checks(shown, remarks[0])
    scales = [pair for scene in scenes for pair in (("x", scene.x_scale), ("y", scene.y_scale))]
    remarks += filter(None, dict.fromkeys(scale.remark(axis) for axis, scale in scales))
    if len(shown) < len(sets):
        remarks.append(f"The first {len(shown)} of {len(sets)} data sets.")
    if any(scene.thinned for scene in scenes):
        drawn, total = sum(len(scene.data) for scene in scenes), sum(scene.total for scene in scenes)
        remarks.append(f"Thinned: {drawn:,} of {total:,} rows are drawn, with every binding row.")
    _add_legend(figure, " ".join(remarks))
    return figure


def _draw_into(axes: Axes, results: Sequence[Result], labels: Labels, seconds: float) -> Figure:
    """Draw in the data's own coordinates, so that the caller can add to it. What is there already stays in view."""
    drawn, title = axes.has_data(), axes.get_title()
    before = axes.get_xlim(), axes.get_ylim()
    if labels.log is None and (drawn or "log" in (axes.get_xscale(), axes.get_yscale())):
        scales = {"x": axes.get_xscale(), "y": axes.get_yscale()}
        labels = labels._replace(log="".join(axis for axis in "xy" if scales[axis] != "linear") or "none")
    result, named = results[0], {"xlabel": axes.get_xlabel(), "ylabel": axes.get_ylabel()}
    if result.problem.joint:
        _draw_together(axes, [results], labels, seconds, offsets=False)
    elif result.command == "fit" and result.group is not None and len(result.variables or ()) <= 1:
        # Groups are often drawn one over another, so each gets the next colour.
        picture = FitPicture(cast("Sequence[Fit]", results), seconds, labels.log, offsets=False)
        scene, colours = picture.scene(MOST_DRAWN), [line.get_color() for line in axes.lines]
        look = min(ALL_GROUP_LOOKS, key=lambda look: sum(same_color(look.colour, colour) for colour in colours))
        picture.draw_among(axes, scene, look, plain(result.group))
        _relabel(axes, axes, scene, labels)
    else:
        _relabel(axes, axes, picture_of(results, seconds, labels.log, offsets=False).draw(axes, None), labels)
    axes.set_title(title if labels.title is None else typeset(labels.title))
    given = {"xlabel": labels.x_label, "ylabel": labels.y_label}
    axes.set(**{key: text for key, text in named.items() if text and given[key] is None})
    if drawn:
        x, y = ([*old, *new] for old, new in zip(before, (axes.get_xlim(), axes.get_ylim()), strict=True))
        axes.set(xlim=(min(x), max(x)), ylim=(min(y), max(y)))
    return axes.figure.figure


def _failed_checks(sets: Sequence[Sequence[Result]], promise: str) -> list[str]:
    """A sentence for each finding that the promise does not tell, with the data sets that it is for."""
    with_source = len({own[0].data.source for own in sets}) > 1
    names: dict[str, list[str]] = {}
    for result, *_ in sets:
        for check in result.problem.noise.failed_checks if result.problem.noise else ():
            if len(sets) > 1 or check.finding not in promise:
                names.setdefault(check.finding, []).append(_name(result, with_source))
    sentences = [
        f"Failed check for {plain(', '.join(own))}: {finding}." if len(sets) > 1 else f"Failed check: {finding}."
        for finding, own in names.items()
    ]
    more = len(sentences) - _MOST_FINDINGS
    return sentences if more <= 0 else [*sentences[:_MOST_FINDINGS], f"The report lists {more} more."]


def _draw_one(figure: Figure, results: Sequence[Result], labels: Labels, seconds: float) -> Scene:
    picture = picture_of(results, seconds, labels.log)
    has_side = picture.has_side and not labels.data_only
    columns = 2 if has_side else 1
    figure.set_size_inches(10 if has_side else 7.5, 5.7)
    grid = figure.add_gridspec(2, columns, height_ratios=(2, 1), width_ratios=(5, 3)[:columns])
    main = figure.add_subplot(grid[0, 0] if picture.has_residuals else grid[:, 0])
    below = figure.add_subplot(grid[1, 0], sharex=main) if picture.has_residuals else None
    scene = picture.draw(main, below)
    title = f"{_name(results[0], with_source=True)}: {picture.verdict}"
    main.set_title(plain(title) if labels.title is None else typeset(labels.title), wrap=True)
    _relabel(below or main, main, scene, labels)
    if has_side:
        picture.draw_side(figure.add_subplot(grid[:, 1]))
    return scene


def _can_share_panel(sets: Sequence[Sequence[Result]]) -> bool:
    """True for a few fits of one variable, whose axes mean the same."""
    fits = [result for results in sets for result in results]
    axes = {(each.data.x.label[:2], each.data.x_origin, each.data.y.label.unit) for each in fits}
    is_simple = all(each.command == "fit" and len(each.variables or ()) <= 1 for each in fits)
    return len(fits) == len(sets) <= len(GROUP_LOOKS) and len(axes) == 1 and is_simple


def _draw_together(
    axes: Axes, sets: Sequence[Sequence[Result]], labels: Labels, seconds: float, offsets: bool = True
) -> list[Scene]:
    """Overlay a few separate fits, or the data sets of one joint fit."""
    joint = sets[0][0].problem.joint
    parts = [(sets[0], own) for own in joint.sets] if joint else [(results, None) for results in sets]
    sources = {own[0].data.source for own in sets}
    pictures = [
        FitPicture(cast("Sequence[Fit]", results), seconds / len(parts), labels.log, offsets) for results, _ in parts
    ]
    scenes = [picture.scene(MOST_DRAWN // 4, own) for picture, (_, own) in zip(pictures, parts, strict=True)]
    for scene in scenes:
        scene.frame_among(scenes, labels.log)
    first = scenes[0]
    x_limits = min(scene.x_limits[0] for scene in scenes), max(scene.x_limits[1] for scene in scenes)
    for scene in scenes:
        scene.x_limits = x_limits
    for picture, scene, look in zip(pictures, scenes, cycle(ALL_GROUP_LOOKS)):
        name = scene.own.name if scene.own else _name(picture.results[0], len(sources) > 1)
        picture.draw_among(axes, scene, look, plain(name))
    for bars in dict.fromkeys(f"{'means' if scene.data.trials else 'rows'}{scene.bars}" for scene in scenes):
        axes.plot([], [], "|", color=GREY, markersize=9, label=bars)
    if any(scene.data.trials for scene in scenes):
        axes.plot([], [], "o", color=GREY, fillstyle="none", markersize=3.5, label="trials")
    if any(own[0].hull for own in sets) and pictures[0].has_residuals:
        found = " of the fits found" if any(own[0].problem.squares for own in sets) else ""
        axes.fill_between([], [], color=GREY, alpha=0.3, label=f"corridors{found}")
    names = ", ".join(dict.fromkeys(scene.y_name.name for scene in scenes))
    axes.set_ylabel(plain(typeset(first.y_name._replace(name=less(names, first.y0)))))
    title = _source(sets[0][0]) if len(sources) == 1 else ""
    if joint:
        verdict = pictures[0].verdict.partition(", by ")[0]  # a conflict's rows are numbered in the panel
        title = f"Joint fit{f' that shares {listed(joint.shared)}' if joint.shared else ''}: {verdict}"
    axes.set_title(plain(title) if labels.title is None else typeset(labels.title), wrap=True)
    _relabel(axes, axes, first, labels)
    return scenes


def _draw_several(figure: Figure, sets: Sequence[Sequence[Result]], labels: Labels, seconds: float) -> list[Scene]:
    columns = math.ceil(math.sqrt(len(sets) * 1.4)) if len(sets) > 4 else 2 + (len(sets) == 3)
    rows = math.ceil(len(sets) / columns)
    figure.set_size_inches(3.5 * columns, 2.7 * rows + 0.9)
    with_source, scenes = len({own[0].data.source for own in sets}) > 1, []
    for place, results in enumerate(sets, 1):
        axes, picture = figure.add_subplot(rows, columns, place), picture_of(results, seconds, labels.log)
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
        ncols=_columns_that_fit([max(map(len, label.splitlines())) for label in entries], width),
        title=textwrap.fill(remark, int(width / _LETTER_WIDTH)),
        title_fontsize=8,
    )
    legend.get_title().set_multialignment("center")


def _columns_that_fit(lengths: Sequence[int], width: float) -> int:
    def needed(columns: int) -> float:
        return sum(_HANDLE_WIDTH + _LETTER_WIDTH * part.max() for part in np.array_split(np.array(lengths), columns))

    return next((columns for columns in range(len(lengths), 1, -1) if needed(columns) <= width), 1)


def _name(result: Result, with_source: bool) -> str:
    return ", ".join(filter(None, (_source(result) if with_source else "", result.data.group)))


def _source(result: Result) -> str:
    return result.data.source.replace("\\", "/").rpartition("/")[2]
