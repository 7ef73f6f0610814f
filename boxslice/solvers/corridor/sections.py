"""The corridor between two x at which the solution set has been asked for y.

Let g be the curve at the middle of the hull, and d = f − g for a solution f. Then d differs from its chord by
d''(ξ)·(x − x₀)(x − x₁)/2, for some ξ in the cell. Its chord lies below that of the two upper bounds less g, and d'' is
enclosed over the hull. So g plus a parabola lies above the corridor, and likewise below. Since d'' shrinks with the
hull, small error bars need no more cells than large ones.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import product
from typing import NamedTuple

import numpy as np

from ...arithmetic.floats import FloatIntervals, Floats, Indices, rounding
from ...arithmetic.intervals import INF, End, Interval, approximately
from ...errors import DomainError
from ...formulas.affine import Affine, AffineAlgebra
from ...formulas.exact import enclose
from ...formulas.formula import Node, constant, evaluate
from ...formulas.outward import Ranges, around, negate
from ...formulas.running_error import enclose_in_floats
from ...formulas.symbolic import derivative
from ..solution_set import SolutionSet

# The hull is cut into parts, on which planes fit closer. Arrays this small cost hardly more than one number.
_MOST_PARTS, _MOST_CUTS = 100, 4
_SEGMENTS = 16

_FEWEST_SEGMENTS, _MOST_SEGMENTS = 32, 8192
# A curve is cut into segments that depart from it by about this share of the corridor's width.
_DEPARTURE = 1e-3
_LARGEST = 1e100  # sums and products of such numbers cannot overflow

_Parameters = Mapping[str, Fraction]


class Polyline(NamedTuple):
    """Segment k runs from (left[k], start[k]) to (right[k], end[k]). If one height is infinite, both are."""

    left: Floats
    right: Floats
    start: Floats
    end: Floats

    @classmethod
    def through(cls, xs: Floats, heights: Floats) -> Polyline:
        return cls(xs[:-1], xs[1:], heights[:-1], heights[1:])

    @classmethod
    def joined(cls, parts: Sequence[Polyline]) -> Polyline:
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def first_reaching(self, levels: Floats) -> Floats:
        """An x left of which it stays below each level; inf if it does so throughout."""
        places = np.searchsorted(np.maximum.accumulate(np.maximum(self.start, self.end)), levels)
        left, right, start, end = (array.take(places, mode="clip") for array in self)
        with np.errstate(all="ignore"):
            crossing = left + (levels - start) / (end - start) * (right - left) - rounding(abs(left) + abs(right))
        return np.where(places == len(self.left), INF, np.where(start >= levels, left, np.fmax(crossing, left)))

    def last_reaching(self, levels: Floats) -> Floats:
        mirrored = Polyline(-self.right[::-1], -self.left[::-1], self.end[::-1], self.start[::-1])
        return -mirrored.first_reaching(levels)

    def highest(self, lo: Floats, hi: Floats) -> Floats:
        """The greatest height over each range of x, which must lie within the polyline's own."""
        first, last = np.searchsorted(self.right, lo), np.searchsorted(self.right, hi)
        highest: Floats = np.maximum(self._at(lo, first), self._at(hi, last))
        # joints[k] is the highest of the `count` joints that follow segment k. Two such runs cover a range.
        joints, count = np.maximum(self.end[:-1], self.start[1:]), 1
        while (wide := np.flatnonzero(last - first >= count)).size:
            highest[wide] = np.maximum(highest[wide], np.maximum(joints[first[wide]], joints[last[wide] - count]))
            joints, count = np.maximum(joints[:-count], joints[count:]), 2 * count
        return highest

    def _at(self, xs: Floats, places: Indices) -> Floats:
        left, right, start, end = (array[places] for array in self)
        with np.errstate(all="ignore"):
            heights = start + (xs - left) / (right - left) * (end - start) + rounding(abs(start) + abs(end))
        return np.where(np.isinf(start), start, np.where(np.isfinite(heights), heights, INF))


