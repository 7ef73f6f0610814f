"""Linear inequalities that every solution in a box obeys, for many boxes and rows at once.

The columns are the box's axes, each scaled to ε in [−1, 1], and then products of two such ε. With
c = m + ρ·ε for a linear parameter, and φ within r of a + Σ sₖ·εₖ for its term,

    c·φ  lies within |c|·r of  m·a + ρ·a·ε + Σ m·sₖ·εₖ + Σ ρ·sₖ·ε·εₖ,

and |c| is at most its chord, max(|m|, ρ) + sign(m)·min(|m|, ρ)·ε. So a wide c costs next to nothing.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import reduce
from typing import NamedTuple

import numpy as np

from ...arithmetic.floats import TINY, Array, Floats, rounding
from ...formulas import outward
from ...formulas.affine import VAST, Affine, AffineAlgebra
from ...formulas.formula import evaluate
from ...formulas.outward import Ranges
from .conditions import Shape, pair

Columns = Mapping[int | tuple[int, int], int]
Terms = dict[str | None, Affine]

_ONE = Affine.within(Ranges(np.float64(1), np.float64(1)))


class Planes(NamedTuple):
    """matrix·columns ≤ bounds. An inequality that is not finite says nothing."""

    matrix: Floats
    bounds: Floats
    slack: Floats  # for each axis: roughly how much looser its width makes the inequality


class Expansion:
    """The terms of a formula on boxes. Names of the `box` have columns; the `spread` variables are ranges too."""

    def __init__(
        self, shape: Shape, box: Mapping[str, Ranges], fixed: Mapping[str, Ranges], spread: Mapping[str, Ranges]
    ) -> None:
        self._shape, algebra = shape, AffineAlgebra()
        self._values = {name: Affine.of_name(name, ranges) for name, ranges in {**box, **spread}.items()}
        self._values |= {name: Affine.within(ranges) for name, ranges in fixed.items()}
        self.parts: list[Terms] = [
            {name: evaluate(term, self._values, algebra) for name, term in part.items()}
            for part in shape.separated.parts
        ]
        self.undefined = algebra.outward.undefined

    def planes(self, direction: Array, y: Ranges, columns: Columns, size: tuple[int, ...]) -> Planes:
        """For direction·formula ≤ direction·(y's end in that direction)."""
        plane = _Sum(self._shape, columns, size)
        end = np.where(direction > 0, y.hi, y.lo)
        if len(self.parts) == 1:
            plane.add(direction, self._with_factors(self.parts[0]))
            return plane.at_most(direction * end)

        # N = y·D, so for any u we have N − u·D = (y − u)·D. Where the sign of D is certain, u is the end of y,
        # and the right side has a sign too. Elsewhere u makes this the chord of |N − middle·D| ≤ radius·|D|.
        numerator, denominator = (list(self._with_factors(part)) for part in self.parts)
        divisor = reduce(outward.add, (outward.multiply(factor.ranges, term.ranges) for _, factor, term in denominator))
        certain, off_centre = (
            (divisor.lo >= 0) | (divisor.hi <= 0),
            (divisor.hi + divisor.lo) / (divisor.hi - divisor.lo),
        )
        signed = direction * np.where(divisor.hi + divisor.lo < 0, -1, 1)
        pivot = np.where(certain, end, (y.hi + y.lo) / 2 + direction * np.abs(off_centre) * (y.hi - y.lo) / 2)
        rest = outward.multiply(outward.subtract(y, Ranges(pivot, pivot)), divisor)
        bound = np.where(signed > 0, rest.hi, -rest.lo)
        plane.add(signed, iter(numerator))
        plane.add(-signed * pivot, iter(denominator))
        if not np.all(certain):
            plane.add_slack(np.where(certain, 0, np.fmin(bound, VAST)), _sensitivities(denominator))
        return plane.at_most(bound)

    def _with_factors(self, terms: Terms) -> Iterator[tuple[str | None, Affine, Affine]]:
        return ((name, self._values[name] if name else _ONE, term) for name, term in terms.items())


def _sensitivities(terms: list[tuple[str | None, Affine, Affine]]) -> dict[str, Array]:
    found: dict[str, Array] = {}
    for _, factor, term in terms:
        for own, other in ((factor, term), (term, factor)):
            for name, sensitivity in own.sensitivities.items():
                found[name] = found.get(name, 0) + sensitivity * np.minimum(other.size, VAST)
    return found


class _Sum:
    """A plane below a sum of weighted terms.

    A term adds to each number here a product of three, or a short sum of such, all of them together no larger
    than twice |weight|·size(c)·size(φ). There are 28 terms at most, so `rounding` of that covers the error.
    """

    def __init__(self, shape: Shape, columns: Columns, size: tuple[int, ...]) -> None:
        self._axes, self._columns = shape.axes, columns
        self._matrix = np.zeros((len(columns), *size))
        self._slack = np.zeros((sum(isinstance(key, int) for key in columns), *size))
        self._offset: Array = 0.0
        self._margin: Array = 0.0
        # The variables' slopes are summed before they are bounded, since they cancel at a turning point.
        self._spread: dict[str, Array] = {}

    def add(self, weight: Array, terms: Iterator[tuple[str | None, Affine, Affine]]) -> None:
        for name, factor, term in terms:
            self._add_term(weight, name, factor, term)

    def _add_term(self, weight: Array, name: str | None, factor: Affine, term: Affine) -> None:
        middle, radius, stretch = factor.centre, factor.slopes[name] if name else 0.0, np.abs(weight)
        centre, remainder, slopes = term.centre, term.remainder, term.slopes
        offset = weight * (middle * centre) - stretch * (np.maximum(np.abs(middle), radius) * remainder)
        if name:
            chord = np.sign(middle) * np.minimum(np.abs(middle), radius)
            self._matrix[self._axes[name]] += weight * (radius * centre) - stretch * (chord * remainder)
        for other, slope in slopes.items():
            main, cross = weight * (middle * slope), weight * (radius * slope)
            if other not in self._axes:
                self._spread[other] = self._spread.get(other, 0) + main
                offset = offset - np.abs(cross)
                continue
            self._matrix[self._axes[other]] += main
            if name:
                self._matrix[self._columns[pair(self._axes[name], self._axes[other])]] += cross
                self._slack[self._axes[other]] += np.fmin(np.abs(cross) / 2, VAST)
        self._offset = self._offset + offset
        self._margin = self._margin + 2 * stretch * rounding(factor.size * term.size) + TINY
        self.add_slack(np.fmin(stretch * factor.size * remainder, VAST), term.sensitivities)

    def add_slack(self, slack: Array, sensitivities: Mapping[str, Array]) -> None:
        total = sum(sensitivities.values(), TINY)
        for name, sensitivity in sensitivities.items():
            if name in self._axes:
                self._slack[self._axes[name]] += slack * (sensitivity / total)

    def at_most(self, bound: Array) -> Planes:
        room = bound - self._offset + sum(map(np.abs, self._spread.values()), self._margin + rounding(np.abs(bound)))
        bounds = np.broadcast_to(np.where(np.isfinite(room), room, np.inf), self._matrix.shape[1:])
        return Planes(np.moveaxis(self._matrix, 0, -1), bounds, np.moveaxis(self._slack, 0, -1))
