"""Least squares, for comparison. These are floats, and guarantee nothing."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from ..arithmetic.piece import Point

LSQ_KEYS = ("a", "b", "sigma_a", "sigma_b", "covariance")


class _Line(NamedTuple):
    a: float
    b: float
    sigma_a: float
    sigma_b: float
    covariance: float
    # Where the line is best known: x, y, and the σ of y. Far from x = 0 these keep the digits that b loses.
    pivot: tuple[Fraction, Fraction, float]
    inside: bool | None = None  # whether it lies in the hull


class LeastSquares(_Line):
    """Programs unpack its seven fields, so these two are plain attributes."""

    chi_square: float = 0.0
    from_radii: tuple[str, ...] = ()  # the columns whose σ is not known, and is taken as a third of the radius

    def estimates(self, parameters: Sequence[str]) -> dict[str, tuple[float, float]]:
        """Each parameter's value and σ."""
        return dict(zip(parameters, ((self.a, self.sigma_a), (self.b, self.sigma_b)), strict=True))

    def record(self) -> dict[str, float]:
        return {key: getattr(self, key) for key in LSQ_KEYS}

    @property
    def exactly(self) -> Point:
        """The line through the pivot, with the digits that `b` loses."""
        x, y, _ = self.pivot
        return Point(Fraction(self.a), y - Fraction(self.a) * x)


class CurveLeastSquares(NamedTuple):
    """Of a model. It may be only a local minimum, and its covariance comes from the tangent plane there."""

    values: Mapping[str, float]
    covariance: tuple[tuple[float, ...], ...]  # in the order of the values
    inside: bool | None = None
    chi_square: float = 0.0
    from_radii: tuple[str, ...] = ()

    def estimates(self, parameters: Sequence[str]) -> dict[str, tuple[float, float]]:
        sigmas = {name: self.covariance[axis][axis] ** 0.5 for axis, name in enumerate(self.values)}
        return {name: (self.values[name], sigmas[name]) for name in parameters}

    def record(self) -> dict[str, float]:
        sigmas = {f"sigma_{name}": sigma for name, (_, sigma) in self.estimates(list(self.values)).items()}
        return {**self.values, **sigmas}


class Band(NamedTuple):
    """A least-squares prediction, ±3σ."""

    lo: float
    hi: float
