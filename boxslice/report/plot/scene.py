"""The rows as they are drawn: their colours, their floats, and the panels of values and residuals."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba

from ...arithmetic.floats import FloatIntervals, Floats, Mask, as_array, evenly_spaced
from ...arithmetic.intervals import NEAREST, ZERO, End, approximately, is_finite
from ...arithmetic.piece import Line, Piece
from ...arithmetic.values import shorten
from ...measurements.columns import Column, Label, leaves
from ...measurements.joint import DataSet
from ...measurements.rows import Measurements
from ...results.problem import Noise
from ..numbers import is_time, show, show_exactly
from ..page import printable
from .scales import Scale, spans_decades

BLUE, SKY, ORANGE, VERMILION, GREEN, PURPLE = "#0072B2", "#56B4E9", "#E69F00", "#D55E00", "#009E73", "#CC79A7"
INK, GREY = "#222222", "#999999"

SETTINGS: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.use_mathtext": False,
    "axes.formatter.useoffset": False,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "savefig.dpi": 130,
    "svg.fonttype": "none",
    "svg.hashsalt": "boxslice",
    "text.parse_math": False,
    "text.usetex": False,
}

_WHOLE_POWER = re.compile(r"(?:\^|\*\*)(?:(?P<bare>-?\d+)(?![\w.^])|\((?P<bracketed>-?\d+)\))", re.ASCII)
_TIMES_SIGMA = re.compile(r"± (\S+) × ")  # as the reader describes limits that it made from a σ
_TRIAL_NUMBER = re.compile(r"[\W_]*(?:(?<![a-z])(?:trial|run|rep|replicate))?[\s_#.-]*\d+\)?$", re.IGNORECASE)
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")

MOST_DRAWN = 2000
FARTHEST = 1e150  # stands in for infinity, beyond any frame

_MOST_NUMBERED = 30


class Look(NamedTuple):
    colour: str
    marker: str
    hatch: str | None = None
    is_group: bool = False  # it marks one of several data sets in a panel


PLAIN = Look(INK, "o")
FADED = Look(GREY, ".")
CERTAIN = Look(VERMILION, "X")
POSSIBLE = Look(ORANGE, "D")
_GROUP_COLOURS = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, INK, "#8C6D31")
GROUP_LOOKS = tuple(
    Look(colour, marker, is_group=True) for colour, marker in zip(_GROUP_COLOURS, "osDPh*pd", strict=True)
)
# For a joint fit of more data sets, the colours come again with other markers.
ALL_GROUP_LOOKS = tuple(
    look._replace(marker=GROUP_LOOKS[place - turn].marker)
    for turn in range(len(GROUP_LOOKS))
    for place, look in enumerate(GROUP_LOOKS)
)
KIND_LOOKS = {
    "united": Look(SKY, "o"),
    "crude": Look(SKY, "o"),
    "tolerable": Look(GREEN, "s", "////"),
    "controllable": Look(ORANGE, "^", "\\\\\\\\"),
    "strict": Look(PURPLE, "D", "xx"),
}


def plain(text: object) -> str:
    return shorten(_single_spaced(text), 80)


def typeset(text: object) -> str:
    """Write whole powers as Unicode superscripts, as in T², so that no text is parsed as mathematics."""

    def raised(match: re.Match[str]) -> str:
        return (match["bare"] or match["bracketed"]).translate(_RAISED)

    return _WHOLE_POWER.sub(raised, _single_spaced(text))


def _single_spaced(text: object) -> str:
    return " ".join(printable(str(text)).split())


class Scene:
    """The rows to draw, as floats measured from (x0, y0). Many rows are thinned to about `most`."""

    def __init__(
        self,
        data: Measurements,
        kept: Iterable[int],
        reach: Sequence[End] = (),
        most: int = MOST_DRAWN,
        noise: Noise | None = None,
        log: str | None = "none",
        own: DataSet | None = None,
        offsets: bool = True,
    ) -> None:
        """`kept` are the numbers of rows that thinning must spare, and `reach` further x to show.

        Under `noise`, the bars are 1σ. `log` names the logarithmic axes, and None leaves them to the values.
        Of a joint fit's rows, only those of the data set `own` are drawn. With `offsets`, an axis that is far
        from zero counts from a round number near its values.
        """
        self._has_offsets = offsets
        self.own, self.offset = own, own.offset if own else 0
        if own:
            data = replace(data.take(data.indices_of(own.numbers)), trials=own.data.trials)
            kept = set(kept).intersection(own.numbers)
        self.total, self._reach = len(data), [end for end in reach if is_finite(end)]
        sigmas = data.sigmas() if noise else {}
        if len(data) > most:
            data = data.take(np.union1d(evenly_spaced(len(data), most), np.array(data.indices_of(list(kept)), np.intp)))
        self.data, self.numbers = data, as_array(data.positions) + 1
        self.bars = _bars_in_words(data, noise, [getattr(data, axis) for axis in "xy" if axis in sigmas])
        self._rows = {axis: _bars(data, getattr(data, axis), sigmas.get(axis)) for axis in "xy"}
        self.frame_among([self], log)

    def frame_among(self, scenes: Sequence[Scene], log: str | None) -> None:
        """Choose the axes' scales and offsets for all these scenes, which share a panel."""
        self._among = scenes
        self.x_scale, self.y_scale = (_scale(scenes, axis, log) for axis in "xy")
        self.x0, self.y0 = (
            _shift(scenes[0]._rows[axis]) if scale.kind == "linear" and self._has_offsets else ZERO
            for axis, scale in (("x", self.x_scale), ("y", self.y_scale))
        )
        self.x, self.y = _from(self._rows["x"], self.x0), _from(self._rows["y"], self.y0)
        shown = [self.x.lo, self.x.middle, self.x.hi, np.array(list(map(self.at_x, self._reach)))]
        self.x_limits = first, last = framed(shown, scale=self.x_scale)
        if first < 0 and not self.x0 and np.concatenate(shown).min() >= 0:
            first = 0.0  # a model of doses may have a pole below zero, or no value
        rows = self.x.middle[evenly_spaced(len(self.data), 200)]
        self.xs = np.union1d(self.x_scale.spaced(first, last, 201), rows)

    def trials(self, chosen: Mask) -> tuple[Floats, Floats]:
        """The x and y of the single trials behind these rows."""
        trials = self.data.trials
        rows = zip(self.x.middle[chosen], self.numbers[chosen], strict=True) if trials else ()
        points = [(x, self.at_y(y)) for x, number in rows if trials for y in trials.at(int(number) - self.offset - 1)]
        xs, ys = np.array(points).reshape(-1, 2).T
        return xs, ys

    @property
    def heights(self) -> list[Floats]:
        """What the y axis must show."""
        bars = [ends for each in self._among for ends in (each.y.lo, each.y.middle, each.y.hi)]
        return bars + [each.trials(each.numbers > 0)[1] for each in self._among]

    @property
    def y_name(self) -> Label:
        """The label of y, with the trials' own name in place of "mean"."""
        label, trials = self.data.y.label, self.data.trials
        if not trials:
            return label
        stems = {_TRIAL_NUMBER.sub("", name) for name in trials.names}
        name = (stems.pop() if len(stems) == 1 < len(trials.names) else "") or ", ".join(trials.names)
        if label.name != "mean" and not name.isidentifier():
            name = f"({name})"
        return label._replace(name=re.sub(r"\bmean\b", lambda _: name, label.name))

    @property
    def thinned(self) -> bool:
        return len(self.data) < self.total

    @property
    def x_label(self) -> str:
        label, origin = self.data.x.label, self.data.x_origin
        if origin:
            label = label._replace(unit=f"{'s' if is_time(self.data) else 'with times in s'} since {origin}")
        return _shifted(label, self.x0)

    @property
    def y_label(self) -> str:
        return _shifted(self.y_name, self.y0)

    def shifted_x(self, text: str) -> str:
        return typeset(less(text, self.x0))

    def shifted_y(self, text: str) -> str:
        return typeset(less(text, self.y0))

    def at_x(self, value: End) -> float:
        return clipped(value - self.x0)

    def at_y(self, value: End) -> float:
        return clipped(value - self.y0)

    def line(self, point: Line) -> Floats:
        """The line's heights at `xs`. For a direction of an unbounded set, how the heights change along it."""
        return clipped(point.a) * self.xs + clipped(point.b + point.a * self.x0 - point.weight * self.y0)

    def corridor(self, pieces: Iterable[Piece]) -> tuple[Floats, Floats]:
        lo, hi = np.full(len(self.xs), FARTHEST), np.full(len(self.xs), -FARTHEST)
        for point in {point for piece in pieces for point in thinned_outline(piece)}:
            heights = self.line(point)
            if point.weight:
                lo, hi = np.minimum(lo, heights), np.maximum(hi, heights)
            else:
                lo, hi = np.where(heights < 0, -FARTHEST, lo), np.where(heights > 0, FARTHEST, hi)
        return lo, hi


