import sys
from fractions import Fraction
from math import inf, isnan

import numpy as np

from boxslice.arithmetic.ratios import Ratios, integers

HAIR = Fraction(1, 10**40)
VALUES = [Fraction(0), Fraction(1, 3), Fraction(247, 10), Fraction(-5), HAIR**10, -(HAIR**10), Fraction(10**400)]


def listed(ratios):
    return [ratios[index] for index in range(len(ratios))]


def test_values_come_back_exactly():
    assert listed(Ratios.of([*VALUES, inf, -inf, None])) == [*VALUES, inf, -inf, None]
    floats = [0.0, 0.1, -3e300, 5e-324, inf]
    assert listed(Ratios.of_floats(np.array(floats))) == [*map(Fraction, floats[:-1]), inf]
    assert listed(Ratios.over(integers([10**400, 1]), integers([3, 3]))) == [Fraction(10**400, 3), Fraction(1, 3)]
    on_grid = Ratios.on_grid(np.array([-inf, 7.0]), 100, Fraction(1, 3))
    assert listed(on_grid) == [-inf, Fraction(1, 3) + Fraction(7, 100)]


def test_comparisons_are_exact_where_the_floats_are_equal():
    near = Ratios.of([1 - HAIR, Fraction(1), 1 + HAIR])
    assert near.above(Fraction(1)).tolist() == [False, False, True]
    assert near.ranks([1 - 2 * HAIR, 1 - HAIR / 2, 1 + HAIR / 2]).tolist() == [1, 2, 3]
    assert listed(near.maximum(Ratios.of([Fraction(1)] * 3))) == [1, 1, 1 + HAIR]


def test_outer_floats_hold_as_doubles_and_as_decimals():
    ratios = Ratios.of([*VALUES, None])
    for direction in (-1, 1):
        *floats, missing = ratios.outer_floats(direction).tolist()
        assert isnan(missing) and floats[0] == 0
        for value, outer in zip(VALUES[:-1], floats, strict=False):
            assert all(direction * (Fraction(form) - value) >= 0 for form in (outer, repr(outer)))
        assert floats[-1] == inf if direction > 0 else floats[-1] <= sys.float_info.max
