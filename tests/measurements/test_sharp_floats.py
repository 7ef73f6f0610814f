from fractions import Fraction

from boxslice.arithmetic.floats import FloatIntervals
from boxslice.measurements.sharp_floats import _middle


def test_the_error_covers_the_rounding_of_a_middle():
    middle, _, error, *_ = _middle(FloatIntervals(0.1, 0.7, 0.0))
    assert abs(Fraction(middle) - (Fraction(0.1) + Fraction(0.7)) / 2) <= error
