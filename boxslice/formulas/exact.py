"""Formulas on exact intervals: rational where the result is, and rounded outward where not."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import wraps

from ..arithmetic.enclosures import FUNCTION_BITS, enclose_function, enclose_pi
from ..arithmetic.intervals import EVERYTHING, INF, ONE, ZERO, End, Interval, is_finite, magnitude
from ..errors import DomainError
from .formula import Node, evaluate

# A rising function of one end, which must lie in the closure of its domain. `rising` extends it to an interval.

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
    """cosh of a value that is not negative, where it rises."""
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


class Undefined(DomainError):
    """The formula has no value anywhere on its arguments."""


def enclose(node: Node, values: Mapping[str, Interval]) -> Interval:
    """Enclose the formula. Raises DomainError unless it is defined, and so continuous, on all the intervals."""
    return evaluate(node, values, _STRICT)


def value_at(node: Node, values: Mapping[str, Interval]) -> Interval | None:
    """Enclose the formula's values. None unless it is certainly defined, and so continuous, on all the intervals."""
    try:
        return enclose(node, values)
    except DomainError:
        return None


def enclose_where_defined(node: Node, values: Mapping[str, Interval]) -> Interval | None:
    """Enclose the formula's values at all points where it has one; None if there is certainly none."""
    try:
        return evaluate(node, values, _LENIENT)
    except Undefined:
        return None


def why_undefined(node: Node, values: Mapping[str, Interval]) -> str | None:
    """The reason, if the formula certainly has no value anywhere on the intervals."""
    try:
        evaluate(node, values, _LENIENT)
    except Undefined as error:
        return str(error)
    return None


def add(left: Interval, right: Interval) -> Interval:
    if not any(left) or not any(right):
        return left if any(left) else right
    return Interval(_sum(left.lo, right.lo), _sum(left.hi, right.hi))


def subtract(left: Interval, right: Interval) -> Interval:
    return Interval(_sum(left.lo, -right.hi), _sum(left.hi, -right.lo))


def multiply(left: Interval, right: Interval) -> Interval:
    if not any(left) or not any(right):
        return right if any(left) else left
    products = [_product(first, second) for first in _distinct(left) for second in _distinct(right)]
    return Interval(min(products), max(products))


def _distinct(interval: Interval) -> tuple[End, ...]:
    return interval[:1] if interval.lo == interval.hi else interval


def _sum(first: End, second: End) -> End:
    return first if not is_finite(first) else second if not is_finite(second) else first + second


def _product(first: End, second: End) -> End:
    if is_finite(first) and is_finite(second):
        return first * second
    return ZERO if not first or not second else INF if (first > 0) == (second > 0) else -INF


def _wave(name: str, argument: Interval) -> Interval:
    if argument == (0, 0):
        return Interval.point(ONE if name == "cos" else ZERO)
    if argument.width > 7:
        return Interval(-ONE, ONE)
    lo, hi = enclose_function(name, argument)
    return Interval(max(lo, -ONE), min(hi, ONE))


def absolute(argument: Interval) -> Interval:
    return Interval(max(argument.lo, -argument.hi, ZERO), max(-argument.lo, argument.hi))


def _sign(argument: Interval) -> Interval:
    """Holds every slope of abs on the argument."""
    return Interval(ONE if argument.lo > 0 else -ONE, -ONE if argument.hi < 0 else ONE)


