from fractions import Fraction

import numpy as np

from boxslice.measurements.float_bars import FloatBars


def test_the_error_covers_the_rounding_of_an_end():
    found = FloatBars(np.array([1 / 3]), np.array([0.1]), np.array([0.1])).floats([0], Fraction(1))
    assert abs(Fraction(found.hi[0]) - Fraction(13, 30)) <= found.error[0]


def test_the_error_covers_a_stretched_radius_that_is_the_difference_of_two_ends():
    lo, hi, factor = Fraction("1000.1"), Fraction("1000.1000001"), Fraction(10**6)
    radius = np.array([float(hi) - float(lo)]) / 2
    found = FloatBars(float(lo) + radius, radius, radius, from_ends=True).floats([0], factor)
    assert abs(Fraction(found.hi[0]) - ((lo + hi) / 2 + factor * (hi - lo) / 2)) <= found.error[0]
