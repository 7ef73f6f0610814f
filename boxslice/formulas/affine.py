"""Affine arithmetic on arrays: a formula as a plane over a box, with a bound on its distance from that plane.

Each name of the box is centre + radius·ε, with ε in [−1, 1]. At every point where a formula has a value,
that value lies within `remainder` of centre + Σ slope·ε, and also within `ranges`. The remainder of a
smooth formula shrinks with the square of the box.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

from ..arithmetic.floats import TINY, Array, rounding
from ..arithmetic.intervals import Interval
from .estimate import FLOAT_FUNCTIONS, FUNCTION_ERROR
from .formula import Node, apply, evaluate, named
from .outward import DOMAINS, Outward, Ranges, around
from .symbolic import derivative

# Sensitivities only guide the splitting, and are kept below this.
VAST = 1e100
# Covers the rounding of a bend, which takes a few operations and calls of a function.
_BEND_ERROR = 1e-9


class Affine(NamedTuple):
    ranges: Ranges
    centre: Array
    remainder: Array
    slopes: Mapping[str, Array]
    size: Array  # |centre| + Σ|slope| + remainder
    sensitivities: Mapping[str, Array]  # roughly how far each name moves the value

    @classmethod
    def within(cls, ranges: Ranges) -> Affine:
        """A value of which only the range is known."""
        centre, radius = ranges.centred()
        return cls(ranges, centre, radius, {}, np.abs(centre) + radius, {})

    @classmethod
    def of_name(cls, name: str, ranges: Ranges) -> Affine:
        centre, radius = ranges.centred()
        return cls(ranges, centre, 0.0, {name: radius}, np.abs(centre) + radius, {name: np.minimum(radius, VAST)})


Weighted = Sequence[tuple[Array, Affine]]


def _combined(terms: Weighted, offset: Array, error: Array, ranges: Ranges, sensitivities: dict[str, Array]) -> Affine:
    """Σ weight·term + offset ± error.

    The centre, the slopes and the remainder are each a sum of at most three products, so together they are
    off by less than 8u of Σ|weight|·size + |offset| + error. `rounding` of that also covers an offset that
    is itself a rounded sum of products no larger than those.
    """
    centre, remainder, size = offset, error, np.abs(offset) + error
    slopes: dict[str, Array] = {}
    for weight, term in terms:
        centre, stretch = centre + weight * term.centre, np.abs(weight)
        remainder, size = remainder + stretch * term.remainder, size + stretch * term.size
        for name, slope in term.slopes.items():
            slopes[name] = slopes[name] + weight * slope if name in slopes else weight * slope
    margin = rounding(size)
    remainder = remainder + margin
    reach = sum(map(np.abs, slopes.values()), remainder) + margin
    ranges = ranges.intersect(Ranges(centre - reach, centre + reach))

    # Where the plane says less than the range, or overflowed, the range takes its place.
    useful = remainder < (ranges.hi - ranges.lo) / 2 + margin
    if not useful.all():
        middle, radius = ranges.centred()
        centre, remainder = np.where(useful, centre, middle), np.where(useful, remainder, radius)
        slopes = {name: np.where(useful, slope, 0) for name, slope in slopes.items()}
        reach = np.where(useful, reach, radius)
    return Affine(ranges, centre, remainder, slopes, np.abs(centre) + reach, sensitivities)


def _summed_sensitivities(terms: Weighted) -> dict[str, Array]:
    total: dict[str, Array] = {}
    for weight, term in terms:
        for name, sensitivity in term.sensitivities.items():
            total[name] = total.get(name, 0) + weight * sensitivity
    return total


def _scaled_sensitivities(sensitivities: Mapping[str, Array], ranges: Ranges) -> dict[str, Array]:
    """Scale the sensitivities so that they add up to the radius of the result."""
    radius, total = np.minimum((ranges.hi - ranges.lo) / 2, VAST), sum(sensitivities.values(), TINY)
    return {name: radius * (sensitivity / total) for name, sensitivity in sensitivities.items()}


def _sum(left: Affine, sign: float, right: Affine, ranges: Ranges) -> Affine:
    return _combined([(1.0, left), (sign, right)], 0.0, 0.0, ranges, _summed_sensitivities([(1, left), (1, right)]))


def _product(left: Affine, right: Affine, ranges: Ranges) -> Affine:
    """xy = m·y + n·x − mn + (x − m)(y − n), with m and n the middles of the ranges."""
    if not left.slopes or not right.slopes:
        factor, varying = (right, left) if left.slopes else (left, right)
        sensitivities = _summed_sensitivities([(np.minimum(factor.size, VAST), varying)])
        return _combined([(factor.centre, varying)], 0.0, factor.remainder * varying.ranges.size, ranges, sensitivities)
    (left_middle, left_radius), (right_middle, right_radius) = left.ranges.centred(), right.ranges.centred()
    stretches = [(np.minimum(right.ranges.size, VAST), left), (np.minimum(left.ranges.size, VAST), right)]
    return _combined(
        [(right_middle, left), (left_middle, right)],
        -left_middle * right_middle,
        left_radius * right_radius,
        ranges,
        _scaled_sensitivities(_summed_sensitivities(stretches), ranges),
    )


class _Chord(NamedTuple):
    """A function between two ends: its values there, and how far it may sag below its chord or bulge above."""

    ends: Ranges
    first: Array
    last: Array
    sag: Array
    bulge: Array

    def of(self, argument: Affine, ranges: Ranges) -> Affine:
        """The float chord is off by no more than at its ends: the function's error, and its slope's underflow."""
        lo, width = self.ends.lo, self.ends.hi - self.ends.lo
        slope = (self.last - self.first) / np.where(width > 0, width, 1)
        at_ends = (FUNCTION_ERROR + 1) * rounding(np.maximum(np.abs(self.first), np.abs(self.last))) + TINY * width
        error = (self.sag + self.bulge) * (0.5 + _BEND_ERROR) + at_ends + rounding(np.abs(slope * lo))
        offset = self.first - slope * lo + (self.bulge - self.sag) / 2
        sensitivities = _scaled_sensitivities(argument.sensitivities, ranges)
        return _combined([(slope, argument)], offset, error, ranges, sensitivities)


def _exp_chord(ends: Ranges) -> _Chord:
    """The chord of exp. With the upper end at 0 and a chord of slope m, the sag is greatest at ln m."""
    width, last = ends.hi - ends.lo, np.exp(ends.hi)
    slope = -np.expm1(-width) / width
    sag = np.fmin(width * width / 8, 1 - slope + slope * np.log(slope) + _BEND_ERROR)
    return _Chord(ends, np.exp(ends.lo), last, (last + TINY) * sag, 0.0)


def _ln_chord(ends: Ranges) -> _Chord:
    """The chord of ln. With the lower end at 1 and a chord of slope m, the bulge is greatest at 1/m."""
    width = (ends.hi - ends.lo) / ends.lo
    slope = np.log1p(width) / width
    bulge = np.fmin(width * width / 8, slope - 1 - np.log(slope) + _BEND_ERROR)
    return _Chord(ends, np.log(ends.lo), np.log(ends.hi), 0.0, bulge)


def _reciprocal_chord(ends: Ranges) -> _Chord:
    """The bend is greatest at the geometric mean. Its cancellation costs a few u of the values at the ends."""
    first, last = 1 / ends.lo, 1 / ends.hi
    bend = (np.sqrt(np.abs(first)) - np.sqrt(np.abs(last))) ** 2
    return _Chord(ends, first, last, np.where(ends.lo > 0, bend, 0), np.where(ends.hi < 0, bend, 0))._replace(
        first=np.where((ends.lo > 0) | (ends.hi < 0), first, np.nan)
    )


def _abs_chord(ends: Ranges) -> _Chord:
    lo, hi = ends
    near, far = np.minimum(-lo, hi), ends.size
    return _Chord(ends, np.abs(lo), np.abs(hi), np.where(near > 0, 2 * near / (1 + near / far), 0), 0.0)


def _smooth_chord(function: Node, ends: Ranges, first: Array, last: Array) -> _Chord:
    """f − chord = −f″(ξ)·(t − lo)(hi − t)/2 for some ξ between the ends. A pole makes f″ unbounded."""
    curvature = evaluate(_second_derivative(function), {"t": ends}, Outward())
    most = (ends.hi - ends.lo) ** 2 / 8 + TINY
    return _Chord(ends, first, last, most * np.maximum(curvature.hi, 0), most * np.maximum(-curvature.lo, 0))


@cache
def _second_derivative(function: Node) -> Node:
    return derivative(derivative(function, "t"), "t")


_CHORDS = {"exp": _exp_chord, "ln": _ln_chord, "abs": _abs_chord}


class AffineAlgebra:
    """The algebra of affine forms, for one evaluation. `outward` notes where the formula has no value."""

    def __init__(self) -> None:
        self.outward = Outward()

    def constant(self, value: Interval) -> Affine:
        return Affine.within(around(value))

    def apply(self, operation: str, *arguments: Affine) -> Affine:
        if operation == "divide":
            return self.apply("multiply", arguments[0], self._reciprocal(arguments[1]))
        ranges = self.outward.apply(operation, *(argument.ranges for argument in arguments))
        if not any(argument.slopes for argument in arguments):
            return Affine.within(ranges)
        if len(arguments) == 1:
            return self._function(operation, arguments[0], ranges)
        left, right = arguments
        if operation == "multiply":
            return _product(left, right, ranges)
        if operation == "power":
            return _power(left, right, ranges)
        if operation in ("min", "max"):
            return _extreme(operation, left, right, ranges)
        return _sum(left, 1.0 if operation == "add" else -1.0, right, ranges)

    def raised(self, base: Affine, exponent: Fraction) -> Affine:
        if exponent < 0:
            return self._reciprocal(self.raised(base, -exponent))
        if exponent.denominator == 2:
            return self.raised(self.apply("sqrt", base), 2 * exponent)
        power = Node("constant", value=Interval.point(exponent))
        if exponent.denominator != 1:
            return self.apply("power", base, self.constant(power.value))
        if exponent == 1:
            return base
        ranges, (lo, hi), whole = self.outward.raised(base.ranges, exponent), base.ranges, exponent.numerator
        if not base.slopes or not whole:
            return Affine.within(ranges)
        if whole == 2:
            return _Chord(base.ranges, lo * lo, hi * hi, (hi - lo) ** 2 / 4, 0.0).of(base, ranges)
        return _smooth_chord(apply("power", named("t"), power), base.ranges, lo**whole, hi**whole).of(base, ranges)

    def _reciprocal(self, argument: Affine) -> Affine:
        ranges = self.outward.reciprocal(argument.ranges)
        return _reciprocal_chord(argument.ranges).of(argument, ranges) if argument.slopes else Affine.within(ranges)

    def _function(self, name: str, argument: Affine, ranges: Ranges) -> Affine:
        ends = (
            Ranges(*(np.clip(end, *DOMAINS[name]) for end in argument.ranges)) if name in DOMAINS else argument.ranges
        )
        if name in _CHORDS:
            return _CHORDS[name](ends).of(argument, ranges)
        first, last = map(FLOAT_FUNCTIONS[name], ends)
        # Near their zeros, we trust sin and cos only to within ulps of 1.
        chord = _smooth_chord(apply(name, named("t")), ends, first, last)
        floor = FUNCTION_ERROR * rounding(1) if name in ("sin", "cos") else 0.0
        return chord._replace(sag=chord.sag + floor, bulge=chord.bulge + floor).of(argument, ranges)


def _power(base: Affine, exponent: Affine, ranges: Ranges) -> Affine:
    """exp(exponent·ln base) where the base is positive. Elsewhere only the range is known."""
    algebra = AffineAlgebra()
    found = algebra.apply("exp", algebra.apply("multiply", exponent, algebra.apply("ln", base)))
    error = np.where(base.ranges.lo > 0, 0, np.inf)
    return _combined([(1.0, found)], 0.0, error, ranges, _scaled_sensitivities(found.sensitivities, ranges))


def _extreme(name: str, left: Affine, right: Affine, ranges: Ranges) -> Affine:
    """(left + right ± |left − right|)/2."""
    algebra = AffineAlgebra()
    distance = algebra.apply("abs", algebra.apply("subtract", left, right))
    sensitivities = _scaled_sensitivities(_summed_sensitivities([(1, left), (1, right)]), ranges)
    terms = [(0.5, left), (0.5, right), (0.5 if name == "max" else -0.5, distance)]
    return _combined(terms, 0.0, 0.0, ranges, sensitivities)