def _bars(data: Measurements, column: Column, sigma: Column | None) -> FloatIntervals:
    if sigma is None:
        return column.floats(data.positions, data.factor)
    hard = _hard_limits(data, column)
    values = hard.floats(data.positions, data.factor) if hard else column.floats(data.positions, ZERO)
    bars = sigma.floats(data.positions, data.factor)
    radius = (bars.hi - bars.lo) / 2
    return values._replace(lo=values.lo - radius, hi=values.hi + radius)


def _hard_limits(data: Measurements, column: Column) -> Column | None:
    """A noisy column without its noise, if it has bars even so."""
    hard: Column | None = getattr(column, "hard", None)
    return hard if hard and data.has_tolerance(hard) else None


def _bars_in_words(data: Measurements, noise: Noise | None, with_sigma: Sequence[Column]) -> str:
    """What the bars are, to follow "rows" in the legend."""
    scaled = "" if data.factor == 1 else f", times {float(data.factor):g}"
    if noise and with_sigma:
        size = " ± (hard limit + 1σ)" if any(_hard_limits(data, column) for column in with_sigma) else " ± 1σ"
        if noise.factor:
            return f"{size}, times {noise.factor:.3g} from the scatter{scaled}"
        return size + (f", estimated from the {noise.estimate.source}" if noise.estimate else "") + scaled
    if noise:  # rows that still have their confidence are as they were stated
        return "" if data.confidence else ": bars are widened to hold the noise"
    if data.bar_is_spread:
        return f": bars are the spread of the trials{scaled}"
    if data.bar_risk:
        return f": bars are confidence bounds{scaled}"
    found = {axis: [_TIMES_SIGMA.search(leaf.label.bars) for leaf in leaves(getattr(data, axis))] for axis in "xy"}
    if times := {axis: match[1] for axis, matches in found.items() for match in matches if match}:
        return f": bars in {' and '.join(times)} are {max(times.values())}σ, taken as hard limits{scaled}"
    return f": bars are hard limits{scaled}"


