import subprocess
import sys
from array import array
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pytest
from reading.helpers import exact, xs
from samples import ends_of

from boxslice import InputError, Measurements, ReadingWarning, from_table, read_csv, read_groups

MAKERS = [dict, pd.DataFrame, pl.DataFrame]


@pytest.mark.parametrize("make", MAKERS)
def test_names_formulas_shares_and_gaps(make):
    table = make({"L (m)": [1, 2, 3, 4], "T": [0.1, float("nan"), None, 0.3], "who": ["a", "b,c", '"', "#"]})
    with pytest.warns(ReadingWarning, match="rows 2, 3: skipped"):
        data = from_table(table, x="2*L", y="T", y_err="10%")
    assert ends_of(data) == exact("2 2 0.09 0.11", "8 8 0.27 0.33")
    assert [row.number for row in data] == [1, 4] and data.unused == ("who",)


@pytest.mark.parametrize(
    "column",
    [
        np.array([0.1, 1234.5], np.float32),
        pd.Series([0.1, 1234.5], dtype="float32"),
        pd.Series([0.1, 1234.5], dtype="Float32"),
        pd.Series([0.1, 1234.5], dtype="Float64"),
        pl.Series([0.1, 1234.5], dtype=pl.Float32),
        [Decimal("0.1"), Fraction(2469, 2)],
        [np.float64(0.1), np.float32(1234.5)],
        iter(["0,1", "1234,5"]),
    ],
)
def test_a_number_is_the_decimal_that_it_prints_as(column):
    with np.printoptions(legacy="1.13", precision=2):
        assert xs(from_table({"x": column, "y": [1, 2]}, y_err=1)) == [Fraction("0.1"), Fraction("1234.5")]


INSTANTS = ["2024-03-01T00:00:00", "2024-03-01T00:01:30.000000001"]
AWARE = [datetime(2024, 3, 1, 1, tzinfo=timezone(timedelta(hours=1))), datetime(2024, 3, 1, 0, 1, tzinfo=timezone.utc)]


@pytest.mark.parametrize(
    ("column", "seconds"),
    [
        (np.array(INSTANTS, "M8[ns]"), "0 90.000000001"),
        (pd.Series(np.array(INSTANTS, "M8[ns]")), "0 90.000000001"),
        (pd.Series(np.array(INSTANTS, "M8[ns]")).dt.tz_localize("UTC"), "0 90.000000001"),
        (pl.Series(np.array(INSTANTS, "M8[ns]")).dt.replace_time_zone("UTC"), "0 90.000000001"),
        (AWARE, "0 60"),
        (pl.Series([date(2024, 2, 28), date(2024, 3, 1)]), "0 172800"),
        ([time(23, 59), time(0, 1)], "86340 86460"),
        ([timedelta(hours=20), timedelta(seconds=-1.5)], "72000 -1.5"),
        (pd.to_timedelta([100, 2 * 10**14], unit="ns"), "1e-7 200000"),
        (pl.Series([timedelta(hours=20), timedelta(hours=1)]), "72000 3600"),
    ],
)
def test_times_keep_every_digit(column, seconds):
    assert xs(from_table({"t": column, "y": [1, 2]}, y_err=1)) == list(map(Fraction, seconds.split()))


def test_an_index_of_times_is_a_column():
    frame = pd.DataFrame({"v": [1.0, 2.0, 3.0]}, index=pd.to_datetime(["2024-01-01", None, "2024-01-03"]))
    data = from_table(frame, y_err=1)
    assert (xs(data), data.x_origin) == ([0, 172800], "2024-01-01")


