"""Against the tables in any textbook of statistics."""

from fractions import Fraction

import pytest

from boxslice.measurements.noise.quantiles import normal_quantile, quantile, risk_of_each


@pytest.mark.parametrize(
    ("risk", "z"),
    [("0.5", 0.6744898), ("0.05", 1.9599640), ("0.01", 2.5758293), ("0.001", 3.2905267), ("1e-9", 6.1094102)],
)
def test_z_is_rounded_up_in_its_sixth_digit(risk, z):
    assert z <= normal_quantile(Fraction(risk)) <= z * 1.00001


@pytest.mark.parametrize(
    ("risk", "freedom", "t"),
    [
        ("0.05", 1, 12.706),
        ("0.05", 8, 2.306),
        ("0.05", 120, 1.980),
        ("0.01", 5, 4.032),
        ("0.001", 30, 3.646),
        ("0.05", 10**7, 1.960),
    ],
)
def test_students_t(risk, freedom, t):
    assert round(quantile(Fraction(risk), 1, freedom), 3) == Fraction(str(t))


@pytest.mark.parametrize(
    ("risk", "dimensions", "chi_square"),
    [("0.05", 2, 5.991), ("0.01", 3, 11.345), ("0.05", 12, 21.026), ("0.9", 4, 1.064)],
)
def test_chi_square(risk, dimensions, chi_square):
    assert quantile(Fraction(risk), dimensions, None) ** 2 == pytest.approx(chi_square, abs=1e-3)


@pytest.mark.parametrize(
    ("risk", "top", "bottom", "f"),
    [("0.05", 2, 8, 4.46), ("0.05", 2, 1, 199.5), ("0.01", 3, 10, 6.55), ("0.05", 5, 120, 2.29)],
)
def test_f(risk, top, bottom, f):
    assert quantile(Fraction(risk), top, bottom) ** 2 / top == pytest.approx(f, abs=6e-3)


def test_two_dimensions_have_a_closed_form_that_is_never_undercut():
    risk = Fraction(1, 25)
    for freedom in (2, 8, 100):
        chance = (1 + quantile(risk, 2, freedom) ** 2 / freedom) ** (-freedom // 2)
        assert risk * Fraction(9999, 10000) < chance <= risk


@pytest.mark.parametrize("risk", [Fraction(1, 20), Fraction(99, 100), Fraction(1, 10**60)])
@pytest.mark.parametrize("count", [1, 2, 37])
def test_sidaks_rule_spends_nearly_all_the_risk_and_no_more(risk, count):
    assert risk * Fraction(999_999, 10**6) < 1 - (1 - risk_of_each(risk, count)) ** count <= risk
