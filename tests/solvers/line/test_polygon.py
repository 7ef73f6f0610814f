from fractions import Fraction
from math import inf

import oracle
import pytest
from samples import measurements, random_limits, random_rows

from boxslice import Interval
from boxslice.arithmetic.piece import Line
from boxslice.solvers.line.kinds import NO_LIMITS, RISING, SIGNS, UNITED, Limits
from boxslice.solvers.line.polygon import Polygon, integer_rows


def polygon_of(rows, sign=RISING, limits=NO_LIMITS):
    return Polygon(integer_rows(measurements(rows)), UNITED, sign, limits.slopes(sign), limits)


def test_two_rows_give_a_parallelogram_and_a_third_cuts_a_corner():
    rows = [(0, 0, 0, 2), (2, 2, 4, 6)]
    assert {point[:2] for point in polygon_of(rows).piece.points} == {(1, 2), (2, 0), (3, 0), (2, 2)}
    cut = polygon_of([*rows, (4, 4, 0, 11), (1, 1, -9, 9)])
    assert cut.slopes == (1, Fraction(11, 4)) and cut.binding == {0, 1, 2}


@pytest.mark.seeds(60)
def test_it_holds_just_the_solutions_and_its_binding_rows_do_as_well(seed):
    rows, limits = random_rows(seed), Limits(*(Interval(*limit) for limit in random_limits(seed)))
    for sign in filter(limits.slopes, SIGNS):
        polygon, allowed = polygon_of(rows, sign, limits), (limits.slopes(sign), limits.b)
        binding = [rows[index] for index in polygon.binding]
        assert oracle.hull(oracle.solutions(binding, limits=allowed)) == oracle.hull(
            oracle.solutions(rows, limits=allowed)
        )
        if polygon.slopes is None:
            assert len(binding) <= 3 and not oracle.solutions(rows, limits=allowed)
            continue
        for line in oracle.crossings(rows, allowed)[:40]:
            assert polygon.piece.holds(Line(*map(Fraction, line))) == (not oracle.missed(line, rows))


def test_one_row_leaves_the_slope_open():
    assert polygon_of([(1, 1, 0, 1)]).piece.hull == ((0, inf), (-inf, 1))
