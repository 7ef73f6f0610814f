"""Which bars are hard limits, and which are noise."""

from fractions import Fraction

import pytest
from reading.helpers import read

from boxslice import InputError
from boxslice.measurements.noisy_column import NoisyColumn, SigmaColumn, SigmaFormula, SigmaFromScatter, SigmaSize

P95 = {"confidence": "95%"}


def first_row(column):
    """Its hard limits, and its σ below and above."""
    hard = tuple(map(float, column.interval(0, 1)))
    if not isinstance(column, NoisyColumn):
        return hard, None
    if isinstance(column.sigma, SigmaColumn):
        return hard, tuple(map(float, column.sigma.bars.interval(0, 1)))
    return hard, column.sigma


@pytest.mark.parametrize(
    ("text", "options", "hard", "sigma"),
    [
        ("x,y\n1,2", {"y_sd": "0.5+5%"}, (2, 2), SigmaSize(Fraction(1, 2), Fraction(1, 20))),
        ("x,y\n1,2.0", {"y_sd": "2digit", "y_err": 1}, (1, 3), (-0.2, 0.2)),
        ("x,y,dy\n1,2,1", {"y_sd": 3}, (1, 3), SigmaSize(3)),
        ("x,y,dy\n1,2,1", {"y_sd": "dy"}, (2, 2), (-1, 1)),
        ("x,y,sy\n1,2,1", {"y_sd": 3}, (2, 2), SigmaSize(3)),
        ("x,y,sy\n1,2,1", {"x_sd": 3}, (2, 2), (-1, 1)),
        ("x,y,w\n1,2,4", {"y_sd": "1/sqrt(w)"}, (2, 2), (-0.5, 0.5)),
        ("x,y,dy\n1,2,1", P95, (2, 2), (-1, 1)),
        ("x,y,2SE\n1,2,1", P95, (2, 2), (-0.5, 0.5)),
        ("x,y,dy,sy\n1,2,1,3", P95, (1, 3), (-3, 3)),
        ("x,y,dy\n1,2,1", {**P95, "y_err": 0.5}, (1.5, 2.5), (-1, 1)),
        ("x,y,y_lo,y_hi\n1,2,1,5", P95, (2, 2), (-1, 3)),
        ("x,y\n1,2.0(5)", P95, (2, 2), (-0.5, 0.5)),
        ("x,y (±3)\n1,2", P95, (2, 2), SigmaSize(3)),
        ("x,y,sy\n1,<2,1\n2,4,1", P95, (-float("inf"), 2), (-1, 1)),
        ("x,y\n1,2", P95, (2, 2), SigmaFromScatter()),
        ("x,y,dy\n1,2,1", {**P95, "y_err": "dy"}, (1, 3), SigmaFromScatter()),
        ("x,y,dy\n1,2,1", {"x_sd": 1}, (1, 3), None),
    ],
)
def test_limits_and_noise(text, options, hard, sigma):
    data = read(text, **options)
    assert first_row(data.y) == (hard, sigma)
    assert data.confidence == Fraction(95, 100) and not data.lacks_bars


def test_sigma_that_comes_from_the_noisy_value_is_marked():
    for text in ("x,y,sd (%)\n1,2,5", "x,y,sd\n1,2,5%", "x,y\n1,2±5%"):
        assert read(text, **P95).y.sigma.relative
    assert not read("x,y,sd\n1,2,5", **P95).y.sigma.relative
    sigma = read("x,y\n1,4", y_sd="sqrt(y)*x").y.sigma
    assert isinstance(sigma, SigmaFormula) and (sigma.own_name, list(sigma.others)) == ("y", ["x"])


def test_a_sigma_of_zero_is_no_noise():
    assert read("x,y\n1,2", y_sd=0).confidence is read("x,y\n1,2", x_sd=0, y_err=1).confidence is None
    assert first_row(read("x,y\n1,2", x_sd=0, **P95).y) == ((2, 2), SigmaFromScatter())


def test_a_quantity_in_two_formulas_is_one_column():
    data = read("v,dv,s,ds\n4,1,2,1", x="v/s", y="v", **P95)
    assert data.x.inputs["v"] is data.y


def test_a_file_with_no_bars_is_read_only_on_request():
    assert read("x,y\n1,2", bars_optional=True).lacks_bars
    assert not read("x,y\n1,2", bars_optional=True, y_err=0).lacks_bars
    with pytest.raises(InputError, match="no uncertainty"):
        read("x,y\n1,2")


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("x,y,sy\n1,2,1", {**P95, "sigmas": 2}, "--sigmas has no meaning"),
        ("x,y\n1,2", {"confidence": 95}, "as in 95%"),
        ("x,dx,y\n1,1,2", P95, "Give --y-sd"),
        ("x,y\n1,2±1\n2,<3", P95, "line 3.*--y-sd"),
    ],
)
def test_refusals(text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)
