"""Arrays of floats as arrays of exact numbers, to check margins that are a few ulps wide."""

from fractions import Fraction

import numpy as np

exact = np.frompyfunc(Fraction, 1, 1)
