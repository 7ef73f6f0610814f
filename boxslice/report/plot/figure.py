"""The figure: its panels, titles and legend."""

from __future__ import annotations

import math
from collections.abc import Sequence

from matplotlib.figure import Figure

from ...results.outliers import Outliers
from ...results.prediction import Prediction
from ...results.result import Result
from ...results.tangent import Tangent
from ..words import counted, rows_named, shape
from .findings import draw_rows, fit_behind, sets_by_kind
from .parameters import draw_narrowing, draw_set
from .scene import Scene
from .style import plain

MOST_PANELS = 96
LONGEST_SEARCH = 10.0


def draw(sets: Sequence[Sequence[Result]], seconds: float = LONGEST_SEARCH) -> Figure:
    """Each item holds the results of one data set: one, or the kinds side by side, or several predictions.

    The searches for corridors share the `seconds`, and err on the wide side if those run out.
    """
    if len(sets) > 1:
        return _draw_several(sets, seconds / min(len(sets), MOST_PANELS))
    results, base = sets[0], fit_behind(sets[0][0])
    beside = base.hull is not None and base.variables is None and not isinstance(results[0], Prediction)
    figure = Figure(figsize=(10 if beside else 7.5, 5.4), layout="constrained")
    grid = figure.add_gridspec(2, 1 + beside, height_ratios=(2, 1), width_ratios=(5, 3)[: 1 + beside])
    one_variable = len(base.variables or ()) <= 1
    main = figure.add_subplot(grid[0, 0] if one_variable else grid[:, 0])
    below = figure.add_subplot(grid[1, 0], sharex=main) if one_variable else None
    kinds = sets_by_kind(results, seconds)
    scene = draw_rows(results, kinds, main, below, seconds)
    main.set_title(plain(f"{_name(base, with_source=True)}: {_verdict(results[0])}"))
    if beside and isinstance(base, Tangent):
        draw_narrowing(figure.add_subplot(grid[:, 1]), base)
    elif beside:
        draw_set(figure.add_subplot(grid[:, 1]), base, kinds)
    _finish(figure, [scene])
    return figure


def _draw_several(sets: Sequence[Sequence[Result]], seconds: float) -> Figure:
    shown = sets[:MOST_PANELS]
    columns = math.ceil(math.sqrt(len(shown) * 1.4)) if len(shown) > 4 else 2 + (len(shown) == 3)
    rows = math.ceil(len(shown) / columns)
    figure = Figure(figsize=(3.5 * columns, 2.7 * rows + 0.6), layout="constrained")
    with_source, scenes = len({own[0].data.source for own in sets}) > 1, []
    for place, results in enumerate(shown, 1):
        axes = figure.add_subplot(rows, columns, place)
        scenes.append(draw_rows(results, sets_by_kind(results, seconds), axes, None, seconds))
        axes.set_title(f"{plain(_name(results[0], with_source))}\n{_verdict(results[0])}", fontsize=9)
    _finish(figure, scenes, f"The first {len(shown)} of {len(sets)} data sets. " if len(shown) < len(sets) else "")
    return figure


def _finish(figure: Figure, scenes: Sequence[Scene], remark: str = "") -> None:
    entries = {
        label: handle for axes in figure.axes for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    figure.legend(
        entries.values(),
        entries,
        loc="outside lower center",
        ncols=min(len(entries), int(figure.get_figwidth() / 1.25)),
    )
    if any(scene.thinned for scene in scenes):
        drawn, total = sum(len(scene.data) for scene in scenes), sum(scene.total for scene in scenes)
        remark += f"Thinned: {drawn:,} of {total:,} rows are drawn, with every binding row."
    if remark:
        figure.suptitle(remark, fontsize=8)


def _name(result: Result, with_source: bool) -> str:
    source = result.data.source.replace("\\", "/").rpartition("/")[2]
    return ", ".join(filter(None, (source * with_source, result.data.group)))


def _verdict(result: Result) -> str:
    base, noun = fit_behind(result), shape(result)
    if base.status == "undecided":
        return "undecided"
    if isinstance(base, Tangent):
        return f"straight for {counted(base.cutoff.rows)}"
    if isinstance(base, Outliers):
        return f"not a {noun} with a few outliers" if base.count is None else counted(base.count, "outlier")
    if base.hull is None:
        return f"no {noun} fits" + (f", by {rows_named(base.conflict.rows)}" if base.conflict else "")
    return f"every {base.kind} {noun}" if base.kind != "united" else f"every {noun} that fits"
