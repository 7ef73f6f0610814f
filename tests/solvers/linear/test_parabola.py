import math
import random
from fractions import Fraction
from math import inf

import pytest

from boxslice import Measurements, tangent


def test_three_rows_by_hand():
    # The slope at 0 is (4·y₁ − 3·y₀ − y₂)/2, so bars of 0.1 move it by 0.4.
    data = Measurements.from_values([0, 1, 2], [5, 7, 9], y_radius="0.1")
    assert tangent(data).initial_slope == (Fraction(16, 10), Fraction(24, 10))
    assert tangent(data, longest=True).initial_slope is tangent(data, curvature=1).initial_slope is None


def test_two_rows_fix_no_parabola():
    result = tangent(Measurements.from_values([0, 1], [0, 1], y_radius="0.1"))
    assert result.initial_slope == (-inf, inf) and result.to_dict()["initial_slope"] == [None, None]


@pytest.mark.seeds(12)
def test_it_holds_the_slope_of_a_planted_parabola(seed):
    rng = random.Random(seed)
    slope, bend = (Fraction(rng.randint(-20, 20), 10) for _ in range(2))
    blur, descending = Fraction(seed % 3, 200), bool(seed % 2)

    def noise(size):
        return size * Fraction(rng.randint(-4, 4), 4)

    xs = [Fraction(step, 10) for step in range(20)]
    ys = [slope * x + bend * x * x + noise(Fraction(1, 10)) for x in xs]
    data = Measurements.from_values([x + noise(blur) for x in xs], ys, x_radius=blur, y_radius="0.1")
    found = tangent(data, descending=descending).initial_slope
    assert found.bounded and found.holds(slope + 2 * bend * xs[-descending])


def test_it_holds_the_initial_rate_that_the_chord_misses():
    ts = [Fraction(step, 900) for step in range(901)]
    result = tangent(Measurements.from_values(ts, [round(1 - math.exp(-2 * t), 3) for t in ts], y_radius="0.003"))
    assert result.initial_slope.holds(2) and result.initial_slope.width < 0.6 and not result.hull["a"].holds(2)
