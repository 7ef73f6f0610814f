"""The picture of a solution set among its rows and in the plane of its parameters."""

from __future__ import annotations

import textwrap
from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator

from ...analysis.corridor import Held, band_of_fits, curve_corridor, known_solutions, pieces_of, witness_band
from ...arithmetic.floats import FloatIntervals, Floats, Mask, evenly_spaced
from ...arithmetic.intervals import ONE, ZERO, End, Interval, hull_of, is_finite
from ...arithmetic.piece import Line, Piece
from ...formulas.running_error import enclose_in_floats
from ...measurements.joint import DataSet
from ...measurements.model import columns_of
from ...measurements.noise.estimates import resistant_line
from ...results.result import CurveLeastSquares, LeastSquares, Result
from ...slicing.deadline import OutOfTime
from ..hulls import extreme_lines, rounded_line
from ..numbers import equation
from ..opening import conflict_named, shape, unit_of
from .scene import (
    BLUE,
    CERTAIN,
    FARTHEST,
    INK,
    KIND_LOOKS,
    MOST_DRAWN,
    PLAIN,
    PURPLE,
    Look,
    Panels,
    Scene,
    clipped,
    framed,
    less,
    plain,
    round_shift,
    thinned_outline,
    typeset,
)

R = TypeVar("R", bound=Result)

_CURVE_POINTS = 17
_LONGEST_LINE = 90  # of a legend's entry
_OUT_OF_TIME = "corridor of the known solutions: time ran out, and it may be wider"
# With more rows, a few fits give the whole band, since it is narrow and its shape is simple.
_MANY_ROWS, _FEW_POINTS = 5000, 4


class Picture(ABC, Generic[R]):
    """Draws the results of one data set. The figure adds the titles, and a legend of whatever has a label."""

    def __init__(self, results: Sequence[R], seconds: float, log: str | None, offsets: bool = True) -> None:
        """Any search that drawing needs must end within `seconds`. `log` and `offsets` are as for a Scene."""
        self.results, self.seconds, self.log, self.offsets = results, seconds, log, offsets

    @property
    @abstractmethod
    def verdict(self) -> str:
        """A few words for the title."""

    @abstractmethod
    def draw(self, main: Axes, below: Axes | None) -> Scene:
        """Draw on `main`, and the residuals on `below`. That is None in a figure of several data sets."""

    @property
    def has_residuals(self) -> bool:
        return True

    @property
    def has_side(self) -> bool:
        return False

    def draw_side(self, axes: Axes) -> None:
        """Draw the panel on the right. It is called only if `has_side`."""


def _heights(scene: Scene, spans: Sequence[Interval | None]) -> Floats:
    return np.array([list(map(scene.at_y, span)) if span and span.bounded else [np.nan] * 2 for span in spans])


def _held(result: Result, scene: Scene) -> Held:
    """The values that a joint fit's hidden variables have in the scene's data set."""
    variables = result.problem.model.variables.items() if scene.own else ()
    position = int(scene.numbers[0]) - 1 if scene.own else 0
    return {name: column.interval(position, ZERO) for name, column in variables if name not in (result.variables or ())}


def _known_corridor(result: Result, scene: Scene) -> tuple[Floats, Floats]:
    """The band between the solutions that are known. It lies inside the corridor."""
    if result.has_polygons:
        curves = [scene.line(Line(a, b)) for a, b in known_solutions(result)]
    else:
        xs = [Fraction(x) + scene.x0 for x in scene.xs]
        curves = list(_heights(scene, witness_band(result, xs, _held(result, scene))).T)
    if (best := _best_heights(result, scene)) is not None:
        curves.append(best)
    return np.fmin.reduce(curves), np.fmax.reduce(curves)