class Curvature:
    """Bounds on the model's second derivative in x, over the hull of the parameters."""

    def __init__(self, formula: Node, variable: str, hull: Mapping[str, Interval]) -> None:
        self._formula, self._variable, self._slope = formula, variable, derivative(formula, variable)
        box = {name: around(interval) for name, interval in hull.items()}
        self._box = {name: Interval(Fraction(float(lo)), Fraction(float(hi))) for name, (lo, hi) in box.items()}
        self.middle = {name: Fraction(float(lo + hi) / 2) for name, (lo, hi) in box.items()}
        cuts = max(count for count in range(1, _MOST_CUTS + 1) if count ** len(box) <= _MOST_PARTS)
        places = np.array(list(product(range(cuts), repeat=len(box))))
        self._parts = {}  # the middle as a box of no width, and then each part
        for (name, ranges), own in zip(box.items(), places.T, strict=True):
            marks, middle = _marks(*ranges, cuts), [float(self.middle[name])]
            self._parts[name] = Ranges(*(np.append(middle, marks[own + step])[:, None] for step in (0, 1)))

    def on(self, left: float, right: float) -> Node | None:
        """The second derivative. None unless every curve of the hull certainly has a continuous slope there."""
        values = {**self._box, self._variable: Interval(Fraction(left), Fraction(right))}
        try:
            enclose(self._formula, values)
            slope = self._without_kinks(self._slope, values)
            enclose(slope, values)
            return self._without_kinks(derivative(slope, self._variable), values)
        except DomainError:
            return None

    def spread(self, second_derivative: Node, left: float, right: float) -> float:
        """Bound how far the second derivative is from that at the hull's middle. Their planes' slopes in x cancel."""
        xs = _marks(left, right, _SEGMENTS)
        ranges = {**self._parts, self._variable: Ranges(xs[:-1], xs[1:])}
        with np.errstate(all="ignore"):
            values = {name: Affine.of_name(name, each) for name, each in ranges.items()}
            plane = evaluate(second_derivative, values, AffineAlgebra())
            zeros = np.zeros((len(next(iter(self._parts.values())).lo), _SEGMENTS))
            slopes = dict(plane.slopes)
            centre, along_x = plane.centre + zeros, slopes.pop(self._variable, 0) + zeros
            rest = sum(map(abs, slopes.values()), plane.remainder + zeros)
            distance = abs(centre - centre[0]) + abs(along_x - along_x[0]) + rest + rest[0]
            return float((distance + rounding(distance)).max())

    def _without_kinks(self, node: Node, values: Mapping[str, Interval]) -> Node:
        """Replace each sign in the slope of abs, min or max by its constant value. Raise DomainError if it varies."""
        if self._variable not in node.names:
            return node
        if node.operation != "sign":
            return node._replace(arguments=tuple(self._without_kinks(each, values) for each in node.arguments))
        lo, hi = enclose(node.arguments[0], values)
        if lo <= 0 <= hi:
            raise DomainError("it may have a kink")
        return constant(1 if lo > 0 else -1)


def _marks(lo: float, hi: float, count: int) -> Floats:
    """Evenly spaced marks, in order, with exactly these ends."""
    return np.sort(np.linspace(lo, hi, count + 1).clip(lo, hi))


class Section(NamedTuple):
    """What is known of y at one x, or over one cell."""

    ys: Interval | None  # None: the model has no value there
    solutions: tuple[_Parameters, ...]  # that come near its ends


class Edges(NamedTuple):
    """Bounds from above on y, and on −y."""

    top: Polyline
    bottom: Polyline


