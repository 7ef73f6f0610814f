"""What a solution must obey: that a formula of the axes lies in a range, on each of some rows."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...arithmetic.floats import Array, Floats, Indices
from ...arithmetic.intervals import Interval
from ...formulas.formula import Node
from ...formulas.nearest import estimate
from ...formulas.outward import Ranges, around
from ...formulas.separable import Separated, separated
from ...formulas.symbolic import derivative

# Each row has a ceiling and a floor: direction·formula ≤ direction·end. This is the axis before that of the rows.
DIRECTIONS = np.array([[1.0], [-1.0]])

_GRID = np.linspace(-1, 1, 9)
_ZOOMS = 4


class Shape:
    """A formula, with the algebra that is done on it once."""

    def __init__(self, formula: Node, axes: Sequence[str], least_gain: float = 1) -> None:
        self.formula, self._least_gain = formula, least_gain
        self.axes = {name: axis for axis, name in enumerate(axes) if name in formula.names}

    @cached_property
    def separated(self) -> Separated:
        return separated(self.formula, list(self.axes), self._least_gain)

    @cached_property
    def slopes(self) -> dict[str, Node]:
        return {name: derivative(self.formula, name) for name in self.formula.names}

    @cached_property
    def products(self) -> set[tuple[int, int]]:
        """The pairs of axes of which one is linear, and the other occurs in its term."""
        terms = [(name, term) for part in self.separated.parts for name, term in part.items() if name]
        return {
            pair(self.axes[name], self.axes[other])
            for name, term in terms
            for other in term.names
            if other in self.axes
        }


def pair(first: int, second: int) -> tuple[int, int]:
    return min(first, second), max(first, second)


def ranges_around(intervals: Sequence[Interval]) -> Ranges:
    return Ranges(*np.array([around(interval) for interval in intervals]).reshape(-1, 2).T)


class Condition(NamedTuple):
    """A row is met if the formula lies in y for some values of the variables within their bars."""

    shape: Shape
    y: Ranges
    variables: Mapping[str, Ranges]
    uncertain: Sequence[str] = ()

    @classmethod
    def single(cls, shape: Shape, y: Interval) -> Condition:
        return cls(shape, ranges_around([y]), {})

    def take(self, rows: Indices) -> Condition:
        variables = {name: Ranges(lo[rows], hi[rows]) for name, (lo, hi) in self.variables.items()}
        return self._replace(y=Ranges(self.y.lo[rows], self.y.hi[rows]), variables=variables)

    @property
    def ends(self) -> Floats:
        return np.stack([self.y.hi, self.y.lo])

    def values(self, points: Floats, shares: Mapping[str, Array]) -> dict[str, Array]:
        """Indexed by point, direction and row. A share says where in its bar a variable lies."""
        values = {name: points[..., axis, None, None] for name, axis in self.shape.axes.items()}
        return values | {name: lo + shares.get(name, 0.5) * (hi - lo) for name, (lo, hi) in self.variables.items()}

    def best_shares(self, points: Floats, roughly: bool = False) -> dict[str, Array]:
        """Where in their bars the variables bring the curve lowest, for a ceiling, and highest, for a floor.

        Each grid lies around the best point of the last. `roughly` tries the ends alone.
        """
        shape = (*points.shape[:-1], 2, len(self.y.lo))
        shares = {name: np.full(shape, 0.5) for name in self.uncertain}
        steps = (_GRID[[0, -1]] if roughly else _GRID).reshape(-1, *[1] * len(shape))
        for zoom in range(1 if roughly else _ZOOMS):
            for name in self.uncertain:
                tried = np.clip(shares[name] + steps * (0.5 / 4**zoom), 0, 1)
                heights = DIRECTIONS * estimate(self.shape.formula, self.values(points, shares | {name: tried}))
                best = np.where(np.isnan(heights), np.inf, heights).argmin(axis=0)
                shares[name] = np.take_along_axis(tried, best[None], axis=0)[0]
        return shares

    def room(self, values: Mapping[str, Array]) -> Floats:
        """A guess of how far the curve stays below each ceiling and above each floor. With no value, −∞."""
        heights = estimate(self.shape.formula, values)
        return np.where(np.isfinite(heights), DIRECTIONS * (self.ends - heights), -np.inf)
