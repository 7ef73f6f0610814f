import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from boxslice.arithmetic.intervals import INF, Interval

AROUND_TWO = Interval(Fraction("1.9"), Fraction("2.1"))


@pytest.mark.parametrize("value", [2, 1.9, 2.1, np.int8(2), np.float32(2), Decimal("2.1"), AROUND_TWO])
def test_in_asks_whether_a_value_lies_within(value):
    assert value in AROUND_TWO


@pytest.mark.parametrize("value", [3, 2.1000000000000005, math.nan, INF, 10**400, Interval(Fraction(2), INF)])
def test_and_says_no_of_any_other(value):
    assert value not in AROUND_TWO


def test_text_is_no_value():
    with pytest.raises(TypeError):
        assert "2" in AROUND_TWO


def test_floats_are_rounded_outward():
    lo, hi = Interval.point(Fraction(1, 3)).floats
    assert lo < Fraction(1, 3) < hi <= lo + 2e-16
    assert Interval(-INF, Fraction(10**400)).floats == (-INF, INF)
