"""Formulas on whole columns of floats, with a running bound on the distance from exact.py's ends.

Where that bound cannot be given, as near a pole, it is infinite or NaN, and the caller turns exact.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import partial

import numpy as np

from ..arithmetic.floats import Array, FloatIntervals, rounding
from ..arithmetic.intervals import INF, Interval
from .estimate import FLOAT_FUNCTIONS, FUNCTION_ERROR, erf
from .formula import Node, evaluate


def enclose_in_floats(node: Node, values: Mapping[str, FloatIntervals]) -> FloatIntervals:
    with np.errstate(all="ignore"):
        return evaluate(node, values, _Floats())


def _rounded(lo: Array, hi: Array, error: Array, times: float = 1) -> FloatIntervals:
    """Adds this step's own rounding, and that of computing the error itself."""
    return FloatIntervals(lo, hi, error * (1 + 2.0**-30) + times * rounding(np.maximum(-lo, hi)))


def _multiply(left: FloatIntervals, right: FloatIntervals) -> FloatIntervals:
    first, second, third, fourth = left.lo * right.lo, left.lo * right.hi, left.hi * right.lo, left.hi * right.hi
    lo = np.minimum(np.minimum(first, second), np.minimum(third, fourth))
    hi = np.maximum(np.maximum(first, second), np.maximum(third, fourth))
    return _rounded(lo, hi, left.size * right.error + (right.size + right.error) * left.error)


def _reciprocal(argument: FloatIntervals) -> FloatIntervals:
    lo, hi, error, *_ = argument
    clearance = np.maximum(np.maximum(lo, -hi) - error, 0)
    straddles = (lo <= 0) & (hi >= 0)
    if np.any(straddles):
        low = np.where(straddles & (lo < 0), -INF, 1 / hi)
        return _rounded(low, np.where(straddles & (hi > 0), INF, 1 / lo), error / clearance / clearance)
    return _rounded(1 / hi, 1 / lo, error / clearance / clearance)


def _rising(function: Callable[[Array], Array], argument: FloatIntervals, steepest: Array) -> FloatIntervals:
    """Apply a rising function. `steepest` bounds its slope on the argument, widened by its error."""
    return _rounded(function(argument.lo), function(argument.hi), steepest * argument.error, FUNCTION_ERROR)


def _above_zero(argument: FloatIntervals) -> tuple[FloatIntervals, Array]:
    """The part of the argument from zero up, and how far it certainly stays above zero."""
    return argument._replace(lo=np.maximum(argument.lo, 0)), np.maximum(argument.lo - argument.error, 0)


def _sqrt(argument: FloatIntervals) -> FloatIntervals:
    part, clearance = _above_zero(argument)
    return _rising(np.sqrt, part, 0.5 / np.sqrt(clearance))


def _logarithm(function: Callable[[Array], Array], argument: FloatIntervals) -> FloatIntervals:
    part, clearance = _above_zero(argument)
    return _rising(function, part, 1 / clearance)


def _exp(argument: FloatIntervals) -> FloatIntervals:
    return _rising(np.exp, argument, np.exp(argument.hi + argument.error))


def _passes(argument: FloatIntervals, offset: float, period: float) -> Array:
    """Whether the argument holds offset plus a whole number of periods."""
    return np.floor((argument.hi - offset) / period) >= np.ceil((argument.lo - offset) / period)


def _wave(function: Callable[[Array], Array], peak: float, argument: FloatIntervals) -> FloatIntervals:
    first, last = function(argument.lo), function(argument.hi)
    lo = np.where(_passes(argument, peak + math.pi, math.tau), -1, np.minimum(first, last))
    hi = np.where(_passes(argument, peak, math.tau), 1, np.maximum(first, last))
    # A peak is placed to within the rounding of the argument, and the slope is 1 at most.
    return _rounded(lo, hi, argument.error + FUNCTION_ERROR * rounding(1 + argument.size))


def _tan(argument: FloatIntervals) -> FloatIntervals:
    secant = _reciprocal(_wave(np.cos, 0, argument))
    lo, hi, error, *_ = _rising(np.tan, argument, (secant.size + secant.error) ** 2)
    pole = _passes(argument, math.pi / 2, math.pi)
    return FloatIntervals(np.where(pole, -INF, lo), np.where(pole, INF, hi), error)


