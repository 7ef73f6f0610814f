import random
from fractions import Fraction

import pytest

from boxslice import Interval
from boxslice.arithmetic.rounding import HIGHER, LOWER, outer_float
from boxslice.report.numbers import show_centred, show_ends, show_inner, show_interval


@pytest.mark.seeds(20)
def test_every_form_rounds_outward(seed):
    rng = random.Random(seed)
    for _ in range(50):
        unit = Fraction(10) ** rng.choice([0, 0, -19, 18, 320, -330])
        lo = Fraction(rng.randint(-(10**6), 10**6), rng.choice([1, 3, 1000, 7**9])) * unit
        hi = lo + Fraction(rng.choice([0, 1, 999]), rng.choice([1, 7, 10**25])) * unit
        digits = rng.choice([None, 1, 2, 6, 30])
        low, high = map(Fraction, show_ends(Interval(lo, hi), digits))
        pair, _, power = show_centred(Interval(lo, hi), digits).partition("e")
        centre, radius = (Fraction(part) * Fraction(10) ** int(power or 0) for part in pair.strip("()").split("±"))
        assert len({len(part.partition(".")[2]) for part in pair.strip("()").split(" ± ")}) == 1
        inner_low, inner_high = map(Fraction, show_inner(Interval(lo, hi), digits))
        assert low <= lo <= inner_low and inner_high <= hi <= high
        assert centre - radius <= lo and hi <= centre + radius
        assert digits or lo == hi or high - low <= (hi - lo) * Fraction(1002, 1000)
        number = outer_float(lo, LOWER)
        assert number is None or max(Fraction(number), Fraction(repr(number))) <= lo
        number = outer_float(hi, HIGHER)
        assert number is None or min(Fraction(number), Fraction(repr(number))) >= hi


@pytest.mark.parametrize(
    ("lo", "hi", "digits", "shown"),
    [
        ("45/44", "43/38", None, "1.077 ± 0.055"),
        ("393/190", "653/220", None, "2.52 ± 0.46"),
        ("3.901", "4.179", None, "4.04 ± 0.14"),
        ("0.000807406", "0.000813334", None, "(8.104 ± 0.030)e-4"),
        ("69665", "70094", None, "69880 ± 220"),
        ("2.08e11", "2.13e11", None, "(2.105 ± 0.025)e11"),
        ("1700000000.118", "1700000000.128", None, "1700000000.1230 ± 0.0050"),
        ("0.9004", "1.0996", None, "1.00 ± 0.10"),
        ("-0.31", "0.3", None, "0.00 ± 0.31"),
        ("2", "2", None, "2 ± 0"),
        ("1/3", "1/3", None, "0.333333 ± 0.000001"),
        ("45/44", "43/38", 6, "1.07715 ± 0.05443"),
        ("45/44", "43/38", 2, "1.1 ± 0.1"),
        ("9.96", "9.98", 2, "10 ± 1"),
    ],
)
def test_a_centre_and_its_radius_end_at_the_same_place(lo, hi, digits, shown):
    assert show_centred(Interval(Fraction(lo), Fraction(hi)), digits) == shown


def test_examples_by_hand():
    assert show_interval(Interval(Fraction(45, 44), Fraction(43, 38))) == "[1.0227, 1.1316]"
    assert show_interval(Interval.point(Fraction(1, 3))) == "[0.333333, 0.333334]"
    assert show_interval(Interval(Fraction(0), float("inf"))) == "[0, inf]"
    assert show_centred(Interval(Fraction(1, 10), Fraction(3, 10))) == "0.20 ± 0.10"
    assert outer_float(Fraction(2), HIGHER) == 2
