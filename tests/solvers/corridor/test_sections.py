import math
from fractions import Fraction

import numpy as np
import pytest
from exactly import exact

import boxslice
from boxslice import Interval, Measurements
from boxslice.formulas.outward import Ranges
from boxslice.solvers.corridor.sections import CellMaker, Polyline, _above, _level
from boxslice.solvers.solve import solve


@pytest.mark.seeds(2)
def test_heights_err_upward_and_crossings_outward(seed):
    rng = np.random.default_rng(seed)
    xs, heights = np.sort(rng.normal(size=(2, 2)))
    line, at, levels = Polyline.through(xs, heights), rng.uniform(*xs, 100), rng.uniform(*heights, 100)
    (left, right), (start, end) = exact(xs), exact(heights)
    slope = (end - start) / (right - left)
    assert (exact(line.highest(at, at)) >= start + slope * (exact(at) - left)).all()
    crossings = left + (exact(levels) - start) / slope
    assert (exact(line.first_reaching(levels)) <= crossings).all()
    assert (exact(Polyline.through(-xs[::-1], heights[::-1]).last_reaching(levels)) >= -crossings).all()


@pytest.mark.parametrize("radius", ["1/3", "1e-7"])
def test_an_unsplit_cell_holds_the_exact_corridor(radius):
    """Between these rows the corridor swells far beyond its chord, and the curve bends both ways."""
    xs, radius = [0, 1, 5, 6], Fraction(radius)
    data = Measurements.from_values(xs, [(x - 3) ** 3 for x in xs], y_radius=radius)
    solutions = solve(boxslice.fit(data, model="p*x^3 + q*x^2 + r*x + s").problem)
    top, bottom = CellMaker(solutions).cell(1.0, 5.0, 0).outer
    for x in np.linspace(1, 5, 8):
        lo, hi = (bound.outer for bound in solutions.y_at({"x": Interval.point(Fraction(x))}).bounds)
        at = np.array([x])
        assert hi <= top.highest(at, at)[0] <= hi + 20 * radius
        assert -lo <= bottom.highest(at, at)[0] <= -lo + 20 * radius


@pytest.mark.seeds(2)
def test_segments_lie_above_a_straight_corridor_at_both_their_ends(seed):
    rng = np.random.default_rng(seed)
    xs, (first, last) = np.sort(rng.normal(size=50)), exact(rng.normal(size=2)) / 3
    top = _above(xs, first, last, Ranges(np.zeros(50), np.zeros(50)), np.zeros(49), 0.0)
    places = exact(xs)
    true = first + (last - first) * (places - places[0]) / (places[-1] - places[0])
    assert (exact(top.start) >= true[:-1]).all() and (exact(top.end) >= true[1:]).all()


@pytest.mark.parametrize("height", [Fraction(1, 3), Fraction(-1, 10), Fraction(1, 10**400)])
def test_a_level_lies_above_a_height_that_is_no_float(height):
    assert Fraction(_level(np.array([0.0, 1.0]), height).start[0]) >= height


@pytest.mark.parametrize("model", ["3*ln(x) + c", "c - 3*ln(x)"])
def test_segments_lie_outside_a_bent_corridor_between_their_ends(model):
    xs, sign = [1, 2, 4, 8], 1 if model.startswith("3") else -1
    data = Measurements.from_values(xs, [round(sign * 3 * math.log(x), 2) for x in xs], y_radius="0.1")
    solutions = solve(boxslice.fit(data, model=model).problem)
    top, bottom = CellMaker(solutions).cell(1.0, 2.0, 0).outer
    for x in (top.left + top.right)[:3] / 2:
        lo, hi = (bound.outer for bound in solutions.y_at({"x": Interval.point(Fraction(x))}).bounds)
        at = np.array([x])
        assert hi <= top.highest(at, at)[0] and -lo <= bottom.highest(at, at)[0]
