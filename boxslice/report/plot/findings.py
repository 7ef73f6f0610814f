"""What each kind of result shows among the rows."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import combinations

import numpy as np
from matplotlib.axes import Axes

from ...analysis.corridor import curve_corridor, pieces_of, witness_band
from ...arithmetic.floats import Floats, Mask, evenly_spaced
from ...arithmetic.intervals import Interval
from ...arithmetic.piece import Piece, Point
from ...results.fit import Fit
from ...results.least_squares import LeastSquares
from ...results.outliers import Outliers
from ...results.prediction import Prediction
from ...results.result import Result
from ...results.tangent import Tangent
from .rows import Panels
from .scene import FARTHEST, MOST_DRAWN, Scene
from .style import BLUE, CERTAIN, FADED, GREEN, KIND_LOOKS, ORANGE, PLAIN, POSSIBLE, PURPLE, VERMILION

_CURVE_POINTS = 17
_MOST_QUERIES = 12


def draw_rows(
    results: Sequence[Result], kinds: Mapping[str, Sequence[Piece]], main: Axes, below: Axes | None, seconds: float
) -> Scene:
    first, base = results[0], fit_behind(results[0])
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
        panels.curve(panels.scene.line(lsq.exactly), "least squares", color=PURPLE, linestyle="-.")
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


def sets_by_kind(results: Sequence[Result], seconds: float) -> dict[str, Sequence[Piece]]:
    bases = [fit_behind(results[0])] if isinstance(results[0], Prediction) else results
    return {result.kind: pieces for result in bases if (pieces := pieces_of(result, seconds))}


def _spared_rows(results: Sequence[Result]) -> set[int]:
    spared: set[int] = set()
    for result in {id(base): base for base in map(fit_behind, results)}.values():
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


def fit_behind(result: Result) -> Result:
    return result.fitted if isinstance(result, Prediction) else result