def _arc(function: Callable[[Array], Array], argument: FloatIntervals) -> FloatIntervals:
    """asin, or a function with the same slope. 1 − t² is at least 1 − |t|."""
    clearance = np.maximum(1 - argument.size - argument.error - rounding(1), 0)
    part = argument._replace(lo=np.clip(argument.lo, -1, 1), hi=np.clip(argument.hi, -1, 1))
    return _rising(function, part, 1 / np.sqrt(clearance))


def _acos(argument: FloatIntervals) -> FloatIntervals:
    return _arc(lambda negated: np.arccos(-negated), FloatIntervals(-argument.hi, -argument.lo, argument.error))


def _hyperbolic(function: Callable[[Array], Array], argument: FloatIntervals) -> FloatIntervals:
    return _rising(function, argument, np.cosh(argument.size + argument.error))


def _extreme(choose: Callable[[Array, Array], Array], left: FloatIntervals, right: FloatIntervals) -> FloatIntervals:
    return FloatIntervals(choose(left.lo, right.lo), choose(left.hi, right.hi), np.maximum(left.error, right.error))


def _abs(argument: FloatIntervals) -> FloatIntervals:
    return FloatIntervals(np.maximum(np.maximum(argument.lo, -argument.hi), 0), argument.size, argument.error)


def _sign(argument: FloatIntervals) -> FloatIntervals:
    lo, hi, error, *_ = argument
    doubt = np.where(np.minimum(np.abs(lo), np.abs(hi)) > error, 0.0, 2.0)
    return FloatIntervals(np.where(lo > 0, 1.0, -1.0), np.where(hi < 0, -1.0, 1.0), doubt)


_OPERATIONS: dict[str, Callable[..., FloatIntervals]] = {
    "add": lambda left, right: _rounded(left.lo + right.lo, left.hi + right.hi, left.error + right.error),
    "subtract": lambda left, right: _rounded(left.lo - right.hi, left.hi - right.lo, left.error + right.error),
    "multiply": _multiply,
    "divide": lambda top, bottom: _multiply(top, _reciprocal(bottom)),
    "power": lambda base, exponent: _exp(_multiply(exponent, _logarithm(np.log, base))),
    "pi": lambda: _rounded(np.float64(math.pi), np.float64(math.pi), 0),
    "sqrt": _sqrt,
    "exp": _exp,
    **{name: partial(_logarithm, FLOAT_FUNCTIONS[name]) for name in ("ln", "log10")},
    "sin": lambda argument: _wave(np.sin, math.pi / 2, argument),
    "cos": lambda argument: _wave(np.cos, 0, argument),
    "tan": _tan,
    "atan": lambda argument: _rising(np.arctan, argument, 1),
    "asin": lambda argument: _arc(np.arcsin, argument),
    "acos": _acos,
    "sinh": lambda argument: _hyperbolic(np.sinh, argument),
    "cosh": lambda argument: _hyperbolic(np.cosh, _abs(argument)),
    "tanh": lambda argument: _rising(np.tanh, argument, 1),
    "erf": lambda argument: _rising(erf, argument, 2),
    **{name: partial(_extreme, FLOAT_FUNCTIONS[name]) for name in ("min", "max")},
    "abs": _abs,
    "sign": _sign,
}


class _Floats:
    def constant(self, value: Interval) -> FloatIntervals:
        return FloatIntervals.of(value)

    def apply(self, operation: str, *arguments: FloatIntervals) -> FloatIntervals:
        return _OPERATIONS[operation](*arguments)

    def raised(self, base: FloatIntervals, exponent: Fraction) -> FloatIntervals:
        if exponent < 0:
            return _reciprocal(self.raised(base, -exponent))
        if exponent.denominator != 1:
            return self.apply("power", base, FloatIntervals.of(Interval.point(exponent)))
        whole = exponent.numerator
        if not whole:
            return FloatIntervals(base.lo * 0 + 1, base.lo * 0 + 1, base.error * 0)
        steepest = whole * (base.size + base.error) ** (whole - 1)
        return _rising(lambda ends: ends**whole, base if whole % 2 else _abs(base), steepest)
