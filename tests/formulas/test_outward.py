"""Each end must lie outside the exact value, even where that is a fraction of an ulp away."""

import math
from fractions import Fraction

import numpy as np
import pytest
from exactly import exact
from random_formulas import MP

from boxslice import Interval
from boxslice.formulas.estimate import FLOAT_FUNCTIONS
from boxslice.formulas.outward import Outward, Ranges, _of_function, around


@pytest.mark.seeds(1)
def test_a_centre_and_radius_cover_both_ends(seed):
    rng = np.random.default_rng(seed)
    lo, hi = np.sort(rng.normal(size=(2, 100)) * 10 ** rng.uniform(-9, 9, (2, 100)), axis=0)
    centre, radius = map(exact, Ranges(lo, hi).centred())
    assert (centre - radius <= exact(lo)).all() and (exact(hi) <= centre + radius).all()


@pytest.mark.parametrize("value", [Fraction(1, 3), Fraction(1, 10), Fraction(-1, 10**400)])
def test_a_constant_lies_between_its_floats(value):
    lo, hi = around(Interval.point(value))
    assert Fraction(lo) < value < Fraction(hi)


def test_pi_lies_between_its_floats():
    lo, hi = Outward().apply("pi")
    assert MP.mpf(float(lo)) < MP.pi < MP.mpf(float(hi))


@pytest.mark.parametrize("name", ["sin", "cos", "atan", "sinh"])
@pytest.mark.parametrize("error", [-(2.0**-45), 2.0**-45])
def test_a_function_may_be_off_by_a_hundred_ulps(name, error, monkeypatch):
    """Other builds of NumPy are less accurate than this one may be."""
    xs, function = np.linspace(0.1, 1.4, 20), getattr(MP, name)
    true = [function(MP.mpf(x)) for x in xs.tolist()]
    rough = np.array(true, dtype=float) * (1 + error)
    monkeypatch.setitem(FLOAT_FUNCTIONS, name, lambda _: rough)
    found = Outward().apply(name, Ranges(xs, xs)) if name in ("sin", "cos") else _of_function(rough, rough)
    assert all(lo <= value <= hi for lo, value, hi in zip(found.lo.tolist(), true, found.hi.tolist(), strict=True))


def test_a_pole_between_neighbouring_floats_is_not_missed():
    poles = np.array([float((turns + MP.mpf(0.5)) * MP.pi) for turns in range(-300, 300)])
    sides = np.array([math.inf if math.tan(pole) > 0 else -math.inf for pole in poles])
    found = Outward().apply("tan", Ranges(*np.sort([poles, np.nextafter(poles, sides)], axis=0)))
    assert (found.lo == -math.inf).all() and (found.hi == math.inf).all()
