"""The corridor between two x at which the solution set has been asked for y.

Let g be the curve at the middle of the hull, and d = f − g for a solution f. Then d differs from its chord by
d''(ξ)·(x − x₀)(x − x₁)/2, for some ξ in the cell. Its chord lies below that of the two upper bounds less g, and d'' is
enclosed over the hull. So g plus a parabola lies above the corridor, and likewise below. Since d'' shrinks with the
hull, small error bars need no more cells than large ones.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...arithmetic.floats import FloatIntervals, Floats, rounding
from ...arithmetic.intervals import INF, End, Interval, approximately
from ...formulas.floats import enclose_in_floats
from ...formulas.formula import Node
from ...formulas.outward import Ranges, negate
from ..solution_set import SolutionSet
from .curvature import Curvature
from .polyline import Polyline

_FEWEST_SEGMENTS, _MOST_SEGMENTS = 32, 8192
# A curve is cut into segments that stray from it by about this share of the corridor's width.
_STRAY = 1e-3
_LARGEST = 1e100  # sums and products of such numbers cannot overflow

Point = Mapping[str, Fraction]


class Section(NamedTuple):
    """What is known of y at one x, or over one cell."""

    ys: Interval | None  # None: the model has no value there
    solutions: tuple[Point, ...]  # that come near its ends


class Corridor(NamedTuple):
    """Bounds from above on y, and on −y."""

    top: Polyline
    bottom: Polyline


class TableCell(NamedTuple):
    left: float
    right: float
    depth: int
    outer: Corridor  # proved
    inner: Corridor  # about what known solutions fill. It only tells when to split.
    bounded: bool


class CellMaker:
    def __init__(self, solutions: SolutionSet) -> None:
        self._solutions, self._formula = solutions, solutions.problem.curve.formula
        [self._variable] = solutions.problem.curve.variables
        self._curvature = Curvature(self._formula, self._variable, solutions.hull or {})
        self._sections: dict[tuple[float, float], Section] = {}

    def cell(self, left: float, right: float, depth: int) -> TableCell:
        first, last = self._section(left, left), self._section(right, right)
        witnesses = [*first.solutions, *last.solutions]
        if first.ys and last.ys and (outer := self._between(left, right, first.ys, last.ys)):
            return TableCell(left, right, depth, outer, self._filled(np.append(outer.top.left, right), witnesses), True)
        xs, (ys, more) = _marks(left, right, 0), self._section(left, right)
        outer = Corridor(_level(xs, ys.hi if ys else -INF), _level(xs, -ys.lo if ys else -INF))
        return TableCell(left, right, depth, outer, self._filled(xs, [*witnesses, *more]), not ys or fits_floats(ys))

    def _section(self, lo: float, hi: float) -> Section:
        if (lo, hi) not in self._sections:
            bounds = self._solutions.y_at({"x": Interval(Fraction(lo), Fraction(hi))}).bounds or ()
            ys = Interval(*(bound.outer for bound in bounds)) if bounds else None
            self._sections[lo, hi] = Section(ys, tuple(bound.point for bound in bounds if bound.point))
        return self._sections[lo, hi]

    def _between(self, left: float, right: float, first: Interval, last: Interval) -> Corridor | None:
        """None unless every curve of the hull is certainly smooth on the cell."""
        curvature, xs = self._curvature.on(left, right), _marks(left, right, 0)
        coarse = self._at_middle(self._formula, xs, xs)
        if not (curvature and coarse and fits_floats(first) and fits_floats(last)):
            return None
        allowed = max(_STRAY * approximately(min(first.width, last.width)), 1 / _LARGEST)
        xs = _marks(left, right, _FEWEST_SEGMENTS * math.sqrt(_stray(coarse.lo) / allowed))
        g, bend = self._at_middle(self._formula, xs, xs), self._at_middle(curvature, xs[:-1], xs[1:])
        if not (g and bend and (spread := self._curvature.spread(curvature, left, right)) < _LARGEST):
            return None
        top = _above(xs, first.hi, last.hi, g, bend.lo, spread)
        return Corridor(top, _above(xs, -first.lo, -last.lo, negate(g), -bend.hi, spread))

    def _at_middle(self, formula: Node, lo: Floats, hi: Floats) -> Ranges | None:
        """For each range of x. None near a pole, or the edge of a domain."""
        found = self._in_floats(formula, self._curvature.middle, lo, hi)
        with np.errstate(all="ignore"):
            margin = found.error + rounding(found.size + found.error) + np.zeros(len(lo))
            return Ranges(found.lo - margin, found.hi + margin) if (found.size + margin < _LARGEST).all() else None

    def _in_floats(self, formula: Node, point: Point, lo: Floats, hi: Floats) -> FloatIntervals:
        values = {name: FloatIntervals.of(Interval.point(value)) for name, value in point.items()}
        return enclose_in_floats(formula, values | {self._variable: FloatIntervals(lo, hi, np.zeros(len(lo)))})

    def _filled(self, xs: Floats, solutions: list[Point]) -> Corridor:
        heights = (self._in_floats(self._formula, point, xs, xs).lo for point in solutions)
        if not (curves := [each for each in heights if (abs(each) < _LARGEST).all()]):
            return Corridor(_level(xs, -INF), _level(xs, -INF))
        stray = max(map(_stray, curves))
        return Corridor(*(_highest_curve(xs, sign * np.array(curves) - stray) for sign in (1, -1)))


def _above(xs: Floats, first: End, last: End, g: Ranges, bend: Floats, spread: float) -> Polyline:
    """`g` is enclosed at each x. On each segment g'' ≥ bend, and |d''| ≤ spread."""
    width, t = xs[-1] - xs[0], (xs - xs[0]) / (xs[-1] - xs[0])
    start, end = approximately(first) - g.lo[0], approximately(last) - g.lo[-1]
    heights = g.hi + start * (1 - t) + end * t + spread * width**2 / 2 * t * (1 - t)
    # Where that sum is concave, it rises above a segment.
    sag = np.maximum(spread - bend, 0) * np.diff(xs) ** 2 / 8
    size = g.size.max() + abs(start) + abs(end) + (spread + abs(bend).max()) * width**2
    return Polyline(xs[:-1], xs[1:], heights[:-1] + sag + rounding(size), heights[1:] + sag + rounding(size))


def _level(xs: Floats, height: End) -> Polyline:
    rough = max(approximately(height), -_LARGEST)
    above = -INF if height == -INF else INF if rough >= _LARGEST else rough + rounding(abs(rough))
    return Polyline.through(xs, np.full(len(xs), above))


def _highest_curve(xs: Floats, curves: Floats) -> Polyline:
    """Each segment follows one curve. One that went from a curve to another would pass above both."""
    best, places = (curves[:, :-1] + curves[:, 1:]).argmax(axis=0), np.arange(len(xs) - 1)
    return Polyline(xs[:-1], xs[1:], curves[best, places], curves[best, places + 1])


def _marks(left: float, right: float, segments: float) -> Floats:
    count = max(math.ceil(min(segments, _MOST_SEGMENTS)), _FEWEST_SEGMENTS)
    return np.unique(np.linspace(left, right, count + 1))


def _stray(heights: Floats) -> float:
    """About how far a curve strays from the segments between these evenly spaced heights."""
    return float(abs(np.diff(heights, 2)).max(initial=0)) / 8


def fits_floats(interval: Interval) -> bool:
    return interval.lo > -_LARGEST and interval.hi < _LARGEST
