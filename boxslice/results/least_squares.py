"""Least squares, for comparison. These are floats, and guarantee nothing."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from ..arithmetic.piece import Point

LSQ_KEYS = ("a", "b", "sigma_a", "sigma_b", "covariance")


class LeastSquares(NamedTuple):
    a: float
    b: float
    sigma_a: float
    sigma_b: float
    covariance: float
    # Where the line is best known: x, y, and the σ of y. Far from x = 0 these keep the digits that b loses.
    pivot: tuple[Fraction, Fraction, float]
    inside: bool | None = None  # whether it lies in the hull
    chi_square: float = 0.0
    from_radii: tuple[str, ...] = ()  # the columns whose σ is not known, and is taken as a third of the radius

    @property
    def exactly(self) -> Point:
        """The line through the pivot, with the digits that `b` loses."""
        x, y, _ = self.pivot
        return Point(Fraction(self.a), y - Fraction(self.a) * x)


class Band(NamedTuple):
    """A least-squares prediction, ±3σ."""

    lo: float
    hi: float
