"""Seeded experiments whose truth is known: how often do all the pooled rows, or else the single ones, hold it?"""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from boxslice import Measurements
from boxslice.analysis.noise import NoisyFit
from boxslice.analysis.pose import stated_problem
from boxslice.measurements.columns import NoisyColumn, SigmaFromTrials, Trials

# A low confidence makes a mistake show in few runs.
CONFIDENCE = Fraction(4, 5)


def holds_the_truth(data, model=None):
    """The truth is y = 2x + 1."""
    problem = NoisyFit(stated_problem(data, model, None, None)).posed()
    for terms, (lo, hi) in problem.pooled:
        least, most = (
            [2 * terms[0][end] + 1 for end in (0, 1)] if model is None else [2 * terms[1].lo + terms[2].lo] * 2
        )
        if most < lo or hi < least:
            return False
    if problem.pooled:
        return True
    x, y = (floats.from_zero() for floats in problem.data.floats())
    return bool(((2 * x.lo + 1 <= y.hi) & (y.lo <= 2 * x.hi + 1)).all())


def known(rng, x, truth):
    sigma = np.resize([0.1, 1, 0.4], len(x))
    return Measurements.from_values(x, rng.normal(truth, sigma), y_sd=sigma, confidence=CONFIDENCE)


def unknown(rng, x, truth):
    return Measurements.from_values(x, rng.normal(truth, 0.3), confidence=CONFIDENCE)


def trials(rng, x, truth):
    readings = rng.normal(truth, 0.3, (2, len(x)))
    plain = Measurements.from_values(x, readings.mean(axis=0), y_radius=0)
    sigma = SigmaFromTrials([Trials(2, Fraction(2 * variance)) for variance in readings.var(axis=0)])
    return replace(plain, y=NoisyColumn(plain.y, sigma), confidence=CONFIDENCE)


def drifting(rng, x, truth):
    y = rng.normal(truth + 0.049 * np.sign(x - 5), 0.01)
    return Measurements.from_values(x, y, y_sd=0.01, y_radius=0.05, confidence=CONFIDENCE)


def both_axes(rng, x, truth):
    return Measurements.from_values(rng.normal(x, 1), rng.normal(truth, 0.1), y_sd=0.1, x_sd=1, confidence=CONFIDENCE)


def share(rng, x, truth):
    return Measurements.from_values(x, rng.normal(truth, truth / 10), y_sd="10%", confidence=CONFIDENCE)


def share_in_a_column(rng, x, truth):
    y = rng.normal(truth, truth / 10)
    return Measurements.from_values(x, y, y_sd=y / 10, confidence=CONFIDENCE)


def root_in_a_column(rng, x, truth):
    y = rng.normal(truth, np.sqrt(truth) / 5)
    return Measurements.from_values(x, y, y_sd=np.sqrt(y) / 5, confidence=CONFIDENCE)


def falling_in_a_column(rng, x, truth):
    y = rng.normal(truth, 1 / np.sqrt(truth + 5))
    return Measurements.from_values(x, y, y_sd=1 / np.sqrt(y + 5), confidence=CONFIDENCE)


@pytest.mark.parametrize(
    ("experiment", "rows", "model", "runs", "is_sharp"),
    [
        (known, 8, None, 200, True),
        (known, 400, "c*x^2 + a*x + b", 100, True),
        (unknown, 4, None, 200, True),
        (trials, 4, None, 200, True),
        (drifting, 400, None, 30, False),
        (both_axes, 30, None, 30, True),
        (share, 5000, None, 30, False),
        (share_in_a_column, 5000, None, 30, False),
        (root_in_a_column, 5000, None, 30, False),
        (falling_in_a_column, 20_000, None, 30, False),
    ],
)
def test_the_truth_is_held_as_often_as_promised(experiment, rows, model, runs, is_sharp):
    rng, x = np.random.default_rng(1), np.linspace(0, 10, rows)
    held = sum(holds_the_truth(experiment(rng, x, 2 * x + 1), model) for _ in range(runs)) / runs
    chance = 2.5 * math.sqrt(0.8 * 0.2 / runs)
    assert held >= 0.8 - chance
    assert held <= 0.84 + chance or not is_sharp
