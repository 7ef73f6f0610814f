from fractions import Fraction

import pytest

from boxslice import InputError, Interval
from boxslice.formulas.exact import enclose
from boxslice.formulas.requirement import parse_requirements

POINT = {"p": Interval.point(Fraction(2)), "q": Interval.point(Fraction(5)), "a<b": Interval.point(Fraction(1))}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("p < q", [(-3, True)]),
        ("p^2>=q", [(1, False)]),
        ("0 < p ≤ 2*q", [(-2, True), (-8, False)]),
        ("`a<b` > max(p, q)", [(4, True)]),
    ],
)
def test_each_sign_gives_an_excess_that_must_not_be_positive(text, expected):
    found = parse_requirements(text, list(POINT))
    assert [(enclose(each.excess, POINT).lo, each.strict) for each in found] == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p", "no inequality"),
        ("p = q", "no inequality"),
        ("p != q", "no inequality"),
        ("p <", "each side"),
        ("p < x", 'names "x"'),
        ("1 < 2", "no parameter"),
        ("p < 2q", "operator is missing"),
    ],
)
def test_what_is_no_inequality_of_the_parameters_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        parse_requirements([text], ["p", "q"])
