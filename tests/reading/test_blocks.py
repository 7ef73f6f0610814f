import pytest
from reading.helpers import groups, notes, read, xs

HOUR = 3600


def table(*cells):
    return "\n".join(["t,y", *(f"{cell},{number}" for number, cell in enumerate(cells))])


def test_a_clock_passes_every_midnight_even_in_rows_that_are_left_out():
    text = table("22:00:00", "06:00:00", "14:00:00", "22:00:00", "06:00:00")
    assert xs(read(text, y_err=1)) == [hours * HOUR for hours in (22, 30, 38, 46, 54)]
    assert xs(read(text, y_err=1, exclude="2-4")) == [22 * HOUR, 54 * HOUR]
    assert "lines 3, 6: the clock is taken to pass midnight" in notes(text, y_err=1)


def test_elapsed_times_do_not_roll_over():
    assert xs(read(table("20:00:00", "1:00:00"), y_err=1, time_format="elapsed")) == [20 * HOUR, HOUR]
    assert xs(read(table("30:00:00", "1:00:00"), y_err=1)) == [30 * HOUR, HOUR]


def test_a_new_group_starts_again():
    found = groups("g,t,y\nA,0:00:00,1\nA,20:00:00,2\nB,0:00:00,1\nB,20:00:00,2", by="g", y_err=1)
    assert [xs(data) for data in found] == [[0, 20 * HOUR]] * 2 and not found[0].notes


@pytest.mark.parametrize(
    ("clocks", "warning"),
    [
        ("01:40 01:50 03:00 03:10 03:20", "line 4: the time jumps by an hour"),
        ("02:40 02:50 02:00 02:10 02:20", "line 4: the time steps backwards"),
        ("00:00 01:00 02:00 02:00 03:00", "line 5: the time jumps by an hour"),
        ("03:20 03:10 03:00 01:50 01:40", "line 5: the time jumps by an hour"),
        ("01:00 02:00 03:00 04:00", ""),
        ("04:00 03:00 02:00 01:00", ""),
        ("01:00 01:00 02:00 02:00 03:00 03:00", ""),
        ("01:40Z 01:50Z 03:00Z 02:10Z", ""),
    ],
)
def test_summer_time(clocks, warning):
    told = notes(table(*(f"2024-03-31 {clock}" for clock in clocks.split())), y_err=1)
    assert warning in told and bool(warning) == bool(told)
