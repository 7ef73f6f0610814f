from fractions import Fraction

from boxslice import Interval, Measurements
from boxslice.slicing.deadline import NEVER
from boxslice.solvers.consensus.cells import Cell
from boxslice.solvers.consensus.chart import Chart
from boxslice.solvers.line.kinds import Limits


def test_the_first_cell_holds_the_limits_of_the_slope():
    data = Measurements.from_values([0, 1, 2], [0, 1, 2], y_radius=1)
    chart = Chart(data, *data.floats(), 1, Limits(), NEVER)
    for slope in (Fraction(sevenths, 7) for sevenths in range(1, 20)):
        first, last = Cell.root(chart, Interval.point(slope)).tilts
        assert first <= chart.tilt_of(slope) <= last
