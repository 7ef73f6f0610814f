"""A formula with its derivatives, and the plane that bounds it on a box."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from ..arithmetic.intervals import ZERO, Interval, is_finite, to_bits
from ..errors import DomainError
from .exact import enclose, enclose_where_defined, multiply, subtract
from .formula import Node
from .symbolic import derivative, with_zeros


class Plane(NamedTuple):
    coefficients: tuple[Fraction, ...]
    offset: Fraction


class Curve:
    """`axes` name the ranges of a box. The formula's other names are variables."""

    def __init__(self, formula: Node, axes: Sequence[str]) -> None:
        self.formula, self.axes = formula, tuple(axes)
        self.slopes = {name: derivative(formula, name) for name in (*axes, *formula.names)}

    def on(self, ranges: Sequence[Interval], variables: Mapping[str, Interval] | None = None) -> Interval | None:
        """Holds every value that it takes there; None if it takes none."""
        return enclose_where_defined(self.formula, self._values(ranges, variables or {}))

    def at(self, point: Sequence[Fraction], variables: Mapping[str, Interval] | None = None) -> Interval | None:
        """None unless it is certainly defined, and so continuous in the variables."""
        try:
            return enclose(self.formula, self._values([Interval.point(value) for value in point], variables or {}))
        except DomainError:
            return None

    def plane_below(
        self, direction: int, ranges: Sequence[Interval], variables: Mapping[str, Interval] | None = None
    ) -> Plane | None:
        """direction·formula ≥ coefficients·point + offset throughout, by the mean value theorem.

        Each variable is moved to the end of its bar where direction·formula is likely least.
        """
        values, signed = self._values(ranges, variables or {}), Interval.point(Fraction(direction))
        if not all(interval.bounded for interval in values.values()):
            return None
        terms, coefficients, ends = [], [], {}
        zeros = tuple(name for name, bar in (variables or {}).items() if not any(bar))
        slopes = _slopes_at_zero(self.formula, zeros, tuple(self.slopes)) if zeros else self.slopes
        try:
            enclose(self.formula, values)
            for name, bar in (variables or {}).items():
                ends[name] = bar
                if bar.lo != bar.hi:
                    slope = multiply(signed, enclose(slopes[name], values))
                    ends[name] = Interval.point(bar[slope.middle < 0])
                    terms.append(multiply(slope, subtract(bar, ends[name])).lo)
            values |= ends
            centre = [Interval.point(interval.middle) for interval in ranges]
            for name, interval, middle in zip(self.axes, ranges, centre, strict=True):
                slope = multiply(signed, enclose(slopes[name], values))
                coefficient = slope.middle if slope.lo == slope.hi else to_bits(slope.middle)
                coefficients.append(coefficient)
                terms.append(multiply(subtract(slope, Interval.point(coefficient)), subtract(interval, middle)).lo)
                terms.append(-coefficient * middle.lo)
            terms.append(multiply(signed, enclose(self.formula, self._values(centre, ends))).lo)
        except DomainError:
            return None
        finite = [term for term in terms if is_finite(term)]
        return Plane(tuple(coefficients), sum(finite, ZERO)) if len(finite) == len(terms) else None

    def _values(self, ranges: Sequence[Interval], variables: Mapping[str, Interval]) -> dict[str, Interval]:
        return dict(zip(self.axes, ranges, strict=True)) | dict(variables)


@lru_cache(maxsize=16)
def _slopes_at_zero(formula: Node, zeros: tuple[str, ...], names: tuple[str, ...]) -> dict[str, Node]:
    """At x = 0, a power law has a value, though its derivative as written has none."""
    return {name: derivative(with_zeros(formula, zeros), name) for name in names}
