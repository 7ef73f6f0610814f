import io
import math

import numpy as np
import pytest
from samples import PAPER

from boxslice import Measurements, fit, predict, read_csv

SIGMA_Y = "0.150 0.133 0.073 0.133 0.167 0.117 0.167 0.167 0.183 0.100"


def with_sigmas():
    header, *rows = PAPER.read_text().splitlines()
    lines = [f"{row},0.033,{sigma}" for row, sigma in zip(rows, SIGMA_Y.split(), strict=True)]
    return read_csv(io.StringIO("\n".join([f"{header},x_sigma,y_sigma", *lines])))


def test_york_gives_the_papers_table_2():
    line = fit(with_sigmas(), lsq=True).lsq
    assert line[:4] == pytest.approx((1.085303, 2.437302, 0.013651, 0.082326), abs=1e-6)
    assert line.inside


def test_the_band_uses_the_full_covariance():
    [result] = predict(with_sigmas(), at_x=20, lsq=True)
    line = result.lsq
    sigma = math.sqrt((20 * line.sigma_a) ** 2 + line.sigma_b**2 + 2 * 20 * line.covariance)
    assert tuple(result.band) == pytest.approx((20 * line.a + line.b - 3 * sigma, 20 * line.a + line.b + 3 * sigma))


def test_with_exact_x_it_is_weighted_least_squares_even_where_no_line_fits():
    x, y, radius = np.arange(5.0), np.array([0, 1, 5, 3, 4.0]), np.array([0.3, 0.6, 0.3, 0.9, 0.3])
    result = fit(Measurements.from_values(x, y, y_radius=radius), lsq=True)
    (a, b), covariance = np.polyfit(x, y, 1, w=3 / radius, cov="unscaled")
    assert result.status == "empty"
    assert result.lsq[:5] == pytest.approx((a, b, *np.sqrt(np.diag(covariance)), covariance[0, 1]))


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (Measurements.from_values([1], [1], y_radius=1), "two rows"),
        (Measurements.from_values([1, 1], [1, 2], y_radius=1), "all x are equal"),
        (Measurements.from_values([1, 2], [1, 2], y_radius=0), "no uncertainty"),
        (Measurements.from_ends([1, 2], [1, 2], [0, "-inf"], [1, 1]), "detection limit"),
    ],
)
def test_where_it_is_undefined_it_says_why(data, reason):
    assert reason in fit(data, lsq=True).lsq


def scanned(x, y, sigma_x, sigma_y):
    """The slope with the least χ² on a fine grid of angles, and that χ²."""
    slopes = np.tan(np.linspace(-1.57, 1.57, 20001))[:, None]
    weights, heights = 1 / (sigma_y**2 + (slopes * sigma_x) ** 2), y - slopes * x
    intercepts = (weights * heights).sum(axis=1, keepdims=True) / weights.sum(axis=1, keepdims=True)
    chi_squares = (weights * (heights - intercepts) ** 2).sum(axis=1)
    return slopes[chi_squares.argmin(), 0], chi_squares.min()


def test_york_finds_the_lower_of_two_minima():
    data = Measurements.from_values([4.3, 1.2, 2], [0.6, 0.4, 2.6], x_sd=[1.53, 0.14, 0.12], y_sd=[0.51, 0.49, 0.12])
    line = fit(data, lsq=True).lsq
    assert (line.a, line.chi_square) == pytest.approx((2.918, 3.8), rel=1e-2)


@pytest.mark.seeds(20)
def test_no_slope_has_a_lower_chi_square(seed):
    rng = np.random.default_rng(seed)
    x, y, sigma_x, sigma_y = *rng.uniform(0, 5, (2, 4)), *10 ** rng.uniform(-1.5, 0.5, (2, 4))
    line = fit(Measurements.from_values(x, y, x_radius=3 * sigma_x, y_radius=3 * sigma_y), lsq=True).lsq
    assert line.chi_square <= scanned(x, y, sigma_x, sigma_y)[1] * (1 + 1e-9)


def test_a_maximum_is_not_taken_for_the_minimum():
    assert "upright" in fit(Measurements.from_values([0, 1, 2], [0, 10, 0], x_sd=1, y_sd=1), lsq=True).lsq


def test_it_says_where_sigma_is_a_third_of_the_radius():
    x, y = [1, 2, 3], [2, 4, 7]
    assert fit(Measurements.from_values(x, y, y_radius=1), lsq=True).lsq.from_radii == ("y",)
    assert fit(Measurements.from_values(x, y, y_sd=1, x_radius=0.1), lsq=True).lsq.from_radii == ("x",)
    line = fit(Measurements.from_values(x, y, y_sd=1, y_radius=5), lsq=True).lsq
    assert (line.from_radii, line.sigma_a, len(line)) == ((), pytest.approx(math.sqrt(1 / 2)), 7)


def test_a_polynomial_agrees_with_polyfit_even_where_none_fits():
    x, y = np.arange(6.0), np.array([1, 0, 5, 8, 17, 24.0])
    [result] = predict(Measurements.from_values(x, y, y_radius=0.3), model="a*x^2 + b*x + c", at_x=2, lsq=True)
    values, covariance = np.polyfit(x, y, 2, w=np.full(6, 10), cov="unscaled")
    assert result.status == "empty" and list(result.lsq.values.values()) == pytest.approx(values)
    assert np.array(result.lsq.covariance) == pytest.approx(covariance)
    spread = 3 * math.sqrt([4, 2, 1] @ covariance @ [4, 2, 1])
    assert result.band == pytest.approx((np.polyval(values, 2) - spread, np.polyval(values, 2) + spread))


def test_a_decay_is_found_from_a_witness_and_a_fixed_parameter_stays():
    x = np.arange(8.0)
    data = Measurements.from_values(x, 2 * np.exp(-x / 3), y_sd=0.01)
    result = fit(data, model="A*exp(-x/tau)", params={"A": 2, "tau": (0.1, 100)}, epsilon=0.1, lsq=True)
    sigma = 0.01 / np.linalg.norm(2 * x / 9 * np.exp(-x / 3))
    assert result.to_dict()["lsq"] == pytest.approx({"A": 2, "tau": 3, "sigma_A": 0, "sigma_tau": sigma})
    assert result.lsq.inside
