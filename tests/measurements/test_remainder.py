from fractions import Fraction

import pytest

from boxslice import Interval, Measurements
from boxslice.measurements.remainder import TangentColumn


@pytest.mark.parametrize("at", [Fraction(1, 3), Fraction(10**9, 7)])
def test_the_error_covers_the_exact_remainder(at):
    data, one = Measurements.from_values([0, 1, 2], [0, 1, 2], y_radius=1), Fraction(1)
    column = TangentColumn(data.x, data.y, Interval(-one / 3, one / 7), at)
    lo, hi, error, origin, _ = column.floats(range(3), one)
    for row in range(3):
        for rough, true in zip((lo[row], hi[row]), column.interval(row, one), strict=True):
            assert abs(origin + Fraction(rough) - true) <= error[row]
