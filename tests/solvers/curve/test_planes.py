import numpy as np
import pytest
from exactly import exact

from boxslice.formulas.formula import parse
from boxslice.formulas.outward import Ranges
from boxslice.solvers.curve.conditions import Shape
from boxslice.solvers.curve.planes import Expansion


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
