"""The regions of the consensus search: cells that are split in floats, and strips that end the search exactly.

A chart gives coordinates in which all lines with one sign of slope fill a finite box.
About a central point (x0, y0), the chart point (t, c) is the line with slope sign·k·t/(1 − t) that
passes c/(1 − t) above that point. So t runs from level (0) to upright (1, which is no line), and k is
a typical slope. A corner (X, Y) becomes the straight edge c = height − t·drop, with height = Y − y0
and drop = height + sign·k·(X − x0). A line meets a row if c lies between the row's two edges.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, Protocol

import numpy as np

from ...arithmetic.floats import TINY, FloatIntervals, Floats, Indices, Mask, evenly_spaced, rounding
from ...arithmetic.intervals import INF, ONE, ZERO, End, Interval, approximately, is_finite
from ...arithmetic.piece import DOWN, UP, Line, Piece
from ...measurements.rows import Measurements
from ...slicing.deadline import Deadline
from ..line.kinds import UNITED, Limits
from ..line.polygon import Whole, integer_rows

_FINEST_TILT = 2.0**-46
# Edges that change places so seldom are quicker to sort out exactly than to split apart.
FEW_CROSSINGS = 24

# The height and the drop of an edge, times the strip's scale. None: it never binds in the strip.
ChartEdge = tuple[Whole, Whole] | None
# A row's floor and ceiling, and how many rows have them.
Bands = Counter[tuple[ChartEdge, ChartEdge]]


class MetHeights(NamedTuple):
    """Over a range of t: the c at which each row may be met, and at which it certainly is."""

    possible_lo: Floats
    possible_hi: Floats
    certain_lo: Floats
    certain_hi: Floats


class Chart:
    """The rows' edges in the coordinates (t, c), for one sign of the slope."""

    def __init__(
        self, data: Measurements, x: FloatIntervals, y: FloatIntervals, sign: int, limits: Limits, deadline: Deadline
    ) -> None:
        self.data, self.sign, self.limits, self.deadline = data, sign, limits, deadline
        (x_middle, x_spread), (y_middle, y_spread) = _middle_and_spread(x), _middle_and_spread(y)
        self.x0, self.y0 = x.origin + Fraction(x_middle), y.origin + Fraction(y_middle)
        # The limit on k keeps k·x within the range of floats.
        self.k = Fraction(2) ** max(min(math.frexp(y_spread)[1] - math.frexp(x_spread)[1], 500), -500)

        # The limits on b are one more row, at x = 0, which no line may miss.
        self.limit_row = np.array([len(data)])
        zero = approximately(-self.x0)
        b_lo, b_hi = (approximately(end - self.y0) for end in limits.b)
        stretch = sign * float(self.k)
        (ceiling_x, ceiling_y), (floor_x, floor_y) = UNITED.corners(sign, x.lo, x.hi, y.lo, y.hi)
        heights = [np.append(floor_y - y_middle, b_lo), np.append(ceiling_y - y_middle, b_hi)]
        runs = [np.append(ends - x_middle, zero) * stretch for ends in (floor_x, ceiling_x)]
        size = np.maximum(
            *(np.where(np.isinf(h), 0, np.abs(h) + np.abs(r)) for h, r in zip(heights, runs, strict=True))
        )
        # Shifting, adding and evaluating an edge take six roundings of at most 2·size each.
        self.error = np.append(y.error + abs(stretch) * x.error, TINY) + rounding(size)
        # No edge comes near ±rim, so lines beyond it meet the same rows as lines on it.
        self.rim = 4 * float((size + self.error).max())
        self._heights = [np.clip(height, -2 * self.rim, 2 * self.rim) for height in heights]
        self._drops = [np.where(np.isinf(h), 0, h + r) for h, r in zip(heights, runs, strict=True)]

    def tilt_of(self, slope: End) -> Fraction:
        return abs(slope) / (self.k + abs(slope)) if is_finite(slope) else ONE

    def edges(self, rows: Indices, first: float, last: float) -> list[tuple[Floats, Floats]]:
        """The floors, then the ceilings: their c at t = first and at t = last."""
        values = []
        for heights, drops in zip(self._heights, self._drops, strict=True):
            height, drop = heights.take(rows), drops.take(rows)
            values.append((height - first * drop, height - last * drop))
        return values

    def reach(self, rows: Indices, first: float, last: float) -> MetHeights:
        floors, ceilings = self.edges(rows, first, last)
        error = self.error.take(rows)
        return MetHeights(
            np.minimum(*floors) - error,
            np.maximum(*ceilings) + error,
            np.maximum(*floors) + error,
            np.minimum(*ceilings) - error,
        )

    def exact_heights(self, lo: float, hi: float) -> Interval:
        return Interval(-INF if lo <= -self.rim else Fraction(lo), INF if hi >= self.rim else Fraction(hi))

    def lines(self, region: Piece | None) -> Piece | None:
        """The lines in a region of the chart that obey the limits."""
        points = tuple(map(self._line, region.points)) if region else ()
        if not any(point.weight for point in points):
            return None
        piece = Piece(points).within(lambda point: point.a, self.limits.a)
        return piece and piece.within(lambda point: point.b, self.limits.b)

    def _line(self, point: Line) -> Line:
        t, c, weight = point
        a = self.sign * self.k * t
        return Line.normalised(a, c + self.y0 * (weight - t) - a * self.x0, weight - t)


