"""Cells of a chart, split in floats with margins until little is left to decide exactly."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from ...arithmetic.floats import Floats, Indices, Mask, evenly_spaced
from ...arithmetic.intervals import INF, Interval
from ...arithmetic.piece import Piece, Point
from .chart import Chart, rectangle
from .strips import Strip

_FINEST_TILT = 2.0**-46
# Edges that change places so seldom are quicker to sort out exactly than to split apart.
FEW_CROSSINGS = 24


@dataclass(frozen=True, eq=False)
class Cell:
    """A box of lines. All of them meet `met` rows, and may meet the `undecided` ones, but no others."""

    chart: Chart
    tilts: tuple[float, float]
    heights: tuple[float, float]
    met: int
    undecided: Indices
    most: int  # no line in the cell meets more rows
    depth: int = 0

    @classmethod
    def root(cls, chart: Chart, slopes: Interval) -> Cell:
        first, last = sorted(float(chart.tilt_of(slope)) for slope in slopes)
        tilts = max(0.0, float(np.nextafter(first, -INF))), min(1.0, float(np.nextafter(last, INF)))
        count = len(chart.data)
        return cls(chart, tilts, (-chart.rim, chart.rim), 0, np.arange(count), count)

    @cached_property
    def lines(self) -> Piece | None:
        return self.chart.lines(rectangle(self._exact_tilts, self.chart.exact_heights(*self.heights)))

    @property
    def _exact_tilts(self) -> tuple[Fraction, Fraction]:
        return Fraction(self.tilts[0]), Fraction(self.tilts[1])

    def pieces(self, need: int) -> list[Piece] | None:
        """Its lines that meet `need` rows, or None if it must be split to tell."""
        return None if self.met < need else [self.lines] if self.lines else []

    def best_line(self, need: int) -> tuple[int, Point] | None:
        """A good line in the cell, and how many rows it certainly meets."""
        tilt = sum(self.tilts) / 2
        reach, limit = (self.chart.reach(rows, tilt, tilt) for rows in (self.undecided, self.chart.limit_row))
        lo, hi = max(self.heights[0], limit.certain_lo[0]), min(self.heights[1], limit.certain_hi[0])
        starts, stops = _sorted_within(reach.certain_lo, reach.certain_hi, lo, hi)
        if not starts.size:
            return None
        depths = _depths(starts, stops)
        best = int(depths.argmax())
        line = self.chart.lines(Piece((Point(Fraction(tilt), Fraction(starts[best])),)))
        return (self.met + int(depths[best]), line.points[0]) if line else None

    def verdicts(self, rows: Indices) -> tuple[Mask, Mask]:
        """Which of these rows all its lines certainly meet, and which they certainly miss."""
        reach, (lo, hi) = self.chart.reach(rows, *self.tilts), self.heights
        return (reach.certain_lo <= lo) & (reach.certain_hi >= hi), (reach.possible_lo > hi) | (reach.possible_hi < lo)

    def split(self, need: int) -> list[Cell | Strip]:
        """Parts that hold all its lines that meet `need` rows."""
        (first, last), (lo, hi) = self.tilts, self.heights
        sample = self.undecided[evenly_spaced(len(self.undecided), 64)]
        before, after = self._passing_edges(sample)
        if last - first <= _FINEST_TILT or (
            self._seldom_cross(before, after, sample)
            and self._seldom_cross(*self._passing_edges(self.undecided), sample)
        ):
            return [Strip.of_cell(self, self._exact_tilts, self.chart.exact_heights(lo, hi), self.depth + 1)]
        # Halve whichever keeps more edges passing through: the height, or their movement with t.
        movement = float(np.abs(after - before).mean()) + 4 * float(self.chart.error[sample].max())
        if hi - lo > 2 * movement and lo < (middle := (lo + hi) / 2) < hi:
            halves = [replace(self, heights=heights) for heights in ((lo, middle), (middle, hi))]
        else:
            middle = (first + last) / 2
            halves = [replace(self, tilts=tilts) for tilts in ((first, middle), (middle, last))]
        return [cell for half in halves if (cell := half._narrowed(need))]

    def _narrowed(self, need: int) -> Cell | None:
        """Keep only the heights where enough rows may be met, and decide what rows we can."""
        reach, limit = (self.chart.reach(rows, *self.tilts) for rows in (self.undecided, self.chart.limit_row))
        lo, hi = max(self.heights[0], limit.possible_lo[0]), min(self.heights[1], limit.possible_hi[0])
        starts, stops = _sorted_within(reach.possible_lo, reach.possible_hi, lo, hi)
        wanted = need - self.met
        if lo > hi or wanted > len(starts):
            return None
        first, last = 0, len(starts)
        if wanted > 0:
            # `wanted` intervals overlap wherever the (i + wanted)th has started and the (i + 1)th not stopped.
            deep = np.flatnonzero(starts[wanted - 1 :] <= stops[: len(stops) - wanted + 1])
            if not deep.size:
                return None
            first, last = int(deep[0]) + wanted - 1, int(deep[-1]) + wanted
            lo, hi = starts[first], stops[deep[-1]]
        most = self.met + int((first + _depths(starts[first:last], stops)).max(initial=0))
        met = (reach.certain_lo <= lo) & (reach.certain_hi >= hi)
        undecided = self.undecided[~met & (reach.possible_lo <= hi) & (reach.possible_hi >= lo)]
        heights = float(lo), float(hi)
        return Cell(self.chart, self.tilts, heights, self.met + int(met.sum()), undecided, most, self.depth + 1)

    def _passing_edges(self, rows: Indices) -> tuple[Floats, Floats]:
        """The c, at both sides of the cell, of these rows' edges that pass through it."""
        before, after = (np.concatenate(ends) for ends in zip(*self.chart.edges(rows, *self.tilts), strict=True))
        error = np.tile(self.chart.error[rows], 2)
        passing = np.maximum(before, after) + error >= self.heights[0]
        passing &= np.minimum(before, after) - error <= self.heights[1]
        return before[passing], after[passing]

    def _seldom_cross(self, before: Floats, after: Floats, sample: Indices) -> bool:
        if len(before) < 2:
            return True
        grain = 16 * float(self.chart.error[sample].min())
        with np.errstate(over="ignore"):
            before, after = np.rint(before / grain), np.rint(after / grain)
        order = np.argsort(after[np.lexsort((after, before))], kind="stable")
        return int(np.abs(order - np.arange(len(order))).sum()) <= FEW_CROSSINGS


def _sorted_within(los: Floats, his: Floats, lo: float, hi: float) -> tuple[Floats, Floats]:
    starts, stops = np.maximum(los, lo), np.minimum(his, hi)
    present = starts <= stops
    starts, stops = starts[present], stops[present]
    starts.sort()
    stops.sort()
    return starts, stops


def _depths(starts: Floats, stops: Floats) -> Indices:
    """How many intervals hold each start."""
    return np.arange(1, len(starts) + 1) - np.searchsorted(stops, starts)
