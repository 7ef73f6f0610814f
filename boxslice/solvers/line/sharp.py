"""Sharp rules for lines: add two inequalities so that one parameter cancels."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

from ...arithmetic.intervals import ONE, Interval, is_finite
from ...measurements.rows import Row
from ...slicing.box import AllBut, Side, sides
from ...slicing.combination import Combination, Inequality, Terms
from .kinds import Kind


class Strongest(NamedTuple):
    room: Fraction  # the terms add up to ±parameter ≤ room, or to 0 ≤ room
    terms: Terms


# For each side of the box, and for None, where both parameters cancel.
Combinations = Mapping[Side | None, Strongest]
# Whole multipliers, each with the place of its inequality.
_Multiples = list[tuple[int, int]]


def strongest_combinations(rows: Sequence[Row], kind: Kind, sign: int, ranges: Sequence[Interval]) -> Combinations:
    """Of all that bound the same side, only the strongest can ever be needed. They reach the rows' exact hull."""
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