def _model_corridor(result: Result, scene: Scene, seconds: float) -> tuple[Floats, Floats] | None:
    """A model's corridor: bounded at a few x, and shaped like the band of the witnesses between them."""
    xs = [Fraction(x) + scene.x0 for x in scene.xs]
    at_rows = np.searchsorted(scene.xs, np.sort(scene.x.middle)[evenly_spaced(len(scene.numbers), _CURVE_POINTS)])
    sampled = np.union1d(evenly_spaced(len(xs), _CURVE_POINTS), at_rows)
    held = _held(result, scene)
    inner = _heights(scene, witness_band(result, xs, held))
    beyond = _heights(scene, curve_corridor(result, [xs[at] for at in sampled], seconds, held)) - inner[sampled]
    if not (known := np.isfinite(beyond).all(axis=1)).any():
        return None
    lo, hi = (inner[:, end] + np.interp(scene.xs, scene.xs[sampled][known], beyond[known, end]) for end in (0, 1))
    return lo, hi


def _band_of_fits(result: Result, scene: Scene) -> tuple[Floats, Floats]:
    count = _CURVE_POINTS if result.rows <= _MANY_ROWS else _FEW_POINTS
    rows = np.sort(scene.x.middle)
    at = np.union1d(
        scene.x_scale.spaced(max(rows[0], scene.xs[0]), rows[-1], count), rows[evenly_spaced(len(rows), count)]
    )
    lo, hi = band_of_fits(result, scene.xs + float(scene.x0), at + float(scene.x0), _held(result, scene))
    return lo - float(scene.y0), hi - float(scene.y0)


def _least_squares_heights(result: Result, scene: Scene) -> Floats | None:
    if isinstance(result.lsq, LeastSquares):
        return scene.line(result.lsq.exactly)
    return _curve_heights(result, scene, result.lsq.values) if isinstance(result.lsq, CurveLeastSquares) else None


def _best_heights(result: Result, scene: Scene) -> Floats | None:
    """The curve of the best fit, for a line or a model of one variable."""
    if len(result.variables or ()) > 1 or (best := result.best) is None:
        return None
    point = {name: value for name in result.parameters if (value := best[name]) is not None}
    if len(point) < len(result.parameters):
        return None
    if result.has_polygons:
        slope, intercept = map(Fraction, point.values())
        return scene.line(Line(slope, intercept))
    return _curve_heights(result, scene, point)


def _with_equation(name: str, result: Result, scene: Scene) -> str:
    text = equation(result, own=scene.own)
    if text is None:
        return name
    left, _, right = text.partition(" = ")
    left = typeset(scene.y_name.name if scene.data.trials else left)
    text = f"{left} = {typeset(right).replace('**', '^').replace('*', '·').replace(' - ', ' − ')}"
    return textwrap.fill(text if name == left else f"{name}: {text}", _LONGEST_LINE)


def _curve_heights(result: Result, scene: Scene, point: Mapping[str, float]) -> Floats:
    model, xs = result.problem.model, scene.xs + float(scene.x0)
    if own := scene.own:
        model, point = own.model, {name: point[joint_name] for name, joint_name in own.parameters.items()}
    values = {name: FloatIntervals(value, value, 0.0) for name, value in point.items()}
    with np.errstate(all="ignore"):
        heights = enclose_in_floats(
            model.formula, values | dict.fromkeys(columns_of(scene.data, model), FloatIntervals(xs, xs, 0.0))
        )
    return np.asarray(np.broadcast_to(heights.lo, xs.shape) - float(scene.y0))


def _reference(scene: Scene, result: Result, corridor: tuple[Floats, Floats] | None, fitting: Mask) -> Floats:
    """What residuals are measured from: the corridor's middle, or else a plain trend."""
    if corridor is None or (known := np.abs(corridor[1] - corridor[0]) < FARTHEST / 10).mean() < 0.5:
        return trend(scene, fitting)
    middle = np.interp(scene.xs, scene.xs[known], (corridor[0][known] + corridor[1][known]) / 2)
    return np.interp(scene.xs, scene.xs[[0, -1]], middle[[0, -1]]) if result.has_polygons else middle


