from fractions import Fraction
from itertools import combinations, product
from math import inf

import pytest
from samples import measurements, random_limits, random_rows

from boxslice import InternalError
from boxslice.arithmetic.intervals import Interval
from boxslice.slicing.deadline import NEVER
from boxslice.solvers.line import band, screen
from boxslice.solvers.line.band import narrowest_band
from boxslice.solvers.line.kinds import NO_LIMITS, STRICT, UNITED, Limits


def farthest(line, rows):
    """From the line to any point of any rectangle."""
    return max(abs(line[0] * x + line[1] - y) for row in rows for x in row[:2] for y in row[2:])


def lacking(line, rows):
    """What the y bars need for the line to touch them all."""
    heights = [sorted(line[0] * x + line[1] for x in row[:2]) for row in rows]
    return max(max(0, low - row[3], row[2] - high) for (low, high), row in zip(heights, rows, strict=True))


def least(distance, rows, limits):
    """The best slope is 0, a limit, or that between two corners, one of which may be mirrored in a limit on b."""
    corners = {(x, y) for row in rows for x in row[:2] for y in row[2:] if abs(y) != inf}
    intercepts = [end for end in limits[1] if abs(end) != inf]
    points = corners | {(-x, 2 * b - y) for x, y in corners for b in intercepts} | {(0, b) for b in intercepts}
    slopes = {Fraction(p[1] - q[1]) / (p[0] - q[0]) for p, q in combinations(points, 2) if p[0] != q[0]}
    slopes = {a for a in slopes | {0, *limits[0]} if limits[0][0] <= a <= limits[0][1] and abs(a) != inf}

    def best_intercepts(a):
        heights = [sorted(y - a * x for x in row[:2]) for row in rows for y in row[2:]]
        finite = [pair for pair in heights if abs(pair[0]) != inf]
        floor = max((pair[0] for pair in heights[::2] if pair in finite), default=None)
        ceiling = min((pair[1] for pair in heights[1::2] if pair in finite), default=None)
        united = [end for end in (floor, ceiling) if end is not None]
        middles = sum(united) / len(united), (min(min(finite)) + max(high for _, high in finite)) / 2
        return [min(max(b, limits[1][0]), limits[1][1]) for b in middles]

    return min(distance((a, b), rows) for a in slopes for b in best_intercepts(a))


@pytest.mark.seeds(30)
def test_both_bands_match_brute_force(seed, force_large):
    rows, limits = random_rows(seed, most=4, wild=0.5), random_limits(seed)
    expected = {UNITED: least(lacking, rows, limits), STRICT: least(farthest, rows, limits)}
    for large, (kind, distance) in product((False, True), ((UNITED, lacking), (STRICT, farthest))):
        if large:
            force_large()
        band = narrowest_band(measurements(rows), kind, Limits(*(Interval(*each) for each in limits)), NEVER)
        assert band.half_width == expected[kind]
        if band.line:
            assert distance(band.line, rows) == band.half_width
            assert all(lo <= value <= hi for (lo, hi), value in zip(limits, band.line, strict=False))
        if kind == STRICT and band.rows:
            assert least(farthest, [rows[index] for index in band.rows], limits) == band.half_width


@pytest.mark.seeds(4)
def test_the_screen_changes_nothing(seed, force_large):
    rows = random_rows(2 * seed + 1, most=150, wild=0.3 * (seed % 2))
    plain = [narrowest_band(measurements(rows), kind, NO_LIMITS, NEVER) for kind in (UNITED, STRICT)]
    force_large()
    screened = [narrowest_band(measurements(rows), kind, NO_LIMITS, NEVER) for kind in (UNITED, STRICT)]
    assert [band.half_width for band in screened] == [band.half_width for band in plain]
    assert screened[1].line == plain[1].line


def test_of_equally_good_slopes_the_middle_one_is_taken():
    hysteresis = [(x, x, y, y) for x, y in ((0, 0), (1, 2), (1, 4), (2, 6))]
    assert narrowest_band(measurements(hysteresis), STRICT, NO_LIMITS, NEVER) == (1, (3, 0, 1), (1, 2))


def test_a_row_that_the_screen_loses_is_noticed(force_large, monkeypatch):
    force_large()
    kept = screen.screen
    monkeypatch.setattr(screen, "screen", lambda *arguments: (rows := kept(*arguments))[rows != 20])
    bump = [(x, x, x + (x == 20), x + (x == 20)) for x in range(40)]
    with pytest.raises(InternalError):
        narrowest_band(measurements(bump), STRICT, NO_LIMITS, NEVER)


def test_the_slicer_catches_a_band_that_is_said_to_be_wider_than_it_is(monkeypatch):
    data = measurements([(0, 0, 0, 0), (1, 1, 2, 2), (2, 2, 2, 2)])
    assert narrowest_band(data, UNITED, NO_LIMITS, NEVER).half_width == Fraction(1, 2)
    honest = band._HalfWidth.minimum

    def too_wide(*arguments):
        found = honest(*arguments)
        return found._replace(half_width=found.half_width + Fraction(1, 10**30))

    monkeypatch.setattr(band._HalfWidth, "minimum", too_wide)
    with pytest.raises(InternalError, match="narrower"):
        narrowest_band(data, UNITED, NO_LIMITS, NEVER)
