from fractions import Fraction

from boxslice.arithmetic.intervals import EVERYTHING, INF, Interval
from boxslice.arithmetic.piece import box_pieces


def test_an_upright_cut_keeps_a_strip_that_has_no_top_or_bottom():
    slopes = Interval(Fraction(1), Fraction(2))
    [strip] = box_pieces(slopes, EVERYTHING)
    assert strip.hull == (slopes, EVERYTHING)
    [half] = box_pieces(Interval(-INF, Fraction(-1)), slopes)
    assert half.hull == ((-INF, -1), slopes)
