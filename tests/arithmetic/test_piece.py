from fractions import Fraction

from boxslice.arithmetic.intervals import EVERYTHING, INF, Interval
from boxslice.solvers.line.sets import box_of_lines


def test_an_upright_cut_keeps_a_strip_that_has_no_top_or_bottom():
    slopes = Interval(Fraction(1), Fraction(2))
    [strip] = box_of_lines(slopes, EVERYTHING).pieces
    assert strip.hull == (slopes, EVERYTHING)
    [half] = box_of_lines(Interval(-INF, Fraction(-1)), slopes).pieces
    assert half.hull == ((-INF, -1), slopes)
