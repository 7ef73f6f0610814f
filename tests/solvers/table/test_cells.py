from fractions import Fraction

import numpy as np
import pytest

import boxslice
from boxslice import Interval, Measurements
from boxslice.solvers.solve import solve
from boxslice.solvers.table.cells import CellMaker


@pytest.mark.parametrize("radius", ["1/3", "1e-7"])
def test_an_unsplit_cell_holds_the_exact_corridor(radius):
    """Between these rows the corridor swells far beyond its chord, and the curve bends both ways."""
    xs, radius = [0, 1, 5, 6], Fraction(radius)
    data = Measurements.from_values(xs, [(x - 3) ** 3 for x in xs], y_radius=radius)
    solutions = solve(boxslice.fit(data, model="p*x^3 + q*x^2 + r*x + s").problem)
    top, bottom = CellMaker(solutions).cell(1.0, 5.0, 0).outer
    for x in np.linspace(1, 5, 8):
        lo, hi = (bound.outer for bound in solutions.y_at({"x": Interval.point(Fraction(x))}).bounds)
        at = np.array([x])
        assert hi <= top.highest(at, at)[0] <= hi + 20 * radius
        assert -lo <= bottom.highest(at, at)[0] <= -lo + 20 * radius
