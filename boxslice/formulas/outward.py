"""Interval arithmetic on arrays of floats, rounded outward. It is for searches, which meet wide boxes and poles.

A result holds the formula's value at every point of the arguments where it has one. Ends may be infinite,
but a lower end is never +∞, an upper end never −∞, and neither is NaN. An end that cannot cross zero is
not pushed across it, so that sqrt(x) and x^n stay defined on a row with x = 0.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from ..arithmetic.floats import Array, lowered, raised, rounding
from ..arithmetic.intervals import INF, End, Interval, approximately
from .estimate import FLOAT_FUNCTIONS, FUNCTION_ERROR
from .formula import FUNCTIONS, Node, evaluate

# An overflow counts as at least this.
LARGEST = 1e300

# The closure of the domain, for the functions that have a smaller one than all numbers.
DOMAINS = {name: (float(each.domain[0]), float(each.domain[1])) for name, each in FUNCTIONS.items() if each.domain}


class Ranges(NamedTuple):
    lo: Array
    hi: Array

    @property
    def size(self) -> Array:
        return np.maximum(-self.lo, self.hi)

    def centred(self) -> tuple[Array, Array]:
        """A centre, and a radius about it that covers the range. Of an unbounded range: 0 and ∞."""
        centre = (self.lo + self.hi) / 2
        centre = np.where(np.isfinite(centre), centre, 0)
        # A difference is within u of exact, and exact where it is subnormal.
        return centre, np.maximum(self.hi - centre, centre - self.lo) * (1 + rounding(1))

    def intersect(self, other: Ranges) -> Ranges:
        """A NaN in the other says nothing."""
        return Ranges(np.fmax(self.lo, other.lo), np.fmin(self.hi, other.hi))


@lru_cache(maxsize=1024)
def around(interval: Interval) -> Ranges:
    """The nearest floats that hold an exact interval."""
    return Ranges(np.float64(_float_below(interval.lo)), np.float64(-_float_below(-interval.hi)))


def _float_below(end: End) -> float:
    nearest = approximately(end)
    return nearest if nearest <= end else math.nextafter(nearest, -INF)


def _outward(lo: Array, hi: Array, may_be_negative: Array, may_be_positive: Array) -> Ranges:
    """Widen ends that took one rounded operation."""
    lo, hi = lowered(np.minimum(lo, LARGEST)), raised(np.maximum(hi, -LARGEST))
    return Ranges(np.where(may_be_negative, lo, np.fmax(lo, 0)), np.where(may_be_positive, hi, np.fmin(hi, 0)))


def add(left: Ranges, right: Ranges) -> Ranges:
    lo, hi = left.lo + right.lo, left.hi + right.hi
    return _outward(lo, hi, lo < 0, hi > 0)  # a float sum has the exact sum's sign


def negate(argument: Ranges) -> Ranges:
    return Ranges(-argument.hi, -argument.lo)


def subtract(left: Ranges, right: Ranges) -> Ranges:
    return add(left, negate(right))


def multiply(left: Ranges, right: Ranges) -> Ranges:
    """0·∞ gives NaN, which fmin and fmax pass over. The other products, or the signs, cover its true value of 0."""
    first, second, third, fourth = left.lo * right.lo, left.lo * right.hi, left.hi * right.lo, left.hi * right.hi
    left_down, left_up, right_down, right_up = left.lo < 0, left.hi > 0, right.lo < 0, right.hi > 0
    return _outward(
        np.fmin(np.fmin(first, second), np.fmin(third, fourth)),
        np.fmax(np.fmax(first, second), np.fmax(third, fourth)),
        (left_down & right_up) | (left_up & right_down),
        (left_down & right_down) | (left_up & right_up),
    )


def reciprocal(argument: Ranges) -> Ranges:
    lo, hi = argument
    low, high = np.where((lo <= 0) & (hi >= 0), -INF, 1 / hi), np.where((lo <= 0) & (hi >= 0), INF, 1 / lo)
    low, high = np.where((lo == 0) & (hi > 0), 1 / hi, low), np.where((hi == 0) & (lo < 0), 1 / lo, high)
    return _outward(low, high, lo < 0, hi > 0)


def absolute(argument: Ranges) -> Ranges:
    return Ranges(np.maximum(np.maximum(argument.lo, -argument.hi), 0), argument.size)


def _of_function(lo: Array, hi: Array, may_be_negative: Array = True, may_be_positive: Array = True) -> Ranges:
    """Widen ends that one of NumPy's functions gave."""
    lo, hi = np.minimum(lo, LARGEST), np.maximum(hi, -LARGEST)
    lo, hi = lo - FUNCTION_ERROR * rounding(np.abs(lo)), hi + FUNCTION_ERROR * rounding(np.abs(hi))
    return _outward(lo, hi, may_be_negative, may_be_positive)


