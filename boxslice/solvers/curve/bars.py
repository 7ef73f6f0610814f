"""Inequalities for rows with uncertain variables. A row's own bar is subdivided.

A curve is below a ceiling somewhere on a bar if it is so at its lowest point there. Where the slope has one
sign on a piece of the bar, that point is not inside the piece. The pieces that are left each give an
inequality, and a solution obeys at least one. The lowest point may lie below the floor, as it does beside a
pole. So once monotony has taken any of a bar, only the ceiling is known on the rest.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...arithmetic.floats import Floats, Indices, Mask, rounding
from ...formulas.formula import evaluate
from ...formulas.outward import Outward, Ranges
from .conditions import DIRECTIONS, Condition
from .cuts import never_holds
from .planes import Columns, Expansion, Planes

_PARTS = 4
_MOST_LEVELS = 12
# With more pieces in doubt than this, the doubt comes from the box, and splitting the bar is no cure.
_MOST_IN_DOUBT = 6
# A smaller box leaves less of a bar in doubt, whichever axis shrinks. So each gets this share of its coefficient.
_SLACK_OF_DOUBT = 0.1


class _Pieces(NamedTuple):
    owner: Indices  # of the inequality, among those of all boxes, directions and rows
    lo: Floats  # by piece, then by uncertain variable
    hi: Floats

    @property
    def in_doubt(self) -> Mask:
        """Those that have not shrunk to a point."""
        return np.asarray((self.lo < self.hi).any(axis=1))

    def take(self, which: Mask | Indices) -> _Pieces:
        return _Pieces(self.owner[which], self.lo[which], self.hi[which])


class Bars:
    def __init__(self, condition: Condition, lo: Floats, hi: Floats) -> None:
        self._condition, self._lo, self._hi = condition, lo, hi
        self._size = (len(lo), 2, len(condition.y.lo))
        self._box, side, self._row = (each.ravel() for each in np.indices(self._size))
        self._direction = DIRECTIONS[side, 0]
        bars = np.array([condition.variables[name] for name in condition.uncertain])
        self._whole = _Pieces(np.arange(len(side)), bars[:, 0, self._row].T, bars[:, 1, self._row].T)
        self._one_sided = np.zeros(len(side), dtype=bool)  # by owner

    def planes(self, columns: Columns) -> Planes:
        pieces = self._candidates()
        box, variables, y = self._values(pieces)
        wide = [
            name
            for name, lo, hi in zip(self._condition.uncertain, pieces.lo.T, pieces.hi.T, strict=True)
            if (lo < hi).any()
        ]
        spread = {name: variables.pop(name) for name in wide}
        expansion = Expansion(self._condition.shape, box, variables, spread)
        direction, one_sided = self._direction[pieces.owner], self._one_sided[pieces.owner]
        y = Ranges(
            np.where(one_sided & (direction > 0), -np.inf, y.lo), np.where(one_sided & (direction < 0), np.inf, y.hi)
        )
        planes = expansion.planes(direction, y, columns, pieces.owner.shape)
        possible = ~(never_holds(planes.matrix, planes.bounds) | expansion.undefined)
        in_doubt = pieces.in_doubt
        joined = self._any_of(pieces.owner[possible], Planes(*(each[possible] for each in planes)), in_doubt[possible])
        return Planes(*(each.reshape(*self._size, *each.shape[1:]) for each in joined))

    def _any_of(self, owner: Indices, planes: Planes, in_doubt: Mask) -> Planes:
        """The loosest inequality of each owner, moved out until each of its others implies it."""
        count, axes = len(self._box), planes.slack.shape[1]
        usable = np.isfinite(planes.matrix.sum(axis=1) + planes.bounds)
        matrix, bounds = np.where(usable[:, None], planes.matrix, 0), np.where(usable, planes.bounds, np.inf)
        loosest, order = np.zeros(count, dtype=np.intp), np.argsort(bounds)
        loosest[owner[order]] = order
        differences = np.abs(matrix - matrix[loosest[owner]])
        distance = differences.sum(axis=1)
        joined = Planes(np.zeros((count, matrix.shape[1])), np.full(count, -np.inf), np.zeros((count, axes)))
        np.maximum.at(joined.bounds, owner, bounds + distance + rounding(np.abs(bounds) + matrix.shape[1] * distance))
        joined.matrix[owner] = matrix[loosest[owner]]
        slack = planes.slack + differences[:, :axes] + in_doubt[:, None] * np.abs(matrix[:, :axes]) * _SLACK_OF_DOUBT
        np.fmax.at(joined.slack, owner, slack)
        return joined

    def _candidates(self) -> _Pieces:
        pieces, settled = self._whole, []
        for level in range(_MOST_LEVELS):
            pieces = self._narrowed(pieces)
            in_doubt = pieces.in_doubt
            few = np.bincount(pieces.owner, in_doubt)[pieces.owner] <= _MOST_IN_DOUBT if len(in_doubt) else in_doubt
            again = in_doubt & few & (level + 1 < _MOST_LEVELS)
            settled.append(pieces.take(~again))
            if not again.any():
                break
            pieces = self._split(pieces.take(again))
        return _Pieces(*map(np.concatenate, zip(*settled, strict=True)))

    def _narrowed(self, pieces: _Pieces) -> _Pieces:
        """Where the curve is monotonic, a piece shrinks to its lower end, and goes if the bar goes on beyond that."""
        shape, algebra, direction = self._condition.shape, Outward(), self._direction[pieces.owner]
        box, variables, y = self._values(pieces)
        heights = evaluate(shape.formula, box | variables, algebra)
        keep = ~(np.where(direction > 0, heights.lo > y.hi, heights.hi < y.lo) | algebra.undefined)
        slopes = [evaluate(shape.slopes[name], box | variables, algebra) for name in self._condition.uncertain]
        smooth, whole = ~np.asarray(algebra.partly_undefined), self._whole.take(pieces.owner)
        lo, hi = pieces.lo.copy(), pieces.hi.copy()
        for place, slope in enumerate(slopes):
            least, most = np.where(direction > 0, slope.lo, -slope.hi), np.where(direction > 0, slope.hi, -slope.lo)
            self._one_sided[pieces.owner[keep & smooth & ((least >= 0) | (most <= 0))]] = True
            keep &= ~(smooth & (least > 0) & (lo[:, place] > whole.lo[:, place]))
            keep &= ~(smooth & (most < 0) & (hi[:, place] < whole.hi[:, place]))
            hi[:, place] = np.where(smooth & (least >= 0), lo[:, place], hi[:, place])
            lo[:, place] = np.where(smooth & (most <= 0), hi[:, place], lo[:, place])
        return _Pieces(pieces.owner, lo, hi).take(keep)

    def _split(self, pieces: _Pieces) -> _Pieces:
        """Across the variable that has most of its bar left. Neighbours share an end, so nothing falls between."""
        whole = self._whole.take(pieces.owner)
        across = np.nan_to_num((pieces.hi - pieces.lo) / (whole.hi - whole.lo)).argmax(axis=1)
        chosen = across[:, None] == np.arange(pieces.lo.shape[1])
        inner = (pieces.lo + (pieces.hi - pieces.lo) * (part / _PARTS) for part in range(1, _PARTS))
        cuts = np.array([pieces.lo, *inner, pieces.hi])
        lo, hi = np.where(chosen, cuts[:-1], pieces.lo), np.where(chosen, cuts[1:], pieces.hi)
        return _Pieces(np.tile(pieces.owner, _PARTS), np.concatenate(lo), np.concatenate(hi))

    def _values(self, pieces: _Pieces) -> tuple[dict[str, Ranges], dict[str, Ranges], Ranges]:
        condition, box, row = self._condition, self._box[pieces.owner], self._row[pieces.owner]
        axes = {name: Ranges(self._lo[box, axis], self._hi[box, axis]) for name, axis in condition.shape.axes.items()}
        variables = {name: Ranges(lo[row], hi[row]) for name, (lo, hi) in condition.variables.items()}
        variables |= dict(zip(condition.uncertain, map(Ranges, pieces.lo.T, pieces.hi.T), strict=True))
        return axes, variables, Ranges(condition.y.lo[row], condition.y.hi[row])
