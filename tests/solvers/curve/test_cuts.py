"""The multipliers that the simplex method proposes, and what is proved from them, against exact vertices."""

from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest

from boxslice.solvers.curve.cuts import Combinations, normalised
from boxslice.solvers.curve.simplex import maximise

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
    proofs = Combinations.of(*scaled, optima.rows, optima.multipliers)
    wild = Combinations.of(*scaled, optima.rows, rng.normal(size=optima.rows.shape))
    for system in range(20):
        corners = list(vertices(matrix[system], bounds[system]))
        assert proofs.contradictory[system].any() == (not corners)
        for side, (along_x, along_y) in enumerate(COSTS.astype(int).tolist() if corners else ()):
            true = max(along_x * x + along_y * y for x, y in corners)
            assert 0 <= Fraction(proofs.highest(COSTS)[system, side]) - true < 1e-6
            assert Fraction(wild.highest(COSTS)[system, side]) >= true and not wild.contradictory[system, side]
