import numpy as np
import pytest
from exactly import exact

from boxslice import Interval
from boxslice.formulas.outward import around
from boxslice.solvers.line.longest import _no_slope


@pytest.mark.seeds(1)
def test_the_slope_through_two_points_is_not_ruled_out_at_the_end_of_its_range(seed):
    rng = np.random.default_rng(seed)
    for x, y in np.sort(rng.normal(size=(400, 2, 1, 2))):
        lo, hi = around(Interval.point((np.diff(exact(y)) / np.diff(exact(x))).item()))
        assert not _no_slope(x, x, y, y, 0.0, hi) and not _no_slope(x, x, y, y, lo, np.inf)
