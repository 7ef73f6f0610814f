from fractions import Fraction

import pytest

from boxslice import Interval
from boxslice.solvers.conversion import _outer_floats


@pytest.mark.parametrize("ends", [(Fraction(1, 10), Fraction(1, 3)), (Fraction(1, 3), Fraction(9, 10))])
def test_the_floats_of_an_interval_lie_outside_it_or_inside_it_as_asked(ends):
    (left, right), (first, last) = (_outer_floats(Interval(*ends), direction) for direction in (1, -1))
    assert left < ends[0] < first and last < ends[1] < right