def whole_power(base: Ranges, exponent: int) -> Ranges:
    lo, hi = base if exponent % 2 else absolute(base)
    if exponent == 2:
        return _outward(lo * lo, hi * hi, False, hi > 0)
    return _of_function(lo**exponent, hi**exponent, lo < 0, hi > 0)


def _rising(name: str, part: Ranges) -> Ranges:
    """A function that rises through its root, on a part of its domain."""
    function, root = FLOAT_FUNCTIONS[name], FUNCTIONS[name].root
    return _of_function(function(part.lo), function(part.hi), part.lo < root, part.hi > root)


def _exp(argument: Ranges) -> Ranges:
    return _of_function(np.exp(argument.lo), np.exp(argument.hi), False)


def _may_pass(argument: Ranges, offset: float, period: float) -> Array:
    """Whether the argument may hold offset plus a whole number of periods."""
    # In periods, each end is off by a few u of its size plus the offset, π's own rounding included.
    margin = rounding(argument.size + math.tau)
    return np.floor((argument.hi + margin - offset) / period) >= np.ceil((argument.lo - margin - offset) / period)


def _wave(name: str, peak: float, argument: Ranges) -> Ranges:
    first, last = FLOAT_FUNCTIONS[name](argument.lo), FLOAT_FUNCTIONS[name](argument.hi)
    margin = FUNCTION_ERROR * rounding(1)
    return Ranges(
        np.where(_may_pass(argument, peak + math.pi, math.tau), -1, np.maximum(np.minimum(first, last) - margin, -1)),
        np.where(_may_pass(argument, peak, math.tau), 1, np.minimum(np.maximum(first, last) + margin, 1)),
    )


def _within_one(argument: Ranges) -> Ranges:
    return Ranges(np.maximum(argument.lo, -1), np.minimum(argument.hi, 1))


_TOTAL: dict[str, Callable[..., Ranges]] = {
    "add": add,
    "subtract": subtract,
    "multiply": multiply,
    "pi": lambda: Ranges(np.float64(math.pi), np.nextafter(math.pi, INF)),
    "exp": _exp,
    "sin": lambda argument: _wave("sin", math.pi / 2, argument),
    "cos": lambda argument: _wave("cos", 0, argument),
    "atan": partial(_rising, "atan"),
    "sinh": partial(_rising, "sinh"),
    "cosh": lambda argument: _of_function(np.cosh(absolute(argument).lo), np.cosh(argument.size), False),
    "tanh": lambda argument: _within_one(_rising("tanh", argument)),
    "erf": lambda argument: _within_one(_rising("erf", argument)),
    "min": lambda left, right: Ranges(np.minimum(left.lo, right.lo), np.minimum(left.hi, right.hi)),
    "max": lambda left, right: Ranges(np.maximum(left.lo, right.lo), np.maximum(left.hi, right.hi)),
    "abs": absolute,
    "sign": lambda argument: Ranges(np.where(argument.lo > 0, 1.0, -1.0), np.where(argument.hi < 0, -1.0, 1.0)),
}


