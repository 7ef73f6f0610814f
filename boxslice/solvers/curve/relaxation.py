"""A model's rows, linearised on one box. Floats and HiGHS pick the rows; their planes are then made exactly."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property

import numpy as np

from ...arithmetic.floats import TINY, FloatIntervals, Floats, Indices, Mask
from ...arithmetic.intervals import End, approximately, is_finite, to_bits
from ...formulas.curve import Plane
from ...formulas.floats import enclose_in_floats
from ...slicing.box import Box, Side, sides
from ...slicing.combination import Combination, Inequality, Terms, implied_limit
from ..linear.cuts import ProposedCut, proved_highest, slice_as_proposed
from ..linear.highs import Optimum, Program, most_room
from .rows import ModelRows

_DIRECTIONS = np.array([[1.0], [-1.0]])  # ceilings, then floors
# A cut thinner than this share of the box is not worth its proof.
_WORTHWHILE = 0.1
# Keeps a proposed point clear of HiGHS's own tolerance.
_MARGIN = 1e-7


class Relaxation:
    """In floats the box is [−1, 1] on each axis, and each inequality's coefficients add up to 1 in size."""

    def __init__(self, rows: ModelRows, indices: Indices, box: Box, binding: bool) -> None:
        """Unless the rows are `binding`, a solution may miss any of them, and they only guide the splitting."""
        self._rows, self._box = rows, box
        los, his = np.array(box.floats).T
        self._centre, self._radii = los / 2 + his / 2, his / 2 - los / 2
        with np.errstate(all="ignore"):
            slopes, room, slack, variable_slack = self._linearise(indices, los, his)
            matrix = (
                np.stack([_DIRECTIONS * (slope.lo + slope.hi) / 2 + 0 * room for slope in slopes], axis=-1)
                * self._radii
            )
            sizes = np.abs(matrix).sum(axis=-1) + TINY
            sensitivity = np.stack([slope.size + np.zeros(room.shape) for slope in slopes], axis=-1) * self._radii
            shares = sensitivity / (sensitivity.sum(axis=-1, keepdims=True) + TINY)
            usable = np.isfinite(room + slack + variable_slack + sizes) & (room - slack < sizes)
            matters = usable if usable.any() else np.isfinite(shares).all(axis=-1)
            # Where the planes already hug the rows, splitting gains nothing for them.
            looseness = min(1.0, 10 * ((slack + variable_slack) / sizes)[usable].max(initial=0)) if binding else 1.0
            # At a pole or the edge of a domain, the axes along which the slope has no bound come first.
            singular = ~np.isfinite(sensitivity)
            if singular.any():
                singular &= ~self._always_singular(indices, los, his)[:, None]
            self.singular = bool(singular.any() or not matters.any())
            self.influence: Floats = singular.any(axis=(0, 1)).astype(float)  # how much each axis moves the curve
            if not self.singular:
                self.influence = shares[matters].mean(axis=0) * (looseness if usable.any() else 1.0)
            usable &= binding
            self._sizes = sizes[usable]
            self._matrix = matrix[usable] / self._sizes[:, None]
            self._outer, self._middle, self._inner = (
                np.clip(bound[usable] / self._sizes, -10, 10)
                for bound in (room + slack + variable_slack, room, room - slack)
            )
        floors, places = np.nonzero(usable)
        self._origins = list(zip((1 - 2 * floors).tolist(), indices[places].tolist(), strict=True))
        self._inequalities: dict[int, Inequality | None] = {}

    def contract(self) -> Box | None:
        """The box, less the slices that combinations of the planes reject."""
        if not self._origins:
            return self._box
        cuts = {}
        for side in sides(len(self._radii)):
            costs = np.eye(len(self._radii))[side.axis] * (1 if side.upper else -1)
            if (found := self._program.maximise(costs)) is None:
                clash = most_room(self._matrix, self._outer, 1)
                terms = self._terms(clash[1], 1) if clash else ()
                return None if terms and Combination(terms).rejects(self._box) else self._box
            if found.point @ costs < 1 - 2 * _WORTHWHILE and (cut := self._cut(self._terms(found, 1), side)):
                cuts[side] = cut
        return slice_as_proposed(self._box, cuts)

    def highest(self, negated: Plane, box: Box) -> End:
        """A proved bound on −negated over the solutions in a part of the box."""
        costs, size = self._costs(negated)
        found = self._program.maximise(costs) if self._origins and size else None
        return proved_highest(box.ranges, self._terms(found, size) if found else (), negated)

    def likely_solutions(self, negated: Plane | None) -> Iterator[Floats]:
        """Points to check, first one where −negated is high."""
        costs = self._costs(negated)[0] if negated else np.zeros(len(self._radii))
        if not self._origins:
            yield self._centre + self._radii * np.sign(costs)
        elif found := Program(self._matrix, self._inner - _MARGIN, 1).maximise(costs):
            yield self._centre + self._radii * found.point
        elif central := most_room(self._matrix, self._middle, 1):
            yield self._centre + self._radii * central[1].point
        # Rows with no plane, as at the edge of a domain, had no say in those.
        if not self._origins or self.singular:
            yield self._centre

    @cached_property
    def _program(self) -> Program:
        return Program(self._matrix, self._outer, 1)

    def _costs(self, negated: Plane) -> tuple[Floats, float]:
        with np.errstate(all="ignore"):
            costs = -np.array([approximately(coefficient) for coefficient in negated.coefficients]) * self._radii
        size = float(np.abs(costs).max())
        return (costs / size, size) if 0 < size < math.inf else (np.zeros(len(costs)), 0.0)

    def _cut(self, terms: Terms, side: Side) -> ProposedCut | None:
        limit = implied_limit(terms, side, self._box) if terms else None
        if limit is None or not is_finite(limit):
            return None
        return ProposedCut(to_bits(limit, math.ceil if side.upper else math.floor), Combination(terms))

    def _terms(self, found: Optimum, size: float) -> Terms:
        return [
            (Fraction(found.multipliers[place]) * to_bits(Fraction(size) / Fraction(self._sizes[place])), inequality)
            for place in np.flatnonzero(found.multipliers).tolist()
            if (inequality := self._inequality(place))
        ]

    def _inequality(self, place: int) -> Inequality | None:
        if place not in self._inequalities:
            direction, index = self._origins[place]
            curve, variables, y = self._rows.rule(index)
            plane, end = curve.plane_below(direction, self._box.ranges, variables), y[direction > 0]
            self._inequalities[place] = (
                Inequality(plane.coefficients, direction * end - plane.offset) if plane and is_finite(end) else None
            )
        return self._inequalities[place]

    def _always_singular(self, indices: Indices, los: Floats, his: Floats) -> Mask:
        """Rows whose own bar is the trouble, which no splitting cures."""
        curve, troubled = self._rows.curve, np.ones(len(indices), dtype=bool)
        for corner in (los, self._centre, his):
            values = self._rows.values(indices, corner, corner)
            troubled &= ~np.isfinite(sum(enclose_in_floats(curve.slopes[name], values).size for name in curve.axes))
        return troubled

    def _linearise(
        self, indices: Indices, los: Floats, his: Floats
    ) -> tuple[list[FloatIntervals], Floats, Floats, Floats]:
        """Curve.plane_below in floats, for all rows: the slopes, the room at the centre, and two slacks."""
        rows, curve = self._rows, self._rows.curve
        values = rows.values(indices, los, his)
        # NaN where the curve may be undefined.
        variable_slack = 0 * enclose_in_floats(curve.formula, values).error + np.zeros((2, len(indices)))
        ends = {}
        for name in rows.uncertain:
            slope, bars = enclose_in_floats(curve.slopes[name], values), values[name]
            end = np.where(_DIRECTIONS * (slope.lo + slope.hi) < 0, bars.hi, bars.lo)
            ends[name] = FloatIntervals(end, end, 0.0)
            variable_slack += np.maximum(np.minimum(-slope.lo, slope.hi), 0) * (bars.hi - bars.lo)
        slopes = [enclose_in_floats(curve.slopes[name], values | ends) for name in curve.axes]
        centre = enclose_in_floats(curve.formula, rows.values(indices, self._centre, self._centre) | ends)
        room = _DIRECTIONS * (np.stack([rows.y.hi[indices], rows.y.lo[indices]]) - centre.lo)
        slack = sum((slope.hi - slope.lo) / 2 * radius for slope, radius in zip(slopes, self._radii, strict=True))
        return slopes, np.minimum(room, 1e300), slack + 0 * variable_slack, variable_slack
