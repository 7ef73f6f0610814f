import random
from datetime import datetime, timedelta, timezone
from fractions import Fraction

import pytest
from reading.helpers import notes, read, xs

from boxslice import InputError
from boxslice.reading.cells.block_cells import parse_times
from boxslice.reading.cells.values import given_as
from boxslice.reading.layout.bulk_cells import CellBlock


def after_whole_numbers(delimiter, *last):
    cells = [*map(str, range(850, 1000)), *last]
    return "\n".join([f"x{delimiter}y", *(f"{number}{delimiter}{cell}" for number, cell in enumerate(cells))])


@pytest.mark.parametrize("delimiter", ";\t| ")
@pytest.mark.parametrize("large", [False, True])
def test_a_late_point_that_may_part_thousands_is_refused(delimiter, large, force_large):
    if large:
        force_large()
    text = after_whole_numbers(delimiter, "1.001", "1.002")
    with pytest.raises(InputError, match=r"line 152.*--decimal"):
        read(text, y_err=0)
    assert read(text, y_err=0, decimal=",").row(151).y == (1002, 1002)


@pytest.mark.parametrize(
    ("last", "value"), [(["1.001", "0.5"], "1.001"), (["1,001", "0,5"], "1.001"), (["1.000,5"], "1000.5")]
)
def test_a_late_mark_that_leaves_no_doubt_is_taken(last, value):
    assert read(after_whole_numbers(";", *last), y_err=0).row(150).y.lo == Fraction(value)


def test_hundreds_beside_three_decimals():
    assert "--decimal" in notes("x,y\n1,999\n2,1.001", y_err=0)
    assert not notes("x\ty\n1\t2\n2\t1.001", y_err=0)
    with pytest.raises(InputError, match="--decimal"):
        read("x\ty\n1\t999\n2\t1.000", y_err=0)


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


@pytest.mark.parametrize(
    ("cells", "pattern", "seconds"),
    [
        (["930", "1015"], "%H%M", "34200 36900"),
        (["70000", "100000"], "%H%M%S", "25200 36000"),
        (["2024-W10-Mon", "2024-W10-Fri", "2024-W11-Mon"], "%G-W%V-%a", "0 345600 604800"),
        (["2020-W53", "2021-W01"], "%G-W%V", "0 604800"),
        (["2024 10", "2024 12"], "%Y %W", "0 1209600"),
        (["11:00 AM", "1:00 PM"], "%H:%M %p", "39600 46800"),
        (["23:00", "25:30"], "%H:%M", "82800 91800"),
        (["10:00:00", "10:00:01"], "%X", "36000 36001"),
        (["10:00:00.1234567891", "10:00:01,5", "10:00:02"], "%T", "36000.1234567891 36001.5 36002"),
        (["100000123456789", "1000015"], "%H%M%S%f", "36000.123456789 36001.5"),
        (["00.000000000001 01.02.24", "01.5 01.02.24"], "%S.%f %d.%m.%y", "0 1.499999999999"),
        (["1/2/22 23:00", "1/2/22 24:00"], "%d/%m/%y %H:%M", "0 3600"),
        (["1/2/22 1:00 p.m. GMT+01", "1/2/22 1:00 PM UTC"], "%d/%m/%y %I:%M %p %z", "0 3600"),
        (["31 Aug 2022", "1 Sept 2022"], "%d %b %Y", "0 86400"),
    ],
)
@pytest.mark.parametrize("in_bulk", [False, True])
def test_no_part_of_a_pattern_is_lost(cells, pattern, seconds, in_bulk, force_large):
    if in_bulk:
        force_large()
    assert xs(read(table(cells), y_err=1, time_format=pattern)) == list(map(Fraction, seconds.split()))


def test_a_fraction_keeps_its_last_place_and_the_origin_every_digit():
    cells = ["01.02.24 10:00:00.000000000001+0000", "01.02.24 10:00:01.000+0000"]
    data = read(table(cells), y_err=1, x_err="digit", time_format="%d.%m.%y %T.%f%z")
    assert [row.x.width for row in data] == [Fraction(2, 10**12), Fraction(2, 1000)]
    assert data.x_origin == "2024-02-01T10:00:00.000000000001Z"


def test_a_time_that_may_have_lost_its_zeros_gets_a_warning():
    assert "line 2: the time is read from the left" in notes(table(["130", "1400"]), y_err=1, time_format="%H%M")
    assert not notes(table(["0130", "0930", "945", "1400"]), y_err=1, time_format="%H%M")


@pytest.mark.parametrize(
    ("cells", "pattern", "message"),
    [
        (["2300", "2530"], "%H%M", "line 3.*does not fit"),
        (["Mon 10:00", "Tue 10:00"], "%a %H:%M", "no date or week"),
        (["2024-W01-1", "2024-W01-2"], "%Y-W%V-%u", "Write %G"),
        (["10:00 UTC", "10:00 CET"], "%H:%M %Z", "line 3.*does not fit"),
        (["1", "2"], "%d %Q", "no pattern"),
        (["1", "2"], "%d%", "no pattern"),
    ],
)
def test_a_pattern_that_would_lose_a_part_is_refused(cells, pattern, message):
    with pytest.raises(InputError, match=message):
        read(table(cells), y_err=1, time_format=pattern)


PATTERNS = [
    "%H%M",
    "%H%M%S",
    "%M%S",
    "%Y%m%d",
    "%d%m%y",
    "%y%m%d%H%M",
    "%H%M%S%f",
    "%H%M%S.%f",
    "%d/%m/%Y %H:%M",
    "%m/%d/%y %I:%M:%S %p",
    "%I%M%p",
    "%d%b%Y",
    "%Y-%m-%dT%H:%M:%S.%f%z",
    "%Y%m%d %H%M%z",
    "%H:%M:%S",
    "%M:%S",
    "%G-W%V-%a",
    "%Y %j %H",
    "%S:%f %d.%m.%Y",
]


@pytest.mark.parametrize("pattern", PATTERNS)
@pytest.mark.seeds(2)
def test_one_cell_and_many_at_once_agree_with_strptime(pattern, seed):
    rng, form, cells = random.Random(seed), given_as(pattern), []
    for _ in range(400):
        zone = timezone(timedelta(minutes=rng.randrange(-700, 700)))
        cell = list(datetime.fromtimestamp(rng.uniform(0, 2e9), zone).strftime(pattern))
        for at in rng.sample(range(len(cell)), rng.randrange(3)):
            cell[at] = rng.choice(["", *"0123456789"]) if cell[at].isdigit() else cell[at]
        cells.append("".join(cell))
    zoned, dated = "%z" in pattern, form.pattern.dated
    block = CellBlock("".join(f"{cell}\n" for cell in cells).encode(), range(len(cells)), ";", 1, [])
    bulk = parse_times(block.column(0), form, 0, zoned, dated)
    assert bulk.valid.sum() > 100 or "%G" in pattern or "%j" in pattern
    zero = datetime(1970 if dated else 1900, 1, 1, tzinfo=timezone.utc if zoned else None)
    for cell, value, valid in zip(cells, bulk.values, bulk.valid, strict=True):
        instant = form.pattern.instant(cell)
        assert not valid or value == pytest.approx(float(instant.seconds), rel=1e-15)
        try:
            expected = Fraction((datetime.strptime(cell, pattern) - zero) // timedelta(microseconds=1), 10**6)
        except ValueError:
            assert instant is None or form.pattern.counts_on or " 24:00" in cell or "T24:00" in cell or zoned
        else:
            assert instant.seconds == expected
