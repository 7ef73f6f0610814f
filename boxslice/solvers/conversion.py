"""Converts readings in bulk: exactly from the vertices of a set of lines, and from a proved table for a model."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np

from ..arithmetic.floats import FloatIntervals, Floats, Indices
from ..arithmetic.intervals import INF, ZERO, End, Interval, approximately
from ..arithmetic.piece import Piece, box_pieces
from ..arithmetic.ratios import Ratios
from ..measurements.columns import Column
from ..measurements.rows import Measurements
from ..results.bounds import Bound
from ..slicing.deadline import OutOfTime
from .corridor.readout import CorridorTable
from .corridor.sections import fits_floats
from .line.envelopes import LineConversion
from .line.line_set import LineSet
from .solution_set import SolutionSet

# For a model's searches: well within what the table allows an end.
SEARCH_TOLERANCE = Fraction(1, 200)
# The rounding of a reading's floats may move an end of a line's answer by this share of its width.
_NEGLIGIBLE = 4e-10
# A solution is at a chosen limit if it has no more than this share of the way from the best fit still to go.
_AT_LIMIT = 0.05

Ends = tuple[Ratios, Ratios]


class Conversion:
    """Each reading's answer is that of `y_at` or `x_at`, which serve where nothing quicker does."""

    def __init__(self, solutions: SolutionSet, sought: str, within: Interval) -> None:
        """A model seeks x `within` that range, and its table for y starts there."""
        self._solutions, self._sought, self._within = solutions, sought, within
        self._lines: LineConversion | None = None
        self._table: CorridorTable | None = None
        self.finished = solutions.finished
        if isinstance(solutions, LineSet):
            pieces = self._pieces(solutions)
            if sought == "y" or all(any(point.a for point in piece.points) for piece in pieces):
                self._lines = LineConversion(pieces, sought)
        elif len(solutions.problem.curve.variables) == 1 and all(map(fits_floats, (solutions.hull or {}).values())):
            self._table = CorridorTable(solutions, *_outer_floats(within))

    def convert(self, data: Measurements, given: Mapping[str, Column]) -> Ends:
        """Convert the readings. `given` is their column, or one for each of a model's variables."""
        column = next(iter(given.values()))
        if self._lines:
            return _through_lines(self._lines, data, column)
        if not self._table:
            return self._one_by_one(data, given)
        lo, hi = _outward(column.floats(data.positions, data.factor))
        if self._sought == "y":
            lo, hi, loose = self._table.y_at(lo, hi)
            missing = lo > hi
        else:
            lo, hi, loose = self._table.x_at(lo, hi)
            missing, (left, right) = lo > hi, _outer_floats(self._within, -1)
            lo, hi = np.where(lo <= left, -INF, lo), np.where(hi >= right, INF, hi)
        ends = Ratios.of_floats(np.where(missing, math.nan, lo)), Ratios.of_floats(np.where(missing, math.nan, hi))
        if loose.any() and not self._table.can_improve:
            self.finished = False
            return ends
        rows = np.flatnonzero(loose)
        return _replaced(ends, rows, self._one_by_one(data.take(rows), given))

    def _one_by_one(self, data: Measurements, given: Mapping[str, Column]) -> Ends:
        solutions, found = self._solutions, []
        for index in range(len(data)):
            values = {name: data.interval(column, index) for name, column in given.items()}
            if self._sought == "y":
                answer = solutions.y_at(values)
            else:
                answer = solutions.x_at(values["y"], None if solutions.problem.has_polygons else self._within)
            self.finished &= answer.finished
            found.append([self._end(bound) for bound in answer.bounds] if answer.bounds else [None, None])
        return Ratios.of([lo for lo, _ in found]), Ratios.of([hi for _, hi in found])

    def _end(self, bound: Bound) -> End:
        """The bound's end. It is open if its solution lies at a chosen limit, beyond which the set goes on."""
        problem, hull = self._solutions.problem, self._solutions.hull or {}
        for name, limit in problem.chosen.items():
            best = (problem.best or ())[problem.model.parameters.index(name)]
            for edge in (edge for edge, end in zip(limit, hull[name], strict=True) if problem.is_open(name, end)):
                if not bound.point or abs(float(bound.point[name] - edge)) <= _AT_LIMIT * abs(best - float(edge)):
                    return INF if bound.upper else -INF
        return bound.outer

    def _pieces(self, solutions: LineSet) -> Sequence[Piece]:
        """When time runs out, the hull's box must do."""
        try:
            if solutions.finished:
                return list(solutions.lines.ranked(lambda piece: ZERO, lambda: ZERO))
        except OutOfTime:
            self.finished = False
        return box_pieces(*(solutions.hull or {}).values())


def _through_lines(lines: LineConversion, data: Measurements, column: Column) -> Ends:
    if data.few:
        return lines.convert(*_exact_ends(data, column))
    floats = column.floats(data.positions, data.factor)
    if floats.denominator and (grid := floats.on_grid()):
        lo, hi = (Ratios.on_grid(ends, floats.denominator, floats.origin) for ends in grid)
        return lines.convert(lo, hi)
    ends = lines.convert(*map(Ratios.of_floats, _outward(floats)))
    with np.errstate(all="ignore"):
        widths = ends[1].nearest - ends[0].nearest
        drift = 2 * floats.from_zero().error * approximately(lines.steepest)
        rows = np.flatnonzero(~(np.isfinite(widths) & (drift <= _NEGLIGIBLE * widths)))
    return _replaced(ends, rows, lines.convert(*_exact_ends(data.take(rows), column)))


def _exact_ends(data: Measurements, column: Column) -> Ends:
    intervals = [data.interval(column, index) for index in range(len(data))]
    return Ratios.of([lo for lo, _ in intervals]), Ratios.of([hi for _, hi in intervals])


def _outward(floats: FloatIntervals) -> tuple[Floats, Floats]:
    """The spare part of the error covers the rounding of these two sums."""
    lo, hi, error, *_ = floats.from_zero()
    return lo - error, hi + error


def _outer_floats(interval: Interval, direction: int = 1) -> tuple[float, float]:
    """The floats just outside the interval, or with direction −1 just inside it."""
    lo, hi = map(approximately, interval)
    left = lo if lo == interval.lo and interval.width else math.nextafter(lo, -direction * INF)
    return left, hi if hi == interval.hi and interval.width else math.nextafter(hi, direction * INF)


def _replaced(ends: Ends, rows: Indices, others: Ends) -> Ends:
    return ends[0].put(rows, others[0]), ends[1].put(rows, others[1])
