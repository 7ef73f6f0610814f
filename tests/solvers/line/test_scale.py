import random
from math import inf

import pytest
from samples import PAPER

from boxslice import Measurements, fit, read_csv
from boxslice.solvers.line import scale
from boxslice.solvers.line.scale import guess_scale


def test_the_three_rows_that_alternate():
    data = Measurements.from_values([0, 1, 2, 3, 4], [0, 1, 3, 1, 0], y_radius=[1, 1, 2, 1, 1])
    assert guess_scale(data) == (pytest.approx(1), [0, 2, 4])


@pytest.mark.seeds(10)
def test_the_guess_is_the_exact_scale(seed):
    rng = random.Random(seed)
    ys = [round(-3 * x + rng.uniform(-1, 1), 3) for x in range(30)]
    data = Measurements.from_values(range(10**18, 10**18 + 30), ys, y_radius=1, x_radius="0.1")
    assert guess_scale(data)[0] == pytest.approx(float(fit(data).scale), rel=1e-4)


def test_there_is_no_guess_with_a_detection_limit_or_no_bars():
    assert guess_scale(Measurements.from_ends([0, 1, 2], [0, 1, 2], [-inf, 0, 0], [1, 1, 1])) is None
    assert guess_scale(Measurements.from_values([0, 1, 2], [0, 1, 0], y_radius=0)) is None


@pytest.mark.parametrize("guess", [None, (1e-3, [0, 1, 2]), (1e3, [0, 4, 9])])
def test_a_wrong_guess_costs_only_time(monkeypatch, guess):
    right = fit(read_csv(PAPER)).scale
    monkeypatch.setattr(scale, "guess_scale", lambda data: guess)
    assert fit(read_csv(PAPER)).scale == right
