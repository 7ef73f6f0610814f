"""The bound on rounding from which every margin comes. It needs no NumPy.

With u = 2^-53, each float operation is off by at most u of its result. A centre or a radius comes from
its text in at most 24 operations, and an end, centre ± factor·radius, takes 3 more. So an end is within
27u of size = |centre| + radius. `rounding(size)` is 64u·size. That leaves 37u to spare, for the few
operations that a caller does on an end before comparing it.
"""

from __future__ import annotations

from typing import Any

Array = Any  # an array of floats, or one float for all rows

ROUNDING = 2.0**-47
# Covers underflow, where the error is absolute.
TINY = 1e-300


def rounding(size: Array) -> Array:
    """A bound on the error of up to 64 operations, none with a result above this size."""
    return size * ROUNDING + TINY


def padded(size: Array) -> Array:
    """An upper bound on a size that took up to 63 operations, none of which cancelled. Zero stays."""
    return size * (1 + ROUNDING)
