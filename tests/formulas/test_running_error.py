import numpy as np
from random_formulas import MP

from boxslice.arithmetic.floats import FloatIntervals
from boxslice.formulas.formula import parse
from boxslice.formulas.running_error import enclose_in_floats


def test_the_error_covers_a_peak_that_floats_misplace():
    peaks = [(2 * turns + MP.mpf(0.5)) * MP.pi for turns in range(10**12, 10**12 + 200)]
    lo = np.array([float(peak) if float(peak) < peak else np.nextafter(float(peak), 0) for peak in peaks])
    found = enclose_in_floats(parse("sin(x)"), {"x": FloatIntervals(lo, np.nextafter(lo, np.inf), 0.0)})
    assert (found.hi + found.error >= 1).all()