class TableCell(NamedTuple):
    left: float
    right: float
    depth: int
    outer: Edges  # proved
    inner: Edges  # about what known solutions fill. It only tells when to split.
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
        xs, (ys, more) = _cut_points(left, right, 0), self._section(left, right)
        outer = Edges(_level(xs, ys.hi if ys else -INF), _level(xs, -ys.lo if ys else -INF))
        return TableCell(left, right, depth, outer, self._filled(xs, [*witnesses, *more]), not ys or fits_floats(ys))

    def _section(self, lo: float, hi: float) -> Section:
        if (lo, hi) not in self._sections:
            bounds = self._solutions.y_at({"x": Interval(Fraction(lo), Fraction(hi))}).bounds or ()
            ys = Interval(*(bound.outer for bound in bounds)) if bounds else None
            self._sections[lo, hi] = Section(ys, tuple(bound.point for bound in bounds if bound.point))
        return self._sections[lo, hi]

    def _between(self, left: float, right: float, first: Interval, last: Interval) -> Edges | None:
        """The corridor's edges on a cell. None unless every curve of the hull is certainly smooth there."""
        curvature, xs = self._curvature.on(left, right), _cut_points(left, right, 0)
        coarse = self._at_middle(self._formula, xs, xs)
        if not (curvature and coarse and fits_floats(first) and fits_floats(last)):
            return None
        allowed = max(_DEPARTURE * approximately(min(first.width, last.width)), 1 / _LARGEST)
        xs = _cut_points(left, right, _FEWEST_SEGMENTS * math.sqrt(_departure(coarse.lo) / allowed))
        g, bend = self._at_middle(self._formula, xs, xs), self._at_middle(curvature, xs[:-1], xs[1:])
        if not (g and bend and (spread := self._curvature.spread(curvature, left, right)) < _LARGEST):
            return None
        top = _above(xs, first.hi, last.hi, g, bend.lo, spread)
        return Edges(top, _above(xs, -first.lo, -last.lo, negate(g), -bend.hi, spread))

    def _at_middle(self, formula: Node, lo: Floats, hi: Floats) -> Ranges | None:
        """Enclose a formula at the hull's middle, on each range of x. None near a pole, or the edge of a domain."""
        found = self._in_floats(formula, self._curvature.middle, lo, hi)
        with np.errstate(all="ignore"):
            margin = found.error + rounding(found.size + found.error) + np.zeros(len(lo))
            return Ranges(found.lo - margin, found.hi + margin) if (found.size + margin < _LARGEST).all() else None

    def _in_floats(self, formula: Node, point: _Parameters, lo: Floats, hi: Floats) -> FloatIntervals:
        values = {name: FloatIntervals.of(Interval.point(value)) for name, value in point.items()}
        return enclose_in_floats(formula, values | {self._variable: FloatIntervals(lo, hi, np.zeros(len(lo)))})

    def _filled(self, xs: Floats, solutions: list[_Parameters]) -> Edges:
        heights = (self._in_floats(self._formula, point, xs, xs).lo for point in solutions)
        if not (curves := [each for each in heights if (abs(each) < _LARGEST).all()]):
            return Edges(_level(xs, -INF), _level(xs, -INF))
        departure = max(map(_departure, curves))
        return Edges(*(_highest_curve(xs, sign * np.array(curves) - departure) for sign in (1, -1)))


def _above(xs: Floats, first: End, last: End, g: Ranges, bend: Floats, spread: float) -> Polyline:
    """A polyline above the corridor. `g` is enclosed at each x, and on each segment g'' ≥ bend and |d''| ≤ spread."""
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
    """A polyline whose segments each follow the highest curve. One that joined two would pass above both."""
    best, places = (curves[:, :-1] + curves[:, 1:]).argmax(axis=0), np.arange(len(xs) - 1)
    return Polyline(xs[:-1], xs[1:], curves[best, places], curves[best, places + 1])


def _cut_points(left: float, right: float, segments: float) -> Floats:
    count = max(math.ceil(min(segments, _MOST_SEGMENTS)), _FEWEST_SEGMENTS)
    return np.unique(np.linspace(left, right, count + 1))


def _departure(heights: Floats) -> float:
    """About how far a curve departs from the segments between these evenly spaced heights."""
    return float(abs(np.diff(heights, 2)).max(initial=0)) / 8


def fits_floats(interval: Interval) -> bool:
    return interval.lo > -_LARGEST and interval.hi < _LARGEST
