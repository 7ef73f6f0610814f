from fractions import Fraction

import pytest
from reading.helpers import TWO_ROWS, notes, read, xs
from samples import ends_of

from boxslice import InputError


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("x,y,dy\n1 g,2 cm,0.1 cm\n2g,4cm,0.1 cm", "cm"),
        ("x,y\n1,2 ± 0.1 m/s²\n2,(4.0 ± 0.1) m/s²", "m/s²"),
        ("x,y\n1,2 °C ± 0.1 °C\n2,4 °C ± 0.1 °C", "°C"),
        ("x;y;dy\n1;2,0 €;0,1\n2;4,0 €;0,1", "€"),
        ("x,y,dy\n1,$2.00,$0.10\n2,$4.00,$0.10", "$"),
        ("x,y,dy\n1,2%,0.1%\n2,4%,0.1%", "%"),
        ("x,y (V),dy\n1,2 V,0.1\n2,4,0.1", "V"),
        ("x,y_lo,y_hi\n1,1.9 V,2.1 V\n2,3.9 V,4.1 V", "V"),
        ("x,y,dy\n１,２．０,０.１\n+ 2,4,0.1", ""),
        ("x,y\n1,2 \\pm 0.1\n2,$4\\pm0.1$", ""),
    ],
)
def test_units_and_typography(text, unit):
    data = read(text)
    assert ends_of(data) == TWO_ROWS and data.y.label.unit == unit


def test_a_space_after_the_sign():
    assert xs(read("x;y\n- 0,200;1\n− 1,5;2", y_err=0)) == [Fraction("-0.2"), Fraction("-1.5")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y,dy\n500 g,1,1\n1 kg,2,1\n1500 g,3,1", 'line 3, column "x": "1 kg" is in kg'),
        ("x,y,dy\n500 g,1,1\n1000,2,1\n1500 g,3,1", "line 3.*one unit"),
        ("x,y,dy\n1,1,1\n2 kg,2,1\n3,3,1", 'line 3.*"2 kg"'),
        ("x (kg),y,dy\n500 g,1,1\n600 g,2,1", "its cells are in g"),
        ("x (kg),y,dy\n1,1,1\n600 g,2,1\n3,3,1", "line 3.*is in g"),
        ("x,y,dy\n1,1 V,5 mV\n2,2 V,5 mV", "in mV"),
        ("x,y\n1,2 V ± 1 V\n2,4 V ± 1 mV\n3,6 V ± 1 V", "line 3.*one unit"),
    ],
)
def test_a_mixture_of_units_is_an_error(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_power_of_ten_on_the_radius_alone_earns_a_warning():
    assert "line 3: the power of ten" in notes("x,y\n1,1e-6±1e-7\n2,2.0±0.1e-6\n3,(3.0±0.1)e-6")
