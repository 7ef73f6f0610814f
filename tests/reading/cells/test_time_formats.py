import random
from datetime import datetime, timedelta, timezone
from fractions import Fraction

import pytest
from reading.helpers import notes, read, xs

from boxslice import InputError


def table(cells, header="t"):
    return "\n".join([f"{header};y", *(f"{cell};{number}" for number, cell in enumerate(cells))])


@pytest.mark.parametrize(
    ("pattern", "unit"),
    [
        ("%Y-%m-%dT%H:%M:%S.%f%z", "microseconds"),
        ("%Y%m%dT%H%M%SZ", "seconds"),
        ("%G-W%V-%uT%H:%M", "minutes"),
        ("%GW%V%u", "days"),
        ("%Y-%j", "days"),
        ("%Y%jT%H", "hours"),
        ("%Y/%m/%d %H:%M:%S,%f", "microseconds"),
        ("%m/%d/%y %I:%M:%S %p", "seconds"),
        ("%d.%m.%Y %H:%M", "minutes"),
        ("%d-%b-%y", "days"),
        ("%a, %d %b %Y %H:%M:%S GMT", "seconds"),
        ("%B %d, %Y %I:%M%p", "minutes"),
    ],
)
@pytest.mark.parametrize("given", [False, True])
def test_every_form_counts_as_the_standard_library_does(pattern, unit, given):
    rng, step = random.Random(pattern), timedelta(**{unit: 1})
    offsets = [rng.randrange(timedelta(days=30000) // step) * step for _ in range(20)]
    times = [datetime(1975, 1, 1, tzinfo=timezone.utc) + offset for offset in offsets]
    if "%z" in pattern:
        times = [time.astimezone(timezone(timedelta(minutes=rng.randrange(-700, 700)))) for time in times]
    data = read(table(time.strftime(pattern) for time in times), y_err=1, time_format=pattern if given else None)
    assert xs(data) == [Fraction((offset - offsets[0]) // timedelta(microseconds=1), 10**6) for offset in offsets]


@pytest.mark.parametrize(
    ("cells", "pattern", "seconds"),
    [
        (["0:00:30", "25:00:00", "100:00:00.5"], None, "30 90000 360000.5"),
        (["59:30", "1:00:00"], None, "3570 3600"),
        (["0:59.5", "1:00.5"], None, "59.5 60.5"),
        (["1:30", "2:00"], None, "5400 7200"),
        (["1:30", "120:00"], "%M:%S", "90 7200"),
        (["11:59 AM", "12:00 PM", "1:00 pm"], None, "43140 43200 46800"),
        (["PT1H30M", "P1DT0.5S"], None, "5400 86400.5"),
        (["0 days 23:00:00", "1 day, 1:00:00"], None, "82800 90000"),
        (["2024-01-31T12.5", "2024-01-31T12:45,5", "2024-01-31T24:00"], None, "0 930 41400"),
        (["2024-02", "2024-03"], None, "0 2505600"),
        (["20240131", "20240201"], "%Y%m%d", "0 86400"),
        (["01/02/2022", "01/03/2022"], "%d/%m/%Y", "0 2419200"),
        (["01/02/2022", "01/03/2022"], "%m/%d/%Y", "0 86400"),
        (["2024_05_1", "2024_06_1"], "%Y_%U_%w", "0 604800"),
        (["01/01/2022 10:00", "01/01/2022 11:00"], None, "0 3600"),
    ],
)
def test_durations_clocks_and_patterns(cells, pattern, seconds):
    assert xs(read(table(cells), y_err=1, time_format=pattern)) == list(map(Fraction, seconds.split()))


def test_a_day_far_down_the_file_tells_the_order():
    times = [datetime(2022, 3, 1) + timedelta(hours=2 * step) for step in range(160)]
    for pattern in ("%m/%d/%y %H:%M", "%d/%m/%y %H:%M"):
        data = read(table(time.strftime(pattern) for time in times), y_err=1)
        assert data.x_origin == "2022-03-01T00:00:00" and xs(data) == list(range(0, 160 * 7200, 7200))


@pytest.mark.parametrize("pattern", [None, "%d.%m.%Y", "%d.%m.%Y %H:%M"])
@pytest.mark.parametrize("x", [None, "Date", "Time"])
def test_a_date_takes_its_time_of_day_from_the_next_column(pattern, x):
    data = read("Date;Time;v\n28.02.2022;22:00;1\n02.03.2022;23:00;2", x=x, y_err=1, time_format=pattern)
    assert xs(data) == [0, 49 * 3600] and not data.unused and not data.notes


def test_the_origin_may_be_typed_either_way():
    for origin in ("2022-03-13", "03/13/22"):
        data = read(table(["03/14/22", "03/15/22"]), y_err=1, x_origin=origin)
        assert xs(data) == [86400, 172800] and data.x_origin.startswith("2022-03-13")


def test_hours_and_minutes_are_not_assumed_in_silence():
    assert "--time-format %M:%S" in notes(table(["1:30", "2:00"]), y_err=1)
    assert xs(read(table(["1:30", "2:00"], "t (mm:ss)"), y_err=1)) == [90, 120]


@pytest.mark.parametrize(
    ("cells", "pattern", "message"),
    [
        (
            ["01/02/2022 1:00 PM", "01/03/2022 1:00 PM"],
            None,
            "'%d/%m/%Y %I:%M %p' or --time-format '%m/%d/%Y %I:%M %p'",
        ),
        (["01.01.2022", "01.02.2022"], None, "line 3.*either way round"),
        (["22/03/14", "22/03/15"], None, "first or last"),
        (["03/14/22", "14/03/22"], None, "line 3.*not a valid time"),
        (["2023-W52-7", "2023-W53-1"], None, "line 3.*not a valid time"),
        (["2023-365", "2023-366"], None, "line 3.*not a valid time"),
        (["0:00:59", "0:00:60"], None, "line 3.*not a valid time"),
        (["2024-01-01", "2024-01-02", "10:00:00"], None, "line 4.*has a date"),
        (["20240131", "20240132"], "%Y%m%d", "line 3.*does not fit --time-format"),
        (["1", "2"], "%d.%m.", "does not fit --time-format"),
        (["1", "2"], "dd/mm", "no pattern for strptime"),
        (["1", "2"], "%d %d", "twice"),
        (["1:00", "2:00"], "%I:%M", "without %p"),
    ],
)
def test_refusals(cells, pattern, message):
    with pytest.raises(InputError, match=message):
        read(table(cells), y_err=1, time_format=pattern)
