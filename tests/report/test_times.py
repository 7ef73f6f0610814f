from dataclasses import replace
from fractions import Fraction

import pytest

from boxslice import Interval, Measurements
from boxslice.report.times import show_x_bar, show_x_centred, show_x_inner, show_x_interval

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
