import random
from fractions import Fraction
from math import inf

import oracle
import pytest
from samples import PAPER, measurements, params_of, random_limits, random_rows

from boxslice import Measurements, predict, read_csv

# The paper's Table 3: x, and the ends of its interval corridor.
TABLE_3 = """0.0 2.06 2.97; 0.8 2.88 3.88; 1.0 3.09 4.10; 1.8 3.90 5.01; 2.0 4.11 5.24; 2.8 4.93 6.14; 3.0 5.13 6.37;
3.8 5.95 7.27; 4.0 6.15 7.50; 5.3 7.48 8.97; 5.5 7.69 9.20; 5.8 8.00 9.54; 6.0 8.20 9.76; 6.8 9.02 10.67;
7.0 9.22 10.89; 8.6 10.86 12.70; 8.8 11.06 12.93; 9.0 11.27 13.16; 9.2 11.47 13.38; 10.0 12.29 14.29;
10.2 12.50 14.52; 20.0 22.52 25.60"""


@pytest.mark.seeds(120)
def test_both_predictions_agree_with_brute_force(seed):
    rng, rows, limits, spared = random.Random(seed), random_rows(seed), random_limits(seed), int(seed % 5 == 0)
    query = tuple(sorted(Fraction(rng.randint(-6, 6)) for _ in range(2)))
    at_x, at_y = predict(measurements(rows), at_x=query, at_y=query, max_outliers=spared, params=params_of(limits))
    lines = oracle.solutions(rows, spared=spared, limits=limits)
    if not lines:
        assert at_x.reason == at_y.reason == "no line"
        return
    assert at_x.hull == {"y": oracle.span([a * x + b for a, b in lines for x in query])}
    for _, end, point, _ in at_x.witnesses:
        assert getattr(at_x.hull["y"], end) in [point["a"] * x + point["b"] for x in query]
        assert len(oracle.missed((point["a"], point["b"]), rows)) <= spared
    assert at_x.tight and at_x.from_box["y"].intersect(at_x.hull["y"]) == at_x.hull["y"]

    level = limits[0][0] <= 0 <= limits[0][1]
    heights = max(query[0], limits[1][0]), min(query[1], limits[1][1])
    if level and heights[0] <= heights[1] and oracle.solutions(rows, spared=spared, limits=((0, 0), heights)):
        assert (at_y.hull, at_y.reason) == ({"x": (-inf, inf)}, "level line")
        return
    # Lines that are nearly level show where x runs off to infinity.
    for slope in (Fraction(sign, 10**6) for sign in (1, -1)):
        if limits[0][0] <= slope <= limits[0][1]:
            lines += oracle.solutions(rows, spared=spared, limits=((slope, slope), limits[1]))
    xs = [(y - b) / a for a, b in lines if a for y in query]
    if not xs:
        assert at_y.status == "empty"
        return
    assert at_y.hull["x"].lo <= min(xs) and max(xs) <= at_y.hull["x"].hi
    assert tuple(at_y.hull["x"]) == pytest.approx(oracle.span(xs), abs=1e-3)


def test_the_box_corridor_is_the_papers_table_3():
    table = [entry.split() for entry in TABLE_3.split(";")]
    for (_, lo, hi), result in zip(table, predict(read_csv(PAPER), at_x=[x for x, _, _ in table]), strict=True):
        low, high = result.from_box["y"]
        assert 0 <= low - Fraction(lo) <= Fraction(1, 100) and 0 <= Fraction(hi) - high <= Fraction(1, 100)


def test_the_polygon_is_narrower_than_the_box_and_marks_extrapolation():
    far, near = predict(read_csv(PAPER), at_x=[20, 5])
    assert far.hull["y"] == (Fraction(5153, 220), Fraction(247, 10))
    assert far.extrapolated and not near.extrapolated


def test_with_no_query_there_is_one_for_each_row():
    data = read_csv(PAPER)
    assert [result.given["x"] for result in predict(data)] == [row.x for row in data]


def test_a_hull_that_holds_a_level_line_does_not_make_x_unbounded():
    upright = Measurements.from_values([5, 5.05, 4.95], [0, 1, 2], x_radius=0.1, y_radius=0.1)
    assert predict(upright, at_y=1)[0].status == "bounded"
