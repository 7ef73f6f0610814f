import pytest
from reading.helpers import TWO_ROWS, exact, notes, read
from samples import ends_of

from boxslice import InputError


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
