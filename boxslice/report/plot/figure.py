"""What the picture of each kind of result shows."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import combinations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...analysis.corridor import curve_corridor, pieces_of, witness_band
from ...intervals import Interval
from ...piece import Piece, Point
from ...results import Fit, LeastSquares, Outliers, Prediction, Result, Tangent
from ...sketch import Floats, Mask, evenly_spaced
from ..words import counted, rows_named, shape
from .parameters import draw_narrowing, draw_set
from .rows import Panels
from .scene import FARTHEST, MOST_DRAWN, Scene
from .style import BLUE, CERTAIN, FADED, GREEN, KIND_LOOKS, ORANGE, PLAIN, POSSIBLE, PURPLE, VERMILION, plain

MOST_PANELS = 96
LONGEST_SEARCH = 10.0
_CURVE_POINTS = 17
_MOST_QUERIES = 12


def draw(sets: Sequence[Sequence[Result]], seconds: float = LONGEST_SEARCH) -> Figure:
    """Each item holds the results of one data set: one, or the kinds side by side, or several predictions.

    The searches for corridors share the `seconds`, and err on the wide side if those run out.
    """
    if len(sets) > 1:
        return _draw_several(sets, seconds / min(len(sets), MOST_PANELS))
    results, base = sets[0], _base(sets[0][0])
    beside = base.hull is not None and base.variables is None and not isinstance(results[0], Prediction)
    figure = Figure(figsize=(10 if beside else 7.5, 5.4), layout="constrained")
    grid = figure.add_gridspec(2, 1 + beside, height_ratios=(2, 1), width_ratios=(5, 3)[: 1 + beside])
    one_variable = len(base.variables or ()) <= 1
    main = figure.add_subplot(grid[0, 0] if one_variable else grid[:, 0])
    below = figure.add_subplot(grid[1, 0], sharex=main) if one_variable else None
    kinds = _kinds(results, seconds)
    scene = _draw_rows(results, kinds, main, below, seconds)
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
        scenes.append(_draw_rows(results, _kinds(results, seconds), axes, None, seconds))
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


def _draw_rows(
    results: Sequence[Result], kinds: Mapping[str, Sequence[Piece]], main: Axes, below: Axes | None, seconds: float
) -> Scene:
    first, base = results[0], _base(results[0])
    queries = [result for result in results if isinstance(result, Prediction)]
    spans = [span for each in queries for name, span in {**each.given, **(each.hull or {})}.items() if name == "x"]
    most = MOST_DRAWN if below else MOST_DRAWN // 4
    scene = Scene(base.data, _spared_rows(results), [end for span in spans for end in span], most)
    heights = [scene.at_y(end) for each in queries for end in {**each.given, **(each.hull or {})}.get("y", ())]
    picked = _picked(base, scene)
    corridors = {kind: scene.corridor(pieces) for kind, pieces in kinds.items()}
    is_curve = base.hull and base.variables is not None and len(base.variables) <= 1
    if is_curve and base.witnesses and (band := _curve_corridor(base, scene, seconds)):
        corridors[base.kind] = band
    focus = ~picked if not isinstance(base, Tangent) else ~picked | (scene.numbers == base.cutoff.next_row)
    panels = Panels(scene, main, below, _reference(scene, base, corridors.get(base.kind), ~picked), focus, heights)

    for kind, corridor in corridors.items():
        label = f"{kind} corridor" if len(results) > len(queries) + 1 else "corridor"
        if base.variables is None and not base.tight and not base.pieces:
            label += " of the box"
        bands = [corridor]
        if base.slope_gap:
            rising = [piece for piece in kinds[kind] if piece.hull[0].hi > 0]
            sides = rising, [piece for piece in kinds[kind] if piece.hull[0].hi <= 0]
            bands = [scene.corridor(side) for side in sides if side]
        for lo, hi in bands:
            panels.band(lo, hi, KIND_LOOKS[kind], label)
    _draw_lines(panels, base)
    _draw_picked(panels, base, picked)
    if isinstance(first, Prediction) and len(queries) <= _MOST_QUERIES and first.reason != "no line":
        for query in queries:
            _draw_query(main, scene, query)
    if base.variables is not None and len(base.variables) > 1:
        main.text(
            0.02, 0.97, "With several variables, no one corridor can be drawn.", va="top", transform=main.transAxes
        )
    return scene


def _draw_lines(panels: Panels, result: Result) -> None:
    if result.variables is None and result.hull and not isinstance(result, Tangent):
        slope = result.parameters[0]
        lines = sorted(
            (Point(*each.point.values()) for each in result.witnesses if each.parameter == slope),
            key=lambda line: -abs(line.a),
        )
        straddles = result.hull[slope].lo < 0 < result.hull[slope].hi
        names = ("steepest", "shallowest")[-len(lines) :]
        for line, name, dashes in zip(lines, names, ("-", "--"), strict=False):
            name = f"steepest {'rising' if line.a > 0 else 'falling'}" if straddles else name
            panels.curve(panels.scene.line(line), name, color=BLUE, linestyle=dashes)
    if isinstance(lsq := result.lsq, LeastSquares):
        line = Point(Fraction(lsq.a), lsq.pivot[1] - Fraction(lsq.a) * lsq.pivot[0])
        panels.curve(panels.scene.line(line), "least squares", color=PURPLE, linestyle="-.")
    if isinstance(result, Fit) and result.conflict and result.conflict.clashes:
        # The proof, as it would be drawn with a ruler: each pair of corners limits the slope.
        trend = _trend(panels.scene, np.ones(len(panels.scene.numbers), bool))
        rising = trend[-1] >= trend[0]
        clash = max(result.conflict.clashes, key=lambda clash: clash.slopes.hi if rising else -clash.slopes.lo)
        for cut in (cut for cut in clash.cuts if cut.run):
            line = Point(cut.rise / cut.run, cut.floor.y - cut.rise / cut.run * cut.floor.x)
            label, dashes = ("highest slope allowed", "--") if cut.run > 0 else ("lowest slope allowed", ":")
            panels.curve(panels.scene.line(line), label, color=VERMILION, linestyle=dashes)


def _picked(result: Result, scene: Scene) -> Mask:
    """The rows that are not among those that fit."""
    if isinstance(result, Tangent):
        inside = result.run.indices_of(scene.numbers.tolist())
        return ~np.isin(scene.numbers, result.run.numbers(inside))
    return np.isin(scene.numbers, (result.possible or result.outliers) if isinstance(result, Outliers) else ())


def _draw_picked(panels: Panels, result: Result, picked: Mask) -> None:
    numbers = panels.scene.numbers
    if isinstance(result, Tangent):
        breaking = numbers == result.cutoff.next_row
        panels.rows(~picked, PLAIN, "straight run")
        panels.rows(picked & ~breaking, FADED, "other rows")
        panels.rows(breaking, CERTAIN, "ends the run", numbered=True)
    elif isinstance(result, Outliers):
        certain = np.isin(numbers, result.certain)
        panels.rows(~picked, PLAIN, "inliers" if result.hull else "rows")
        panels.rows(picked & ~certain, POSSIBLE, "possible outliers", numbered=True)
        panels.rows(certain, CERTAIN, "certain outliers", numbered=True)
    else:
        conflicting = np.isin(numbers, result.conflict.rows if result.conflict else ())
        panels.rows(~conflicting, PLAIN, "rows")
        panels.rows(conflicting, CERTAIN, "conflicting rows", numbered=True)


def _draw_query(axes: Axes, scene: Scene, query: Prediction) -> None:
    for hull, colour, hatch, label in ((query.given, ORANGE, None, "given"), (query.hull or {}, GREEN, "//", "answer")):
        for name, interval in hull.items():
            if name in ("x", "y"):
                span, place, limits = (
                    (axes.axvspan, scene.at_x, axes.get_xlim())
                    if name == "x"
                    else (axes.axhspan, scene.at_y, axes.get_ylim())
                )
                lo, hi = np.clip([place(end) for end in interval], *limits)
                span(lo, hi, facecolor=(colour, 0.2), edgecolor=colour, hatch=hatch, linewidth=1, label=label)


def _kinds(results: Sequence[Result], seconds: float) -> dict[str, Sequence[Piece]]:
    bases = [_base(results[0])] if isinstance(results[0], Prediction) else results
    return {result.kind: pieces for result in bases if (pieces := pieces_of(result, seconds))}


def _spared_rows(results: Sequence[Result]) -> set[int]:
    spared: set[int] = set()
    for result in {id(base): base for base in map(_base, results)}.values():
        spared.update(result.binding, *(witness.rows for witness in result.witnesses))
        spared.update(result.conflict.rows if result.conflict else ())
        if isinstance(result, Outliers) and len(result.possible) <= MOST_DRAWN:
            spared.update(result.possible)
    return spared


def _curve_corridor(result: Result, scene: Scene, seconds: float) -> tuple[Floats, Floats] | None:
    """Bounds are found at a few x, even and among the rows. Between those, the witnesses give the shape."""

    def heights(spans: Sequence[Interval | None]) -> Floats:
        return np.array([list(map(scene.at_y, span)) if span and span.bounded else [np.nan] * 2 for span in spans])

    xs = [Fraction(x) + scene.x0 for x in scene.xs]
    at_rows = np.searchsorted(scene.xs, np.sort(scene.x.middle)[evenly_spaced(len(scene.numbers), _CURVE_POINTS)])
    sampled = np.union1d(evenly_spaced(len(xs), _CURVE_POINTS), at_rows)
    inner = heights(witness_band(result, xs))
    beyond = heights(curve_corridor(result, [xs[at] for at in sampled], seconds)) - inner[sampled]
    if not (known := np.isfinite(beyond).all(axis=1)).any():
        return None
    lo, hi = (inner[:, end] + np.interp(scene.xs, scene.xs[sampled][known], beyond[known, end]) for end in (0, 1))
    return lo, hi


def _reference(scene: Scene, result: Result, corridor: tuple[Floats, Floats] | None, fitting: Mask) -> Floats:
    """What residuals are measured from: the corridor's middle, or else a plain trend."""
    if corridor is None or (known := np.abs(corridor[1] - corridor[0]) < FARTHEST / 10).mean() < 0.5:
        return _trend(scene, fitting)
    middle = np.interp(scene.xs, scene.xs[known], (corridor[0][known] + corridor[1][known]) / 2)
    return np.interp(scene.xs, scene.xs[[0, -1]], middle[[0, -1]]) if result.variables is None else middle