def trend(scene: Scene, fitting: Mask) -> Floats:
    """A straight trend through the fitting rows. It uses medians, so that an outlier does not tilt it."""
    usable = fitting & np.isfinite(scene.y.middle)
    slope, intercept = np.nan_to_num(resistant_line(scene.x.middle[usable], scene.y.middle[usable]))
    return np.asarray(slope * scene.xs + intercept)


def _draw_set(axes: Axes, result: Result, sets: Mapping[str, Sequence[Piece]]) -> None:
    """Draw the pieces of each kind in the plane of slope and intercept. An unbounded set runs off the frame."""
    hull = [(result.hull or {})[name] for name in result.parameters]
    vertices = [point for pieces in sets.values() for piece in pieces for point in piece.vertices]
    frames = [_frame(hull[axis], [point[axis] for point in vertices]) for axis in (0, 1)]
    shifts = [round_shift(frame.middle, frame.width) for frame in frames]

    def place(axis: int, value: End) -> float:
        return clipped(value - shifts[axis])

    for kind, pieces in sets.items():
        look, outlines = KIND_LOOKS[kind], []
        for piece in pieces:
            strip = Piece(thinned_outline(piece)).within(lambda point: point.a, frames[0])
            if shown := strip and strip.within(lambda point: point.b, frames[1]):
                outlines.append([(place(0, point.a), place(1, point.b)) for point in shown.vertices])
        several = len(outlines) > 2
        face = to_rgba(look.colour, 1 if several else 0.2 if look.hatch else 0.6)
        axes.add_collection(PolyCollection(outlines, facecolor=face, edgecolor=look.colour, hatch=look.hatch, gid=kind))
    (left, right), (bottom, top) = (
        [place(axis, min(max(end, frame.lo - frame.width), frame.hi + frame.width)) for end in hull[axis]]
        for axis, frame in enumerate(frames)
    )
    axes.add_patch(
        Rectangle((left, bottom), right - left, top - bottom, fill=False, linestyle="--", color=INK, label="hull")
    )
    points = [list(witness.point.values()) for witness in result.witnesses if witness.parameter in result.parameters]
    if (best := result.best) and None not in (values := [best[name] for name in result.parameters]):
        axes.plot(*(place(axis, Fraction(value or 0)) for axis, value in enumerate(values)), "+", color=INK)
    if points and not result.problem.is_least_squares:
        a, b = ([place(axis, point[axis]) for point in points] for axis in (0, 1))
        axes.plot(a, b, "o", color=BLUE, markersize=4, label="witnesses")
    if isinstance(line := result.lsq, LeastSquares):
        axes.plot(place(0, line.exactly.a), place(1, line.exactly.b), "*", color=PURPLE, markersize=10)
    xlabel, ylabel = (axis_name(result, name, shift) for name, shift in zip(result.parameters, shifts, strict=True))
    xlim, ylim = (framed([np.array([place(axis, end) for end in frame])], 0) for axis, frame in enumerate(frames))
    axes.set(xlim=xlim, ylim=ylim, xlabel=xlabel, ylabel=ylabel)
    axes.xaxis.set_major_locator(MaxNLocator(4))
    axes.set_title("The solution set in its hull" if all(span.bounded for span in hull) else "The set has no end")


def _frame(span: Interval, vertices: Sequence[Fraction]) -> Interval:
    seen = hull_of(Interval.point(value) for value in [*vertices, *filter(is_finite, span)])
    seen = span if span.bounded else seen
    room = (seen.width or abs(seen.middle) or ONE) / (12 if span.bounded else 1)
    return Interval(seen.lo - room, seen.hi + room)


def axis_name(result: Result, name: str, shift: Fraction = Fraction(0)) -> str:
    unit = unit_of(result, name)
    role = "slope" if name == result.parameters[0] else "intercept"
    return plain(typeset(f"{role} {less(name, shift)}" + (f" ({unit})" if unit else "")))


