"""Check the exact solver's answer: the slicer proves the hull from a first box, and every row tests the witnesses."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, combinations
from typing import NamedTuple

from ...arithmetic.enclosures import Arithmetic, arithmetic, ends
from ...arithmetic.intervals import EVERYTHING, ONE, End, Interval, is_finite
from ...arithmetic.piece import Line
from ...errors import InternalError
from ...measurements.rows import Measurements, Row
from ...results.bounds import Proof, Round
from ...slicing.deadline import NEVER, Deadline
from ...slicing.engine import AllBut, Box, Combination, Inequality, Side, Slicer, Terms, hull_of_boxes, ranges_of, sides
from .clipping import Clipped
from .kinds import RISING, UNITED, Kind, Limits
from .polygon import IntegerRows, Polygon, exact_excess, integer_rows

PLANE = Box((EVERYTHING, EVERYTHING))
WIDE = Box((Interval(Fraction(-(10**40)), Fraction(10**40)),) * 2)

# Any one pair's box holds all solutions, so the pairs of a few rows are as good a proof as all pairs.
_MOST_PAIRED_ROWS = 40

# The hints cut at the exact ends, so thinner probes would find nothing more.
_EPSILON = Fraction(1, 2)


def arithmetic_for(rows: Sequence[Row]) -> Arithmetic:
    """An arithmetic precise enough to tell any two ends of these rows apart, even those of timestamps."""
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


class Strongest(NamedTuple):
    room: Fraction  # the terms add up to ±parameter ≤ room, or to 0 ≤ room
    terms: Terms


# For each side of the box, and for None, where both parameters cancel.
Combinations = Mapping[Side | None, Strongest]
# Whole multipliers, each with the place of its inequality.
_Multiples = list[tuple[int, int]]


def strongest_combinations(rows: Sequence[Row], kind: Kind, sign: int, ranges: Sequence[Interval]) -> Combinations:
    """The strongest combination for each side of the box. Together they reach the rows' exact hull."""
    inequalities = list(inequalities_of(rows, kind, sign, ranges))
    values = [(*inequality.coefficients, inequality.bound) for inequality in inequalities]
    # Integers are far quicker than fractions.
    scale = math.lcm(*(value.denominator for own in values for value in own))
    wholes = [[value.numerator * (scale // value.denominator) for value in own] for own in values]
    best: dict[Side | None, tuple[int, int, _Multiples]] = {}
    for axis, multiples in _cancelling(wholes):
        coefficient = sum(multiple * wholes[place][axis] for multiple, place in multiples)
        bound = sum(multiple * wholes[place][-1] for multiple, place in multiples)
        side, size = Side(axis, coefficient > 0) if coefficient else None, abs(coefficient) or scale
        if side not in best or bound * best[side][1] < best[side][0] * size:
            best[side] = bound, size, multiples
    return {
        side: Strongest(
            Fraction(bound, size),
            tuple((Fraction(multiple * scale, size), inequalities[place]) for multiple, place in multiples),
        )
        for side, (bound, size, multiples) in best.items()
    }


def sharp_rule(strongest: Combinations) -> AllBut:
    return AllBut([Combination(terms) for _, terms in strongest.values()])


def contradiction(strongest: Combinations) -> Terms | None:
    """Terms that add up to 0 < 0, if there are any."""
    for opposed in ([None], [Side(0, False), Side(0, True)]):
        if all(side in strongest for side in opposed) and sum(strongest[side].room for side in opposed) < 0:
            return tuple(term for side in opposed for term in strongest[side].terms)
    return None


def inequalities_of(rows: Sequence[Row], kind: Kind, sign: int, limits: Sequence[Interval]) -> Iterator[Inequality]:
    for row in rows:
        for direction, (x, y) in zip((ONE, -ONE), kind.corners(sign, *row.x, *row.y), strict=True):
            if is_finite(x) and is_finite(y):
                yield Inequality((direction * x, direction), direction * y, row.number, direction > 0)
    for side in sides(2):
        if is_finite(end := limits[side.axis][side.upper]):
            yield Inequality.limit(side, end, 2)


def _cancelling(inequalities: Sequence[Sequence[int]]) -> Iterator[tuple[int, _Multiples]]:
    """Each combination that leaves one parameter, with that parameter's axis."""
    for axis, other in ((0, 1), (1, 0)):
        unwanted = list(enumerate(inequality[other] for inequality in inequalities))
        yield from ((axis, [(1, place)]) for place, coefficient in unwanted if not coefficient)
        for (first, mine), (second, theirs) in combinations(unwanted, 2):
            if mine < 0 < theirs or theirs < 0 < mine:
                yield axis, [(abs(theirs), first), (abs(mine), second)]


class Proved(NamedTuple):
    box: Box | None
    proofs: Mapping[Side | None, tuple[Proof, ...]]  # of each finite end or, under None, of emptiness
    trace: tuple[Round, ...]


def prove_hull(data: Measurements, solution: Clipped, kind: Kind, limits: Limits, start: str) -> Proved:
    """Slice each sign of the slope with the rows that fix its hull."""
    deciding = {polygon: _deciding_rows(solution, polygon) for polygon in solution.polygons}
    rows = {index: data.row(index) for indices in deciding.values() for index in indices}
    initial = initial_box(list(rows.values()), kind, start)
    trace = [Round("initial box", ranges_of(initial), 0)]
    boxes, combinations = [], {}
    for polygon, indices in deciding.items():
        label, ranges = "a ≥ 0" if polygon.sign == RISING else "a ≤ 0", (polygon.allowed, limits.b)

        def record(box: Box | None, probes: int, label: str = label) -> None:
            trace.append(Round(label, ranges_of(box), probes))

        combinations[ranges] = strongest_combinations([rows[index] for index in indices], kind, polygon.sign, ranges)
        if box := initial and initial.intersect(Box(ranges)):
            slicer = Slicer(_EPSILON, on_round=record)
            box = slicer.slice_box(box, sharp_rule(combinations[ranges]), _hints(solution, polygon))
        if ranges_of(box) != solution.hulls.get(polygon):
            raise InternalError(f"the slicer and the exact solver disagree for {label}.")
        boxes.append(box)
    hull = hull_of_boxes(boxes)
    ends: Sequence[Side | None] = (
        [side for side in sides(2) if is_finite(hull.ranges[side.axis][side.upper])] if hull else [None]
    )
    return Proved(
        hull, {side: tuple(_proof(side, *each) for each in combinations.items()) for side in ends}, tuple(trace)
    )


def _proof(side: Side | None, ranges: tuple[Interval, ...], strongest: Combinations) -> Proof:
    return Proof(ranges, contradiction(strongest) or strongest[side].terms)


def _deciding_rows(solution: Clipped, polygon: Polygon) -> list[int]:
    if polygon.slopes is None:
        return solution.indices(polygon.binding)
    fixing = {index for extreme in solution.extremes[polygon] for index in extreme.rows}
    return sorted(fixing.union(solution.indices(polygon.outermost)))


def _hints(solution: Clipped, polygon: Polygon) -> dict[Side, End]:
    if polygon.slopes is None:
        return {Side(0, span.run > 0): span.slope for span in polygon.clash if span.run}
    return {side: solution.hulls[polygon][side.axis][side.upper] for side in sides(2)}


class RowCheck:
    """Counts the rows that a line misses, and remembers each count."""

    def __init__(self, data: Measurements, kind: Kind) -> None:
        self._data, self._kind = data, kind
        self._counts: dict[Line, int] = {}

    def most_missed(self, lines: Iterable[Line]) -> int:
        """The most rows that any of these lines misses."""
        lines = set(lines)
        if new := [line for line in lines if line not in self._counts]:
            self._counts.update(zip(new, self._count(new), strict=True))
        return max((self._counts[line] for line in lines), default=0)

    def _count(self, lines: list[Line]) -> list[int]:
        if not self._data.few:
            from .misses import verdicts

            return [len(verdict.missed) for verdict in verdicts(self._data, lines, self._kind)]
        excesses = (exact_excess(self._all_rows, self._kind, line) for line in lines)
        return [len({place for place, _, excess in own if excess > 0}) for own in excesses]

    @cached_property
    def _all_rows(self) -> IntegerRows:
        return integer_rows(self._data)
