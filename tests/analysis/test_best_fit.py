"""The best fit, its equation and its residuals, against plain fractions and NumPy."""

import csv
import io
import re
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest

from boxslice import Measurements, fit, outliers
from boxslice.analysis.residuals import residuals
from boxslice.formulas.formula import with_numbers
from boxslice.report.numbers import equation, largest_miss

CUBIC = "a*x^3 + b*x^2 + c*x + d"


def read_back(text, x):
    exact = re.sub(r"\d[\d.]*(e-?\d+)?", lambda number: f"Fraction('{number[0]}')", text.split(" = ")[1])
    return eval(exact.replace("^", "**"), {"Fraction": Fraction, "x": Fraction(x)})


def test_a_line_is_the_one_left_as_the_bars_shrink():
    result = fit(Measurements.from_values([0, 1, 2], [0, 2, 2], y_radius=1))
    assert result.best == pytest.approx({"a": 1, "b": 0.5}, abs=1e-5)
    assert equation(result) == "y = 1*x + 0.5"
    assert largest_miss(result) == "Its largest miss is 0.5, at row 1, which is 50% of that row's bar."
    assert "inner" not in result.to_dict()


@pytest.mark.parametrize("x_radius", [0, "0.001"])
def test_the_printed_cubic_fits_every_row_far_from_zero(x_radius):
    xs = range(2000, 2012)
    ys = [Fraction((x - 2005) ** 3 + 7 * (x % 3), 100) for x in xs]
    result = fit(Measurements.from_values(xs, ys, y_radius="0.1", x_radius=x_radius), model=CUBIC)
    assert all(
        abs(read_back(equation(result), x) - y) <= Fraction(102 if x_radius else 100, 1000)
        for x, y in zip(xs, ys, strict=True)
    )


def test_a_single_solution_is_printed_as_a_fraction():
    assert equation(fit(Measurements.from_values([0, 3], [0, 1], y_radius=0))) == "y = (1/3)*x + 0"


def test_under_noise_rounding_moves_no_fitted_value():
    xs = np.arange(1000, 1020)
    ys = np.round(np.random.default_rng(1).normal((xs - 1010) ** 2 / 50, 0.1), 3)
    result = fit(Measurements.from_values(xs, ys, y_sd="0.1"), model=CUBIC)
    expected = np.polyval(np.polyfit(xs - 1010, ys, 3), xs - 1010)
    assert [float(read_back(equation(result), int(x))) for x in xs] == pytest.approx(expected, abs=0.0011)
    assert result.best_fit.miss.share == pytest.approx(np.abs(ys - expected).max() / 0.1, abs=0.02)


def test_outliers_have_the_best_fit_of_the_rest():
    result = outliers(Measurements.from_values(range(6), [0, 1, 2, 9, 4, 5], y_radius="0.1"))
    assert result.best == pytest.approx({"a": 1, "b": 0}, abs=1e-6)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x + a", "x - 2"),
        ("x-a*x", "x+2*x"),
        ("exp(-a*x)", "exp(2*x)"),
        ("a^2 + x/a", "(-2)^2 + x/(-2)"),
        ("x*-a", "x*-(-2)"),
    ],
)
def test_signs_are_tidy(text, expected):
    assert with_numbers(text, {"a": "-2"}) == expected


@pytest.mark.parametrize("count", [10, 1000])
@pytest.mark.parametrize("model", [None, "a*x^2 + b", "a*exp(b*x)"])
def test_the_corridor_holds_the_fitted_values(count, model):
    xs = np.round(np.linspace(1, 2, count), 4)
    found = residuals(fit(Measurements.from_values(xs, xs**2, y_radius="0.3"), model=model))
    assert found.fitted + found.residual == pytest.approx(xs**2)
    assert ((found.corridor_lo < found.fitted) & (found.fitted < found.corridor_hi)).all()
    assert (np.abs(found.residual) <= 0.3).all()


def test_emit_writes_groups_in_the_order_of_the_file():
    text = "g,x,y\np,0,0\nq,0,5\np,1,2\nq,1,5\np,2,2\n"
    words = [sys.executable, "-m", "boxslice", "fit", "--x", "x", "--y", "y", "--by", "g", "--y-err", "1"]
    ran = subprocess.run([*words, "--emit", "residuals"], input=text, capture_output=True, text=True, check=True)
    rows = list(csv.DictReader(io.StringIO(ran.stdout)))
    assert [float(row["residual"]) for row in rows] == pytest.approx([-0.5, 0, 0.5, 0, -0.5], abs=1e-5)
    assert [float(rows[1][end]) for end in ("corridor_lo", "corridor_hi")] == pytest.approx([4, 6])
