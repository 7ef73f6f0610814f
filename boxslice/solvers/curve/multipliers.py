"""Proves cuts in floats with margins (Neumaier and Shcherbina). Every column lies in [−1, 1].

Whoever proposes the multipliers may be wrong. Then less is cut, and never too much.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...arithmetic.floats import Array, Floats, Indices, Mask, rounding


def _margin(size: Array, width: int) -> Array:
    """The rounding of a sum over the multipliers and then the columns: 2·width + 4 operations, none above `size`."""
    return rounding(size) * (1 + width // 16)


def never_holds(matrix: Floats, bounds: Floats) -> Mask:
    """The inequalities that no point of the cube obeys."""
    reach = np.abs(matrix).sum(axis=-1)
    impossible: Mask = bounds + (reach + _margin(reach, matrix.shape[-1])) < 0
    return impossible


def normalised(matrix: Floats, bounds: Floats) -> tuple[Floats, Floats]:
    """Scale the inequalities by powers of two, so that each one's sizes sum to between 1/2 and 1.

    That is exact but for underflow, which the margins of all proofs here cover. A row that is not finite, or that
    holds throughout, becomes 0 ≤ 1. Raising a bound is always safe.
    """
    reach = np.abs(matrix).sum(axis=-1)
    useful = (bounds < reach) & (reach < np.inf)
    exponent = -np.frexp(np.where(useful, reach, 1))[1]
    scaled = np.where(useful[..., None], np.ldexp(matrix, exponent[..., None]), 0)
    return scaled, np.where(useful, np.maximum(np.ldexp(bounds, exponent), -2), 1)


class FloatCombinations(NamedTuple):
    """Non-negative combinations of inequalities: coefficients·point ≤ bounds, with the rounding allowed for."""

    coefficients: Floats
    bounds: Floats

    @classmethod
    def of(cls, matrix: Floats, bounds: Floats, rows: Indices, multipliers: Floats) -> FloatCombinations:
        """The inequalities are normalised, so no sum below exceeds three times that of the multipliers."""
        system, weights = np.arange(len(matrix))[:, None, None], np.maximum(multipliers, 0)
        coefficients = (weights[:, :, None] @ matrix[system, rows])[:, :, 0]
        margin = _margin(3 * weights.sum(axis=-1), matrix.shape[-1])
        return cls(coefficients, (weights * bounds[system, rows]).sum(axis=-1) + margin)

    @property
    def contradictory(self) -> Mask:
        return never_holds(self.coefficients, self.bounds)

    def highest(self, costs: Floats) -> Floats:
        """costs·point is the combination, plus what is left of the costs, which the cube bounds. NaN says nothing."""
        left = np.abs(costs - self.coefficients).sum(axis=-1)
        highest: Floats = self.bounds + left + _margin(np.abs(self.bounds) + left, costs.shape[-1])
        return highest


def highest_by_each(matrix: Floats, bounds: Floats, axes: int) -> Floats:
    """For each normalised inequality alone, a bound on ε and on −ε for each axis: indexed [..., sign, axis]."""
    sizes, own = np.abs(matrix), matrix[..., None, :axes] * np.array([[1.0], [-1.0]])
    room = (bounds + sizes.sum(axis=-1) + _margin(4.0, matrix.shape[-1]))[..., None, None] - own
    return np.where(own > 0, np.clip(room / own + rounding(2.0), -2, 1), 1)
