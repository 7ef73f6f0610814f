"""The rows as they are drawn: their colours, their floats, and the panels of values and residuals."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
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
from ...measurements.columns import Column, Label
from ...measurements.rows import Measurements
from ..numbers import is_time, show, show_exactly
from ..page import printable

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
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")

MOST_DRAWN = 2000
FARTHEST = 1e150  # stands in for infinity, beyond any frame

_MOST_NUMBERED = 30


class Look(NamedTuple):
    colour: str
    marker: str
    hatch: str | None = None


PLAIN = Look(INK, "o")
FADED = Look(GREY, ".")
CERTAIN = Look(VERMILION, "X")
POSSIBLE = Look(ORANGE, "D")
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
        sigmas: Mapping[str, Column] | None = None,
    ) -> None:
        """`kept` are the numbers of rows that thinning must spare, and `reach` further x to show.

        An axis in `sigmas` is drawn with those bars of 1σ, in place of its own.
        """
        self.total = len(data)
        if len(data) > most:
            data = data.take(np.union1d(evenly_spaced(len(data), most), np.array(data.indices_of(list(kept)), np.intp)))
        self.data, self.numbers = data, as_array(data.positions) + 1
        x, y = (_bars(data, column, (sigmas or {}).get(axis)) for axis, column in (("x", data.x), ("y", data.y)))
        self.x0, self.y0 = _shift(x), _shift(y)
        self.x, self.y = (
            floats._replace(lo=floats.lo + offset, hi=floats.hi + offset)
            for floats, offset in ((x, float(x.origin - self.x0)), (y, float(y.origin - self.y0)))
        )
        self.x_limits = framed([self.x.lo, self.x.hi, np.array([self.at_x(end) for end in reach if is_finite(end)])])
        self.xs = np.union1d(np.linspace(*self.x_limits, 201), self.x.middle[evenly_spaced(len(data), 200)])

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
        return _shifted(self.data.y.label, self.y0)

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
    values, bars = column.floats(data.positions, ZERO), sigma.floats(data.positions, data.factor)
    radius = (bars.hi - bars.lo) / 2
    return values._replace(lo=values.lo - radius, hi=values.hi + radius)


def thinned_outline(piece: Piece) -> tuple[Line, ...]:
    """The piece's outline, thinned to about a thousand vertices. Every direction is kept."""
    step = len(piece.points) // 1000 + 1
    return tuple(point for index, point in enumerate(piece.points) if index % step == 0 or not point.weight)


def framed(arrays: Iterable[Floats], margin: float = 0.06) -> tuple[float, float]:
    values = np.concatenate(list(arrays))
    values = values[np.abs(values) < FARTHEST / 10]
    lo, hi = (float(values.min()), float(values.max())) if values.size else (-1.0, 1.0)
    room = max((hi - lo) * margin, 1e-12 * abs(lo)) if hi > lo else abs(lo) * margin or 1.0
    return lo - room, hi + room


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
        main.set(xlim=scene.x_limits, ylim=framed([scene.y.lo, scene.y.hi, np.array(reach)], 0.1), ylabel=scene.y_label)
        (below or main).set_xlabel(scene.x_label)
        if below:
            main.tick_params(labelbottom=False)
            corners = self._corners(reference)[focus if focus.any() else ~focus]
            below.set(ylim=framed([corners[..., 1].ravel(), np.zeros(1)], 0.25), ylabel="residual")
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
        size = (1.0 if crowded else 2.5) if look == PLAIN or look.colour == GREY else 3.0 if chosen.sum() > 50 else 6.0
        for axes, reference in self._views:
            corners, (bottom, top) = self._corners(reference)[chosen], axes.get_ylim()
            corners[..., 1] = corners[..., 1].clip(2 * bottom - top, 2 * top - bottom)
            edge = to_rgba(look.colour, 0.25 if crowded and size < 6 else 1)
            boxes = PolyCollection(
                list(corners), facecolor=to_rgba(look.colour, 0.1), edgecolor=edge, linewidth=0.8, zorder=3
            )
            boxes.set_gid(label)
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
                for number, place in zip(scene.numbers[chosen], zip(x, y, strict=True), strict=True):
                    axes.annotate(
                        str(number), place, (6, 3), textcoords="offset points", color=INK, annotation_clip=False
                    )

    def band(self, lo: Floats, hi: Floats, look: Look, label: str) -> None:
        for axes, reference in self._views:
            lower, upper = (self._near(axes, edge - reference) for edge in (lo, hi))
            face = to_rgba(look.colour, 0.12 if look.hatch else 0.35)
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
                self.scene.xs, self._near(axes, heights - reference), label=label, linewidth=1.1, zorder=2, **style
            )

    def _corners(self, reference: Floats) -> Floats:
        """The corners of each row's rectangle, less the reference curve."""
        x, y = self.scene.x, self.scene.y
        xs = np.stack([x.lo, x.hi, x.hi, x.lo], axis=1)
        return np.stack(
            [xs, np.stack([y.lo, y.lo, y.hi, y.hi], axis=1) - np.interp(xs, self.scene.xs, reference)], axis=2
        )

    @staticmethod
    def _near(axes: Axes, heights: Floats) -> Floats:
        """Clip heights to within a thousand frames, as renderers fail on coordinates far outside."""
        bottom, top = axes.get_ylim()
        return heights.clip(bottom - 1000 * (top - bottom), top + 1000 * (top - bottom))
