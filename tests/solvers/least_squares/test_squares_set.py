"""Random curves against a dense grid."""

import numpy as np
import pytest
from chi_square import DELTA, ChiSquare, Grid, assert_encloses, random_model, value_of

from boxslice import Measurements, fit, predict

CASES = ["limits", "no limits", "each", "fixed", "at a limit", "required", "noisy x"]


def experiment(seed, case):
    """The true values have a χ² of about 6, so the stated σ is never found too small."""
    rng = np.random.default_rng([seed, CASES.index(case)])
    model, truth = random_model(rng)
    x, noise = np.linspace(0.3, 3, 10).round(2), rng.normal(size=10)
    curve = value_of(model, x=x, **truth)
    sigma = np.abs(curve).max() * rng.uniform(0.01, 0.04)
    y = curve + sigma * noise * np.sqrt(6 / (noise @ noise))
    x_sd, correlation = (0.015, rng.uniform(-0.8, 0.8)) if case == "noisy x" else (0.0, 0.0)
    on_x = {"x_sd": x_sd, "xy_correlation": correlation} if x_sd else {}
    params = dict.fromkeys(truth, (0.1, 4)) if case != "no limits" else {}
    first = next(iter(truth))
    params |= {"fixed": {first: truth[first]}, "at a limit": {"k": (truth["k"], 4)}}.get(case, {})
    options = {"model": model, "params": params, "each": case == "each", "epsilon": "0.01", "time_limit": 0.5}
    if case == "required":
        options["require"] = f"{first}*k {rng.choice(['<=', '>='])} {truth[first] * truth['k']:.4f}"
    delta = DELTA[1 if case == "each" else len(truth) - (case == "fixed")]
    chi_square = ChiSquare(model, x, y, sigma, x_sd, correlation)
    return Measurements.from_values(x, y, y_sd=sigma, **on_x), options, chi_square, delta, first


@pytest.mark.seeds(2)
@pytest.mark.parametrize("case", CASES)
def test_no_point_under_the_ceiling_is_lost(seed, case):
    data, options, chi_square, delta, first = experiment(seed, case)
    derived = f"{first}*k + k^2"
    result = fit(data, derive={"d": derived}, **options)
    assert result.problem.is_least_squares and result.problem.noise.factor is None
    grid = Grid(chi_square, result, delta)
    assert not result.finished or grid.at_best <= grid.least + 0.02 * delta
    for name, interval in result.hull.items():
        assert_encloses(interval, grid.span(derived if name == "d" else name), result.status == "bounded")

    [found] = predict(data, at_x=1.7, **options)
    assert_encloses(found.hull["y"], grid.span(options["model"], x=1.7), found.status == "bounded" and result.finished)


def test_a_prediction_is_finished_to_the_default_tolerance():
    data, options, *_ = experiment(2, "each")
    [found] = predict(data, at_x=1.7, **options | {"epsilon": None, "time_limit": 5})
    assert found.status == "bounded"


def test_the_x_at_a_given_y_spans_every_curve_of_the_set():
    x = np.arange(1.0, 9)
    y = 5 * np.exp(-0.3 * x) + 0.05 * np.array([1, -1, 0, 1, -1, -1, 1, 0])
    data, model = Measurements.from_values(x, y, y_sd=0.05), "a*exp(-k*x)"
    grid = Grid(ChiSquare(model, x, y, 0.05), fit(data, model=model), DELTA[2])
    [found] = predict(data, model=model, at_y=2)
    assert_encloses(found.hull["x"], grid.span("ln(a/2)/k", ln=np.log), is_tight=True)


def test_two_minima_that_fit_alike_are_both_kept():
    x = np.arange(1.0, 9)
    data = Measurements.from_values(x, np.exp(-0.25 * x), y_sd=0.01)
    hull = fit(data, model="exp(-k^2*x)", params={"k": (-3, 3)}).hull
    assert -0.5 in hull["k"] and 0.5 in hull["k"] and hull["k"].width < 1.1


def test_a_wave_is_not_trapped_by_its_many_local_minima():
    rng = np.random.default_rng(0)
    x = np.sort(rng.uniform(0, 10, 25))
    data = Measurements.from_values(x, rng.normal(2 * np.sin(17.3 * x), 0.1), y_sd=0.1)
    result = fit(data, model="a*sin(w*x)", params={"a": (0, 9), "w": (0.1, 40)})
    assert result.status == "bounded" and 17.3 in result.hull["w"] and result.hull["w"].width < 0.05
