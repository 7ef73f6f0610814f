"""--scale scatter, a σ that x gives, and the correlation of the noise in x and y."""

from fractions import Fraction

import pytest
from reading.helpers import notes, read, xs

from boxslice import InputError, Measurements
from boxslice.measurements.columns import SigmaFormula, SigmaFromScatter

STANDARDS = "conc (mg/L),area (AU)\n1,10\n4,41\n9,88"
ISOCHRON = "x,sx,y,sy,{}\n1,0.1,2,0.2,0.5\n2,0.1,4,0.2,{}\n3,0.1,6,0.2,1"


def sigmas(data):
    return [data.interval(data.y.sigma.bars, index).hi for index in range(len(data))]


def correlations(data):
    return [data.interval(data.correlation, index).middle for index in range(len(data))]


@pytest.mark.parametrize("heading", ["dy", "sigma_y"])
def test_scale_scatter_takes_the_bars_as_noise(heading):
    data = read(f"x,y,{heading}\n1,2,0.5\n2,4,0.25", scale="scatter")
    assert (data.scale_from_scatter, data.factor, data.confidence) == (True, 1, Fraction(95, 100))
    assert sigmas(data) == [0.5, 0.25]
    assert not data.y.sigma.as_stated
    assert data.text.options == {"scale": "scatter"}


def test_scale_scatter_needs_no_bars_and_a_number_is_still_a_factor():
    assert isinstance(read(STANDARDS, scale="scatter").y.sigma, SigmaFromScatter)
    data = read(STANDARDS, y_sd=1, scale="2")
    assert (data.scale_from_scatter, data.factor) == (False, 2)


@pytest.mark.parametrize("text", [STANDARDS, "x,y\n1,10\n4,41\n9,88", "t,flux\n1,10\n4,41\n9,88"])
@pytest.mark.parametrize(
    ("y_sd", "expected"), [("x", [1, 4, 9]), ("0.5*x", [0.5, 2, 4.5]), ("sqrt(x)", pytest.approx([1, 2, 3]))]
)
def test_the_word_x_gives_sigma_and_x_stays(text, y_sd, expected):
    data = read(text, y_sd=y_sd, scale="scatter")
    assert (xs(data), sigmas(data), data.y.sigma.as_stated, data.notes) == ([1, 4, 9], expected, True, ())


@pytest.mark.parametrize("options", [{}, {"x": "conc"}, {"y": "area"}])
def test_the_heading_of_x_gives_sigma(options):
    data = read(STANDARDS, y_sd="conc", **options)
    assert (xs(data), sigmas(data), data.y.sigma.as_stated) == ([1, 4, 9], [1, 4, 9], True)


def test_sigma_by_x_beside_formulas_and_trials():
    assert sigmas(read(STANDARDS, x="2*conc", y_sd="x")) == [2, 8, 18]
    assert isinstance(read(STANDARDS, y_sd="x + area/10").y.sigma, SigmaFormula)
    means = read("c,a1,a2,a3,a4\n2,1,2,3,4\n4,5,6,7,8", trials="a1:a4", y_sd="x")
    assert (sigmas(means), means.y.sigma.as_stated) == ([1, 2], True)


@pytest.mark.parametrize(
    ("given", "expected"), [("rho", [0.5, -0.25, 1]), (5, [0.5, -0.25, 1]), ("-0.75", [-0.75] * 3), (0.0, [0] * 3)]
)
def test_a_correlation_is_a_column_or_one_value(given, expected):
    data = read(ISOCHRON.format("rho", "-0.25"), confidence="95%", xy_correlation=given)
    assert (correlations(data), data.notes) == (expected, ())
    floats = data.correlation.floats(data.positions, data.factor)
    assert list(floats.middle + float(floats.origin)) == expected


@pytest.mark.parametrize("rows_above", [0, 20_000])
@pytest.mark.parametrize(("cell", "complaint"), [("1.2", "between -1 and 1"), ("", "missing. Give it, as 0")])
def test_a_bad_correlation_names_its_cell(rows_above, cell, complaint):
    text = "x,sx,y,sy,rho\n" + "1,0.1,2,0.2,0.5\n" * (rows_above + 1) + f"2,0.1,4,0.2,{cell}\n3,0.1,6,0.2,0"
    with pytest.raises(InputError, match=f'line {rows_above + 3}, column "rho": .*{complaint}'):
        read(text, confidence="95%", xy_correlation="rho")


@pytest.mark.parametrize("options", [{}, {"confidence": "95%", "x_sd": 0, "y_sd": "sy"}])
def test_a_correlation_needs_noise_in_both(options):
    with pytest.raises(InputError, match="noise in both x and y"):
        read(ISOCHRON.format("rho", "0"), xy_correlation="rho", **options)


@pytest.mark.parametrize("heading", ["rho", "ρ", "R", "corr", "Correlation", "rXY", "rho_xy", "errcorr", "err.corr"])
def test_an_unused_correlation_is_noted(heading):
    text = ISOCHRON.format(heading, "0")
    assert f'"{heading}" is not used, but could be the correlation' in notes(text, confidence="95%")
    assert "--xy-correlation" not in notes(text)
    assert notes(text, confidence="95%", xy_correlation=heading) == ""


def test_a_correlation_from_values():
    def made(given, x_sd=1):
        return Measurements.from_values([1, 2], [3, 4], x_sd=x_sd, y_sd=1, xy_correlation=given)

    assert correlations(made([0.5, -1])) == [0.5, -1]
    assert correlations(made(0.25)) == correlations(made("0.25")) == [0.25, 0.25]
    with pytest.raises(InputError, match="row 2, xy_correlation: a correlation must lie between"):
        made([0.5, 1.5])
    with pytest.raises(InputError, match="lengths differ"):
        made([0.5])
    with pytest.raises(InputError, match="noise in both"):
        made(0.5, x_sd=None)
