from math import inf

import pytest
from reading.helpers import read, xs

from boxslice import InputError


def test_a_formula_outside_its_domain_names_the_line():
    with pytest.raises(InputError, match=r"line 3: ln\(y\) has no value"):
        read("x,y,dy\n1,2,0.1\n2,0.05,0.1", y="ln(y)")
    assert read("x,y,dy\n1,2,0.1\n2,<1,", y="ln(y)").row(1).y == (-inf, 0)


def test_a_range_of_x_may_be_two_times():
    text = "t,y\n2024-01-01 10:00,1\n2024-01-01 11:00,2\n2024-01-01 12:00,3"
    assert xs(read(text, y_err=1, x_range="2024-01-01T10:30:2024-01-01T12:00:00")) == [3600, 7200]
    with pytest.raises(InputError, match="--x-range"):
        read(text, y_err=1, x_range="5:6")