def test_groups_and_record_arrays():
    table = np.array([(1, 2.0, 7), (2, 4.0, 8), (3, 6.0, 7)], [("x", int), ("y", float), ("run", int)])
    assert [(data.group, xs(data)) for data in read_groups(table, by="run", y_err=1)] == [("7", [1, 3]), ("8", [2])]


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        ({"x": [1, 2], "y": [1]}, {}, '"x" has 2, "y" has 1'),
        ({"x": [], "y": []}, {}, "no rows"),
        ({"x": 1, "y": [1]}, {}, '"x" must be a list'),
        ([[1, 2]], {}, "not a list"),
        ({"x": [1, 2], "y": [1.5, "oops"]}, {"y_err": 1}, 'row 2, column "y": "oops" is not a number'),
        ({"x": [1, 2], "y": [1.5, 2.0]}, {"y_err": "digit"}, "typed are lost"),
        ({"x": [1], "y": [1]}, {"skip": 1}, "skip is an option for files"),
        ({"x": [Fraction(1, 3)], "y": [1]}, {}, "from_values"),
        ({"x": [1], "y": [1]}, {}, "no uncertainty"),
    ],
)
def test_refusals(table, options, message):
    with pytest.raises(InputError, match=message):
        from_table(table, **options)


def test_read_csv_points_here():
    with pytest.raises(InputError, match="from_table"):
        read_csv({"x": [1]})


def test_a_dictionary_needs_no_library():
    program = "import boxslice, sys; boxslice.from_table({'x': [1], 'y': [2.5]}, y_err=1); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout.split()
    assert "boxslice.reading.frames" in loaded and not {"numpy", "pandas", "polars"} & set(loaded)


class ArrowLike:
    """As an array of Arrow: it has a type and no dtype, and gives doubles one at a time."""

    type = "float"

    def __array__(self, dtype=None, copy=None):
        return np.array([0.1, 0.3], np.float32)

    def __iter__(self):
        return iter(self.__array__().tolist())


@pytest.mark.parametrize(
    "column",
    [
        np.array([0.1, 0.3], ">f4"),
        np.array([0.1, 0.3], ">f2"),
        np.array([0.1, 0.3], ">f8"),
        pd.Series([0.1, 0.3], dtype="float32").astype("category"),
        array("f", [0.1, 0.3]),
        ArrowLike(),
        {0.1: "a", 0.3: "b"}.keys(),
        {"a": 0.1, "b": 0.3}.values(),
    ],
)
def test_a_short_float_is_known_in_any_container(column):
    for data in (from_table({"x": column, "y": [1, 2]}, y_err=1), Measurements.from_values(column, [1, 2], y_radius=1)):
        assert xs(data) == [Fraction("0.1"), Fraction("0.3")]


@pytest.mark.parametrize("values", [{10: 1.0, 20: 2.0}, {1, 2}, b"12", pd.DataFrame([[5, 6], [7, 8]])])
def test_what_would_not_give_its_values_is_refused(values):
    for make in (
        lambda: from_table({"x": [1, 2], "y": values}, y_err=1),
        lambda: Measurements.from_values([1, 2], values, y_radius=1),
        lambda: Measurements.from_values([1, 2], [1, 2], y_radius=values),
        lambda: Measurements.from_values([1, 2], [1, 2], y_sd=values),
        lambda: Measurements.from_ends([1, 2], [1, 2], values, [30, 30]),
    ):
        with pytest.raises(InputError, match="must be a list of values"):
            make()


@pytest.mark.parametrize(
    ("column", "seconds"),
    [
        (np.array([-1, 10**10, 10**17], "m8[s]"), "-1 1e10 1e17"),
        (np.array([1, 2, 10**6], "m8[D]"), "86400 172800 864e8"),
        (np.array([1, 2, 3], "m8[10ps]"), "1e-11 2e-11 3e-11"),
        (np.array([1, 2, 3], ">m8[ns]"), "1e-9 2e-9 3e-9"),
        (np.array([1, 2, 3], ">M8[ps]"), "0 1e-12 2e-12"),
        (list(pd.Series(np.array([1, 2, 10**15], "m8[s]"))), "1 2 1e15"),
    ],
)
@pytest.mark.parametrize("in_bulk", [False, True])
def test_times_of_any_length_and_unit(column, seconds, in_bulk, force_large):
    if in_bulk:
        force_large()
    assert xs(from_table({"t": column, "y": [1, 2, 3]}, y_err=1)) == list(map(Fraction, seconds.split()))


def test_months_are_no_length_of_time():
    with pytest.raises(InputError, match="no fixed length"):
        from_table({"t": np.array([1, 2], "m8[M]"), "y": [1, 2]}, y_err=1)
