"""The checks of a fit under noise fail seldom by chance, and mostly when their assumption is broken."""

import numpy as np
import pytest

from boxslice import InputError, Measurements, fit

X = np.linspace(0, 10, 40)
DILUTIONS = 100 / 2.0 ** np.arange(8)


def failed(x, y, model=None, **noise):
    return fit(Measurements.from_values(x, y, **(noise or {"confidence": 0.95})), model=model).failed_checks


def correlated(rng, count, correlation):
    noise = rng.normal(0, 0.3, count)
    for index in range(1, count):
        noise[index] = correlation * noise[index - 1] + np.sqrt(1 - correlation**2) * noise[index]
    return noise


def test_each_check_fails_seldom_on_clean_rows():
    rng = np.random.default_rng(0)
    names = [name for _ in range(150) for name in failed(X, 2 * X + 1 + rng.normal(0, 0.3, 40), y_sd=0.3)]
    assert all(names.count(name) <= 5 for name in names)


@pytest.mark.parametrize(
    ("name", "x", "make", "noise"),
    [
        ("chi_square", X, lambda x, rng: 2 * x + 0.5 * rng.choice([-1, 1], len(x)), {"y_sd": 0.3}),
        ("lack_of_fit", X, lambda x, rng: 2 * x + 0.06 * x**2 + rng.normal(0, 0.2, len(x)), {}),
        ("lack_of_fit", np.tile(np.arange(8.0), 3), lambda x, rng: x + (-1) ** x + rng.normal(0, 0.2, len(x)), {}),
        ("serial_correlation", np.arange(200.0), lambda x, rng: x + correlated(rng, len(x), 0.8), {}),
        ("uneven_scatter", np.tile(DILUTIONS, 2), lambda x, rng: rng.normal(2 * x + 1, 0.05 * (2 * x + 1)), {}),
    ],
)
def test_a_broken_assumption_fails_its_check(name, x, make, noise):
    rng = np.random.default_rng(1)
    assert sum(name in failed(x, make(x, rng), **noise) for _ in range(10)) >= 9


def test_a_curve_is_checked_too():
    y = 2 * np.exp(-X / 3) + 0.5 + np.random.default_rng(2).normal(0, 0.01, 40)
    assert "lack_of_fit" in failed(X, y, "A*exp(-x/tau)")
    assert failed(X, y, "A*exp(-x/tau) + c") == ()


def test_a_pattern_within_a_tolerance_is_no_failure():
    y = 2 * X + 0.04 * np.sin(X) + np.random.default_rng(3).normal(0, 0.005, 40)
    assert failed(X, y, y_sd=0.005, y_radius=0.05) == ()


def test_r_squared_is_the_square_of_the_correlation():
    y = 2 * X + np.random.default_rng(4).normal(0, 3, 40)
    record = fit(Measurements.from_values(X, y, confidence=0.95)).to_dict()
    assert record["noise"]["r_squared"] == pytest.approx(np.corrcoef(X, y)[0, 1] ** 2)


def test_correlated_noise_is_covered_by_its_slow_part():
    rng, x = np.random.default_rng(5), np.linspace(0, 10, 500)
    rows = (Measurements.from_values(x, 2 * x + correlated(rng, 500, 0.8), autocorrelated=True) for _ in range(60))
    results = [fit(data, each=True) for data in rows]
    assert sum(result.hull["a"].holds(2) for result in results) >= 53
    assert sum(bool(result.failed_checks) for result in results) <= 5
    assert results[0].problem.noise.estimate.freedom == 10 and not results[0].problem.noise.exact


def test_a_random_walk_drifts_even_in_its_slow_part():
    rng, x = np.random.default_rng(6), np.arange(500.0)
    rows = (Measurements.from_values(x, rng.normal(size=500).cumsum(), autocorrelated=True) for _ in range(30))
    assert sum("serial_correlation" in fit(data).failed_checks for data in rows) >= 8


def test_too_few_rows_have_no_slow_part():
    with pytest.raises(InputError, match="--autocorrelated needs 24 rows"):
        fit(Measurements.from_values(range(9), [1, 3, 2, 5, 4, 7, 6, 9, 8], autocorrelated=True))


def test_a_stated_sigma_that_admits_no_line_does_not_hide_the_bow():
    y = 2 * X + 0.3 * X**2 + np.random.default_rng(7).normal(0, 0.2, 40)
    assert failed(X, y, y_sd=0.2) == ("chi_square", "lack_of_fit")
    assert "lack_of_fit" in failed(X, y, autocorrelated=True)


def test_a_derived_quantity_may_have_a_hyphen_in_its_name():
    assert "half-life" in fit(Measurements.from_values(X, X, y_radius=1), derive={"half-life [h]": "ln(2)/a"}).hull
