import random
from fractions import Fraction
from math import inf

import pytest

from boxslice.arithmetic.ratios import Ratios
from boxslice.report.commands.apply import show_many_ends


def shown(ranges, digits=None):
    return list(zip(*show_many_ends(*map(Ratios.of, zip(*ranges, strict=True)), digits), strict=True))


@pytest.mark.parametrize("digits", [None, 1, 4, 30])
def test_ends_are_rounded_outward_and_no_further_than_promised(digits):
    rng, ranges = random.Random(digits), []
    for _ in range(400):
        size = Fraction(10) ** rng.randint(-40, 40)
        lo = size * Fraction(rng.randint(-(10**9), 10**9), rng.choice([1, 1000, 7777777]))
        ranges.append((lo, lo + size * Fraction(rng.randint(1, 999), 7) / 10 ** rng.randint(0, 25)))
    for (lo, hi), (low, high) in zip(ranges, shown(ranges, digits), strict=True):
        for beyond, end in ((lo - Fraction(low), lo), (Fraction(high) - hi, hi)):
            assert 0 <= beyond <= (abs(end) * 10 / 10**digits if digits else (hi - lo) / 10**9)


def test_special_ends():
    third = Fraction(1, 3)
    assert shown([(None, None), (-inf, third), (third, third), (Fraction(0), Fraction(1))]) == [
        ("", ""),
        ("-inf", "0.33333333333333334"),
        ("0.33333333333333333", "0.33333333333333334"),
        ("0", "1.0000000000"),
    ]
    assert shown([(Fraction(-12345), Fraction(12345))], 2) == [("-13000", "13000")]
