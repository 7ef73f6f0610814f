"""The polygon about a line whose x is noisy, against a dense grid."""

import numpy as np
import pytest
from chi_square import DELTA, ChiSquare, Grid, assert_encloses

from boxslice import Measurements, fit, predict


@pytest.mark.seeds(1)
@pytest.mark.parametrize("case", ["plain", "each", "far from zero", "at a limit", "fixed", "required"])
def test_the_polygon_holds_every_line_under_the_ceiling(seed, case):
    rng = np.random.default_rng([seed, len(case)])
    x, slope = np.arange(8.0) + 30 * (case == "far from zero"), round(rng.uniform(-3, 3), 2)
    x_sd, y_sd, correlation = 0.3, 0.4, rng.uniform(-0.9, 0.9, 8)
    y = slope * x + 1 + rng.normal(0, 0.15, 8)
    data = Measurements.from_values(x, y, x_sd=x_sd, y_sd=y_sd, xy_correlation=correlation)
    options = {
        "each": {"each": True},
        "at a limit": {"params": {"a": (slope, 9)}},
        "fixed": {"params": {"b": 1}},
        "required": {"require": f"a + b <= {slope + 1}"},
    }.get(case, {})
    result = fit(data, derive={"d": "3*a - b"}, **options)
    delta = DELTA[1 if case in ("each", "fixed") else 2]
    grid = Grid(ChiSquare("a*x + b", x, y, y_sd, x_sd, correlation), result, delta)
    assert result.status == "bounded" and not result.problem.noise.exact
    assert grid.at_best <= grid.least + 1e-6
    for name, formula in (("a", "a"), ("b", "b"), ("d", "3*a - b")):
        assert_encloses(result.hull[name], grid.span(formula), is_tight=True)
    places = [x[0] - 5, x[3], x[-1]]
    for place, found in zip(places, predict(data, at_x=places, **options), strict=True):
        assert_encloses(found.hull["y"], grid.span("a*x + b", x=place), is_tight=True)


def test_pearsons_points_with_yorks_weights():
    x = np.array([0.0, 0.9, 1.8, 2.6, 3.3, 4.4, 5.2, 6.1, 6.5, 7.4])
    y = np.array([5.9, 5.4, 4.4, 4.6, 3.5, 3.7, 2.8, 2.8, 2.4, 1.5])
    x_sd = np.array([1000, 1000, 500, 800, 200, 80, 60, 20, 1.8, 1]) ** -0.5
    y_sd = np.array([1, 1.8, 4, 8, 20, 20, 70, 70, 100, 500]) ** -0.5
    # For each slope, the best intercept is a weighted mean.
    slopes = np.linspace(-1, 0, 100_001)[:, None]
    weights = 1 / (y_sd**2 + slopes**2 * x_sd**2)
    intercepts = np.average(y - slopes * x, axis=1, weights=weights)
    costs = (weights * (y - slopes * x - intercepts[:, None]) ** 2).sum(axis=1)
    best, within = costs.argmin(), slopes[costs <= costs.min() + DELTA[1]]
    assert (slopes[best, 0], intercepts[best], costs[best]) == pytest.approx((-0.4805, 5.480, 11.866), rel=1e-4)

    result = fit(Measurements.from_values(x, y, x_sd=x_sd, y_sd=y_sd), each=True)
    assert result.best == pytest.approx({"a": slopes[best, 0], "b": intercepts[best]}, rel=1e-4)
    assert result.problem.noise.chi_square == pytest.approx((costs[best], 8))
    assert_encloses(result.hull["a"], (within.min(), within.max()), is_tight=True)


def test_noise_in_x_that_allows_an_upright_line_leaves_the_slope_open():
    result = fit(Measurements.from_values([0, 0.1, 0.2, 0.3], [0, 1, 2, 3], x_sd=1, y_sd=0.1))
    assert result.status == "unbounded" and 10**9 in result.hull["a"] and -(10**9) in result.hull["a"]
