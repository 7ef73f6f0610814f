"""Formulas on whole columns of floats, with a running bound on the distance from exact.py's ends.

Where that bound cannot be given, as near a pole, it is infinite or NaN, and the caller turns exact.
We allow NumPy's functions 256 ulps of error; they are documented to stay within 4.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ..intervals import INF, Interval, approximately
from ..sketch import ROUNDING, TINY
from .formula import Node, evaluate

Array = Any  # an array of floats, or one float for all rows

_FUNCTION_ERROR = 2.0**-44


class Rough(NamedTuple):
    """Each exact end lies within `error` of its float."""

    lo: Array
    hi: Array
    error: Array

    @classmethod
    def of(cls, interval: Interval) -> Rough:
        lo, hi = (np.float64(approximately(end)) for end in interval)
        return cls(lo, hi, ROUNDING * max(abs(lo), abs(hi)) + (TINY if any(interval) else 0))

    @property
    def size(self) -> Array:
        return np.maximum(-self.lo, self.hi)


def roughly(node: Node, values: Mapping[str, Rough]) -> Rough:
    with np.errstate(all="ignore"):
        return evaluate(node, values, _Floats())


def _rounded(lo: Array, hi: Array, error: Array, share: float = ROUNDING) -> Rough:
    """Adds this step's own rounding, and that of computing the error itself."""
    return Rough(lo, hi, error * (1 + 2.0**-30) + share * np.maximum(-lo, hi) + TINY)


def _multiply(left: Rough, right: Rough) -> Rough:
    first, second, third, fourth = left.lo * right.lo, left.lo * right.hi, left.hi * right.lo, left.hi * right.hi
    lo = np.minimum(np.minimum(first, second), np.minimum(third, fourth))
    hi = np.maximum(np.maximum(first, second), np.maximum(third, fourth))
    return _rounded(lo, hi, left.size * right.error + (right.size + right.error) * left.error)


def _reciprocal(argument: Rough) -> Rough:
    lo, hi, error = argument
    clearance = np.maximum(np.maximum(lo, -hi) - error, 0)
    straddles = (lo <= 0) & (hi >= 0)
    if np.any(straddles):
        low = np.where(straddles & (lo < 0), -INF, 1 / hi)
        return _rounded(low, np.where(straddles & (hi > 0), INF, 1 / lo), error / clearance / clearance)
    return _rounded(1 / hi, 1 / lo, error / clearance / clearance)


def _rising(function: Callable[[Array], Array], argument: Rough, steepest: Array) -> Rough:
    """`steepest` bounds the function's slope on the argument, widened by its error."""
    return _rounded(function(argument.lo), function(argument.hi), steepest * argument.error, _FUNCTION_ERROR)


def _above_zero(argument: Rough) -> tuple[Rough, Array]:
    """The part of the argument from zero up, and how far it certainly stays above zero."""
    return argument._replace(lo=np.maximum(argument.lo, 0)), np.maximum(argument.lo - argument.error, 0)


def _sqrt(argument: Rough) -> Rough:
    part, clearance = _above_zero(argument)
    return _rising(np.sqrt, part, 0.5 / np.sqrt(clearance))


def _logarithm(function: Callable[[Array], Array], argument: Rough) -> Rough:
    part, clearance = _above_zero(argument)
    return _rising(function, part, 1 / clearance)


def _exp(argument: Rough) -> Rough:
    return _rising(np.exp, argument, np.exp(argument.hi + argument.error))


def _passes(argument: Rough, offset: float, period: float) -> Array:
    """Whether the argument holds offset plus a whole number of periods."""
    return np.floor((argument.hi - offset) / period) >= np.ceil((argument.lo - offset) / period)


def _wave(function: Callable[[Array], Array], peak: float, argument: Rough) -> Rough:
    first, last = function(argument.lo), function(argument.hi)
    lo = np.where(_passes(argument, peak + math.pi, math.tau), -1, np.minimum(first, last))
    hi = np.where(_passes(argument, peak, math.tau), 1, np.maximum(first, last))
    # A peak is placed to within the rounding of the argument, and the slope is 1 at most.
    return _rounded(lo, hi, argument.error + _FUNCTION_ERROR * (1 + argument.size))


def _tan(argument: Rough) -> Rough:
    secant = _reciprocal(_wave(np.cos, 0, argument))
    lo, hi, error = _rising(np.tan, argument, (secant.size + secant.error) ** 2)
    pole = _passes(argument, math.pi / 2, math.pi)
    return Rough(np.where(pole, -INF, lo), np.where(pole, INF, hi), error)


def _abs(argument: Rough) -> Rough:
    return Rough(np.maximum(np.maximum(argument.lo, -argument.hi), 0), argument.size, argument.error)


def _sign(argument: Rough) -> Rough:
    lo, hi, error = argument
    doubt = np.where(np.minimum(np.abs(lo), np.abs(hi)) > error, 0.0, 2.0)
    return Rough(np.where(lo > 0, 1.0, -1.0), np.where(hi < 0, -1.0, 1.0), doubt)


_OPERATIONS: dict[str, Callable[..., Rough]] = {
    "add": lambda left, right: _rounded(left.lo + right.lo, left.hi + right.hi, left.error + right.error),
    "subtract": lambda left, right: _rounded(left.lo - right.hi, left.hi - right.lo, left.error + right.error),
    "multiply": _multiply,
    "divide": lambda top, bottom: _multiply(top, _reciprocal(bottom)),
    "power": lambda base, exponent: _exp(_multiply(exponent, _logarithm(np.log, base))),
    "pi": lambda: _rounded(np.float64(math.pi), np.float64(math.pi), 0),
    "sqrt": _sqrt,
    "exp": _exp,
    "ln": lambda argument: _logarithm(np.log, argument),
    "log10": lambda argument: _logarithm(np.log10, argument),
    "sin": lambda argument: _wave(np.sin, math.pi / 2, argument),
    "cos": lambda argument: _wave(np.cos, 0, argument),
    "tan": _tan,
    "atan": lambda argument: _rising(np.arctan, argument, 1),
    "abs": _abs,
    "sign": _sign,
}


class _Floats:
    def constant(self, value: Interval) -> Rough:
        return Rough.of(value)

    def apply(self, operation: str, *arguments: Rough) -> Rough:
        return _OPERATIONS[operation](*arguments)

    def raised(self, base: Rough, exponent: Fraction) -> Rough:
        if exponent < 0:
            return _reciprocal(self.raised(base, -exponent))
        if exponent.denominator != 1:
            return self.apply("power", base, Rough.of(Interval.point(exponent)))
        whole = exponent.numerator
        if not whole:
            return Rough(base.lo * 0 + 1, base.lo * 0 + 1, base.error * 0)
        steepest = whole * (base.size + base.error) ** (whole - 1)
        return _rising(lambda ends: ends**whole, base if whole % 2 else _abs(base), steepest)
