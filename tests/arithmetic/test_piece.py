from fractions import Fraction
from itertools import product

import oracle
import pytest
from samples import measurements, random_rows

from boxslice.arithmetic.intervals import EVERYTHING, INF, Interval
from boxslice.arithmetic.piece import box_pieces, crossing
from boxslice.solvers.line.clipping import clip


def test_an_upright_cut_keeps_a_strip_that_has_no_top_or_bottom():
    slopes = Interval(Fraction(1), Fraction(2))
    [strip] = box_pieces(slopes, EVERYTHING)
    assert strip.hull == (slopes, EVERYTHING)
    [half] = box_pieces(Interval(-INF, Fraction(-1)), slopes)
    assert half.hull == ((-INF, -1), slopes)


def pieces(rows):
    return clip(measurements(rows)).pieces


@pytest.mark.seeds(60)
def test_the_crossing_is_that_of_the_farthest_pair_of_lines(seed):
    first = random_rows(seed, most=4, wild=0)
    second = [(x, x, y_lo + 9 * x, y_hi + 9 * x) for x, _, y_lo, y_hi in random_rows(seed + 2000, most=5, wild=0)]
    ours, theirs = set(oracle.solutions(first)), set(oracle.solutions(second))
    if not (ours and theirs):
        return
    found = crossing(pieces(first), pieces(second))
    # Slopes of one sign form a range, so two sets share a slope just if two such ranges overlap.
    our_slopes, their_slopes = (
        [slopes for sign in (1, -1) if (slopes := [a for a, _ in lines if sign * a >= 0])] for lines in (ours, theirs)
    )
    if any(min(one) <= max(other) and min(other) <= max(one) for one, other in product(our_slopes, their_slopes)):
        assert found is None
    else:
        expected = oracle.span([(b2 - b1) / (a1 - a2) for (a1, b1), (a2, b2) in product(ours, theirs)])
        assert tuple(map(float, found)) == pytest.approx(expected, abs=1e-4)


def test_two_exact_lines_cross_at_one_point():
    falling, rising = [(0, 0, 9, 9), (2, 2, 6, 6)], [(5, 5, 3, 3), (6, 6, 4, 4)]
    assert [5 * end for end in crossing(pieces(falling), pieces(rising))] == [22, 22]


def test_ever_steeper_lines_cross_ever_nearer_to_their_pivot():
    level, steep = [(0, 0, 0, 0), (1, 1, 0, 0)], [(3, 3, 2, 2), (4, 4, 3, float("inf"))]
    assert tuple(crossing(pieces(level), pieces(steep))) == (1, 3)
