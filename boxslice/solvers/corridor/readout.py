"""Reads many values off the corridor, and splits only the cells where that leaves one too wide."""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from ...arithmetic.floats import Floats, Indices, Mask
from ...slicing.deadline import OutOfTime
from ..solution_set import SolutionSet
from .sections import CellMaker, Edges, Polyline, TableCell

# A bound may be this share wider than the range that known solutions fill.
_SLACK = 0.044
# A bound of no width cannot be met so. It may be too wide by this share of its size.
_RESOLUTION = 1e-12
_FIRST_CELLS = 4
# Where a cell holds a pole or has been split so often, a search for each of a few readings is cheaper than going on.
_DEEP, _FEW_READINGS = 7, 2
_DEEPEST = 24

Ends = tuple[Floats, Floats]
_Side = Literal["left", "right"]
_INWARD: tuple[_Side, _Side] = ("right", "left")  # from the lower end, and from the upper


class Readout(NamedTuple):
    """Bounds that were read off the table. Where lo > hi, there is proved to be no value."""

    lo: Floats
    hi: Floats
    loose: Mask  # these bounds hold too, but splitting could not bring them near the solutions


class CorridorTable:
    def __init__(self, solutions: SolutionSet, left: float, right: float) -> None:
        self._solutions, self._maker = solutions, CellMaker(solutions)
        marks = np.unique(np.linspace(left, right, _FIRST_CELLS + 1)).tolist()
        self._cells = [self._maker.cell(*ends, 0) for ends in pairwise(marks)]

    @property
    def can_improve(self) -> bool:
        """Whether splitting can go on: that takes time, and some solution to compare the bounds with."""
        try:
            self._solutions.problem.deadline.check()
        except OutOfTime:
            return False
        return self._solutions.finished or any(bound.point for bound in self._solutions.bounds or ())

    def y_at(self, lo: Floats, hi: Floats) -> Readout:
        """Bound y for each range of x. The table grows to cover these x."""
        if lo.min() < self._cells[0].left:
            self._cells.insert(0, self._maker.cell(float(lo.min()), self._cells[0].left, 0))
        if hi.max() > self._cells[-1].right:
            self._cells.append(self._maker.cell(self._cells[-1].right, float(hi.max()), 0))

        def attempt(rows: Indices) -> tuple[Readout, Indices]:
            xs = lo[rows], hi[rows]
            outer, inner = ((-bottom.highest(*xs), top.highest(*xs)) for top, bottom in self._corridors())
            loose = np.logical_or(*_too_far(outer, inner))
            first, last = (self._tally(ends[loose]) for ends in xs)
            return Readout(*outer, loose), first.cumsum() - last.cumsum() + last

        return self._refined(len(lo), attempt)

    def x_at(self, lo: Floats, hi: Floats) -> Readout:
        """Bound x for each range of y, within the table's range. An end at its edge is exactly that edge."""

        def attempt(rows: Indices) -> tuple[Readout, Indices]:
            outer, inner = (_reaching(corridor, lo[rows], hi[rows]) for corridor in self._corridors())
            edges, bounded = (self._cells[0].left, self._cells[-1].right), np.array([c.bounded for c in self._cells])
            loose, wanted = np.zeros(len(rows), dtype=bool), []
            for too_far, own, known, edge, side in zip(
                _too_far(outer, inner), outer, inner, edges, _INWARD, strict=True
            ):
                # An end at the edge will be left open, and one beside a pole may be far from any solution.
                beside_pole = ~(bounded[self._places(own, side)] & bounded[self._places(known, side)])
                too_far |= (outer[0] <= outer[1]) & (((own == edge) & (known != edge)) | beside_pole)
                loose |= too_far
                wanted += [self._tally(ends[too_far & np.isfinite(ends)], side) for ends in (own, known)]
            return Readout(*outer, loose), np.max(wanted, axis=0)

        return self._refined(len(lo), attempt)

    def _refined(self, count: int, attempt: Callable[[Indices], tuple[Readout, Indices]]) -> Readout:
        """Split cells until no row is loose. `attempt` reads rows off the table, and counts the loose ones a cell."""
        found = Readout(np.empty(count), np.empty(count), np.ones(count, dtype=bool))
        while (rows := np.flatnonzero(found.loose)).size:
            (found.lo[rows], found.hi[rows], found.loose[rows]), counts = attempt(rows)
            if not self._split(counts):
                break
        return found

    def _split(self, counts: Indices) -> bool:
        cells: list[TableCell] = []
        for cell, count in zip(self._cells, counts, strict=True):
            left, right, depth = cell[:3]
            middle = (left + right) / 2
            pays = count > (0 if depth < _DEEP and cell.bounded else _FEW_READINGS) and depth < _DEEPEST
            if pays and left < middle < right and self.can_improve:
                cells += [self._maker.cell(left, middle, depth + 1), self._maker.cell(middle, right, depth + 1)]
            else:
                cells.append(cell)
        has_grown, self._cells = len(cells) > len(self._cells), cells
        return has_grown

    def _corridors(self) -> list[Edges]:
        """The edges of the outer corridor, which is proved, and of the inner one, which known solutions fill."""
        parts = [cell.outer for cell in self._cells], [cell.inner for cell in self._cells]
        return [Edges(*map(Polyline.joined, zip(*own, strict=True))) for own in parts]

    def _tally(self, xs: Floats, side: _Side = "left") -> Indices:
        return np.bincount(self._places(xs, side), minlength=len(self._cells))

    def _places(self, xs: Floats, side: _Side) -> Indices:
        """An x on the border of two cells counts for the one on that side."""
        return np.searchsorted([cell.right for cell in self._cells[:-1]], xs, side)


def _reaching(corridor: Edges, lo: Floats, hi: Floats) -> Ends:
    """The range of x in which the top is at least lo, and the bottom at most hi. No other x gives such a y."""
    top, bottom = corridor
    first = np.maximum(top.first_reaching(lo), bottom.first_reaching(-hi))
    return first, np.minimum(top.last_reaching(lo), bottom.last_reaching(-hi))


def _too_far(outer: Ends, inner: Ends) -> tuple[Mask, Mask]:
    with np.errstate(invalid="ignore"):
        known = np.isfinite(inner[0]) & np.isfinite(inner[1])
        allowed = _SLACK * np.maximum(inner[1] - inner[0], 0) + _RESOLUTION * np.maximum(abs(inner[0]), abs(inner[1]))
        beyond = inner[0] - outer[0], outer[1] - inner[1]
        loose = (outer[0] <= outer[1]) & ~(known & (beyond[0] + beyond[1] <= allowed))
        lower, upper = (loose & ~(known & (gap < allowed / 2)) for gap in beyond)
    return lower, upper
