"""A formula with its derivatives, and the plane that bounds it on a box."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from ..arithmetic.intervals import ZERO, Interval, is_finite, to_bits
from ..errors import DomainError
from .exact import enclose, enclose_where_defined, multiply, subtract, value_at
from .formula import Node
from .symbolic import derivative


class Plane(NamedTuple):
    coefficients: tuple[Fraction, ...]
    offset: Fraction


class Differentiable:
    """A formula and its derivatives by the `axes` of a box. Its other names are variables."""

    def __init__(self, formula: Node, axes: Sequence[str]) -> None:
        self.formula, self.axes = formula, tuple(axes)

    @cached_property
    def slopes(self) -> dict[str, Node]:
        return {name: derivative(self.formula, name) for name in self.axes}

    def on(self, ranges: Sequence[Interval], variables: Mapping[str, Interval] | None = None) -> Interval | None:
        """Enclose the formula's values on the ranges; None if it has none there."""
        return enclose_where_defined(self.formula, self._values(ranges, variables or {}))

    def at(self, point: Sequence[Fraction], variables: Mapping[str, Interval] | None = None) -> Interval | None:
        """The value at a point. None unless the formula is certainly defined there."""
        return value_at(self.formula, self._values([Interval.point(value) for value in point], variables or {}))

    def plane_below(self, direction: int, ranges: Sequence[Interval]) -> Plane | None:
        """direction·formula ≥ coefficients·point + offset throughout, by the mean value theorem."""
        if not all(interval.bounded for interval in ranges):
            return None
        values, signed = self._values(ranges, {}), Interval.point(Fraction(direction))
        centre, terms, coefficients = [Interval.point(interval.middle) for interval in ranges], [], []
        try:
            enclose(self.formula, values)
            for name, interval, middle in zip(self.axes, ranges, centre, strict=True):
                slope = multiply(signed, enclose(self.slopes[name], values))
                coefficient = slope.middle if slope.lo == slope.hi else to_bits(slope.middle)
                coefficients.append(coefficient)
                terms.append(multiply(subtract(slope, Interval.point(coefficient)), subtract(interval, middle)).lo)
                terms.append(-coefficient * middle.lo)
            terms.append(multiply(signed, enclose(self.formula, self._values(centre, {}))).lo)
        except DomainError:
            return None
        finite = [term for term in terms if is_finite(term)]
        return Plane(tuple(coefficients), sum(finite, ZERO)) if len(finite) == len(terms) else None

    def _values(self, ranges: Sequence[Interval], variables: Mapping[str, Interval]) -> dict[str, Interval]:
        return dict(zip(self.axes, ranges, strict=True)) | dict(variables)