class SetPicture(Picture[R]):
    has_best = True  # whether the best fit is drawn
    _is_late = False  # whether the search for the pieces ran out of time

    @property
    def fits(self) -> Sequence[Result]:
        """The sets to draw, one of each kind. The first one frames the picture."""
        return self.results

    @property
    def verdict(self) -> str:
        base = self.fits[0]
        if base.status == "undecided":
            return "undecided"
        if base.hull is None:
            verdict = f"no {shape(base)}{' fits' if base.confidence is None else ', at this confidence'}"
            return verdict + (f", by {conflict_named(base.conflict, base.problem.joint)}" if base.conflict else "")
        if base.fragile:
            return f"a {shape(base)} only just fits"
        return f"every {base.kind} {shape(base)}" if base.kind != "united" else f"every {shape(base)} that fits"

    @property
    def has_residuals(self) -> bool:
        return len(self.fits[0].variables or ()) <= 1

    @property
    def has_side(self) -> bool:
        return self.fits[0].hull is not None and self.fits[0].has_polygons

    def draw_side(self, axes: Axes) -> None:
        _draw_set(axes, self.fits[0], self._pieces)

    def scene(self, most: int, own: DataSet | None = None) -> Scene:
        base = self.fits[0]
        return Scene(
            base.data, self.kept_rows(), self.reach("x"), most, base.problem.noise, self.log, own, self.offsets
        )

    def draw_among(self, main: Axes, scene: Scene, look: Look, name: str) -> None:
        """Draw in one colour, in a panel that other data sets share."""
        base = self.fits[0]
        panels = Panels(scene, main, None, np.zeros(len(scene.xs)), self.fitting(scene), ())
        corridors, is_late = self._corridors(scene)
        for kind, corridor in corridors.items():
            for lo, hi in self._bands(scene, kind, corridor, is_late):
                panels.band(lo, hi, look, f"{name}, {_OUT_OF_TIME}" if is_late else "")
        label = name if scene.own else f"{name}: {self.verdict}"
        if (best := _best_heights(base, scene)) is not None:
            panels.curve(best, "", color=look.colour)
            label = _with_equation(f"{name}, undecided" if base.status == "undecided" else name, base, scene)
        if base.lsq and (heights := _least_squares_heights(base, scene)) is not None:
            panels.curve(heights, f"{name}, least squares", color=look.colour, linestyle="-.")
        conflicting = np.isin(scene.numbers, base.conflict.rows if base.conflict else ())
        panels.rows(scene.numbers > 0, look, label)
        panels.rows(conflicting, CERTAIN._replace(colour=INK), "conflicting rows", numbered=True)

    def draw(self, main: Axes, below: Axes | None) -> Scene:
        base, scene = self.fits[0], self.scene(MOST_DRAWN if below else MOST_DRAWN // 4)
        corridors, is_late = self._corridors(scene)
        best = _best_heights(base, scene) if self.has_best else None
        if best is not None and not np.isfinite(best).any():
            best = None
        middle = _reference(
            scene, base, corridors.get(base.kind) if best is None else (best, best), self.fitting(scene)
        )
        panels = Panels(scene, main, below, middle, self.in_focus(scene), list(map(scene.at_y, self.reach("y"))))
        for kind, corridor in corridors.items():
            for lo, hi in self._bands(scene, kind, corridor, is_late):
                panels.band(lo, hi, KIND_LOOKS[kind], _OUT_OF_TIME if is_late else self._corridor_name(kind))
        self.draw_lines(panels)
        if best is not None:
            name = "best fit found" if base.status == "undecided" else "best fit"
            panels.curve(
                best, _with_equation(name, base, scene) if panels.is_alone else name, color=BLUE, linewidth=1.5
            )
        if base.lsq and self.has_residuals and (heights := _least_squares_heights(base, scene)) is not None:
            panels.curve(heights, "least squares", color=PURPLE, linestyle="-.")
        self.draw_rows(panels)
        if not self.has_residuals:
            remark = "With several variables, no one corridor can be drawn."
            main.text(0.02, 0.97, remark, va="top", transform=main.transAxes)
        return scene

    def kept_rows(self) -> Collection[int]:
        """The numbers of the rows that thinning must spare."""
        kept: set[int] = set()
        for result in self.fits:
            kept.update(result.binding, *(witness.rows for witness in result.witnesses))
            kept.update(result.conflict.rows if result.conflict else ())
        return kept

    def reach(self, axis: str) -> Sequence[End]:
        """Further values of x, or of y, that the frame must show."""
        return ()

    def fitting(self, scene: Scene) -> Mask:
        """The rows that the set passes through."""
        return np.ones(len(scene.numbers), bool)

    def in_focus(self, scene: Scene) -> Mask:
        """The rows that the residuals' frame must show."""
        return self.fitting(scene)

    def draw_lines(self, panels: Panels) -> None:
        base = self.fits[0]
        lines = {} if base.problem.is_least_squares else extreme_lines(base)
        for (title, witness), dashes in zip(lines.items(), (":", "--"), strict=False):
            label = f"{title}: {_equation(*rounded_line(base, witness))}" if panels.is_alone else title
            panels.curve(panels.scene.line(Line(*witness.point.values())), label, color=BLUE, linestyle=dashes)

    def draw_rows(self, panels: Panels) -> None:
        conflict = self.fits[0].conflict
        conflicting = np.isin(panels.scene.numbers, conflict.rows if conflict else ())
        panels.rows(~conflicting, PLAIN, "rows")
        panels.rows(conflicting, CERTAIN, "conflicting rows", numbered=True)

    @cached_property
    def _pieces(self) -> dict[str, Sequence[Piece]]:
        try:
            return {result.kind: pieces for result in self.fits if (pieces := pieces_of(result, self.seconds))}
        except OutOfTime:
            self._is_late = True
            return {}

    def _corridors(self, scene: Scene) -> tuple[dict[str, tuple[Floats, Floats]], bool]:
        """The corridor of each kind, and whether time ran out, so that it holds only the known solutions."""
        base = self.fits[0]
        corridors = {kind: scene.corridor(pieces) for kind, pieces in self._pieces.items()}
        is_late = self._is_late or (base.status == "undecided" and not base.pieces)
        if base.hull and not base.has_polygons and self.has_residuals:
            if base.problem.squares:
                return {base.kind: _band_of_fits(base, scene)}, False
            try:
                if not is_late and base.witnesses and (band := _model_corridor(base, scene, self.seconds)):
                    corridors[base.kind] = band
            except OutOfTime:
                is_late = True
        if is_late and base.witnesses and self.has_residuals:
            return {base.kind: _known_corridor(base, scene)}, True
        return corridors, False

    def _corridor_name(self, kind: str) -> str:
        base = self.fits[0]
        name = f"{kind} corridor" if len(self.fits) > 1 else "corridor"
        if base.has_polygons and not base.tight and not base.pieces:
            name += " of the box" + (": time ran out, and it may be narrower" if base.status == "undecided" else "")
        return f"{name} of the fits found" if base.problem.squares else name

    def _bands(
        self, scene: Scene, kind: str, corridor: tuple[Floats, Floats], is_late: bool
    ) -> list[tuple[Floats, Floats]]:
        """The corridor, or its rising and its falling part if there is a gap between them."""
        if is_late or not self.fits[0].slope_gap:
            return [corridor]
        rising = [piece for piece in self._pieces[kind] if piece.hull[0].hi > 0]
        falling = [piece for piece in self._pieces[kind] if piece.hull[0].hi <= 0]
        return [scene.corridor(side) for side in (rising, falling) if side]


def _equation(slope: str, intercept: str) -> str:
    sign = "−" if intercept.startswith("-") else "+"
    return f"y = {slope}·x {sign} {intercept.removeprefix('-')}".replace("-", "−").removesuffix(" + 0")
