import numpy as np
import pytest
from exactly import exact

from boxslice.formulas.formula import parse
from boxslice.formulas.outward import Ranges
from boxslice.solvers.curve.conditions import Condition, Shape
from boxslice.solvers.curve.relaxation import Expansion, Planes, SubdividedBars


@pytest.mark.parametrize("ceiling", [1e-9, 1e9])
@pytest.mark.seeds(1)
def test_a_plane_follows_from_the_exact_inequality_throughout_the_box(ceiling, seed):
    rng = np.random.default_rng(seed)
    a, (x, y) = Ranges(*np.sort(rng.normal(size=(2, 100)), axis=0)), rng.normal(size=(2, 100)) * [[1], [ceiling]]
    expansion = Expansion(Shape(parse("a*x"), ["a"]), {"a": a}, {"x": Ranges(x, x)}, {})
    matrix, bounds, _ = expansion.planes(1.0, Ranges(y, y), {0: 0}, (100,))
    middle, radius = map(exact, a.centred())
    drift = abs(exact(matrix[:, 0]) - radius * exact(x))
    assert (exact(bounds) >= exact(y) - middle * exact(x) + drift).all()


@pytest.mark.seeds(1)
def test_the_inequality_of_a_bar_follows_from_that_of_each_piece(seed):
    rng, rows = np.random.default_rng(seed), Ranges(np.zeros(20), np.ones(20))
    bars = SubdividedBars(
        Condition(Shape(parse("a*x + b"), "ab"), rows, {"x": rows}, ["x"]), np.zeros((1, 2)), np.ones((1, 2))
    )
    owner, pieces = np.arange(120) % 40, Planes(rng.normal(size=(120, 2)), rng.normal(size=120), np.zeros((120, 2)))
    joined = bars._any_of(owner, pieces, np.zeros(120, dtype=bool))
    drift = abs(exact(joined.matrix[owner]) - exact(pieces.matrix)).sum(axis=1)
    assert (exact(joined.bounds[owner]) >= exact(pieces.bounds) + drift).all()
