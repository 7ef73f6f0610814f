"""The multipliers that the simplex method proposes, and what is proved from them, against exact vertices."""

from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from exactly import exact

from boxslice import Interval
from boxslice.formulas.outward import around
from boxslice.solvers.curve.dual_simplex import maximise
from boxslice.solvers.curve.multipliers import FloatCombinations, highest_by_each, never_holds, normalised

SQUARE = [(1, 0, 1), (-1, 0, 1), (0, 1, 1), (0, -1, 1)]
COSTS = np.array([[1.0, 0], [-1, 0], [0, 1], [0, -1]])


def vertices(matrix, bounds):
    rows = [tuple(map(Fraction, row)) for row in [*np.column_stack([matrix, bounds]).tolist(), *SQUARE]]
    for (a, b, c), (d, e, f) in combinations(rows, 2):
        if determinant := a * e - b * d:
            x, y = (c * e - b * f) / determinant, (a * f - c * d) / determinant
            if all(p * x + q * y <= bound for p, q, bound in rows):
                yield x, y


@pytest.mark.seeds(3)
def test_proved_bounds_hold_and_are_nearly_sharp(seed):
    rng = np.random.default_rng(seed)
    sizes = 10.0 ** rng.integers(-200, 200, (20, 5))
    matrix, bounds = rng.normal(size=(20, 5, 2)) * sizes[..., None], rng.normal(0.3, 0.5, (20, 5)) * sizes
    with np.errstate(all="ignore"):
        scaled = normalised(matrix, bounds)
        optima = maximise(*scaled, np.tile(COSTS, (20, 1, 1)))
    proofs = FloatCombinations.of(*scaled, optima.rows, optima.multipliers)
    wild = FloatCombinations.of(*scaled, optima.rows, rng.normal(size=optima.rows.shape))
    for system in range(20):
        corners = list(vertices(matrix[system], bounds[system]))
        assert proofs.contradictory[system].any() == (not corners)
        for side, (along_x, along_y) in enumerate(COSTS.astype(int).tolist() if corners else ()):
            true = max(along_x * x + along_y * y for x, y in corners)
            assert 0 <= Fraction(proofs.highest(COSTS)[system, side]) - true < 1e-6
            assert Fraction(wild.highest(COSTS)[system, side]) >= true and not wild.contradictory[system, side]


def test_a_bound_on_one_column_is_never_below_the_exact_quotient():
    """From a·ε ≤ b, with the multiplier 1/a."""
    rng = np.random.default_rng(0)
    a, b = rng.uniform(0.5, 1, 200), rng.uniform(-0.5, 0.5, 200)
    proofs = FloatCombinations.of(a[:, None, None], b[:, None], np.zeros((200, 1, 1), dtype=int), 1 / a[:, None, None])
    assert (exact(proofs.highest(np.ones(1))[:, 0]) >= exact(b) / exact(a)).all()


@pytest.mark.seeds(1)
def test_an_inequality_that_one_corner_obeys_is_not_impossible(seed):
    matrix = np.random.default_rng(seed).normal(size=(300, 7))
    bounds = np.array([around(Interval.point(-reach)).hi for reach in abs(exact(matrix)).sum(axis=1)])
    assert not never_holds(matrix, bounds).any()
    assert never_holds(matrix, bounds - 1e-9).all()


@pytest.mark.seeds(1)
def test_a_combination_follows_from_the_exact_one_throughout_the_cube(seed):
    rng = np.random.default_rng(seed)
    matrix, bounds = normalised(rng.normal(size=(50, 3, 3)), rng.uniform(-0.2, 0.2, (50, 3)))
    weights = 10 ** rng.uniform(-3, 6, (50, 1, 3))
    found = FloatCombinations.of(matrix, bounds, np.tile(np.arange(3), (50, 1, 1)), weights)
    drift = abs(exact(found.coefficients) - exact(weights) @ exact(matrix)).sum(axis=-1)
    assert (exact(found.bounds) >= (exact(weights) * exact(bounds[:, None])).sum(axis=-1) + drift).all()


@pytest.mark.seeds(1)
def test_what_is_left_of_the_costs_is_rounded_up(seed):
    rng = np.random.default_rng(seed)
    coefficients, bounds, costs = rng.normal(size=(50, 3)), rng.normal(size=50), rng.normal(size=3)
    true = exact(bounds) + abs(exact(costs) - exact(coefficients)).sum(axis=1)
    assert (exact(FloatCombinations(coefficients, bounds).highest(costs)) >= true).all()


@pytest.mark.seeds(1)
def test_one_inequality_bounds_a_column_with_a_tiny_coefficient(seed):
    rng = np.random.default_rng(seed)
    own, others = 10 ** rng.uniform(-12, -1, 100), rng.uniform(0.17, 0.3, (100, 3))
    bounds = own * rng.uniform(-0.9, 0.9, 100) - others.sum(axis=1)
    found = highest_by_each(np.column_stack([own, others]), bounds, 1)[:, 0, 0]
    assert (exact(found) >= (exact(bounds) + exact(others).sum(axis=1)) / exact(own)).all()
