"""The initial box, from the boxes of pairs of rows."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, combinations

from ...arithmetic.enclosures import Arithmetic, arithmetic, ends
from ...arithmetic.intervals import EVERYTHING, Interval, is_finite
from ...measurements.rows import Row
from ...slicing.box import Box, hull_of_boxes
from ...slicing.deadline import NEVER, Deadline
from .kinds import UNITED, Kind

PLANE = Box((EVERYTHING, EVERYTHING))
WIDE = Box((Interval(Fraction(-(10**40)), Fraction(10**40)),) * 2)

# Any one pair's box holds all solutions, so the pairs of a few rows are as good a proof as all pairs.
_MOST_PAIRED_ROWS = 40


def arithmetic_for(rows: Sequence[Row]) -> Arithmetic:
    """Wide enough to tell any two ends apart, even those of timestamps."""
    finite = [end for row in rows for end in (*row.x, *row.y) if is_finite(end)]
    bits = max((end.numerator.bit_length() + end.denominator.bit_length() for end in finite), default=0)
    return arithmetic(64 * (bits // 32 + 2))


def initial_box(
    rows: Sequence[Row], kind: Kind, start: str = "pairs", max_outliers: int = 0, deadline: Deadline = NEVER
) -> Box | None:
    """A box proved to hold all lines that miss at most `max_outliers` rows; the plane if no pair gives one.

    The `start` "outermost" takes the one pair that lies farthest apart: the cheapest, where no trace is shown.
    """
    rows = sorted((row for row in rows if row.y.bounded), key=lambda row: row.x)
    if len(rows) - max_outliers <= _deepest_overlap(rows):
        return PLANE
    if not max_outliers and start == "outermost":
        rows = [min(rows, key=lambda row: row.x.hi), rows[-1]]
    elif not max_outliers and len(rows) > _MOST_PAIRED_ROWS:
        # The rows that end first and start last are apart if any two are.
        rows = [min(rows, key=lambda row: row.x.hi), *rows[:: len(rows) // _MOST_PAIRED_ROWS + 1], rows[-1]]
    boxes = _pair_boxes(rows, deadline)
    if start == "wide":
        return hull_of_boxes([WIDE, *(boxes if max_outliers else [next(boxes)])])
    if kind == UNITED:
        return hull_of_boxes(boxes)
    shared: Box | None = PLANE
    for box in boxes:
        shared = shared and shared.intersect(box)
    return shared


def _deepest_overlap(rows: Sequence[Row]) -> int:
    """The most x ranges that share a point. Any more rows than that include a pair."""
    events = sorted([(row.x.lo, False) for row in rows] + [(row.x.hi, True) for row in rows])
    return max(accumulate(-1 if leaving else 1 for _, leaving in events), default=0)


def _pair_boxes(rows: Sequence[Row], deadline: Deadline) -> Iterator[Box]:
    enclose = arithmetic_for(rows).interval
    enclosed = [(row.x, enclose(row.x), enclose(row.y)) for row in rows]
    for (range_1, x_1, y_1), (range_2, x_2, y_2) in combinations(enclosed, 2):
        deadline.check()
        if range_1.intersect(range_2) is None:
            a = (y_2 - y_1) / (x_2 - x_1)
            first, second = ends(y_1 - a * x_1), ends(y_2 - a * x_2)
            yield Box((ends(a), Interval(max(first.lo, second.lo), min(first.hi, second.hi))))