def _trend(scene: Scene, fitting: Mask) -> Floats:
    """By medians, so that a wild row stands out and does not tilt it."""
    usable = fitting & np.isfinite(scene.y.middle)
    x, y = scene.x.middle[usable], scene.y.middle[usable]
    points = list(zip(x, y, strict=True))[:: len(x) // 40 + 1]
    slope = np.median([(y2 - y1) / (x2 - x1) for (x1, y1), (x2, y2) in combinations(points, 2) if x1 != x2] or [0])
    return np.asarray(slope * scene.xs + (np.median(y - slope * x) if len(x) else 0))


def _base(result: Result) -> Result:
    return result.fitted if isinstance(result, Prediction) else result


def _name(result: Result, with_source: bool) -> str:
    source = result.data.source.replace("\\", "/").rpartition("/")[2]
    return ", ".join(filter(None, (source * with_source, result.data.group)))


def _verdict(result: Result) -> str:
    base, noun = _base(result), shape(result)
    if base.status == "undecided":
        return "undecided"
    if isinstance(base, Tangent):
        return f"straight for {counted(base.cutoff.rows)}"
    if isinstance(base, Outliers):
        return f"not a {noun} with a few outliers" if base.count is None else counted(base.count, "outlier")
    if base.hull is None:
        return f"no {noun} fits" + (f", by {rows_named(base.conflict.rows)}" if base.conflict else "")
    return f"every {base.kind} {noun}" if base.kind != "united" else f"every {noun} that fits"
