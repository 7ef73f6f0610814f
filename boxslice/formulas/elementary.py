"""The rising functions on exact intervals: rational where the result is, and rounded outward where not.

Each takes one end, which must lie in the closure of its domain. `rising` extends it to an interval.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from functools import wraps

from ..arithmetic.enclosures import FUNCTION_BITS, enclose_function, enclose_pi
from ..arithmetic.intervals import EVERYTHING, INF, ONE, ZERO, End, Interval, is_finite, magnitude

Function = Callable[[End], Interval]

# Beyond this, exp is bounded by 0 or infinity rather than written out.
_LARGEST_EXPONENT = Fraction(5000)
# Below this, a difference of exponentials would cancel too many bits.
_SMALL = Fraction(1, 2**30)
# Beyond this, erf is within 1e-43 of 1.
_ERF_SATURATES = 10


def rising(function: Function, argument: Interval) -> Interval:
    low = function(argument.lo)
    return low if argument.lo == argument.hi else Interval(low.lo, function(argument.hi).hi)


def _odd(function: Function) -> Function:
    """Extends a function of positive values."""

    @wraps(function)
    def extended(value: End) -> Interval:
        if not value:
            return Interval(ZERO, ZERO)
        lo, hi = function(magnitude(value))
        return Interval(lo, hi) if value > 0 else Interval(-hi, -lo)

    return extended


def sqrt(value: End) -> Interval:
    if not is_finite(value):
        return Interval(ZERO, INF)
    root = Fraction(math.isqrt(value.numerator), math.isqrt(value.denominator))
    return Interval.point(root) if root * root == value else enclose_function("sqrt", Interval.point(value))


def exp(value: End) -> Interval:
    if magnitude(value) > _LARGEST_EXPONENT:
        nearest = exp(_LARGEST_EXPONENT if value > 0 else -_LARGEST_EXPONENT)
        return Interval(nearest.lo, INF) if value > 0 else Interval(ZERO, nearest.hi)
    return enclose_function("exp", Interval.point(value)) if value else Interval(ONE, ONE)


def ln(value: End) -> Interval:
    if not is_finite(value) or not value:
        return EVERYTHING
    return Interval(ZERO, ZERO) if value == 1 else enclose_function("ln", Interval.point(value))


def log10(value: End) -> Interval:
    if not is_finite(value) or not value:
        return EVERYTHING
    decades = round(math.log10(value.numerator) - math.log10(value.denominator))
    if Fraction(10) ** decades == value:
        return Interval.point(Fraction(decades))
    quotients = [top / bottom for top in ln(value) for bottom in ln(Fraction(10))]
    return Interval(min(quotients), max(quotients))


@_odd
def atan(value: End) -> Interval:
    if not is_finite(value):
        return Interval(enclose_pi().lo / 2, enclose_pi().hi / 2)
    return enclose_function("atan", Interval.point(value))


@_odd
def asin(value: End) -> Interval:
    return rising(atan, rising(sqrt, Interval.point(value**2 / (1 - value**2)))) if value < 1 else atan(INF)


def acos_of_negative(value: End) -> Interval:
    """acos(−value), which rises."""
    lo, hi = rising(atan, sqrt((1 + value) / (1 - value))) if value < 1 else atan(INF)
    return Interval(2 * lo, 2 * hi)


@_odd
def sinh(value: End) -> Interval:
    if value < _SMALL:
        series = value + value**3 / 6
        return Interval(series, series + value**5)
    lo, hi = exp(value)
    return Interval((lo - 1 / lo) / 2, (hi - 1 / hi) / 2 if is_finite(hi) else INF)


def cosh(value: End) -> Interval:
    """It rises from zero up."""
    (lo, hi), (other_lo, other_hi) = exp(value), exp(-value)
    return Interval(max((lo + other_lo) / 2, ONE), (hi + other_hi) / 2 if is_finite(hi) else INF)


@_odd
def tanh(value: End) -> Interval:
    if value < _SMALL:
        series = value - value**3 / 3
        return Interval(series, series + value**5)
    lo, hi = exp(-2 * value)
    return Interval((1 - hi) / (1 + hi), (1 - lo) / (1 + lo))


@_odd
def erf(value: End) -> Interval:
    """erf x = 2/√π · x · exp(−x²) · Σ (2x²)ⁿ/(2n + 1)!!, and 1 − erf x ≤ exp(−x²)."""
    if not is_finite(value) or value > _ERF_SATURATES:
        return Interval(1 - exp(-(min(value, Fraction(30)) ** 2)).hi, ONE)
    series, decay, root = _erf_series(2 * value**2), exp(-(value**2)), rising(sqrt, enclose_pi())
    lo, hi = (2 * value * series[end] * decay[end] / root[1 - end] for end in (0, 1))
    return Interval(lo, min(hi, ONE))


def _erf_series(ratio: Fraction) -> Interval:
    """Summed in fixed point, once rounding down and once up."""
    unit = 1 << (FUNCTION_BITS + 20)
    low = high = low_sum = high_sum = unit
    odd = 1
    # Once each term is at most half of the one before, the tail is at most the last term.
    while high > 1 or odd < 2 * ratio:
        odd += 2
        low = low * ratio.numerator // (ratio.denominator * odd)
        high = -(-high * ratio.numerator // (ratio.denominator * odd))
        low_sum, high_sum = low_sum + low, high_sum + high
    return Interval(Fraction(low_sum, unit), Fraction(high_sum + high, unit))
