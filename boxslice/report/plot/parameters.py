"""The set in the (a, b) plane."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator

from ...arithmetic.intervals import ONE, End, Interval, hull_of, is_finite
from ...arithmetic.piece import Piece
from ...results.least_squares import LeastSquares
from ...results.result import Result
from ..words import unit_of
from .scene import clipped, framed, less, round_shift, thinned_outline
from .style import BLUE, INK, KIND_LOOKS, PURPLE, plain, typeset


def draw_set(axes: Axes, result: Result, sets: Mapping[str, Sequence[Piece]]) -> None:
    """`sets` holds the pieces of each kind. A set with no end runs off the frame."""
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
    if points:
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
