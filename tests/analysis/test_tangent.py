import random
from fractions import Fraction
from math import inf

import oracle
import pytest
from samples import measurements, params_of, random_limits, random_rows

from boxslice import InputError, Measurements, tangent


def straight_from(rows, start, limits):
    stop = start
    while stop < len(rows) and oracle.solutions(rows[start : stop + 1], limits=limits):
        stop += 1
    return range(start, stop)


@pytest.mark.seeds(70)
def test_the_cutoff_and_the_longest_run_agree_with_brute_force(seed):
    rows, limits = random_rows(seed, 9, wild=0.35), random_limits(seed)
    runs = [straight_from(rows, start, limits) for start in range(len(rows))]
    for longest, run in ((False, runs[0]), (True, max(runs, key=len))):
        result = tangent(measurements(rows), longest=longest, params=params_of(limits))
        ends = (run.start + 1, run.stop) if run else (None, None)
        assert result.cutoff == (len(run), *ends, run.stop + 1 if run.stop < len(rows) else None)
        if run:
            assert result.hull == oracle.hull(oracle.solutions(rows[run.start : run.stop], limits=limits))
        if result.cutoff.next_row:
            assert result.cutoff.next_row in result.conflict.rows
            assert not oracle.solutions([rows[number - 1] for number in result.conflict.rows], limits=limits)


def test_sorting_is_stable_and_keeps_row_numbers():
    data = Measurements.from_values([2, 0, 1, 2, 3], [2, 0, 1, 7, 3], y_radius=0)
    assert tangent(data, sort_x=True).cutoff == (3, 2, 1, 4)
    assert tangent(data, descending=True).cutoff == (2, 5, 1, 4)
    assert "--sort-x" in tangent(data).notes[0]


@pytest.mark.seeds(40)
def test_with_a_curvature_bound_the_hull_holds_the_true_tangent(seed, force_large):
    rng = random.Random(seed)
    if seed % 2:
        force_large()
    c0, c1, c2, c3 = (Fraction(rng.randint(-20, 20), 10) for _ in range(4))
    at, blur = Fraction(rng.randint(0, 10), 10), Fraction(rng.choice([0, 1, 5]), 100)

    def curve(x):
        return c0 + c1 * x + c2 * x**2 + c3 * x**3

    def noise(size):
        return size * Fraction(rng.randint(-4, 4), 4)

    xs = [Fraction(step, 15) for step in range(16)]
    data = Measurements.from_values(
        [x + noise(blur) for x in xs], [curve(x) + noise(Fraction(1, 100)) for x in xs], x_radius=blur, y_radius="0.01"
    )
    lo, hi = sorted((2 * c2, 2 * c2 + 6 * c3))
    slope = c1 + 2 * c2 * at + 3 * c3 * at**2
    for curvature in ((lo, hi), max(-lo, hi), (lo, inf)):
        result = tangent(data, curvature=curvature, at=at)
        assert result.cutoff.rows == 16
        assert result.hull["a"].holds(slope) and result.hull["b"].holds(curve(at) - slope * at)


def test_the_linear_range_misses_the_tangent_of_a_decay_and_curvature_finds_it():
    xs = [Fraction(step, 50) for step in range(51)]
    data = Measurements.from_values(xs, [round(2.718281828 ** -float(x), 3) for x in xs], y_radius="0.005")
    assert not tangent(data).hull["a"].holds(-1)
    assert tangent(data, curvature=1).hull["a"].holds(-1)
    assert not tangent(data, curvature=1).notes and "too small" in tangent(data, curvature="0.1").notes[0]
    with pytest.raises(InputError, match="--curvature"):
        tangent(data, at=0)
