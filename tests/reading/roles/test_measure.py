"""Which bars are hard limits, and which are noise."""

from fractions import Fraction

import pytest
from reading.helpers import notes, read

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


@pytest.mark.parametrize("large", [False, True])
@pytest.mark.parametrize(
    ("header", "usual", "last", "options", "share"),
    [
        ("x,y", "0.00", "1.00", {"y_sd": "1%+2digit"}, 0.01),
        ("x,y,sd", "0,0.1", "1,2%", P95, 0.02),
        ("x,y,2SE", "1,8%", "1,0.1", P95, 0.04),
        ("x,y", "0±0.1", "1±3%", P95, 0.03),
        ("x,y,error -,error +", "0,0.1,0.1", "1,0.1,5%", P95, 0.05),
        ("x,y,sd", "0,0.1", "1,2", P95, 0),
    ],
)
def test_a_share_among_other_sizes_is_only_a_part_of_sigma(header, usual, last, options, share, large, force_large):
    if large:
        force_large()
    sigma = read("\n".join([header, *[f"1,{usual}"] * 120, f"2,{last}"]), **options).y.sigma
    assert not sigma.relative and Fraction(str(share)) <= sigma.share <= share * 1.000001


def test_a_sigma_from_few_trials_earns_a_warning():
    for text in ("x,y,sem\n1,2,3", "x,y,y_stderr\n1,2,3", "x,y,sd,n\n1,2,3,4"):
        assert "--trials" in notes(text, **P95)
    assert not notes("x,y,sd\n1,2,3", **P95)
    assert "--y-sd" in notes("x,y,sd\n1,2,3", y_err="sd", **P95) and "--y-sd" in notes("x,y,y_var\n1,2,3", **P95)


def test_two_spellings_of_a_column_are_one_quantity():
    column = read("x,v,dv\n1,0.5,0.1", x="x", y="v*(1-V)").y
    assert column.formula.names == tuple(column.inputs) == ("v",)
    with pytest.raises(InputError, match="two names"):
        read("v (m),y,dy\n1,2,3", model="a*v + b*`v (m)`^2")


def test_a_sigma_of_zero_is_no_noise():
    assert read("x,y\n1,2", y_sd=0).confidence is read("x,y\n1,2", x_sd=0, y_err=1).confidence is None
    assert first_row(read("x,y,dy\n1,2,1", y_sd=0).y) == ((1, 3), None)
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
        ("x,y,sy\n1,<2,\n2,4,1", P95, 'column "sy": a detection limit has noise too'),
        ("x,dx,y\n1,1,2", P95, "Give --y-sd"),
        ("x,y\n1,2±1\n2,<3", P95, "line 3.*--y-sd"),
    ],
)
def test_refusals(text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


@pytest.mark.parametrize("name", ["x SD", "dx"])
@pytest.mark.parametrize("last", ["", "0.5"])
@pytest.mark.parametrize("noise", [{"y_sd": 0.1}, {"confidence": "95%"}])
def test_an_exact_x_overrides_a_column_that_gives_it_no_noise(name, last, noise):
    data = read(f"x,y,{name},sy\n1,2,,0.1\n2,4,,0.1\n3,6,{last},0.1\n", x_err=0, **noise)
    assert [row.x for row in data] == [(1, 1), (2, 2), (3, 3)]
    assert any("has gaps" in note for note in data.notes) == bool(last)


def test_limits_add_to_a_full_column_of_sigmas():
    assert "σ = sx" in read("x,y,sx\n1,2,0.1\n2,4,0.1\n", x_err=0, y_sd=0.1).x.label.bars
