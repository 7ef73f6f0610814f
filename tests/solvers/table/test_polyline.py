import numpy as np
import pytest
from exactly import exact

from boxslice.solvers.table.polyline import Polyline


@pytest.mark.seeds(2)
def test_heights_err_upward_and_crossings_outward(seed):
    rng = np.random.default_rng(seed)
    xs, heights = np.sort(rng.normal(size=(2, 2)))
    line, at, levels = Polyline.through(xs, heights), rng.uniform(*xs, 100), rng.uniform(*heights, 100)
    (left, right), (start, end) = exact(xs), exact(heights)
    slope = (end - start) / (right - left)
    assert (exact(line.highest(at, at)) >= start + slope * (exact(at) - left)).all()
    crossings = left + (exact(levels) - start) / slope
    assert (exact(line.first_reaching(levels)) <= crossings).all()
    assert (exact(Polyline.through(-xs[::-1], heights[::-1]).last_reaching(levels)) >= -crossings).all()