def rectangle(tilts: tuple[Fraction, Fraction], heights: Interval) -> Piece:
    """A box in the chart, as a piece whose points are (t, c)."""
    lo, hi = heights
    if not is_finite(lo) and not is_finite(hi):
        return Piece((Line(tilts[0], ZERO), DOWN, Line(tilts[1], ZERO), UP))
    bottom = [Line(tilt, lo) for tilt in tilts] if is_finite(lo) else [DOWN]
    top = [Line(tilt, hi) for tilt in reversed(tilts)] if is_finite(hi) else [UP]
    return Piece((*bottom, *top))


def _middle_and_spread(floats: FloatIntervals) -> tuple[float, float]:
    """The median of the ends, and their median distance from it. Wild rows then cannot squeeze the chart."""
    sample = floats.take(evenly_spaced(len(floats.lo), 1001))
    ends = np.sort(np.concatenate([sample.lo, sample.hi]))
    ends = ends[np.isfinite(ends)]
    middle = float(ends[len(ends) // 2])
    distances = np.sort(np.abs(ends[ends != middle] - middle))
    return middle, float(distances[len(distances) // 2]) if distances.size else 1.0


# The exact end of the consensus search: split a cell where its edges cross, until none do.
# Splitting at a crossing itself, not halfway, is what ends the search when many edges share a vertex.


class EnclosingCell(Protocol):
    """What a strip needs of the cell that it lies in."""

    @property
    def chart(self) -> Chart: ...

    @property
    def met(self) -> int: ...

    @property
    def undecided(self) -> Indices: ...

    def verdicts(self, rows: Indices) -> tuple[Mask, Mask]: ...


@dataclass(frozen=True, eq=False)
class Strip:
    """A range of t within a cell."""

    cell: EnclosingCell
    tilts: tuple[Fraction, Fraction]
    heights: Interval
    bands: Bands
    scale: int
    depth: int

    @classmethod
    def of_cell(cls, cell: EnclosingCell, tilts: tuple[Fraction, Fraction], heights: Interval, depth: int) -> Strip:
        scale, edges = _exact_edges(cell.chart, cell.undecided)
        strip = cls(cell, tilts, heights, Counter(edges), scale, depth)
        cell.chart.deadline.check()
        values, (lo, hi) = strip._values, strip._scaled_heights
        bands: Bands = Counter()
        for (floor, ceiling), count in strip.bands.items():
            floor = floor if floor and max(values[floor]) > lo else None
            bands[floor, ceiling if ceiling and min(values[ceiling]) < hi else None] += count
        cell.chart.deadline.check()
        return replace(strip, bands=bands)

    @property
    def undecided(self) -> Indices:
        return self.cell.undecided

    def verdicts(self, rows: Indices) -> tuple[Mask, Mask]:
        return self.cell.verdicts(rows)

    @cached_property
    def lines(self) -> Piece | None:
        return self.cell.chart.lines(rectangle(self.tilts, self.heights))

    @cached_property
    def most(self) -> int:
        lo, hi = self._scaled_heights
        events = []
        for (floor, ceiling), count in self.bands.items():
            start = max(lo, min(self._values[floor])) if floor else lo
            stop = min(hi, max(self._values[ceiling])) if ceiling else hi
            if start <= stop:
                events += [(start, False, count), (stop, True, -count)]
        depth = most = 0
        for *_, change in sorted(events):
            depth += change
            most = max(most, depth)
        return self.cell.met + most

    @property
    def uncrossed(self) -> bool:
        return self._crossing is None

    def split(self, need: int) -> list[Strip]:
        if self._crossing is None:
            return [self]
        halves = (self.tilts[0], self._crossing), (self._crossing, self.tilts[1])
        return [replace(self, tilts=tilts, depth=self.depth + 1) for tilts in halves]

    def pieces(self, need: int) -> list[Piece] | None:
        """The region's lines that meet `need` rows, or None if it must be split to tell."""
        return list(self._pieces(need)) if self.uncrossed else None

    def best_line(self, need: int) -> tuple[int, Line] | None:
        """The most rows that a line in it meets, if that is at least `need`."""
        if not self.uncrossed or not any(self._pieces(need)):
            return None
        counts = range(need + 1, self.most + 1)
        best = need + bisect_left(counts, True, key=lambda count: not any(self._pieces(count)))
        return best, next(self._pieces(best)).inner_point

    @cached_property
    def _common(self) -> int:
        return math.lcm(*(tilt.denominator for tilt in self.tilts))

    @cached_property
    def _values(self) -> dict[tuple[Whole, Whole], tuple[Whole, Whole]]:
        """Each edge's c at both sides, times `scale` and `_common`."""
        common = self._common
        first, last = (int(tilt * common) for tilt in self.tilts)
        edges = {edge for band in self.bands for edge in band if edge}
        return {edge: (edge[0] * common - first * edge[1], edge[0] * common - last * edge[1]) for edge in edges}

    @property
    def _scaled_heights(self) -> tuple[Whole, Whole]:
        """The heights on the strip's scale, rounded outward to keep the comparisons in integers."""
        lo, hi = self.heights
        scale = self.scale * self._common
        return math.floor(lo * scale) if is_finite(lo) else lo, math.ceil(hi * scale) if is_finite(hi) else hi

    @cached_property
    def _crossing(self) -> Fraction | None:
        """A t strictly inside the strip where two edges cross."""
        values = self._values
        order = sorted(values, key=values.__getitem__)
        swapped = [(low, high) for low, high in pairwise(order) if values[low][1] > values[high][1]]
        sample = swapped[:: len(swapped) // 16 + 1]
        crossings = sorted(Fraction(low[0] - high[0], low[1] - high[1]) for low, high in sample)
        return crossings[len(crossings) // 2] if crossings else None

    def _pieces(self, need: int) -> Iterator[Piece]:
        """The lines that meet `need` rows. With no crossing, the edges keep one order, and touch only at the sides."""
        first, last = self.tilts
        for tilts in ((first, last), (first, first), (last, last)):
            for floor, ceiling in self._deep_bands(sum(tilts, Fraction(0)) / 2, need - self.cell.met):
                region = self._beside(self._beside(rectangle(tilts, self.heights), floor, 1), ceiling, -1)
                if piece := self.cell.chart.lines(region):
                    yield piece

    def _deep_bands(self, tilt: Fraction, wanted: int) -> Iterator[tuple[ChartEdge, ChartEdge]]:
        """The edges around each stretch of c where at least `wanted` undecided rows are met."""
        if wanted <= 0:
            yield None, None
            return
        top, bottom = tilt.numerator, tilt.denominator
        events: list[tuple[Whole, int, ChartEdge]] = []
        for (floor, ceiling), count in self.bands.items():
            events.append((floor[0] * bottom - top * floor[1] if floor else -INF, count, floor))
            events.append((ceiling[0] * bottom - top * ceiling[1] if ceiling else INF, -count, ceiling))
        depth, opened = 0, None
        for _, change, edge in sorted(events, key=lambda event: (event[0], event[1] < 0)):
            if depth < wanted <= depth + change:
                opened = edge
            elif depth + change < wanted <= depth:
                yield opened, edge
            depth += change

    def _beside(self, region: Piece | None, edge: ChartEdge, direction: int) -> Piece | None:
        """The part of the region above the edge (direction 1), or below it (direction −1)."""
        if not region or not edge:
            return region
        height, drop = edge
        return region.clip(lambda point: direction * (height * point.weight - drop * point.a - self.scale * point.b))


def _exact_edges(chart: Chart, indices: Indices) -> tuple[int, Iterator[tuple[ChartEdge, ChartEdge]]]:
    rows = integer_rows(chart.data.take(indices), chart.deadline)
    base = math.lcm(rows.denominator, chart.x0.denominator, chart.y0.denominator)
    stretch, x0, y0 = base // rows.denominator, int(chart.x0 * base), int(chart.y0 * base)
    k_top, k_bottom = chart.sign * chart.k.numerator, chart.k.denominator

    def edge(x: Whole, y: Whole) -> ChartEdge:
        if isinstance(y, float):
            return None
        height = (y * stretch - y0) * k_bottom
        return height, height + (x * stretch - x0) * k_top

    ceiling, floor = UNITED.corners(chart.sign, *rows[1:])
    return base * k_bottom, zip(map(edge, *floor), map(edge, *ceiling), strict=True)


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
        """The region's lines that meet `need` rows, or None if it must be split to tell."""
        return None if self.met < need else [self.lines] if self.lines else []

    def best_line(self, need: int) -> tuple[int, Line] | None:
        """A good line in the cell, and how many rows it certainly meets."""
        tilt = sum(self.tilts) / 2
        reach, limit = (self.chart.reach(rows, tilt, tilt) for rows in (self.undecided, self.chart.limit_row))
        lo, hi = max(self.heights[0], limit.certain_lo[0]), min(self.heights[1], limit.certain_hi[0])
        starts, stops = _sorted_within(reach.certain_lo, reach.certain_hi, lo, hi)
        if not starts.size:
            return None
        depths = _depths(starts, stops)
        best = int(depths.argmax())
        line = self.chart.lines(Piece((Line(Fraction(tilt), Fraction(starts[best])),)))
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
