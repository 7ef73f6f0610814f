"""Reads many values off the corridor, and splits only the cells where that leaves one too wide."""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...arithmetic.floats import Floats, Indices, Mask
from ..solution_set import SolutionSet
from .cells import Cell, CellMaker, Corridor
from .polyline import Polyline

# An end may lie this share of the width beyond the known solutions, so a bound is at most 4% too wide.
_SLACK = 0.02
# A bound of no width cannot be met so. It may be too wide by this share of its size.
_RESOLUTION = 1e-12
_FIRST_CELLS = 4
_DEEPEST = 16

Ends = tuple[Floats, Floats]


class Readout(NamedTuple):
    """Where lo > hi, there is proved to be no value."""

    lo: Floats
    hi: Floats
    loose: Mask  # these bounds hold too, but splitting could not bring them near the solutions


class CorridorTable:
    def __init__(self, solutions: SolutionSet, left: float, right: float) -> None:
        self._maker = CellMaker(solutions)
        marks = np.unique(np.linspace(left, right, _FIRST_CELLS + 1)).tolist()
        self._cells = [self._maker.cell(*ends, 0) for ends in pairwise(marks)]

    @property
    def finished(self) -> bool:
        return self._maker.finished

    def y_at(self, lo: Floats, hi: Floats) -> Readout:
        """The table grows to cover these x."""
        if lo.min() < self._cells[0].left:
            self._cells.insert(0, self._maker.cell(float(lo.min()), self._cells[0].left, 0))
        if hi.max() > self._cells[-1].right:
            self._cells.append(self._maker.cell(self._cells[-1].right, float(hi.max()), 0))

        def attempt(rows: Indices) -> tuple[Readout, Indices]:
            xs = lo[rows], hi[rows]
            outer, inner = ((-bottom.highest(*xs), top.highest(*xs)) for top, bottom in self._corridors())
            loose = np.logical_or(*_too_far(outer, inner))
            first, last = (self._places(ends[loose]) for ends in xs)
            steps = np.bincount(first, minlength=len(self._cells) + 1) - np.bincount(
                last + 1, minlength=len(self._cells) + 1
            )
            return Readout(*outer, loose), np.flatnonzero(steps.cumsum())

        return self._refined(len(lo), attempt)

    def x_at(self, lo: Floats, hi: Floats) -> Readout:
        """Within the table's range of x. An end at the edge of that range is exactly that edge."""

        def attempt(rows: Indices) -> tuple[Readout, Indices]:
            outer, inner = (_reaching(corridor, lo[rows], hi[rows]) for corridor in self._corridors())
            edges, bounded = (self._cells[0].left, self._cells[-1].right), np.array([c.bounded for c in self._cells])
            loose, places = np.zeros(len(rows), dtype=bool), []
            for too_far, own, known, edge in zip(_too_far(outer, inner), outer, inner, edges, strict=True):
                # An end at the edge will be left open, and one beside a pole may be far from any solution.
                too_far |= (outer[0] <= outer[1]) & (((own == edge) & (known != edge)) | ~bounded[self._places(own)])
                loose |= too_far
                places += [self._places(ends[too_far & np.isfinite(ends)]) for ends in (own, known)]
            return Readout(*outer, loose), np.concatenate(places)

        return self._refined(len(lo), attempt)

    def _refined(self, count: int, attempt: Callable[[Indices], tuple[Readout, Indices]]) -> Readout:
        """`attempt` reads these rows off the table as it is, and names the cells to split for the loose ones."""
        found = Readout(np.empty(count), np.empty(count), np.ones(count, dtype=bool))
        while (rows := np.flatnonzero(found.loose)).size:
            (found.lo[rows], found.hi[rows], found.loose[rows]), places = attempt(rows)
            if not self._split(set(places.tolist())):
                break
        return found

    def _split(self, places: set[int]) -> bool:
        cells: list[Cell] = []
        for place, cell in enumerate(self._cells):
            left, right, depth = cell[:3]
            middle = (left + right) / 2
            if place in places and depth < _DEEPEST and left < middle < right and self.finished:
                cells += [self._maker.cell(left, middle, depth + 1), self._maker.cell(middle, right, depth + 1)]
            else:
                cells.append(cell)
        has_grown, self._cells = len(cells) > len(self._cells), cells
        return has_grown

    def _corridors(self) -> list[Corridor]:
        """The outer one, and the inner one."""
        parts = [cell.outer for cell in self._cells], [cell.inner for cell in self._cells]
        return [Corridor(*map(Polyline.joined, zip(*own, strict=True))) for own in parts]

    def _places(self, xs: Floats) -> Indices:
        return np.searchsorted([cell.right for cell in self._cells[:-1]], xs)


def _reaching(corridor: Corridor, lo: Floats, hi: Floats) -> Ends:
    """A solution takes a y in the range only where the top is at least lo, and the bottom at most hi."""
    top, bottom = corridor
    first = np.maximum(top.first_reaching(lo), bottom.first_reaching(-hi))
    return first, np.minimum(top.last_reaching(lo), bottom.last_reaching(-hi))


def _too_far(outer: Ends, inner: Ends) -> tuple[Mask, Mask]:
    with np.errstate(invalid="ignore"):
        known = np.isfinite(inner[0]) & np.isfinite(inner[1])
        allowed = _SLACK * np.maximum(inner[1] - inner[0], 0) + _RESOLUTION * np.maximum(abs(inner[0]), abs(inner[1]))
        beyond = inner[0] - outer[0], outer[1] - inner[1]
        lower, upper = ((outer[0] <= outer[1]) & ~(known & (gap <= allowed)) for gap in beyond)
    return lower, upper
