"""Files that a careless reader gets wrong in silence. Each is read rightly, warned of, or refused."""

import io
from fractions import Fraction

import pandas as pd
import polars as pl
import pytest

from boxslice import InputError, from_table, read_csv

ROWS = "A,50,11\nB,100,12\nC,150,13\n"


def read(text, **options):
    return read_csv(io.StringIO(text), **options)


@pytest.mark.parametrize(
    ("text", "options", "x"),
    [
        ("c,y\n1.0 x 10^-3,1\n2.0×10⁻³,2\n", {}, Fraction(1, 500)),
        ("x y\n1.0D+00 2\n2.5D-01 3\n", {}, Fraction(1, 4)),
        ("t,y\nMon Mar 14 10:00:00 2022,1\nMon Mar 14 11:00:00 2022,2\n", {}, 3600),
        ("t,y\n3/14/22 1:00\u202fPM,1\n3/14/22 2:00\u202fPM,2\n", {}, 3600),
        ("t,y\nPT0.5S,1\nPT1.5S,2\n", {}, Fraction(3, 2)),
        ("Date,Duration,y\n2022-03-14,0:10:00,1\n2022-03-15,0:20:00,2\n", {"x": "Duration"}, 1200),
        ("Time,Heat\nminutes,Celsius\n1,2\n2,3\n", {"x": "Time"}, 2),
        ("t,y\n" + "".join(f"{s // 60}:{s % 60:02},1\n" for s in range(0, 3600, 20)) + "1:00:00,1\n" * 20, {}, 20),
        ("\\begin{tabular}{r@{.}l c}\n1&5&2\\\\\n2&25&3\\\\\n\\end{tabular}\n", {}, Fraction(9, 4)),
    ],
)
def test_the_second_rows_x(text, options, x):
    assert read(text, y_err=1, **options).row(1).x == (x, x)


def test_a_bar_in_the_header_with_a_power_of_ten():
    assert read("m (±0.5x10^-3 kg),L (±1)\n1,2\n2,3\n").row(0).x.width == Fraction(1, 1000)


def test_a_range_of_trials_leaves_out_bars_and_means():
    assert read("L,T1,dT1,T2,dT2,Mean\n1,10,.1,12,.1,99\n2,20,.1,22,.1,99\n", x="L", trials="T1:Mean").row(0).y == (
        10,
        12,
    )


@pytest.mark.parametrize("label", ["St. dev.", "Standard deviation", "Avg.", "Uncertainty", "Mean value"])
def test_a_line_of_statistics_is_no_row(label):
    data = read(f"s,x,y\n{ROWS}{label},5,1\n", y_err=1)
    assert len(data) == 3 and "footer" in data.notes[0]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        *((f"m ({bar} g),L (±1)\n1,2\n2,3\n", "not understood") for bar in ("±1/2", "±1 000", "+0.5/-0.2", "Δm = 5")),
        (f",m,L\n±,5,0.1\n{ROWS}", "--exclude"),
        ("conc,abs\nblank,n.d.\n1,2\n2,3\n", '"conc,abs" is passed over'),
        ("x,xsig,y\n" + "1,,2\n" * 150 + "2,0.5,3\n", "could be an error bar"),
    ],
)
def test_what_is_not_understood_is_told(text, warning):
    assert warning in " ".join(read(text, y_err=1).notes)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Mass,Length\n0 g,10.0 cm\n50,11\n100,12\n", 'line 2, column "Mass"'),
        ("Date,Time,Half,T\n3/14/2022,10:00:00,AM,1\n3/15/2022,02:00:00,PM,2\n", "AM and PM"),
        ("R,V\n470,1\n2.2k,2\n4.7k,3\n", '"2.2k" is not a number'),
    ],
)
def test_what_cannot_be_read_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text, y_err=1)


@pytest.mark.parametrize(
    ("table", "options", "cause"),
    [
        ({"x": {3, 1, 2}, "y": [3, 1, 2]}, {"y_err": 1}, "list of values"),
        (pl.DataFrame({"x": [1, 2], "y": [1, 2]}).lazy(), {"y_err": 1}, "collect"),
        ({"x": [1, 2], "y": [1, 2]}, {"y_err": pd.Series([1, 2])}, "as a column"),
        ({"x": [1, 2], "y": [1, 2]}, {"yerr": 1}, "no reading option"),
    ],
)
def test_slips_with_a_table(table, options, cause):
    with pytest.raises(InputError, match=cause):
        from_table(table, **options)


@pytest.mark.parametrize(
    ("columns", "cell"),
    [
        ("rr", r"\num{2.0+-0.1e3}"),
        ("rr", r"\num[round-mode=none]{2.0 \pm 0.1 e3}"),
        ("rr", r"\tablenum{2,0+-0,1d3}"),
        ("rr", r"\num{2.0(1) e3}"),
        ("rr", r"\qty{20 +- 1 e2}{\metre}"),
        ("rr", r"\SI[per-mode=symbol]{2 000 +- 100}{\metre\per\second}"),
        ("rS[table-format=1.1(1)e1]", "2.0+-0.1e3"),
        ("*{2}{S}", r"2.0 \pm 0.1 e3"),
    ],
)
def test_to_siunitx_a_power_of_ten_serves_value_and_bar(columns, cell):
    data = read(f"\\begin{{tabular}}{{{columns}}}\nx & y \\\\\n\\num{{e3}} & {cell} \\\\\n\\end{{tabular}}\n")
    assert (data.row(0).x, data.row(0).y) == ((1000, 1000), (1900, 2100)) and "radius alone" not in str(data.notes)


def test_a_power_of_ten_in_a_header_is_not_cut_short(cli):
    ran = cli("fit", stdin="x,y (±10⁻²)\n1,1\n2,2\n3,3\n")
    assert ran.code == 2 and "--y-err" in ran.err
