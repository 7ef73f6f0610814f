"""The paper's own method: rules that test one row at a time, and no solver."""

from __future__ import annotations

from fractions import Fraction

from ...arithmetic.enclosures import Arithmetic, ends
from ...arithmetic.intervals import INF, ONE, Interval, approximately, is_finite
from ...errors import InputError
from ...measurements.rows import Measurements, Row
from ...results.bounds import Round
from ...slicing.deadline import Deadline, OutOfTime
from ...slicing.engine import AllBut, Box, Slicer, ranges_of
from .kinds import Kind, Limits
from .proof import arithmetic_for, initial_box


class RowRule:
    """Rejects a box whose lines all pass above this row's ceiling, or all below its floor."""

    def __init__(self, row: Row, kind: Kind, ceiling: bool, arithmetic: Arithmetic) -> None:
        self._ceiling, self._arithmetic = ceiling, arithmetic
        self._y = row.y.hi if ceiling != kind.every_y else row.y.lo
        self._xs = [Interval.point(end) for end in row.x]
        # A line that must agree for every x fails if either end fails. Otherwise both ends must.
        self._fails = any if kind.every_x else all
        self._floats = [approximately(end) for end in row.x], approximately(self._y)

    def rejects(self, box: Box) -> bool:
        return self._worth_proving(box) and self._fails(self._fails_at(x, box) for x in self._xs)

    def _fails_at(self, x: Interval, box: Box) -> bool:
        a, b, at = map(self._arithmetic.interval, (*box.ranges, x))
        lo, hi = ends(a * at + b)
        return lo > self._y if self._ceiling else hi < self._y

    def _worth_proving(self, box: Box) -> bool:
        """A guess in floats that spares most interval arithmetic. A wrong no only keeps a slice."""
        (a_lo, a_hi), (b_lo, b_hi) = box.floats
        xs, y = self._floats
        verdicts = []
        for x in xs:
            if self._ceiling:
                rise, b = min(a_lo * x, a_hi * x), b_lo
                room = y - rise - b
            else:
                rise, b = max(a_lo * x, a_hi * x), b_hi
                room = rise + b - y
            verdicts.append(room != INF and not room > 1e-14 * (abs(rise) + abs(b)))
        return self._fails(verdicts)


def slice_as_in_paper(
    data: Measurements, kind: Kind, limits: Limits, max_outliers: int, start: str, epsilon: Fraction, deadline: Deadline
) -> tuple[Box | None, list[Round], bool]:
    """The last box, a trace, and whether the slicing finished in time."""
    known = Box(limits)
    try:
        rows = []
        for row in data:
            deadline.check()
            rows.append(row)
        initial = initial_box(rows, kind, start, max_outliers, deadline)
    except OutOfTime:
        return known, [], False
    box = initial and initial.intersect(known)
    trace = [Round("initial box", ranges_of(box), 0)]
    if box is None:
        return None, trace, True
    if not box.bounded:
        which = (
            f"every choice of {max(len(rows) - max_outliers, 0)} rows to include"
            if max_outliers
            else "the data to include"
        )
        raise InputError(
            f"--method paper has no proved box to start from: it needs {which} two with x ranges apart "
            "and finite y ranges. Use --method sharp, or give both parameters limits with --param."
        )

    def record(box: Box | None, probes: int) -> None:
        trace.append(Round(f"round {len(trace)}", ranges_of(box), probes))

    arithmetic = arithmetic_for(rows)
    floors, ceilings = ([RowRule(row, kind, ceiling, arithmetic) for row in rows] for ceiling in (False, True))
    slicer = Slicer(epsilon, _resolution(rows), deadline, record)
    if max_outliers:
        whole_rows = [AllBut(pair) for pair in zip(floors, ceilings, strict=True)]
        box = slicer.slice_box(box, AllBut(whole_rows, max_outliers))
    else:
        box = slicer.slice_two_sided(box, [AllBut(floors), AllBut(ceilings)])
    return box, trace, slicer.finished


def _resolution(rows: list[Row]) -> Fraction:
    """Far below what the last digit of any y means for the slope or the intercept."""
    finest = max((end.denominator for row in rows for end in row.y if is_finite(end)), default=1)
    farthest = max(ONE, *(abs(Fraction(end)) for row in rows for end in row.x))
    return 1 / (2**40 * finest * farthest)