class Outward:
    """The algebra, for one evaluation. It notes where the formula may have no value, and where it has none."""

    def __init__(self) -> None:
        self.partly_undefined: Array = False
        self.undefined: Array = False

    def constant(self, value: Interval) -> Ranges:
        return around(value)

    def apply(self, operation: str, *arguments: Ranges) -> Ranges:
        if operation in _TOTAL:
            return _TOTAL[operation](*arguments)
        if operation == "divide":
            return multiply(arguments[0], self.reciprocal(arguments[1]))
        if operation == "power":
            return self._power(*arguments)
        return self._tan(*arguments) if operation == "tan" else self._on_domain(operation, *arguments)

    def raised(self, base: Ranges, exponent: Fraction) -> Ranges:
        if exponent < 0:
            return self.reciprocal(self.raised(base, -exponent))
        if exponent.denominator == 2:
            return self.raised(self.apply("sqrt", base), 2 * exponent)
        if exponent.denominator != 1:
            return self._power(base, around(Interval.point(exponent)))
        return base if exponent == 1 else whole_power(base, exponent.numerator) if exponent else Ranges(*np.ones(2))

    def reciprocal(self, argument: Ranges) -> Ranges:
        self._note((argument.lo <= 0) & (argument.hi >= 0), (argument.lo == 0) & (argument.hi == 0))
        return reciprocal(argument)

    def _on_domain(self, name: str, argument: Ranges) -> Ranges:
        (lo, hi), (least, most) = argument, DOMAINS[name]
        part = Ranges(np.clip(lo, least, most), np.clip(hi, least, most))
        if name in ("ln", "log10"):
            self._note(lo <= 0, hi <= 0)
            return _rising(name, part)
        self._note((lo < least) | (hi > most), (hi < least) | (lo > most))
        return _of_function(np.arccos(part.hi), np.arccos(part.lo), False) if name == "acos" else _rising(name, part)

    def _power(self, base: Ranges, exponent: Ranges) -> Ranges:
        """A negative base has powers at whole exponents only. Those at odd ones are negative."""
        signed = (base.lo < 0) & (np.floor(exponent.hi) >= exponent.lo)
        self._note(
            (base.lo < 0) | ((base.lo == 0) & (exponent.lo <= 0)),
            ~signed & ((base.hi < 0) | ((base.hi == 0) & (exponent.hi < 0))),
        )
        sizes = Ranges(absolute(base).lo, np.where(signed, base.size, np.maximum(base.hi, 0)))
        lo, hi = _exp(multiply(exponent, _rising("ln", sizes)))
        hi = np.where((sizes.hi == 0) & (exponent.lo > 0), 0, hi)
        only_even = (np.floor(exponent.hi) % 2 == 0) & (np.floor(exponent.hi) < exponent.lo + 0.5)
        return Ranges(np.where(signed & ~only_even, -hi, lo), hi)

    def _tan(self, argument: Ranges) -> Ranges:
        pole = _may_pass(argument, math.pi / 2, math.pi)
        self._note(pole, False)
        lo, hi = _of_function(np.tan(argument.lo), np.tan(argument.hi))
        return Ranges(np.where(pole, -INF, lo), np.where(pole, INF, hi))

    def _note(self, partly_undefined: Array, undefined: Array) -> None:
        self.partly_undefined = self.partly_undefined | partly_undefined
        self.undefined = self.undefined | undefined


# A little more than ln 2.
_DOUBLING = Ranges(np.float64(-0.7), np.float64(0.7))


def log_sizes(node: Node, values: Mapping[str, Ranges]) -> Ranges:
    """Bounds on ln|formula|, which hold wherever the formula has a value other than zero."""
    return evaluate(node, {name: _Value.of(ranges) for name, ranges in values.items()}, _Magnitudes()).logs


class _Value(NamedTuple):
    ranges: Ranges
    logs: Ranges

    @classmethod
    def of(cls, ranges: Ranges, logs: Ranges | None = None) -> _Value:
        plain = Outward().apply("ln", absolute(ranges))
        return cls(ranges, plain.intersect(logs) if logs else plain)


class _Magnitudes:
    def constant(self, value: Interval) -> _Value:
        return _Value.of(around(value))

    def raised(self, base: _Value, exponent: Fraction) -> _Value:
        return _Value.of(Outward().raised(base.ranges, exponent), multiply(around(Interval.point(exponent)), base.logs))

    def apply(self, operation: str, *arguments: _Value) -> _Value:
        ranges = Outward().apply(operation, *(argument.ranges for argument in arguments))
        if len(arguments) != 2:
            return _Value.of(ranges, arguments[0].ranges if operation == "exp" else None)
        left, right = arguments
        if operation in ("multiply", "divide"):
            return _Value.of(ranges, (add if operation == "multiply" else subtract)(left.logs, right.logs))
        if operation == "power":
            return _Value.of(ranges, multiply(right.ranges, left.logs))
        return _Value.of(ranges, _of_sum(left.logs, right.logs) if operation in ("add", "subtract") else None)


def _of_sum(left: Ranges, right: Ranges) -> Ranges:
    """Bound the logarithm of a sum: at most twice the larger term, and at least half of one over twice the other."""
    left_wide, right_wide = add(left, _DOUBLING), add(right, _DOUBLING)
    lo = np.where(left_wide.lo > right.hi, left_wide.lo, np.where(right_wide.lo > left.hi, right_wide.lo, -np.inf))
    return Ranges(lo, np.maximum(left_wide.hi, right_wide.hi))