def _from(floats: FloatIntervals, origin: Fraction) -> FloatIntervals:
    offset = float(floats.origin - origin)
    return floats._replace(lo=floats.lo + offset, hi=floats.hi + offset)


def _scale(scenes: Sequence[Scene], axis: str, log: str | None) -> Scale:
    if log is not None and axis not in log:
        return Scale()
    # A stated zero must be exactly zero, which the middle of a rounded bar need not be.
    stated = [_from(getattr(each.data, axis).floats(each.data.positions, ZERO), ZERO) for each in scenes]
    ends = [(np.where(np.isinf(each.lo), each.hi, each.lo), each.error) for each in stated]
    own = [np.where(np.abs(values) <= error, 0.0, values) for values, error in ends]
    if log is None:
        # Only x has zeros by design. A bar of y that reaches zero would have no end.
        has_room = axis == "x" or all((_from(each._rows[axis], ZERO).lo > 0).all() for each in scenes)
        if not has_room or not all(map(spans_decades, own)):
            return Scale()
    queries = [clipped(end) for each in scenes for end in each._reach] if axis == "x" else []
    return Scale.logarithmic(np.concatenate([*own, queries]))


def thinned_outline(piece: Piece) -> tuple[Line, ...]:
    """The piece's outline, thinned to about a thousand vertices. Every direction is kept."""
    step = len(piece.points) // 1000 + 1
    return tuple(point for index, point in enumerate(piece.points) if index % step == 0 or not point.weight)


