"""How much more sharply than the curve at the middle of the hull any solution can bend."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from itertools import product

import numpy as np

from ...arithmetic.floats import Floats, rounding
from ...arithmetic.intervals import Interval
from ...errors import DomainError
from ...formulas.affine import Affine, AffineAlgebra
from ...formulas.exact import enclose
from ...formulas.formula import Node, constant, evaluate
from ...formulas.outward import Ranges, around
from ...formulas.symbolic import derivative

# The hull is cut into parts, on which planes fit closer. Arrays this small cost hardly more than one number.
_MOST_PARTS, _MOST_CUTS = 100, 4
_SEGMENTS = 16


class Curvature:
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
        """A bound on its distance from that at the middle. Each is near a plane, so their slopes in x cancel."""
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
        """The slopes of abs, min and max hold a sign. It is a constant, or the curve may have a kink."""
        if self._variable not in node.names:
            return node
        if node.operation != "sign":
            return node._replace(arguments=tuple(self._without_kinks(each, values) for each in node.arguments))
        lo, hi = enclose(node.arguments[0], values)
        if lo <= 0 <= hi:
            raise DomainError("it may have a kink")
        return constant(1 if lo > 0 else -1)


def _marks(lo: float, hi: float, count: int) -> Floats:
    """In order, and with exactly these ends."""
    return np.sort(np.linspace(lo, hi, count + 1).clip(lo, hi))
