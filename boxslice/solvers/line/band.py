"""The narrowest band about a line: the least d by which the ceilings must rise, and the floors fall, to admit it.

With the united corners, d is what the y bars lack. With the strict corners, the line is within d of every point of
every rectangle.

At slope a, let F be the highest floor's Y − aX, and C the lowest ceiling's. Then d(a) = max(0, (F − C)/2), or more
where a limit keeps the intercept from the middle. That is convex and piecewise linear. So hold a tangent on each side
of the minimum, and replace one of them by the tangent at the slope where they cross, until that lies no higher.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from ...arithmetic.intervals import EVERYTHING, INF, ONE, ZERO, End, Interval, approximately, hull_of, is_finite
from ...arithmetic.matrices import dot
from ...arithmetic.piece import Line
from ...errors import InternalError
from ...measurements.columns import Positions
from ...measurements.rows import Measurements
from ...results.problem import Problem
from ...slicing.deadline import Deadline, OutOfTime
from ...slicing.engine import Box, Combination, Inequality, Side
from ..linear.exact_simplex import maximise
from .clipping import first_detection_limit
from .kinds import FALLING, RISING, SIGNS, STRICT, UNITED, Kind, Limits
from .polygon import IntegerRows, Whole, integer_rows
from .proof import inequalities_of


class NarrowestBand(NamedTuple):
    half_width: End
    line: Line | None  # None if no width will do
    rows: tuple[int, ...]  # the indices of the rows that fix it


class _Tangent(NamedTuple):
    """The linear function height + rate·a, and the rows that it comes from."""

    height: Fraction
    rate: Fraction = ZERO
    rows: tuple[int, ...] = ()

    def at(self, slope: Fraction) -> Fraction:
        return self.height + self.rate * slope

    def plus(self, other: _Tangent, share: Fraction) -> _Tangent:
        return _Tangent(share * (self.height + other.height), share * (self.rate + other.rate), self.rows + other.rows)


class _Minimum(NamedTuple):
    half_width: Fraction
    slopes: Interval  # all that have it
    rows: tuple[int, ...]


def narrowest_band(data: Measurements, kind: Kind, limits: Limits, deadline: Deadline) -> NarrowestBand:
    """Find the narrowest band. Where several slopes are as good, its line has the middle one."""
    if kind.every_y and first_detection_limit(data) is not None:
        return NarrowestBand(INF, None, ())
    kept: Positions = range(len(data))
    if not data.few:
        from .screen import screen

        kept = screen(data, kind, limits, deadline)
    rows = integer_rows(data.take(kept), deadline)
    minima = []
    for sign in SIGNS:
        if slopes := limits.slopes(sign):
            minima.append(minimum := _HalfWidth(rows, kind, sign, limits.b).minimum(slopes, deadline))
            proving = [data.row(int(kept[row])) for row in minimum.rows]
            _check_none_is_narrower(inequalities_of(proving, kind, sign, (slopes, limits.b)), minimum.half_width)
    least = min(minimum.half_width for minimum in minima)
    best = [minimum for minimum in minima if minimum.half_width == least]
    # The united corners may admit steep lines of both signs, and none between them.
    slope = (hull_of(minimum.slopes for minimum in best) if kind.every_x else best[0].slopes).middle
    line = Line(slope, _HalfWidth(rows, kind, _sign(slope), limits.b).best_intercept(slope))
    _check_every_row(data, kind, line, least, deadline)
    fixing = {int(kept[row]) for minimum in best for row in minimum.rows} if least else set()
    return NarrowestBand(least, line, tuple(sorted(fixing)))


class _HalfWidth:
    """d(a), for slopes of one sign. A ceiling is held as the floor (−X, −Y) of the mirrored line."""

    def __init__(self, rows: IntegerRows, kind: Kind, sign: int, intercepts: Interval) -> None:
        self._denominator, self._intercepts = rows.denominator, intercepts
        ceilings, floors = (enumerate(zip(*ends, strict=True)) for ends in kind.corners(sign, *rows[1:]))
        self._sides: tuple[list[tuple[Whole, Whole, int]], ...] = (
            [(x, y, row) for row, (x, y) in floors if y != -INF],
            [(-x, -y, row) for row, (x, y) in ceilings if y != INF],
        )

    def minimum(self, slopes: Interval, deadline: Deadline) -> _Minimum:
        half_width, first, rows = self._first_minimum(slopes, RISING, deadline)
        _, last, _ = self._first_minimum(slopes, FALLING, deadline)
        return _Minimum(half_width, Interval(first, last), rows)

    def best_intercept(self, slope: Fraction) -> Fraction:
        floor, ceiling = self._nearest(slope)
        between = Interval(floor.at(slope) if floor else -INF, -ceiling.at(slope) if ceiling else INF)
        return Fraction(min(max(between.middle, self._intercepts.lo), self._intercepts.hi))

    def tangent(self, slope: End) -> _Tangent:
        """The tangent of d at this slope. At an infinite slope, it is the last linear piece of d."""
        floor, ceiling = self._nearest(slope)
        tangents = [_Tangent(ZERO)]
        if floor and ceiling:
            tangents.append(floor.plus(ceiling, Fraction(1, 2)))
        for nearest, limit in ((floor, self._intercepts.hi), (ceiling, -self._intercepts.lo)):
            if nearest and is_finite(limit):
                tangents.append(nearest._replace(height=nearest.height - limit))
        top, bottom = _as_ratio(slope)
        return max(tangents, key=lambda each: (each.height * bottom + each.rate * top, each.height))

    def _nearest(self, slope: End) -> list[_Tangent | None]:
        """F and −C at this slope; None where no row has such a corner."""
        top, bottom = _as_ratio(slope)
        found: list[_Tangent | None] = []
        for corners in self._sides:
            if not corners:
                found.append(None)
                continue
            x, y, row = max(corners, key=lambda corner: (corner[1] * bottom - corner[0] * top, corner[1]))
            found.append(_Tangent(Fraction(y, self._denominator), Fraction(-x, self._denominator), (row,)))
        return found

    def _first_minimum(
        self, slopes: Interval, direction: int, deadline: Deadline
    ) -> tuple[Fraction, End, tuple[int, ...]]:
        """The least d, the first slope in this direction that has it, and the rows that prove it."""
        start, stop = slopes[::direction]
        falling, rising = self.tangent(start), self.tangent(stop)
        if direction * falling.rate >= 0:
            return falling.at(start if is_finite(start) else ZERO), start, falling.rows
        if direction * rising.rate < 0:
            return rising.at(Fraction(stop)), stop, rising.rows
        while True:
            deadline.check()
            slope = (rising.height - falling.height) / (falling.rate - rising.rate)
            tangent = self.tangent(slope)
            if tangent.at(slope) == rising.at(slope):
                return rising.at(slope), slope, rising.rows + (falling.rows if rising.rate else ())
            if direction * tangent.rate < 0:
                falling = tangent
            else:
                rising = tangent


def _as_ratio(slope: End) -> tuple[int, int]:
    return slope.as_integer_ratio() if is_finite(slope) else (_sign(slope), 0)


def _sign(slope: End) -> int:
    return RISING if slope >= 0 else FALLING


def _check_none_is_narrower(inequalities: Iterable[Inequality], half_width: Fraction) -> None:
    """The slicer must reject every (a, b, d) with d below the half width, given the rows that are said to prove it."""
    if not half_width:
        return
    widened = [
        each._replace(coefficients=(*each.coefficients, ZERO if each.row is None else -ONE)) for each in inequalities
    ]

    def violated(point: Sequence[Fraction]) -> Inequality | None:
        return next((each for each in widened if dot(each.coefficients, point) > each.bound), None)

    terms = maximise((ZERO, ZERO, -ONE), violated).terms
    narrower = Box((EVERYTHING, EVERYTHING, Interval(-INF, half_width)), open_side=Side(2, upper=True))
    if not terms or not Combination(terms).rejects(narrower):
        raise InternalError("the slicer cannot prove that no band is narrower.")


def _check_every_row(data: Measurements, kind: Kind, line: Line, half_width: Fraction, deadline: Deadline) -> None:
    """Check that the band holds every row. One that the screen dropped wrongly would lie outside it."""
    if data.few:
        return
    import numpy as np

    from ...arithmetic.floats import certainly_below, lowered
    from .misses import excess

    close = []
    for start, chunk in data.chunks():
        outside, error = excess(*chunk.floats(), line, kind)
        close.append(start + np.flatnonzero(~certainly_below(outside, lowered(approximately(half_width)), error)))
    rows = integer_rows(data.take(np.concatenate(close)), deadline)
    if _HalfWidth(rows, kind, _sign(line.a), Interval.point(line.b)).tangent(line.a).at(line.a) > half_width:
        raise InternalError("a row lies outside the band that should hold them all.")


class Deviation(NamedTuple):
    range: Interval
    line: Line | None  # it is within the range's upper end of every point of every rectangle
    rows: tuple[int, ...]  # the indices of the rows that fix that line
    finished: bool


def deviation(problem: Problem) -> Deviation:
    """Bound how far the true points depart from their best line: from the united band to the strict one."""
    data, limits, deadline = problem.data, Limits(*problem.limits), problem.deadline
    least: End = ZERO
    try:
        least = narrowest_band(data, UNITED, limits, deadline).half_width
        most, line, rows = narrowest_band(data, STRICT, limits, deadline)
    except OutOfTime:
        return Deviation(Interval(least, INF), None, (), finished=False)
    return Deviation(Interval(least, most), line, rows, finished=True)


def least_added_bar(problem: Problem) -> Fraction | None:
    """The least amount that, added to every y bar, admits a line. None if time runs out."""
    with suppress(OutOfTime):
        least = narrowest_band(problem.data, UNITED, Limits(*problem.limits), problem.deadline).half_width
        return least if is_finite(least) else None
    return None