class _Exact:
    def __init__(self, strict: bool) -> None:
        self._strict = strict
        self._operations: dict[str, Callable[..., Interval]] = {
            "add": add,
            "subtract": subtract,
            "multiply": multiply,
            "divide": lambda top, bottom: multiply(top, self._reciprocal(bottom)),
            "power": self._power,
            "pi": enclose_pi,
            "sqrt": lambda argument: rising(sqrt, self._from_zero(argument, "sqrt", closed=True)),
            "exp": lambda argument: rising(exp, argument),
            "ln": lambda argument: rising(ln, self._from_zero(argument, "ln", closed=False)),
            "log10": lambda argument: rising(log10, self._from_zero(argument, "log10", closed=False)),
            "sin": lambda argument: _wave("sin", argument),
            "cos": lambda argument: _wave("cos", argument),
            "tan": self._tan,
            "atan": lambda argument: rising(atan, argument),
            "asin": lambda argument: rising(asin, self._within_one(argument, "asin")),
            "acos": self._acos,
            "sinh": lambda argument: rising(sinh, argument),
            "cosh": lambda argument: rising(cosh, absolute(argument)),
            "tanh": lambda argument: rising(tanh, argument),
            "erf": lambda argument: rising(erf, argument),
            "min": lambda left, right: Interval(min(left.lo, right.lo), min(left.hi, right.hi)),
            "max": lambda left, right: Interval(max(left.lo, right.lo), max(left.hi, right.hi)),
            "abs": absolute,
            "sign": _sign,
        }

    def constant(self, value: Interval) -> Interval:
        return value

    def apply(self, operation: str, *arguments: Interval) -> Interval:
        return self._operations[operation](*arguments)

    def raised(self, base: Interval, exponent: Fraction) -> Interval:
        if exponent < 0:
            return self._reciprocal(self.raised(base, -exponent))
        if exponent.denominator == 2:
            return self.raised(rising(sqrt, self._from_zero(base, "a power", closed=True)), exponent * 2)
        if exponent.denominator != 1:
            return self._power(base, Interval.point(exponent))
        if not exponent:
            return Interval(ONE, ONE)
        lo, hi = base if exponent.numerator % 2 else absolute(base)
        return Interval(lo**exponent.numerator, hi**exponent.numerator)

    def _power(self, base: Interval, exponent: Interval) -> Interval:
        if base == (0, 0) and exponent.lo > 0:
            return base
        if base == (0, 0) and exponent.hi < 0:
            self._refuse("it divides by zero", everywhere=True)
        # A negative base has powers at whole exponents only, and they take both signs.
        if base.lo < 0 and not self._strict and (exponent.width >= 1 or math.floor(exponent.hi) >= exponent.lo):
            return EVERYTHING
        base = self._from_zero(base, "a power", closed=exponent.lo > 0 or not self._strict)
        return rising(exp, multiply(exponent, rising(ln, base) if base.hi else Interval(-INF, ZERO)))

    def _tan(self, argument: Interval) -> Interval:
        if _wave("cos", argument).holds(ZERO):
            self._refuse("tan has a pole there")
            return EVERYTHING

        def at(value: End) -> Interval:
            point = Interval.point(value)
            return multiply(_wave("sin", point), self._reciprocal(_wave("cos", point)))

        return rising(at, argument)

    def _acos(self, argument: Interval) -> Interval:
        lo, hi = self._within_one(argument, "acos")
        return rising(acos_of_negative, Interval(-hi, -lo))

    def _reciprocal(self, argument: Interval) -> Interval:
        lo, hi = argument
        if lo <= 0 <= hi:
            self._refuse("it divides by zero", everywhere=lo == hi)
            if lo < 0 < hi:
                return EVERYTHING
        return Interval(
            -INF if not hi else 1 / hi if is_finite(hi) else ZERO, INF if not lo else 1 / lo if is_finite(lo) else ZERO
        )

    def _from_zero(self, argument: Interval, name: str, closed: bool) -> Interval:
        """The part of the argument above zero or, if `closed`, not below it."""
        lo, hi = argument
        if lo < 0 or not (lo or closed):
            needs = f"{name} needs a value {'of zero or more' if closed else 'above zero'}"
            self._refuse(needs, everywhere=hi < 0 or not (hi or closed))
        return Interval(max(lo, ZERO), hi)

    def _within_one(self, argument: Interval, name: str) -> Interval:
        lo, hi = argument
        if lo < -1 or hi > 1:
            self._refuse(f"{name} needs a value from -1 to 1", everywhere=lo > 1 or hi < -1)
        return Interval(max(lo, -ONE), min(hi, ONE))

    def _refuse(self, reason: str, everywhere: bool = False) -> None:
        if everywhere:
            raise Undefined(reason)
        if self._strict:
            raise DomainError(reason)


_STRICT, _LENIENT = _Exact(strict=True), _Exact(strict=False)
