from fractions import Fraction

import pytest
from reading.helpers import notes, read

from boxslice import InputError


def after_whole_numbers(delimiter, *last):
    cells = [*map(str, range(850, 1000)), *last]
    return "\n".join([f"x{delimiter}y", *(f"{number}{delimiter}{cell}" for number, cell in enumerate(cells))])


@pytest.mark.parametrize("delimiter", ";\t| ")
@pytest.mark.parametrize("large", [False, True])
def test_a_late_point_that_may_part_thousands_is_refused(delimiter, large, force_large):
    if large:
        force_large()
    text = after_whole_numbers(delimiter, "1.001", "1.002")
    with pytest.raises(InputError, match=r"line 152.*--decimal"):
        read(text, y_err=0)
    assert read(text, y_err=0, decimal=",").row(151).y == (1002, 1002)


@pytest.mark.parametrize(
    ("last", "value"), [(["1.001", "0.5"], "1.001"), (["1,001", "0,5"], "1.001"), (["1.000,5"], "1000.5")]
)
def test_a_late_mark_that_leaves_no_doubt_is_taken(last, value):
    assert read(after_whole_numbers(";", *last), y_err=0).row(150).y.lo == Fraction(value)


def test_hundreds_beside_three_decimals():
    assert "--decimal" in notes("x,y\n1,999\n2,1.001", y_err=0)
    assert not notes("x\ty\n1\t2\n2\t1.001", y_err=0)
    with pytest.raises(InputError, match="--decimal"):
        read("x\ty\n1\t999\n2\t1.000", y_err=0)
