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
