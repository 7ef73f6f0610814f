import numpy as np

from boxslice.reading.cells.block_cells import Numbers


def test_long_numbers_an_ulp_apart_are_not_certainly_in_order():
    low, near, far = (Numbers(np.array([value]), True, 20, False, False) for value in (1, 1 + 2.0**-52, 1.001))
    assert low.at_most(far) and not low.at_most(near)
