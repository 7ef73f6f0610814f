"""The run of a stream. It keeps only what binds: a few rows and, under noise, the means of a few blocks of rows."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

from ...arithmetic.intervals import Interval, approximately
from ...measurements.columns import Positions
from ...measurements.rows import Measurements, Row
from ...slicing.deadline import NEVER
from .growing import GrowingSet
from .kinds import Limits
from .polygon import NO_ROW
from .runs import Run

if TYPE_CHECKING:
    from ...measurements.noise.blocks import NoisyRows, RunningMeans

# Only smooth data without noise give a side more vertices, and there the screen drops next to nothing.
_CHECKED_VERTICES = 16
# Under noise, rows are taken in stretches that grow by this factor, so that a break wastes little work.
_SHORTEST_STRETCH, _GROWTH = 64, 8


class LiveRun(NamedTuple):
    """The present run. It never changes, so an interrupt cannot leave it half updated."""

    lines: GrowingSet
    binding: Mapping[int, Row]  # by label, which for a block is below NO_ROW
    taken: int = 0
    first_row: int | None = None
    means: RunningMeans | None = None
    # The slope, and the height at the means' origin, of each vertex at some time. The set has only shrunk since.
    outline: Sequence[tuple[float, float]] = ()

    @classmethod
    def empty(cls, limits: Sequence[Interval], means: RunningMeans | None = None) -> LiveRun:
        return cls(GrowingSet(Limits(*limits)), {}, means=means)

    @property
    def rows(self) -> list[Row]:
        """The binding rows. With the binding blocks, they have the same solutions as all that was taken."""
        return sorted(row for label, row in self.binding.items() if label > NO_ROW)

    @property
    def blocks(self) -> list[Row]:
        return sorted(row for label, row in self.binding.items() if label < NO_ROW)


class Miss(NamedTuple):
    """What no line of a run meets: a row, or else a block that the row finishes."""

    rows: list[Row]  # these and the blocks admit no line
    blocks: list[Row]
    means: RunningMeans | None  # with no rows
    block: tuple[int, int] | None = None  # its first row, and how many it has


class Feed:
    """Hands some consecutive rows of a stream to runs."""

    def __init__(
        self, rows: Measurements, noisy: NoisyRows | None, limits: Sequence[Interval], before: int, last_number: int
    ) -> None:
        """`before` rows came earlier. If the numbers do not go on rising from `last_number`, they are made to."""
        self._rows, self._noisy, self._limits = rows, noisy, Limits(*limits)
        self._before, self._last_number = before, last_number
        self._keeps_numbers = _rise_from(last_number, rows.positions)
        self._run = Run(rows, self._limits, NEVER, first_label=before)
        self._last: tuple[LiveRun, range, LiveRun] | None = None

    def row(self, index: int) -> Row:
        return self._rows.row(index)._replace(number=self.number(index))

    def number(self, index: int) -> int:
        return self._rows.number(index) if self._keeps_numbers else self._last_number + 1 + index

    def extend(self, run: LiveRun, ahead: range, expected: int) -> LiveRun:
        """The run with as many of the rows ahead as leave it a line. `expected` is a guess at how many that is."""
        if self._last is None or self._last[0] is not run or self._last[1] != ahead:
            grown = self._by_stretches(run, ahead, expected) if self._noisy else self._with_rows(run, ahead, expected)
            self._last = run, ahead, grown
        return self._last[2]

    def miss(self, run: LiveRun, index: int) -> Miss:
        """Why the run cannot take this row."""
        own = range(index, index + 1)
        if self._noisy and (longer := self._with_rows(run, own, 1)) is not run:
            miss = self._with_blocks(longer, own)
            assert isinstance(miss, Miss)
            return miss
        return Miss([*run.rows, self.row(index)], run.blocks, run.means and run.means.afresh())

    def _with_rows(self, run: LiveRun, ahead: range, expected: int) -> LiveRun:
        taken = self._run.grow(ahead.start, expected=expected, most=len(ahead), start=run.lines)
        if not taken:
            return run
        lines = self._run.lines
        # The rows are about to be forgotten. A row that every vertex meets is met by every later witness.
        self._run.check(lines.vertices(_CHECKED_VERTICES))
        binding = {label: run.binding.get(label) or self.row(label - self._before) for label in lines.binding}
        first_row = run.first_row or self.number(taken.start)
        return run._replace(lines=lines, binding=binding, taken=run.taken + len(taken), first_row=first_row)

    def _by_stretches(self, run: LiveRun, ahead: range, expected: int) -> LiveRun:
        size = max(expected, _SHORTEST_STRETCH)
        while stretch := ahead[:size]:
            before, run = run.taken, self._with_rows_and_blocks(run, stretch)
            ahead, size = ahead[size:] if run.taken - before == len(stretch) else range(0), size * _GROWTH
        return run

    def _with_rows_and_blocks(self, run: LiveRun, ahead: range) -> LiveRun:
        """Take the rows first, and then their blocks. If those leave no line, bisect for the row where that begins."""
        longer = self._with_rows(run, ahead, len(ahead))
        if not (taken := ahead[: longer.taken - run.taken]):
            return run
        if isinstance(whole := self._with_blocks(longer, taken), LiveRun):
            return whole
        if not (half := len(taken) // 2):
            return run
        first = self._with_rows_and_blocks(run, taken[:half])
        return first if first.taken - run.taken < half else self._with_rows_and_blocks(first, taken[half:])

    def _with_blocks(self, run: LiveRun, taken: range) -> LiveRun | Miss:
        """Add the blocks that these rows finish. The run has the rows already."""
        from ...measurements.noise.blocks import RunningMeans

        assert self._noisy
        means = run.means or RunningMeans()
        if not means.waiting:
            first = self.row(taken.start)
            means = means._replace(origin=(first.x.middle, first.y.middle))
        if (table := self._noisy.table(taken, self._numbers(taken), means.origin)) is None:
            return run
        means, finished = means.extended(table, self._noisy.risk)
        for blocks in finished:
            # Floats can tell which blocks cut nothing, since to pass over one only leaves the set wider.
            if run.outline and not len((blocks := blocks.that_may_cut(run.outline)).counts):
                continue
            rectangles, first_label = blocks.rectangles(), min([NO_ROW, *run.binding]) - len(blocks.counts)
            growing = Run(rectangles, self._limits, NEVER, first_label)
            if (count := len(growing.grow(0, expected=len(rectangles), start=run.lines))) < len(rectangles):
                block = blocks.first_row(count), 1 << blocks.level
                return Miss(run.rows, [*run.blocks, rectangles.row(count)], means.afresh(), block)
            labels = growing.lines.binding
            binding = {label: run.binding.get(label) or rectangles.row(label - first_label) for label in labels}
            run = run._replace(lines=growing.lines, binding=binding, outline=_outline(growing.lines, means.origin))
        return run._replace(means=means)

    def _numbers(self, rows: range) -> Positions:
        if not self._keeps_numbers:
            return range(self.number(rows.start), self.number(rows.stop))
        from ...arithmetic.floats import as_array

        return as_array(self._rows.take(rows).positions) + 1


def _outline(lines: GrowingSet, origin: tuple[Fraction, Fraction]) -> list[tuple[float, float]]:
    vertices = lines.vertices(1 << 30) if lines.is_bounded else ()
    return [(approximately(line.a), approximately(line.a * origin[0] + line.b - origin[1])) for line in vertices]


def _rise_from(least: int, positions: Positions) -> bool:
    if isinstance(positions, range):
        positions = positions[:2]  # the rest go the same way
    plain = positions if isinstance(positions, Sequence) else positions.tolist()
    return all(before < after for before, after in pairwise([least - 1, *plain]))
