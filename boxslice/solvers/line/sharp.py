"""Sharp rules for lines: add two inequalities so that one parameter cancels."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations

from ...arithmetic.intervals import ONE, Interval, is_finite
from ...measurements.rows import Row
from ...slicing.box import AllBut, Side, sides
from ...slicing.combination import Combination, Inequality, Terms
from .kinds import Kind


def sharp_rule(rows: Sequence[Row], kind: Kind, sign: int, slopes: Interval, intercepts: Interval) -> AllBut:
    """Reaches the exact hull of these rows, for slopes of one sign."""
    inequalities = list(_inequalities(rows, kind, sign, (slopes, intercepts)))
    # Of all that bound the same side, only the strongest can ever be needed.
    strongest: dict[Side | None, tuple[Fraction, Terms]] = {}
    for axis, terms in _cancelling(inequalities):
        coefficient = sum(multiplier * inequality.coefficients[axis] for multiplier, inequality in terms)
        bound = sum(multiplier * inequality.bound for multiplier, inequality in terms)
        side = Side(axis, coefficient > 0) if coefficient else None
        room = Fraction(bound) / (abs(Fraction(coefficient)) or 1)
        if side not in strongest or room < strongest[side][0]:
            strongest[side] = room, terms
    return AllBut([Combination(terms) for _, terms in strongest.values()])


def _inequalities(rows: Sequence[Row], kind: Kind, sign: int, limits: Sequence[Interval]) -> Iterator[Inequality]:
    for row in rows:
        for direction, (x, y) in zip((ONE, -ONE), kind.corners(sign, *row.x, *row.y), strict=True):
            if is_finite(x) and is_finite(y):
                yield Inequality((direction * x, direction), direction * y)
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
