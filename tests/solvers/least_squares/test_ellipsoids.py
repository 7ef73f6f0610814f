"""A point whose exact χ² is under the ceiling survives in every box about it."""

import math
from fractions import Fraction

import numpy as np
import pytest
from chi_square import random_model, value_of
from random_formulas import MP

from boxslice import Measurements
from boxslice.analysis.pose import stated_problem
from boxslice.formulas.outward import Ranges
from boxslice.results.problem import Sigmas
from boxslice.solvers.least_squares.ellipsoids import sliced
from boxslice.solvers.least_squares.residuals import Residuals

BOXES = 60
# Both are exact in floats, and so is any product of them with a power of two.
X_SD, CORRELATION = 2**-5, -0.5


def exact_chi_square(model, point, x, y, y_sd, x_sd):
    names = {"exp": MP.exp, "sin": MP.sin} | {name: MP.mpf(value) for name, value in point.items()}
    code, total = compile(model.replace("^", "**"), "model", "eval"), 0
    for place, height in zip(x.tolist(), y.tolist(), strict=True):
        curve = eval(code, names | {"x": MP.mpc(place, 1e-60)})
        moved = curve.imag / 1e-60 * x_sd
        total += (curve.real - height) ** 2 / (y_sd**2 + moved**2 - 2 * CORRELATION * moved * y_sd)
    return total


@pytest.mark.seeds(8)
@pytest.mark.parametrize(("y_sd", "x_sd"), [(2**-4, 0), (2**-40, 0), (2**-4, X_SD)])
def test_a_point_on_the_ceiling_is_never_sliced_off(seed, y_sd, x_sd):
    rng = np.random.default_rng(seed)
    model, truth = random_model(rng)
    x = rng.uniform(0.3, 3, rng.choice([3, 8, 40]))
    y = rng.normal(value_of(model, x=x, **truth), y_sd)
    data = Measurements.from_values(map(Fraction, x), map(Fraction, y), y_radius=0)
    sigmas = Sigmas(y_sd, {"x": x_sd}, CORRELATION) if x_sd else Sigmas(y_sd)
    residuals = Residuals(stated_problem(data, model, None, None), sigmas)
    count = len(truth)

    for distance in (0, 0.5, 4):
        point = np.array([truth[name] for name in residuals.names]) + distance * y_sd * rng.uniform(-1, 1, count)
        exact = exact_chi_square(model, dict(zip(residuals.names, point.tolist(), strict=True)), x, y, y_sd, x_sd)
        # Boxes of all sizes and shapes, many with the point on a face or at a corner.
        sizes = 10 ** (rng.uniform(-15, 2, (BOXES, 1)) + rng.uniform(-1, 1, (2, BOXES, count)))
        sizes[:, : BOXES // 2] = 10 ** rng.uniform(-2, 1.5, (2, BOXES // 2, count)) * y_sd
        below, above = sizes * (rng.random(sizes.shape) < 0.8)
        goals = np.concatenate([np.tile(np.eye(count), (BOXES, 1, 1)), rng.normal(size=(BOXES, 1, count))], axis=1)
        with np.errstate(all="ignore"):
            found = sliced(residuals, Ranges(point - below, point + above), math.nextafter(exact, math.inf), goals)
        assert found.alive.all() and (found.lo <= point).all() and (point <= found.hi).all()

        centres, radii = Ranges(found.lo, found.hi).centred()
        for centre, radius, matrix, bounds in zip(centres, radii, found.cuts.matrix, found.cuts.bounds, strict=True):
            shares = [
                (Fraction(value) - Fraction(middle)) / Fraction(reach or 1)
                for value, middle, reach in zip(point, centre, radius, strict=True)
            ]
            # Floats settle all but the closest cuts.
            close = matrix @ np.array(shares, dtype=float) + 1e-9 * np.abs(matrix).sum(axis=1) >= bounds
            for cut, bound in zip(matrix[close], bounds[close].tolist(), strict=True):
                assert sum(Fraction(factor) * share for factor, share in zip(cut, shares, strict=True)) <= bound


def test_a_box_far_from_the_fit_is_dropped():
    x = np.arange(1.0, 9)
    problem = stated_problem(Measurements.from_values(x, 5 * np.exp(-0.3 * x), y_radius=0), "a*exp(-k*x)", None, None)
    boxes = Ranges(np.array([[0, 0.2], [0, 1.0]]), np.array([[100, 0.4], [100, 1.2]]))
    with np.errstate(all="ignore"):
        found = sliced(Residuals(problem, Sigmas(0.01)), boxes, 6.0, np.tile(np.eye(2), (2, 1, 1)))
    assert found.alive.tolist() == [True, False] and 3 < found.lo[0, 0] < 5 < found.hi[0, 0] < 8
