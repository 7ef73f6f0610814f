"""The means of a stream's blocks of 2, 4, 8, … rows. Each lies on the true line, and has less noise than a row.

Block j of 2^k rows runs the share 1/((k + 1)(k + 2)·j(j + 1)) of the risk. Single rows are the blocks with k = 0. All
these shares add up to 1, so no stream is too long.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from operator import is_not
from typing import NamedTuple

import numpy as np

from ...arithmetic.floats import Array, FloatIntervals, Floats, Indices, as_array, as_index, rounding
from ...arithmetic.intervals import ZERO, Interval
from ...arithmetic.margins import padded
from ..columns import Column, Label, NoisyColumn, Positions, SigmaColumn
from ..rows import Measurements
from .quantiles import normal_quantile
from .sigmas import AxisSigma, noisy_among, sides_of
from .widening import WidenedColumn, widened

# A block shares its z with the later ones whose counts have the same leading bits.
_LEADING_BITS, _OF_SINGLE_ROWS = 4, 7

# A table has a column for each row or block. Its lines are the two ends of x and of y, less an origin, as the hard
# limits give them; the variances of their noise; and the number of the first row.
_VARIANCES, _FIRST = slice(4, 6), 6
_PAIRED = np.array([[1 / 2]] * 4 + [[1 / 4]] * 2 + [[0]])


def _last_alike(level: int, count: int) -> int:
    return count | (1 << max(count.bit_length() - (_LEADING_BITS if level else _OF_SINGLE_ROWS), 0)) - 1


def _z(risk: Fraction, level: int, count: int) -> float:
    last = _last_alike(level, count)
    return float(normal_quantile(risk / ((level + 1) * (level + 2) * last * (last + 1))))


def _z_of_rows(risk: Fraction, rows: range) -> Floats:
    quantiles, repeats, row = [], [], rows.start
    while row < rows.stop:
        quantiles.append(_z(risk, 0, row))
        repeats.append(min(_last_alike(0, row) + 1, rows.stop) - row)
        row += repeats[-1]
    return np.repeat(quantiles, repeats)


class NoisyRows:
    """Some consecutive rows of a stream."""

    def __init__(self, data: Measurements, rows_before: int) -> None:
        assert data.confidence
        noisy = noisy_among([data.x, data.y])
        self.risk = (1 - data.confidence) / max(len(noisy), 1)  # for each noisy column
        self._z = _z_of_rows(self.risk, range(rows_before + 1, rows_before + len(data) + 1))
        self._stated = data
        self.widened = widened(data, {}, lambda _: self._z, whole=False).data

    def table(self, rows: range, numbers: Positions, origin: tuple[Fraction, Fraction]) -> Floats | None:
        """That of some rows. None if the mean of their noise need not be normal about zero."""
        data, table = self._stated.take(rows), np.empty((7, len(rows)))
        for axis, (column, sigma) in enumerate(zip((data.x, data.y), self._sigmas, strict=True)):
            if data.autocorrelated or sigma is None:
                return None
            lo, hi, error, own_origin, _ = floats = column.floats(data.positions, data.factor)
            shift = float(own_origin - origin[axis])
            # This covers the shift, and one sum for each doubling of a block.
            error = error + 2 * rounding(abs(shift) + _finite_size(floats))
            table[2 * axis], table[2 * axis + 1] = lo + shift - error, hi + shift + error
            table[4 + axis] = (sigma[rows.start : rows.stop] if np.ndim(sigma) else sigma) ** 2
        table[_FIRST] = as_array(numbers)
        return table

    @cached_property
    def _sigmas(self) -> list[Array | None]:
        return [self._sigma(self._stated.x, self.widened.x), self._sigma(self._stated.y, self.widened.y)]

    def _sigma(self, column: Column, wide: Column) -> Array | None:
        """At least each row's σ, so long as its widened bar holds the true value."""
        data = self._stated
        if not noisy_among([column]):
            return 0.0
        if isinstance(column, NoisyColumn) and isinstance(wide, WidenedColumn):
            below, above, _ = wide.reach
            is_lopsided = isinstance(column.sigma, SigmaColumn) and is_not(*sides_of(data, column.sigma.bars))
            return None if is_lopsided else np.maximum(np.asarray(below), np.asarray(above)) / self._z
        axis = AxisSigma(data, column)
        is_plain = not any(source.is_lopsided or source.follows_value for source in axis.sources.values())
        return axis.stated if axis.is_linear and is_plain and not data.has_tolerance(column) else None


