"""Bounds on ln|formula|, for terms such as x^q with q = 10⁶, which overflow every float."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..arithmetic.intervals import Interval
from .formula import Node, evaluate
from .outward import Outward, Ranges, absolute, add, around, multiply, subtract

# A little more than ln 2.
_DOUBLING = Ranges(np.float64(-0.7), np.float64(0.7))


def log_sizes(node: Node, values: Mapping[str, Ranges]) -> Ranges:
    """They hold wherever the formula has a value other than zero."""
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
    """At most twice the larger term, and at least half of one that is over twice the other."""
    left_wide, right_wide = add(left, _DOUBLING), add(right, _DOUBLING)
    lo = np.where(left_wide.lo > right.hi, left_wide.lo, np.where(right_wide.lo > left.hi, right_wide.lo, -np.inf))
    return Ranges(lo, np.maximum(left_wide.hi, right_wide.hi))
