"""Formulas in plain floats, for guesses. A point with no value gives NaN or an infinity.

This file and the other float evaluators of the search expect NumPy's warnings to be off.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from fractions import Fraction

import numpy as np

from ..arithmetic.floats import Array
from ..arithmetic.intervals import Interval, approximately
from .formula import FUNCTIONS, Node, evaluate

# What we allow each of these functions, as a multiple of `rounding`: 8 times 64u is 256 ulps.
# NumPy's are documented to stay within 4.
FUNCTION_ERROR = 8

erf = np.vectorize(math.erf, otypes=[np.float64])

FLOAT_FUNCTIONS: dict[str, Callable[..., Array]] = {
    **{name: getattr(np, name) for name in ("add", "subtract", "multiply", "divide", "power", "sign")},
    **{name: getattr(np, function.numpy) for name, function in FUNCTIONS.items() if function.numpy},
    "erf": erf,
    "pi": lambda: np.float64(math.pi),
}


def estimate(node: Node, values: Mapping[str, Array]) -> Array:
    return evaluate(node, values, _NEAREST)


class _Nearest:
    def constant(self, value: Interval) -> Array:
        return np.float64(approximately(value.lo))

    def apply(self, operation: str, *arguments: Array) -> Array:
        return FLOAT_FUNCTIONS[operation](*arguments)

    def raised(self, base: Array, exponent: Fraction) -> Array:
        return base ** float(exponent)


_NEAREST = _Nearest()
