"""The sharp rule: a non-negative combination of inequalities, checked in mpmath.iv.

Whoever proposes the multipliers may be wrong. Then the rule rejects less, and never too much.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from ..arithmetic.enclosures import ends, integer_arithmetic
from ..arithmetic.intervals import End, Interval, approximately, is_finite
from ..errors import InternalError
from .box import Box, Side


class Inequality(NamedTuple):
    """coefficients · parameters ≤ bound, true of every solution."""

    coefficients: tuple[Fraction, ...]
    bound: Fraction
    row: int | None = None  # the number of the row that gives it; None for a limit on a parameter
    upper: bool = True  # a ceiling or an upper limit, and not a floor or a lower one

    @classmethod
    def limit(cls, side: Side, end: Fraction, dimensions: int) -> Inequality:
        sign = 1 if side.upper else -1
        return cls(
            tuple(Fraction(sign * (axis == side.axis)) for axis in range(dimensions)), sign * end, None, side.upper
        )


Terms = Sequence[tuple[Fraction, Inequality]]


class Combination:
    """Denominators are multiplied out, so that a slice can be cut at a solution's own value."""

    def __init__(self, terms: Terms) -> None:
        if any(multiplier < 0 for multiplier, _ in terms):
            raise InternalError("a multiplier is negative.")
        number = integer_arithmetic().number
        rows = [(*inequality.coefficients, inequality.bound) for _, inequality in terms]
        row_scale = math.lcm(*(value.denominator for row in rows for value in row))
        multiplier_scale = math.lcm(*(multiplier.denominator for multiplier, _ in terms))
        multipliers = [number(_times(multiplier, multiplier_scale)) for multiplier, _ in terms]
        *coefficients, self._bound = (
            sum(
                multiplier * number(_times(value, row_scale))
                for multiplier, value in zip(multipliers, values, strict=True)
            )
            for values in zip(*rows, strict=True)
        )
        self._terms = {axis: value for axis, value in enumerate(coefficients) if any(ends(value))}
        self._float_terms = {axis: approximately(ends(value).lo) for axis, value in self._terms.items()}
        self._float_bound = approximately(ends(self._bound).lo)

    def rejects(self, box: Box) -> bool:
        if self._plainly_obeyed(box):
            return False
        exact = integer_arithmetic()
        finite = [end for axis in self._terms for end in box.ranges[axis] if is_finite(end)]
        scale = math.lcm(*(end.denominator for end in finite))

        def scaled(end: End) -> End:
            return end * scale if is_finite(end) else end

        excess = -self._bound * exact.number(scale)
        for axis, coefficient in self._terms.items():
            excess += coefficient * exact.interval(Interval(*map(scaled, box.ranges[axis])))
        least = ends(excess).lo
        return least > 0 or (least == 0 and self._least_at_open_side(box))

    def _plainly_obeyed(self, box: Box) -> bool:
        """A guess in floats that spares most interval arithmetic. A wrong yes only keeps a slice."""
        least = [value * box.floats[axis][value < 0] for axis, value in self._float_terms.items()]
        size = sum(map(abs, least)) + abs(self._float_bound)
        return size > 1e-200 and sum(least) - self._float_bound < -1e-9 * size

    def _least_at_open_side(self, box: Box) -> bool:
        if box.open_side is None or box.open_side.axis not in self._terms:
            return False
        lo, hi = ends(self._terms[box.open_side.axis])
        return hi < 0 if box.open_side.upper else lo > 0


def _times(value: Fraction, multiple_of_denominator: int) -> int:
    return value.numerator * (multiple_of_denominator // value.denominator)


def implied_limit(terms: Terms, side: Side, box: Box) -> End | None:
    """Where the combination cuts this side of the box: a hint for the slicer."""
    coefficients = [
        sum(multiplier * inequality.coefficients[axis] for multiplier, inequality in terms)
        for axis in range(len(box.ranges))
    ]
    room = sum(multiplier * inequality.bound for multiplier, inequality in terms)
    own = coefficients[side.axis]
    if not (own > 0 if side.upper else own < 0):
        return None
    for axis, coefficient in enumerate(coefficients):
        if coefficient and axis != side.axis:
            end = box.ranges[axis][coefficient < 0]
            if not is_finite(end):
                return None
            room -= coefficient * end
    return Fraction(room) / own