def framed(arrays: Iterable[Floats], margin: float = 0.06, scale: Scale | None = None) -> tuple[float, float]:
    values, scale = np.concatenate(list(arrays)), scale or Scale()
    places = scale.places(values[np.abs(values) < FARTHEST / 10])
    lo, hi = (float(places.min()), float(places.max())) if places.size else (-1.0, 1.0)
    room = max((hi - lo) * margin, 1e-12 * abs(lo)) if hi > lo else abs(lo) * margin or 1.0
    first, last = scale.values(np.array([lo - room, hi + room]))
    return float(first), float(last)


def round_shift(middle: Fraction, spread: End) -> Fraction:
    """A short number to take off values whose own digits would crowd the axis; otherwise zero."""
    if not spread or abs(middle) < spread * 10**5:
        return ZERO
    return Fraction(show(middle, max(len(str(int(abs(middle) / Fraction(spread)))) - 1, 1), NEAREST))


def less(name: str, shift: Fraction) -> str:
    return f"{name} {'−' if shift > 0 else '+'} {show_exactly(abs(shift))}" if shift else name


def _shift(floats: FloatIntervals) -> Fraction:
    lo, hi = framed([floats.lo, floats.hi], 0)
    return round_shift(floats.origin + Fraction(lo), Fraction(hi - lo))


def _shifted(label: Label, shift: Fraction) -> str:
    return plain(typeset(label._replace(name=less(label.name, shift))))


def clipped(value: End) -> float:
    return max(min(approximately(value), FARTHEST), -FARTHEST)


