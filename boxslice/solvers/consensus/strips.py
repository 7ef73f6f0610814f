"""The exact end of the consensus search: split a cell where its edges cross, until none do.

Splitting at a crossing itself, not halfway, is what ends the search when many edges share a vertex.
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
from typing import Protocol

from ...arithmetic.floats import Indices, Mask
from ...arithmetic.intervals import INF, Interval, is_finite
from ...arithmetic.piece import Piece, Point
from ..line.integers import Whole, integer_rows
from ..line.kinds import UNITED
from .chart import Chart, rectangle

# The height and the drop of an edge, times the strip's scale. None: it never binds in the strip.
ChartEdge = tuple[Whole, Whole] | None
# A row's floor and ceiling, and how many rows have them.
Bands = Counter[tuple[ChartEdge, ChartEdge]]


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
        """Its lines that meet `need` rows, or None if it must be split to tell."""
        return list(self._pieces(need)) if self.uncrossed else None

    def best_line(self, need: int) -> tuple[int, Point] | None:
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
        """Rounded outward, to keep the comparisons in integers."""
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
        """With no crossing, the edges keep one order inside the strip, and may only touch at its sides."""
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
