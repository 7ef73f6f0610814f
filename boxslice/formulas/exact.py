"""Formulas on exact intervals: rational where the result is, and rounded outward where not."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from fractions import Fraction

from ..arithmetic.enclosures import enclose_function, enclose_pi
from ..arithmetic.intervals import EVERYTHING, INF, ONE, ZERO, End, Interval, is_finite
from ..errors import DomainError
from . import elementary
from .elementary import rising
from .formula import Node, evaluate


class Undefined(DomainError):
    """The formula has no value anywhere on its arguments."""


def enclose(node: Node, values: Mapping[str, Interval]) -> Interval:
    """Raises DomainError unless the formula is defined, and so continuous, on all of the intervals."""
    return evaluate(node, values, _STRICT)


def value_at(node: Node, values: Mapping[str, Interval]) -> Interval | None:
    """None unless the formula is certainly defined, and so continuous, on all of the intervals."""
    try:
        return enclose(node, values)
    except DomainError:
        return None


def enclose_where_defined(node: Node, values: Mapping[str, Interval]) -> Interval | None:
    """Holds the values at all points where the formula has one; None if there is certainly none."""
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
    return Interval(_sum(left.lo, right.lo), _sum(left.hi, right.hi))


def subtract(left: Interval, right: Interval) -> Interval:
    return Interval(_sum(left.lo, -right.hi), _sum(left.hi, -right.lo))


def multiply(left: Interval, right: Interval) -> Interval:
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
            "sqrt": lambda argument: rising(elementary.sqrt, self._from_zero(argument, "sqrt", closed=True)),
            "exp": lambda argument: rising(elementary.exp, argument),
            "ln": lambda argument: rising(elementary.ln, self._from_zero(argument, "ln", closed=False)),
            "log10": lambda argument: rising(elementary.log10, self._from_zero(argument, "log10", closed=False)),
            "sin": lambda argument: _wave("sin", argument),
            "cos": lambda argument: _wave("cos", argument),
            "tan": self._tan,
            "atan": lambda argument: rising(elementary.atan, argument),
            "asin": lambda argument: rising(elementary.asin, self._within_one(argument, "asin")),
            "acos": self._acos,
            "sinh": lambda argument: rising(elementary.sinh, argument),
            "cosh": lambda argument: rising(elementary.cosh, absolute(argument)),
            "tanh": lambda argument: rising(elementary.tanh, argument),
            "erf": lambda argument: rising(elementary.erf, argument),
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
            return self.raised(rising(elementary.sqrt, self._from_zero(base, "a power", closed=True)), exponent * 2)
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
        return rising(
            elementary.exp, multiply(exponent, rising(elementary.ln, base) if base.hi else Interval(-INF, ZERO))
        )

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
        return rising(elementary.acos_of_negative, Interval(-hi, -lo))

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
