"""The rows as floats to draw: thinned if they are many, and shifted if they lie far from zero."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction

import numpy as np

from ...arithmetic.floats import FloatIntervals, Floats, as_array, evenly_spaced
from ...arithmetic.intervals import ZERO, End, approximately, is_finite
from ...arithmetic.piece import Piece, Point
from ...arithmetic.rounding import NEAREST
from ...measurements.columns import Label
from ...measurements.rows import Measurements
from ..numbers import show, show_exactly
from ..times import is_time
from .style import plain, typeset

MOST_DRAWN = 2000
FARTHEST = 1e150  # stands in for infinity, beyond any frame


class Scene:
    """x and y are measured from (x0, y0)."""

    def __init__(
        self, data: Measurements, kept: Iterable[int], reach: Sequence[End] = (), most: int = MOST_DRAWN
    ) -> None:
        """`kept` are the numbers of rows that thinning must spare, and `reach` further x to show."""
        self.total = len(data)
        if len(data) > most:
            data = data.take(np.union1d(evenly_spaced(len(data), most), np.array(data.indices_of(list(kept)), np.intp)))
        self.data, self.numbers = data, as_array(data.positions) + 1
        x, y = data.floats()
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

    def line(self, point: Point) -> Floats:
        """Its heights at `xs`. For a direction, how they change along it."""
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


def thinned_outline(piece: Piece) -> tuple[Point, ...]:
    """No eye can tell a thousand vertices from more."""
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
