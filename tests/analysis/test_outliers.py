import random
from fractions import Fraction

import oracle
import pytest
from samples import measurements, params_of, random_limits, random_rows

from boxslice import Measurements, outliers


@pytest.mark.seeds(150)
def test_count_ties_and_hull_agree_with_brute_force(seed):
    rows, limits = random_rows(seed, 8, wild=0.45), random_limits(seed)
    result = outliers(measurements(rows), params=params_of(limits))
    choices = oracle.best_choices(rows, limits)
    count = len(choices[0])
    if count > len(rows) // 2:
        assert result.status == "empty"
        return
    assert result.count == count and frozenset(result.outliers) in choices
    assert set(result.certain) == frozenset.intersection(*choices)
    assert set(result.possible) == frozenset.union(*choices)
    assert result.hull == oracle.hull(oracle.solutions(rows, spared=count, limits=limits))


def planted(count, wild):
    rng = random.Random(count)
    ys = [round(3 * x + rng.uniform(-0.9, 0.9), 2) for x in range(count)]
    for number in wild:
        ys[number - 1] += rng.choice([-1, 1]) * rng.randint(10, 300)
    return Measurements.from_values(range(count), ys, x_radius="0.01", y_radius=1)


@pytest.mark.parametrize(
    ("count", "wild"),
    [(12, [4]), (12, [6, 7]), (12, [1, 12]), (1000, sorted(random.Random(0).sample(range(1, 1001), 490)))],
)
def test_planted_outliers_are_found(count, wild):
    result = outliers(planted(count, wild))
    assert result.outliers == result.certain == result.possible == tuple(wild)


def test_a_far_leverage_point_and_how_far_it_misses():
    result = outliers(Measurements.from_values([0, 1, 2, 3, 4, 100], [0, 1, 2, 3, 4, 0], y_radius="0.1"))
    # The lowest line through the rest has a = 0.95 and b = 0.1.
    assert result.misses == {6: Fraction("0.1") - Fraction("95.1")}


def test_very_many_ties_are_not_listed():
    # At each of 40 x values, two rows rule each other out.
    x = [value for value in range(40) for _ in range(2)]
    result = outliers(Measurements.from_values(x, [-1000, 1000] * 40, y_radius=999))
    assert (result.count, result.certain, len(result.possible)) == (40, (), 80)


@pytest.mark.parametrize(
    ("x", "y", "x_radius", "count"),
    [
        ([i % 6 for i in range(36)], [i // 6 for i in range(36)], 0, 30),
        ([1, 2, 3] * 20 + [2], [1, 2, 3] * 20 + [9], 0, 1),
        ([f"5.00000000000000000000{i}" for i in range(8)], [0, 1, 2, 3, 9, 5, 6, 7], 0, 1),
        ([5, 5, 5, 5, 9], [0, 10, 20, 30, 0], "0.001", 1),
    ],
    ids=["grid", "repeats", "near vertical", "upright"],
)
def test_degenerate_data_end(x, y, x_radius, count):
    result = outliers(Measurements.from_values(x, y, x_radius=x_radius, y_radius=0), max_outliers=len(x))
    assert result.status != "undecided" and result.count == count


def test_at_the_time_limit_there_is_a_choice_and_a_lower_bound():
    result = outliers(planted(200, range(1, 60)), time_limit=0)
    assert result.status == "undecided"
    assert result.at_least <= 59 <= result.count == len(result.outliers)
    assert result.hull["a"].holds(3)
