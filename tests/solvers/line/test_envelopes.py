import random
from fractions import Fraction
from math import inf

import pytest
from samples import measurements, params_of, random_limits, random_rows

import boxslice
from boxslice.arithmetic.ratios import Ratios
from boxslice.solvers.line.envelopes import LineConversion


@pytest.mark.seeds(36)
def test_each_reading_gets_exactly_what_predict_gives(seed):
    rng, data, params = random.Random(seed), measurements(random_rows(seed, wild=0)), params_of(random_limits(seed))
    pieces = boxslice.fit(data, params=params).pieces
    readings = [tuple(sorted(Fraction(rng.randint(-12, 12), 2) for _ in range(2))) for _ in range(5)]
    readings += [(lo, lo) for lo, _ in readings]
    for sought, query in (("y", "at_x"), ("x", "at_y")):
        if not pieces or (sought == "x" and not all(any(point.a for point in piece.points) for piece in pieces)):
            continue
        given = readings + ([(-inf, readings[0][0]), (readings[1][0], inf)] if sought == "x" else [])
        lo, hi = LineConversion(pieces, sought).convert(*map(Ratios.of, zip(*given, strict=True)))
        expected = [tuple(each.hull[sought]) for each in boxslice.predict(data, params=params, **{query: given})]
        assert [(lo[index], hi[index]) for index in range(len(given))] == expected


def test_readings_that_floats_cannot_tell_apart_get_their_own_vertices():
    far = 10**20
    pieces = boxslice.fit(measurements([(far, far, 0, 1), (far + 1, far + 1, 1, 2), (far + 2, far + 2, 2, 3)])).pieces
    xs = Ratios.of([Fraction(far + step) for step in (-2, 1, 4)])
    lo, hi = LineConversion(pieces, "y").convert(xs, xs)
    assert [(lo[index], hi[index]) for index in range(3)] == [(-3, 0), (1, 2), (3, 6)]
