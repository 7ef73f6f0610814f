"""Panels about the parameters: the set in the (a, b) plane, and the slope's hull as rows are taken."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator

from ...arithmetic.intervals import ONE, End, Interval, approximately, hull_of, is_finite
from ...arithmetic.piece import Piece
from ...results.least_squares import LeastSquares
from ...results.result import Result
from ...results.tangent import Tangent
from ..words import unit_of
from .scene import clipped, framed, less, round_shift, thinned_outline
from .style import BLUE, INK, KIND_LOOKS, PURPLE, SKY, plain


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
    xlabel, ylabel = (_named(result, name, shift) for name, shift in zip(result.parameters, shifts, strict=True))
    xlim, ylim = (framed([np.array([place(axis, end) for end in frame])], 0) for axis, frame in enumerate(frames))
    axes.set(xlim=xlim, ylim=ylim, xlabel=xlabel, ylabel=ylabel)
    axes.xaxis.set_major_locator(MaxNLocator(4))
    axes.set_title("The solution set in its hull" if all(span.bounded for span in hull) else "The set has no end")


def draw_narrowing(axes: Axes, result: Tangent) -> None:
    slope = result.parameters[0]
    taken = [count for count, _, _ in result.narrowing]
    lo, hi = (np.array([approximately(hull[slope][end]) for *_, hull in result.narrowing]) for end in (0, 1))
    # The first hulls are so wide that they would flatten the rest.
    later = slice(max(len(taken) // 5, min(len(taken) - 1, 1)), None)
    bottom, top = framed([lo[later], hi[later]], 0.15)
    lo, hi = (ends.clip(2 * bottom - top, 2 * top - bottom) for ends in (lo, hi))
    axes.fill_between(taken, lo, hi, facecolor=to_rgba(SKY, 0.35), edgecolor="none")
    axes.plot(taken, lo, taken, hi, color=BLUE, marker="." if len(taken) < 50 else None, linewidth=1)
    axes.set(ylim=(bottom, top), xlabel="rows taken", ylabel=_named(result, slope), title="The slope's hull narrows")
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    if taken and taken[-1] > 1000:
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter("{x:g}")


def _frame(span: Interval, vertices: Sequence[Fraction]) -> Interval:
    seen = hull_of(Interval.point(value) for value in [*vertices, *filter(is_finite, span)])
    seen = span if span.bounded else seen
    room = (seen.width or abs(seen.middle) or ONE) / (12 if span.bounded else 1)
    return Interval(seen.lo - room, seen.hi + room)


def _named(result: Result, name: str, shift: Fraction = Fraction(0)) -> str:
    unit = unit_of(result, name)
    role = "slope" if name == result.parameters[0] else "intercept"
    return plain(f"{role} {less(name, shift)}" + (f" ({unit})" if unit else ""))
