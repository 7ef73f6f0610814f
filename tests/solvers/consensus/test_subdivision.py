from fractions import Fraction

import numpy as np
from exactly import exact

from boxslice import Interval, Measurements
from boxslice.slicing.deadline import NEVER
from boxslice.solvers.consensus.subdivision import Cell, Chart
from boxslice.solvers.line.kinds import Limits


def test_the_error_covers_the_shift_of_a_small_row_to_the_middle_of_large_ones():
    ys = [Fraction(1, 3), 10**9, 10**9 + 1, 10**9 + 2]
    data = Measurements.from_values([0, 1, 2, 3], ys, y_radius=1)
    chart, rows = Chart(data, *data.floats(), 1, Limits(), NEVER), np.arange(4)
    (floors, _), _ = chart.edges(rows, 0.0, 0.0)
    assert (abs(exact(floors) - (np.array(ys) - 1 - chart.y0)) <= exact(chart.error[rows])).all()


def test_the_first_cell_holds_the_limits_of_the_slope():
    data = Measurements.from_values([0, 1, 2], [0, 1, 2], y_radius=1)
    chart = Chart(data, *data.floats(), 1, Limits(), NEVER)
    for slope in (Fraction(sevenths, 7) for sevenths in range(1, 20)):
        first, last = Cell.root(chart, Interval.point(slope)).tilts
        assert first <= chart.tilt_of(slope) <= last
