import random
from dataclasses import replace
from fractions import Fraction

import pytest

from boxslice import Interval, Measurements
from boxslice.arithmetic.intervals import HIGHER, LOWER, outer_float
from boxslice.report.numbers import (
    show_centred,
    show_ends,
    show_inner,
    show_interval,
    show_x_bar,
    show_x_centred,
    show_x_inner,
    show_x_interval,
)


@pytest.mark.seeds(20)
def test_every_form_rounds_outward(seed):
    rng = random.Random(seed)
    for _ in range(50):
        unit = Fraction(10) ** rng.choice([0, 0, -19, 18, 320, -330])
        lo = Fraction(rng.randint(-(10**6), 10**6), rng.choice([1, 3, 1000, 7**9])) * unit
        hi = lo + Fraction(rng.choice([0, 1, 999]), rng.choice([1, 7, 10**25])) * unit
        digits = rng.choice([None, 1, 2, 6, 30])
        low, high = map(Fraction, show_ends(Interval(lo, hi), digits))
        pair, _, power = show_centred(Interval(lo, hi), digits).partition("e")
        centre, radius = (Fraction(part) * Fraction(10) ** int(power or 0) for part in pair.strip("()").split("±"))
        assert len({len(part.partition(".")[2]) for part in pair.strip("()").split(" ± ")}) == 1
        inner_low, inner_high = map(Fraction, show_inner(Interval(lo, hi), digits))
        assert low <= lo <= inner_low and inner_high <= hi <= high
        assert centre - radius <= lo and hi <= centre + radius
        assert digits or lo == hi or high - low <= (hi - lo) * Fraction(1002, 1000)
        number = outer_float(lo, LOWER)
        assert number is None or max(Fraction(number), Fraction(repr(number))) <= lo
        number = outer_float(hi, HIGHER)
        assert number is None or min(Fraction(number), Fraction(repr(number))) >= hi


@pytest.mark.parametrize(
    ("lo", "hi", "digits", "shown"),
    [
        ("45/44", "43/38", None, "1.077 ± 0.055"),
        ("393/190", "653/220", None, "2.52 ± 0.46"),
        ("3.901", "4.179", None, "4.04 ± 0.14"),
        ("0.000807406", "0.000813334", None, "(8.104 ± 0.030)e-4"),
        ("69665", "70094", None, "69880 ± 220"),
        ("2.08e11", "2.13e11", None, "(2.105 ± 0.025)e11"),
        ("1700000000.118", "1700000000.128", None, "1700000000.1230 ± 0.0050"),
        ("0.9004", "1.0996", None, "1.00 ± 0.10"),
        ("-0.31", "0.3", None, "0.00 ± 0.31"),
        ("2", "2", None, "2 ± 0"),
        ("1/3", "1/3", None, "0.333333 ± 0.000001"),
        ("45/44", "43/38", 6, "1.07715 ± 0.05443"),
        ("45/44", "43/38", 2, "1.1 ± 0.1"),
        ("9.96", "9.98", 2, "10 ± 1"),
    ],
)
def test_a_centre_and_its_radius_end_at_the_same_place(lo, hi, digits, shown):
    assert show_centred(Interval(Fraction(lo), Fraction(hi)), digits) == shown


def test_examples_by_hand():
    assert show_interval(Interval(Fraction(45, 44), Fraction(43, 38))) == "[1.0227, 1.1316]"
    assert show_interval(Interval.point(Fraction(1, 3))) == "[0.333333, 0.333334]"
    assert show_interval(Interval(Fraction(0), float("inf"))) == "[0, inf]"
    assert show_centred(Interval(Fraction(1, 10), Fraction(3, 10))) == "0.20 ± 0.10"
    assert outer_float(Fraction(2), HIGHER) == 2


TANK = "t,level\n2026-01-01T00:00:00,0\n2026-01-01T01:00:00,1\n2026-01-01T02:00:00,2\n"


def since(origin):
    return replace(Measurements.from_values([0], [0], y_radius=1), x_origin=origin)


def span(lo, hi):
    return Interval(*(end if isinstance(end, float) else Fraction(end) for end in (lo, hi)))


@pytest.mark.parametrize(
    ("origin", "lo", "hi", "shown"),
    [
        ("2024-02-28", "86399.9", "90000.1", "[2024-02-28 23:59:59, 2024-02-29 01:00:01]"),
        ("2024-01-01T12:00+02:00", "-1/3", "1", "[2024-01-01 11:59:59.66+02:00, 2024-01-01 12:00:01+02:00]"),
        ("2024-01-01T00:00:00.75Z", "0", "100", "[2024-01-01 00:00:00Z, 2024-01-01 00:01:41Z]"),
        ("2024-01-01", "60", float("inf"), "[2024-01-01 00:01:00, inf]"),
        ("2024-01-01", "0", "1e15", "[0, 1e15]"),
        ("0:00:00", "-0.5", "90000.5", "[-0:00:01, 25:00:01]"),
        (None, "0", "60", "[0, 60]"),
    ],
)
def test_times_are_rounded_outward(origin, lo, hi, shown):
    assert show_x_interval(since(origin), span(lo, hi)) == shown


def test_a_centre_and_a_rows_own_time():
    assert show_x_centred(since("2024-01-01"), span("10.5", "110.5")) == "2024-01-01 00:01:00 ± 51 s"
    assert show_x_bar(since("2024-01-01"), span("0.125", "0.125")) == "2024-01-01 00:00:00.125"
    assert show_x_inner(since("0:00:00"), span("10.5", "110.5")) == ("0:00:11", "0:01:50")


@pytest.mark.parametrize(
    ("arguments", "time"),
    [
        (["predict", "--at-y", "36"], "2026-01-02 12:00:00"),
        (["predict", "--at-x", "2026-01-03"], "x = 2026-01-03 00:00:00"),
        (["fit"], "│ 2026-01-01 03:00:00 │"),
        (["outliers"], "│ 2026-01-01 03:00:00 │"),
        (["tangent"], "[2026-01-01 00:00:00, 2026-01-01 02:00:00]"),
    ],
)
def test_every_command_shows_times(cli, arguments, time):
    wild = "" if arguments[0] == "predict" else "2026-01-01T03:00:00,9\n"
    assert time in cli(*arguments, "--y-err", 0, stdin=TANK + wild).words
