import random

import numpy as np
import pytest

from boxslice import Measurements, fit


def test_the_diagnosis_names_wild_rows_in_a_large_file():
    x = np.arange(5000.0)
    y = 2 * x + np.random.default_rng(1).uniform(-1, 1, 5000)
    y[[17, 4000]] += 50
    diagnosis = fit(Measurements.from_values(x, y, y_radius=1), diagnose=True).diagnosis
    assert diagnosis == ((18, 4001), False, False)
    assert fit(Measurements.from_values(x, x * x / 1000, y_radius=1), diagnose=True).diagnosis.curved


@pytest.mark.seeds(3)
@pytest.mark.parametrize("rows", [30, 2000])
@pytest.mark.parametrize("cause", ["noise", "outliers", "curve"])
def test_the_first_cause_is_the_one_that_was_planted(seed, rows, cause):
    rng = random.Random(seed)

    def error(x):
        if cause == "noise":
            return rng.gauss(0, 0.3)
        return rng.uniform(-0.3, 0.3) + (3 * (x == 7) if cause == "outliers" else 8 * (x / rows) ** 2)

    xs = np.arange(rows)
    data = Measurements.from_values(xs, np.array([round(2 * x + error(x), 4) for x in range(rows)]), y_radius=0.3)
    assert fit(data, diagnose=True).causes == (cause,)


def test_a_fifth_of_the_rows_far_off_are_outliers_though_they_are_not_few():
    xs = np.arange(2000)
    data = Measurements.from_values(xs, 2.0 * xs + 0.2 * np.sin(xs * xs) + 9 * (xs % 5 == 0), y_radius=0.3)
    assert fit(data, diagnose=True).causes == ("outliers",)
