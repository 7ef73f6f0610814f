"""Sharp rules for lines: add two inequalities so that one parameter cancels."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

from ...arithmetic.intervals import ONE, ZERO, Interval, is_finite
from ...measurements.rows import Row
from ...slicing.box import AllBut, Side, sides
from ...slicing.combination import Combination, Inequality, Terms
from .kinds import Kind


class Strongest(NamedTuple):
    room: Fraction  # the terms add up to ±parameter ≤ room, or to 0 ≤ room
    terms: Terms


# For each side of the box, and for None, where both parameters cancel.
Combinations = Mapping[Side | None, Strongest]


def strongest_combinations(rows: Sequence[Row], kind: Kind, sign: int, ranges: Sequence[Interval]) -> Combinations:
    """Of all that bound the same side, only the strongest can ever be needed. They reach the rows' exact hull."""
    strongest: dict[Side | None, Strongest] = {}
    for axis, terms in _cancelling(list(_inequalities(rows, kind, sign, ranges))):
        coefficient = sum((multiplier * inequality.coefficients[axis] for multiplier, inequality in terms), ZERO)
        side, size = Side(axis, coefficient > 0) if coefficient else None, abs(coefficient) or ONE
        room = sum((multiplier * inequality.bound for multiplier, inequality in terms), ZERO) / size
        if side not in strongest or room < strongest[side].room:
            strongest[side] = Strongest(room, tuple((multiplier / size, each) for multiplier, each in terms))
    return strongest


def sharp_rule(strongest: Combinations) -> AllBut:
    return AllBut([Combination(terms) for _, terms in strongest.values()])


def contradiction(strongest: Combinations) -> Terms | None:
    """Terms that add up to 0 < 0, if there are any."""
    for opposed in ([None], [Side(0, False), Side(0, True)]):
        if all(side in strongest for side in opposed) and sum(strongest[side].room for side in opposed) < 0:
            return tuple(term for side in opposed for term in strongest[side].terms)
    return None


def _inequalities(rows: Sequence[Row], kind: Kind, sign: int, limits: Sequence[Interval]) -> Iterator[Inequality]:
    for row in rows:
        for direction, (x, y) in zip((ONE, -ONE), kind.corners(sign, *row.x, *row.y), strict=True):
            if is_finite(x) and is_finite(y):
                yield Inequality((direction * x, direction), direction * y, row.number, direction > 0)
    for side in sides(2):
        if is_finite(end := limits[side.axis][side.upper]):
            yield Inequality.limit(side, end, 2)


def _cancelling(inequalities: Sequence[Inequality]) -> Iterator[tuple[int, Terms]]:
    """Each combination that leaves one parameter, with that parameter's axis."""
    for axis, other in ((0, 1), (1, 0)):
        for inequality in inequalities:
            if not inequality.coefficients[other]:
                yield axis, [(ONE, inequality)]
        for first, second in combinations(inequalities, 2):
            mine, theirs = first.coefficients[other], second.coefficients[other]
            if mine.numerator * theirs.numerator < 0:
                yield axis, [(abs(theirs), first), (abs(mine), second)]