class Blocks(NamedTuple):
    """Finished blocks of one size."""

    level: int  # each has 2^level rows
    counts: Indices  # each one's place among the stream's blocks of that size, from 1
    table: Floats
    origin: tuple[Fraction, Fraction]
    risk: Fraction

    def first_row(self, index: int) -> int:
        return int(self.table[_FIRST, index])

    def that_may_cut(self, outline: Sequence[tuple[float, float]]) -> Blocks:
        """Those that some line of a set may miss. `outline` has each vertex's slope, and its height at the origin."""
        x_lo, x_hi, y_lo, y_hi, _, variance, _ = self.table
        slope, ends = outline[0][0], (float(x_lo.min()), float(x_hi.max()))
        heights = [(other - slope) * x + height for other, height in outline for x in ends]
        line, reach = slope * (x_lo + x_hi) / 2, _z(self.risk, self.level, int(self.counts[0])) * np.sqrt(variance)
        return self.only((y_lo - reach >= line + min(heights)) | (y_hi + reach <= line + max(heights)))

    def only(self, chosen: Array) -> Blocks:
        return self._replace(counts=self.counts[chosen], table=self.table[:, chosen])

    def rectangles(self) -> Measurements:
        """Each holds the mean of its rows' true points, unless its noise is extreme."""
        z = np.array([_z(self.risk, self.level, count) for count in self.counts.tolist()])
        ends, reaches = self.table[:4].reshape(2, 2, -1), padded(padded(z * np.sqrt(self.table[_VARIANCES])))
        x, y = (
            _Means(lo - reach, hi + reach, origin)
            for (lo, hi), reach, origin in zip(ends, reaches, self.origin, strict=True)
        )
        return Measurements(x, y, range(len(z)), in_bulk=True)


class _Means(NamedTuple):
    lo: Floats
    hi: Floats
    origin: Fraction
    label: Label = Label("mean")
    widened: bool = False

    def interval(self, position: int, factor: Fraction) -> Interval:
        ends = float(self.lo[position]), float(self.hi[position])
        return Interval(*(end if np.isinf(end) else Fraction(end) + self.origin for end in ends))

    def floats(self, positions: Positions, factor: Fraction) -> FloatIntervals:
        floats = FloatIntervals(self.lo[as_index(positions)], self.hi[as_index(positions)], 0.0, self.origin)
        return floats._replace(error=rounding(_finite_size(floats)))


def _finite_size(floats: FloatIntervals) -> Floats:
    size = floats.size
    return np.asarray(size if np.isfinite(size).all() else np.where(np.isfinite(size), size, np.abs(floats.middle)))


class RunningMeans(NamedTuple):
    """The blocks that wait for a partner: one of each size at most. It never changes."""

    origin: tuple[Fraction, Fraction] = (ZERO, ZERO)
    waiting: tuple[Floats | None, ...] = ()  # by level
    counts: tuple[int, ...] = ()  # of the blocks that were finished, from level 1 up

    def afresh(self) -> RunningMeans:
        """With no rows. The counts go on, so that no share of the risk is run twice."""
        return RunningMeans(counts=self.counts)

    def extended(self, table: Floats, risk: Fraction) -> tuple[RunningMeans, list[Blocks]]:
        """With more rows, and the blocks that they finish, the largest first."""
        waiting, counts, found = list(self.waiting), list(self.counts), list[Blocks]()
        for level in range(64):
            waiting += [None] * (level + 1 - len(waiting))
            if (first := waiting[level]) is not None:
                table = np.hstack([first, table])
            pairs = table.shape[1] // 2
            waiting[level] = table[:, -1:].copy() if table.shape[1] % 2 else None
            if not pairs:
                break
            halves = table[:, 0 : 2 * pairs : 2], table[:, 1 : 2 * pairs : 2]
            table = (halves[0] + halves[1]) * _PAIRED
            table[_FIRST] = halves[0][_FIRST]
            counts += [0] * (level + 1 - len(counts))
            found.append(Blocks(level + 1, np.arange(1, pairs + 1) + counts[level], table, self.origin, risk))
            counts[level] += pairs
        return RunningMeans(self.origin, tuple(waiting), tuple(counts)), list(_with_an_end(found[::-1]))


def _with_an_end(found: list[Blocks]) -> Iterator[Blocks]:
    """A block with detection limits of both kinds says nothing."""
    for blocks in found:
        has_end = np.isfinite(blocks.table[2]) | np.isfinite(blocks.table[3])
        if has_end.any():
            yield blocks if has_end.all() else blocks.only(has_end)
