from fractions import Fraction

import numpy as np
from exactly import exact

from boxslice import Measurements
from boxslice.arithmetic.piece import Line
from boxslice.solvers.line.misses import excess


def test_the_error_covers_the_rounding_of_an_intercept_far_above_the_rows():
    ys, line = [0, 1, 2], Line(Fraction(0), Fraction(10**9, 3))
    outside, error = excess(*Measurements.from_values([0, 1, 2], ys, y_radius=1).floats(), line)
    assert (abs(exact(outside) - (line.b - np.array(ys) - 1)) <= exact(error)).all()
