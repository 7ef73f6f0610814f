import random
from decimal import Context, Decimal
from fractions import Fraction

import mpmath
import pytest

from boxslice.arithmetic.enclosures import arithmetic, enclose_function, enclose_pi, ends
from boxslice.arithmetic.intervals import EVERYTHING, INF, Interval

PRECISE = Context(prec=120)


def test_ends_survive_the_round_trip():
    lo, hi = ends(arithmetic(64).number(Fraction(1, 3)))
    assert lo < Fraction(1, 3) < hi and hi - lo < Fraction(1, 2**63)
    for interval in (EVERYTHING, Interval(Fraction(0), INF), Interval(Fraction(-3), Fraction(1, 4))):
        assert ends(arithmetic(64).interval(interval)) == interval


@pytest.mark.seeds(10)
def test_functions_hold_the_true_value_near_0_and_1(seed):
    rng, wide = random.Random(seed), mpmath.mp.clone()
    wide.prec = 600
    for _ in range(30):
        number = PRECISE.add(rng.choice([0, 1]), Decimal(f"{rng.randint(1, 10**9)}e-{rng.randint(9, 50)}"))
        point = Interval.point(Fraction(number))
        for name in ("sqrt", "exp", "ln"):
            assert enclose_function(name, point).holds(Fraction(getattr(PRECISE, name)(number)))
        for name in ("sin", "cos", "atan"):
            value = getattr(wide, name)(wide.mpf(str(number)))
            assert enclose_function(name, point).holds(Fraction(wide.nstr(value, 170)))


def test_pi():
    assert enclose_pi().holds(Fraction("3.14159265358979323846264338327950288419716939937510"))
    assert enclose_pi().width < Fraction(1, 10**30)
