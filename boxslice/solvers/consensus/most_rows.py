"""Branch and bound over all lines, for those that meet at least so many rows.

Every question refines one shared frontier of cells, which at all times holds every such line.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

import numpy as np

from ...arithmetic.floats import Indices, Mask
from ...arithmetic.intervals import INF, End, Interval, hull_of
from ...arithmetic.piece import Line, Piece
from ...measurements.rows import Measurements
from ...slicing.deadline import Deadline, OutOfTime
from ..incumbents import BestFirst
from ..line.kinds import SIGNS, Limits
from ..line.misses import missed_rows
from .subdivision import Cell, Chart, Strip

_OUTLINE_STEPS = 4500

Region = Cell | Strip
# The highest value of something over a piece; None if the piece has nothing to offer.
Objective = Callable[[Piece], End | None]


class Consensus:
    """The search for the lines that meet at least `need` rows."""

    def __init__(self, data: Measurements, limits: Limits, need: int, deadline: Deadline) -> None:
        self.data, self.need, self._deadline = data, need, deadline
        self.best: tuple[int, Line] | None = None  # the most rows met so far, and by which line
        x, y = data.floats()
        roots = (
            Cell.root(Chart(data, x, y, sign, limits, deadline), slopes)
            for sign in SIGNS
            if (slopes := limits.slopes(sign))
        )
        self._frontier: dict[Region, None] = dict.fromkeys(roots)  # a set that keeps its order

    @property
    def most_possible(self) -> int:
        return max((region.most for region in self._regions()), default=self.need - 1)

    @property
    def cover(self) -> list[Piece]:
        """Pieces that hold every solution, however far the search has come."""
        return [region.lines for region in self._regions() if region.lines]

    @property
    def outer_hull(self) -> tuple[Interval, ...]:
        return tuple(map(hull_of, zip(*(piece.hull for piece in self.cover), strict=True)))

    def outline(self) -> list[Piece]:
        """Refine evenly for a while. The pieces hold every solution, and at the end no more."""
        brief = self._deadline.limited_to(_OUTLINE_STEPS)

        def shallowest_first(region: Region) -> End:
            brief.check()
            return -region.depth

        with suppress(OutOfTime):
            for _ in self._solutions(shallowest_first):
                pass
        settled = ((region, region.pieces(self.need)) for region in self._regions() if region.lines)
        return [
            piece for region, pieces in settled for piece in ([region.lines] if pieces is None else pieces) if piece
        ]

    def maximise(self) -> bool:
        """Raise `need` to the most rows that any line meets. False if none meets as many as it was."""

        def rank(region: Region) -> End | None:
            return region.most if self.best is None or region.most > self.best[0] else None

        for region in self._explore(rank, settled=lambda region: False):
            found = region.best_line(self.need)
            if found and (self.best is None or found[0] > self.best[0]):
                self.best, self.need = found, max(self.need, found[0])
        return self.best is not None and self.best[0] >= self.need

    def highest(self, objective: Objective) -> tuple[End, list[Piece]] | None:
        """The highest value over all solutions, and the pieces that have it."""
        best: End = -INF
        reaching: list[Piece] = []

        def least() -> End:
            return best

        for piece in self.ranked(objective, least):
            value = objective(piece)
            if value is not None and value >= best:
                best, reaching = value, [*reaching, piece] if value == best else [piece]
            if best == INF:
                break
        return (best, reaching) if reaching else None

    def ranked(self, bound: Objective, least: Callable[[], End]) -> Iterator[Piece]:
        """Pieces of solutions, from the regions with the highest bound down to those with least()."""
        bounds: dict[Region, End | None] = {}

        def rank(region: Region) -> End | None:
            if region not in bounds:
                bounds[region] = bound(region.lines) if region.lines else None
            value = bounds[region]
            return value if value is not None and value >= least() else None

        return self._solutions(rank)

    def membership(self, missed: Indices, known: Sequence[Piece]) -> tuple[Indices, Indices]:
        """The rows that every best line misses, and that some do. Starts from one line's misses.

        The lines in `known` miss those same rows. Regions that can change neither set are skipped,
        so ties are never listed.
        """
        certain: Mask = np.zeros(len(self.data), dtype=bool)
        certain[missed] = True
        possible = certain.copy()

        def rank(region: Region) -> End | None:
            if (certain[region.undecided] | ~possible[region.undecided]).any():
                return region.depth
            never_met, never_missed = np.flatnonzero(certain), np.flatnonzero(~possible)
            unchanged = region.verdicts(never_met)[1].all() and region.verdicts(never_missed)[0].all()
            return None if unchanged else region.depth

        for piece in self._solutions(rank):
            line = piece.inner_point
            if not any(other.holds(line) for other in known):
                choice = np.zeros_like(certain)
                choice[missed_rows(self.data, line, self._deadline).missed] = True
                certain &= choice
                possible |= choice
        return np.flatnonzero(certain), np.flatnonzero(possible)

    def _regions(self) -> list[Region]:
        return [region for region in self._frontier if region.most >= self.need]

    def _solutions(self, rank: Callable[[Region], End | None]) -> Iterator[Piece]:
        settled: dict[Region, list[Piece] | None] = {}
        for region in self._explore(rank, lambda region: settled.pop(region) is not None):
            settled[region] = region.pieces(self.need)
            yield from settled[region] or []

    def _explore(self, rank: Callable[[Region], End | None], settled: Callable[[Region], bool]) -> Iterator[Region]:
        """Visit and split regions, the highest rank first. A region with no rank is left as it is."""
        queue: BestFirst[Region] = BestFirst()

        def offer(region: Region) -> None:
            if region.most >= self.need and (value := rank(region)) is not None:
                queue.push(value, region, region.depth)

        for region in self._frontier:
            offer(region)
        while queue:
            self._deadline.check()
            region = queue.pop()
            if region.most < self.need or rank(region) is None:
                continue
            yield region
            if settled(region) or (isinstance(region, Strip) and region.uncrossed):
                continue
            parts = region.split(self.need)
            del self._frontier[region]
            for part in parts:
                self._frontier[part] = None
                offer(part)
