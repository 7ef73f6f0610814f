from fractions import Fraction

import pytest
from reading.helpers import TWO_ROWS, exact, notes, read
from samples import ends_of

from boxslice import InputError
from boxslice.measurements.columns import NoisyColumn, SigmaColumn, SigmaFormula, SigmaFromScatter, SigmaSize


@pytest.mark.parametrize(
    "header",
    [
        "Length (±0.1 cm)",
        "Length ± 0.1 (cm)",
        "Length (cm) ± 0.1",
        "Length (cm) (±0.1)",
        "Length [± 0,1cm]",
        "Length ±0.1 cm",
        "Length / cm ± 0.1",
        "Length (cm, +/- 0.1)",
        "Length (cm ± .1)",
        "Length (±0.1) cm",
        "Length (±1e-1)/cm",
        "Length/cm (±0.1 cm)",
        "Length in cm (±0.1)",
        "Length\n;±0.1 cm",
        "Length (cm)\n;± 0.1",
    ],
)
def test_a_bar_in_the_header(header):
    data = read(f"t;{header}\n1;2\n2;4")
    assert ends_of(data) == TWO_ROWS and data.y.label[:2] == ("Length", "cm")


@pytest.mark.parametrize(
    ("header", "options", "ends"),
    [
        ("V (±5%)", {}, "1.9 2.1"),
        ("V ±(1%+2digit)", {}, "1.78 2.22"),
        ("RH (%) ± 1%", {}, "1 3"),
        ("V (±1)", {"y_err": "0.5"}, "1.5 2.5"),
        ("V (±1)", {"y": "2*V", "scale": "0.5"}, "3 5"),
    ],
)
def test_other_sizes_in_the_header(header, options, ends):
    assert ends_of(read(f"t,{header}\n1,2.0", **options)) == exact(f"1 1 {ends}")


@pytest.mark.parametrize("name", ["2SE", "2σ", "2 SD", "±2σ", "y_2se", "2sigma y", "error (2σ)", "y (2SE)", "2SE abs"])
def test_two_sigmas_are_halved(name):
    assert ends_of(read(f"x,y,{name}\n1,2,0.2\n2,4,0.2", sigmas=1)) == TWO_ROWS


def test_two_sigmas_in_percent_and_by_option():
    assert ends_of(read("x,y,2σ (%)\n1,2,10\n2,4,5", sigmas=1)) == TWO_ROWS
    assert ends_of(read("2SE,x,y\n0.2,1,2\n0.2,2,4", y_err="2SE", sigmas=1)) == TWO_ROWS


def test_a_digit_that_numbers_a_column_halves_nothing():
    assert ends_of(read("t,Run 2,Run 2 sd\n1,2,0.1\n2,4,0.1", sigmas=1)) == TWO_ROWS
    assert ends_of(read("t,T2,T2_sd\n1,2,0.1\n2,4,0.1", sigmas=1)) == TWO_ROWS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("t,m (kg) (±5 g)\n1,2", "not in kg"),
        ('t,"m (±1,000 g)"\n1,2', "unclear"),
        ("t,m (± 1 SD)\n1,2", "no uncertainty"),
    ],
)
def test_an_unclear_bar_in_the_header_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_bar_in_the_header_does_not_give_way_in_silence():
    assert "±0.5" in notes("t,V (±0.5),dV\n1,2,0.1")


def test_a_column_named_u_is_no_standard_uncertainty():
    assert not notes("t,u,u_err\n1,2,0.1") and not notes("t,u_lo,u_hi\n1,2,3")
    assert "1σ" in notes("t,v,u_v\n1,2,0.1")


def test_three_sigmas_come_with_their_chance():
    """0.9973 to the power of 200 is 0.5823."""
    warning = notes("x,sx,y,sy\n" + "1,0.1,2,0.1\n" * 100)
    assert "all 200 hold is 58.2%" in warning and "--confidence" in warning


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
