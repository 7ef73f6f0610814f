"""The corridor between two x at which the solution set has been asked for y.

A solution f differs from its chord by f''(ξ)·(x − x₀)(x − x₁)/2, for some ξ in the cell. Its chord lies below that of
the two upper bounds, and f'' is enclosed over the hull. So a parabola lies above the corridor, and another below it.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...arithmetic.floats import FloatIntervals, Floats, rounding
from ...arithmetic.intervals import INF, End, Interval, approximately
from ...errors import DomainError
from ...formulas.exact import enclose
from ...formulas.floats import enclose_in_floats
from ...formulas.formula import Node, constant
from ...formulas.symbolic import derivative
from ..solution_set import SolutionSet
from .polyline import Polyline

_MOST_SEGMENTS = 256
# A parabola is cut into segments that stray from it by this share of the corridor's width.
_STRAY = 1e-3
_LARGEST = 1e150  # sums and products of such heights cannot overflow


class Section(NamedTuple):
    """What is known of y at one x, or over one cell."""

    ys: Interval | None  # None: the model has no value there
    solutions: tuple[Mapping[str, Fraction], ...]  # that come near its ends


class Corridor(NamedTuple):
    """Bounds from above on y, and on −y."""

    top: Polyline
    bottom: Polyline


class Cell(NamedTuple):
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
        self._slope = derivative(self._formula, self._variable)
        self._sections: dict[tuple[float, float], Section] = {}
        self.finished = solutions.finished

    def cell(self, left: float, right: float, depth: int) -> Cell:
        ends = self._section(left, left), self._section(right, right)
        witnesses = [point for end in ends for point in end.solutions]
        bends = self._bends(left, right)
        if bends and (first := ends[0].ys) and (last := ends[1].ys) and _fit_floats(*first, *last, *bends):
            width = max(approximately(min(first.width, last.width)), 1e-300)
            bend = approximately(max(-bends.lo, bends.hi))
            wanted = math.sqrt(bend / 4 / _STRAY) / math.sqrt(width)
            xs = np.unique(np.linspace(left, right, 2 + int(min(wanted, _MOST_SEGMENTS))))
            outer = Corridor(_above(xs, first.hi, last.hi, -bends.lo), _above(xs, -first.lo, -last.lo, bends.hi))
            return Cell(left, right, depth, outer, self._filled(xs, witnesses, bend), True)
        xs, (ys, more) = np.array([left, right]), self._section(left, right)
        outer = Corridor(_level(xs, ys.hi if ys else -INF), _level(xs, -ys.lo if ys else -INF))
        return Cell(left, right, depth, outer, self._filled(xs, [*witnesses, *more], 0), not ys or _fit_floats(*ys))

    def _section(self, lo: float, hi: float) -> Section:
        if (lo, hi) not in self._sections:
            answer = self._solutions.y_at({"x": Interval(Fraction(lo), Fraction(hi))})
            self.finished &= answer.finished
            bounds = answer.bounds or ()
            ys = Interval(*(bound.outer for bound in bounds)) if bounds else None
            self._sections[lo, hi] = Section(ys, tuple(bound.point for bound in bounds if bound.point))
        return self._sections[lo, hi]

    def _bends(self, left: float, right: float) -> Interval | None:
        """f''·width²/2 on the cell. None unless every solution is certainly smooth there."""
        span = Interval(Fraction(left), Fraction(right))
        values = {**(self._solutions.hull or {}), self._variable: span}
        try:
            enclose(self._formula, values)
            slope = _without_kinks(self._slope, self._variable, values)
            enclose(slope, values)
            curvature = enclose(derivative(slope, self._variable), values)
        except DomainError:
            return None
        return Interval(*(end * span.width**2 / 2 for end in curvature)) if curvature.bounded else None

    def _filled(self, xs: Floats, solutions: list[Mapping[str, Fraction]], bend: float) -> Corridor:
        heights = [np.full(len(xs), np.nan)]
        for point in solutions:
            values = {name: FloatIntervals.of(Interval.point(value)) for name, value in point.items()}
            values[self._variable] = FloatIntervals(xs, xs, np.zeros(len(xs)))
            heights.append(np.broadcast_to(enclose_in_floats(self._formula, values).lo, xs.shape))
        stray = bend / 4 / (len(xs) - 1) ** 2
        top, bottom = (np.fmax.reduce(sign * np.array(heights)) - stray for sign in (1, -1))
        return Corridor(
            *(Polyline.through(xs, each) if _fit_floats(*each) else _level(xs, -INF) for each in (top, bottom))
        )


def _fit_floats(*values: End) -> bool:
    return all(-_LARGEST < value < _LARGEST for value in values)


def _above(xs: Floats, first: End, last: End, bend: End) -> Polyline:
    """Lies above first·(1 − t) + last·t + bend·t(1 − t), where t runs from 0 to 1 across the cell."""
    start, end, bulge = map(approximately, (first, last, bend))
    t = (xs - xs[0]) / (xs[-1] - xs[0])
    sag = max(bulge, 0) * np.diff(t).max() ** 2 / 4  # of a chord below a concave parabola
    heights = start * (1 - t) + end * t + bulge * t * (1 - t) + sag
    return Polyline.through(xs, heights + rounding(abs(start) + abs(end) + abs(bulge)))


def _level(xs: Floats, height: End) -> Polyline:
    rough = approximately(height)
    above = -INF if height == -INF else INF if rough >= _LARGEST else max(rough, -_LARGEST)
    return Polyline.through(xs, np.full(len(xs), above + rounding(abs(above)) if math.isfinite(above) else above))


def _without_kinks(node: Node, variable: str, values: Mapping[str, Interval]) -> Node:
    """The slopes of abs, min and max hold a sign. It is a constant, or the curve may have a kink."""
    if variable not in node.names:
        return node
    if node.operation != "sign":
        return node._replace(arguments=tuple(_without_kinks(each, variable, values) for each in node.arguments))
    lo, hi = enclose(node.arguments[0], values)
    if lo <= 0 <= hi:
        raise DomainError("it may have a kink")
    return constant(1 if lo > 0 else -1)
