from fractions import Fraction

import numpy as np

from boxslice import Interval
from boxslice.arithmetic.floats import FloatIntervals, lowered, raised


def test_the_error_covers_an_end_that_is_no_float():
    lo, _, error, *_ = FloatIntervals.of(Interval.point(Fraction(1, 3)))
    assert abs(Fraction(lo) - Fraction(1, 3)) <= error


def test_the_error_covers_an_origin_that_is_no_float():
    lo, _, error, *_ = FloatIntervals(0.0, 0.0, 0.0, Fraction(10**9, 3)).from_zero()
    assert abs(Fraction(lo) - Fraction(10**9, 3)) <= error


def test_lowered_and_raised_move_every_finite_number():
    values = np.array([-1e200, -1, -1e-320, 0, 1e-320, 1, 1e200])
    assert (lowered(values) < values).all() and (values < raised(values)).all()