class Panels:
    """The main axes and the residual axes. Each thing is drawn on both, on the second less a reference curve."""

    def __init__(
        self, scene: Scene, main: Axes, below: Axes | None, reference: Floats, focus: Mask, reach: Sequence[float]
    ) -> None:
        """The residual axes frame the rows in `focus`. `reach` are further heights for the main axes to show."""
        self.scene, self.main, self._below, self._reference = scene, main, below, reference
        self._views = [(main, np.zeros(len(reference)))] + ([(below, reference)] if below else [])
        heights = framed([*scene.heights, np.array(reach)], 0.1, scene.y_scale)
        main.set(xlim=scene.x_limits, ylim=heights, ylabel=scene.y_label)
        scene.x_scale.apply(main, "x")
        scene.y_scale.apply(main, "y")
        (below or main).set_xlabel(scene.x_label)
        if below:
            main.tick_params(labelbottom=False)
            corners = self._corners(reference)[focus if focus.any() else ~focus]
            x, y = scene.trials(focus)
            residuals = [corners[..., 1].ravel(), y - np.interp(x, scene.xs, reference), np.zeros(1)]
            below.set(ylim=framed(residuals, 0.25), ylabel="residual")
            below.axhline(0, color=GREY, linewidth=0.5)

    @property
    def is_alone(self) -> bool:
        """True if the figure shows only this data set, so that the legend can give its numbers."""
        return self._below is not None

    def rows(self, chosen: Mask, look: Look, label: str, numbered: bool = False) -> None:
        scene = self.scene
        if not chosen.any():
            return
        crowded = len(scene.numbers) > 200
        if look == PLAIN:
            label = f"{'means' if scene.data.trials and label == 'rows' else label}{scene.bars}"
        size = (1.0 if crowded else 2.5) if look == PLAIN or look.colour == GREY else 3.0 if chosen.sum() > 50 else 6.0
        if look.is_group:
            size = 1.5 if crowded else 4.0
        trial_x, trial_y = scene.trials(chosen)
        for axes, reference in self._views:
            if trial_x.size:
                heights = trial_y - np.interp(trial_x, scene.xs, reference)
                colour, name = (look.colour, None) if look.is_group else (GREY, "trials")
                axes.plot(trial_x, heights, "o", color=colour, fillstyle="none", markersize=3.5, zorder=3, label=name)
            corners, (bottom, top) = self._corners(reference)[chosen], axes.get_ylim()
            corners[..., 1] = self._near(axes, corners[..., 1], 1)
            if scene.x_scale.kind == "log":
                corners[..., 0] = corners[..., 0].clip(scene.x_limits[0] / 2)
            edge = to_rgba(look.colour, 0.25 if crowded and size < 6 else 1)
            boxes = PolyCollection(
                list(corners), facecolor=to_rgba(look.colour, 0.1), edgecolor=edge, linewidth=0.8, zorder=3
            )
            boxes.set_gid(label.partition(":")[0])
            axes.add_collection(boxes, autolim=False)
            x = scene.x.middle[chosen]
            y = scene.y.middle[chosen] - np.interp(x, scene.xs, reference)
            # A detection limit is an arrowhead, and so is a row beyond the frame.
            down, up = np.isinf(scene.y.lo[chosen]) | (y < bottom), np.isinf(scene.y.hi[chosen]) | (y > top)
            y = y.clip(bottom, top)
            marks: dict[str, Any] = {
                "linestyle": "none",
                "color": look.colour,
                "zorder": 4,
                "clip_on": False,
                "in_layout": False,
            }
            inside = ~down & ~up
            axes.plot(
                x[inside],
                y[inside],
                marker=look.marker,
                markersize=size,
                label=label if axes is self.main else None,
                **marks,
            )
            for which, marker in ((down, "v"), (up & ~down, "^")):
                if which.any():
                    axes.plot(x[which], y[which], marker=marker, markersize=max(size, 2 if crowded else 5), **marks)
            if numbered and chosen.sum() <= _MOST_NUMBERED:
                for number, place in zip(scene.numbers[chosen] - scene.offset, zip(x, y, strict=True), strict=True):
                    axes.annotate(
                        str(number), place, (6, 3), textcoords="offset points", color=INK, annotation_clip=False
                    )

    def band(self, lo: Floats, hi: Floats, look: Look, label: str) -> None:
        for axes, reference in self._views:
            lower, upper = (self._near(axes, edge - reference) for edge in (lo, hi))
            face = to_rgba(look.colour, 0.12 if look.hatch or look.is_group else 0.35)
            axes.fill_between(
                self.scene.xs,
                lower,
                upper,
                facecolor=face,
                edgecolor=look.colour,
                hatch=look.hatch,
                linewidth=0.6,
                label=label,
            )

    def curve(self, heights: Floats, label: str, **style: Any) -> None:
        for axes, reference in self._views:
            axes.plot(
                self.scene.xs,
                self._near(axes, heights - reference),
                label=label,
                zorder=2,
                **{"linewidth": 1.1, **style},
            )

    def _corners(self, reference: Floats) -> Floats:
        """The corners of each row's rectangle, less the reference curve."""
        x, y = self.scene.x, self.scene.y
        xs = np.stack([x.lo, x.hi, x.hi, x.lo], axis=1)
        return np.stack(
            [xs, np.stack([y.lo, y.lo, y.hi, y.hi], axis=1) - np.interp(xs, self.scene.xs, reference)], axis=2
        )

    @staticmethod
    def _near(axes: Axes, heights: Floats, frames: int = 1000) -> Floats:
        """Clip heights to within so many frames, as renderers fail on coordinates far outside."""
        bottom, top = axes.get_ylim()
        room = frames * (top - bottom)
        return heights.clip(bottom / (1 + frames) if axes.get_yscale() == "log" else bottom - room, top + room)
