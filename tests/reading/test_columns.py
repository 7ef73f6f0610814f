from fractions import Fraction

import numpy as np

from boxslice.measurements.float_bars import FloatBars
from boxslice.reading.columns import _shares


def test_the_largest_share_is_rounded_up():
    _, largest = _shares(FloatBars(np.array([0, 0.3]), np.zeros(2), np.zeros(2)))
    assert largest >= Fraction(3, 10)
