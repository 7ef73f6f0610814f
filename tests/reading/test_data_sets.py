import gzip
import io
import pickle
from fractions import Fraction

import numpy as np
import pytest
from reading.helpers import TWO_ROWS, exact, groups, notes, read, xs
from samples import ends_of

from boxslice import InputError, ReadingWarning, fit, read_groups
from boxslice.measurements.columns import SigmaSize, Trials
from boxslice.measurements.float_bars import FloatBars
from boxslice.reading.data_sets import _shares
from boxslice.reading.sources import source


def test_the_largest_share_is_rounded_up():
    _, largest = _shares(FloatBars(np.array([0, 0.3]), np.zeros(2), np.zeros(2)))
    assert largest >= Fraction(3, 10)


WIDE = "L (m),T1 (s),T2 (s),T3 (s),tol\n1,1.0,1.0,4.0,0.5\n2,5.0,,7.00,1\n"
LONG = "L (m),trial,T (s),tol\n1,1,1.0,0.5\n2,1,5.0,1\n1.0,2,1.0,0.25\n2,2,,1\n1,3,4.0,0.5\n2,3,7.00,0\n"


@pytest.mark.parametrize(("text", "trials"), [(WIDE, "T1:T3"), (WIDE, "2,3:4"), (WIDE, ["T1", 3, "T3"]), (LONG, "T")])
@pytest.mark.parametrize(
    ("options", "first", "second"),
    [
        ({}, "0.5 3.5", "5 7"),
        ({"y_err": "range"}, "1 4", "5 7"),
        ({"y_err": "half-range+0.05"}, "0.45 3.55", "4.95 7.05"),
        ({"y_err": "10% + range + digit"}, "0.7 4.3", "4.3 7.7"),
        ({"y_err": "0.25"}, "1.75 2.25", "5.75 6.25"),
        ({"y_err": "half-range+tol"}, "0 4", "4 8"),
        ({"y_err": "mean/2"}, "1 3", "3 9"),
        ({"y": "mean^2"}, "0.25 12.25", "25 49"),
        ({"y": "mean/L", "scale": 2}, "-1 5", "2 4"),
    ],
)
def test_the_mean_and_its_bar(text, trials, options, first, second):
    data = read(text, x="L", trials=trials, **options)
    assert ends_of(data) == exact(f"1 1 {first}", f"2 2 {second}")
    assert [row.number for row in data] == [1, 2]


def test_large_tables_merge_alike(force_large):
    force_large()
    data = read(LONG + "3,1,,0\n", x="L", trials="T")
    assert ends_of(data) == exact("1 1 0.5 3.5", "2 2 5 7") and data.y.label[:2] == ("mean", "s")
    assert "lines 5, 8: skipped" in data.notes[-1]


def test_a_count_of_trials_and_a_mean_in_the_file_are_not_x():
    data = read("L,trial,T,mean\n1,1,2,99\n1,2,4,99\n2,1,5,99\n2,2,7,99", trials="T")
    assert ends_of(data) == exact("1 1 2 4", "2 2 5 7") and data.unused == ("trial", "mean")


def test_rows_are_chosen_before_they_merge():
    data = read(LONG, x="L", trials="T", exclude="1")
    assert [(row.number, *row.y) for row in data] == [(2, 5, 7), (3, 1, 4)]
    assert "name all its rows" in data.notes[-1]


def test_groups_do_not_merge():
    found = groups("g,x,T\nA,1,1\nB,1,5\nA,1,3\nB,1,9", trials="T", by="g")
    assert [ends_of(data) for data in found] == [exact("1 1 1 3"), exact("1 1 5 9")]


def test_x_gets_a_bar_that_holds_those_of_its_rows():
    assert ends_of(read("x,dx,T\n1,0.1,1\n1,0.5,3", trials="T")) == exact("0.5 1.5 1 3")


def test_a_bar_of_zero_earns_a_warning():
    text = "x,a,b\n1,2,2\n2,4,5\n3,6,"
    assert "lines 2, 4: the trials do not differ" in notes(text, trials="a:b")
    assert not notes(text, trials="a:b", y_err="half-range+0.5")


def test_with_a_confidence_the_trials_estimate_sigma():
    data = read(WIDE, x="L", trials="T1:T3", confidence=0.9)
    assert ends_of(data) == exact("1 1 2 2", "2 2 6 6") and data.confidence == Fraction(9, 10)
    assert list(data.y.sigma.rows) == [Trials(3, 6), Trials(2, 2)]


def test_a_given_sigma_is_that_of_one_trial():
    assert read("x,a,b,c,d\n1,1,2,3,4", trials="a:d", y_sd="2+4%").y.sigma == SigmaSize(1, Fraction(1, 50))
    sigma = read(WIDE, x="L", trials="T1:T3", y_sd="1+50%").y.sigma
    for position, variance in enumerate([Fraction(2**2, 3), Fraction(4**2, 2)]):
        assert variance <= sigma.bars.interval(position, 1).hi ** 2 < variance * Fraction("1.000001")
    assert (sigma.relative, sigma.share) == (False, Fraction(1, 2))


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("x,a,b\n1,2,3\n2,4,S\n3,5,6", {}, 'line 3, column "b"'),
        ("x,a (s),b (ms)\n1,2,3", {}, "differ in unit"),
        ("x,a,b\n1,2,3", {"y": "a"}, "must be mean"),
        ("x,a,b\n1,2,3", {"x": "a"}, "both x and one of --trials"),
        ("x,a,b\n1,2,3", {"y_err": "mean"}, "can only be y"),
        ("x,a,b\n1,2,3", {"by": "mean"}, "can only be y"),
        ("x,a,b\n1,2,3", {"y_sd": "sqrt(mean)"}, "σ of one trial"),
        ("x,a,b\n1,2,<3", {}, "no trial"),
        ("x,a,b\n1,2,3±1", {}, "no trial"),
        ("x,m,a,b\n1,1,2,3\n1,2,2,3", {"x": "x", "y": "mean*m"}, 'line 3, column "m".*changes between'),
    ],
)
def test_refusals(text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, trials="a:b", **options)


@pytest.mark.parametrize(
    "text",
    [
        "x,y,dy,\n1,2,0.1,\n2,4,0.1,7\n,,,",
        "t,unit,y,dy\n1,min,2,0.1\n2,min,4,0.1",
        "x,y,dy\nx,y,dy\n1,2,0.1\n2,4,0.1",
        "# x y dy\n# measured by Anna\n1 2 0.1\n# x y dy\n2 4 0.1",
        "% x y dy\n1 2 0.1\n2 4 0.1",
        '"x" "y" "dy"\n"1" 1 2 0.1\n"2" 2 4 0.1',
        "t in s,U in V,dU in V\n1,2,0.1\n2,4,0.1",
        "t,T (°C),Error (±K)\n1,2,0.1\n2,4,0.1",
        "t,V,Error (+),Error (-)\n1,2,0.1,0.1\n2,4,0.1,0.1",
        "t,V,% error\n1,2,5\n2,4,2.5",
        "t,V,dV (% of reading)\n1,2,5\n2,4,2.5",
        "Conc,Abs,Error\nwt%,OD,%\n1,2,5\n2,4,2.5",
        "x,y,dy\n,,%\n1,2,5\n2,4,2.5",
        "t,V (V),dV,sd (mV)\n1,2,0.1,9\n2,4,0.1,9",
        "n,x,y,dy\nA,1,2,0.1\nB,2,4,0.1\nMean,2,4,0.1\nSEM,0.5,1,0\nTotal (all),3,6,1",
        "t,T_lo,T_hi\n1,1.9,2.1\n2,3.9,4.1",
        "Rb87,errRb87,Sr87,errSr87\n1,0,2,0.1\n2,0,4,0.1",
        "sep=;\nx;y;dy\n1;2;0,1\n2;4;0,1\n",
        "# run 7\n# x  y  dy\n  1  2  0.1\n  2\t4  0.1 # warm\n",
        "x (s)  y (V)  dy (V)\n1 2 0,1\n2 4 0,1\n",
        "x y\n1 2 +- 0.1\n2 4 ± 0.1\n",
        "| x | y | dy |\n|---|---|---|\n| 1 | 2 | 0.1 |\n| 2 | 4 | 0.1 |\n",
        "Rig,4,2.5\nGain,2,3\n\nx,y,dy\ns,V,V\n1,2,0.1\n2,4,0.1\n",
        '"x\n(s)",y,dy,note\n1,2,0.1,"two\nlines"\n2,4,0.1,5" pipe\n',
        ",,,\n,x,y,dy\n,1,2,0.1\n,2,4,0.1\n",
        "name,x,y,dy\nA,1,2,0.1\nB,2,4,0.1\nMean,1.5,3,0.1\n",
        "Run 1\nx,y,dy\n1,2,0.1\nEnd\nRun 2\n\ufeffx,y,dy\n2,4,0.1\n",
        "x,y,dy,wy,rho\n1,2,0.1,100,0.5\n2,4,0.1,100,0.4\n",
        "trial,Length L (m),Mean period (s),Uncertainty in period\n1,1,2,0.1\n2,2,4,0.1\n",
        "x,y\n1,[1.9, 2.1]\n2,[3.9,4.1]\n",
        "x,y,dy (%)\n1,2,5\n2,4,2.5\n",
        "x,y,dy\n1,2,5%\n2,4,±0.1\n",
        "t,v,yerr\n1,2,0.1\n2,4,0.1\n",
        "y,dy,t\n2,0.1,1\n4,0.1,2\n",
        "x,y,dy,sy\n1,2,0.1,7\n2,4,0.1,7\n",
        "x,y\n1,20(1)e-1\n2,(0.4±0.01)E1\n",
        "Länge;y;dy\n1;2;0,1\n2;4;0,1".encode("cp1252"),
        "x\ty\tdy\n1\t2\t0.1\n2\t4\t0.1".encode("utf-16-le"),
        gzip.compress(b"x,y,dy\n1,2,0.1\n", mtime=0) + gzip.compress(b"2,4,0.1\n", mtime=0),
    ],
)
def test_ordinary_files(text):
    assert ends_of(read(text)) == TWO_ROWS


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("x y\n1,5 200\n2,5 400", {"y_err": 0}, exact("1.5 1.5 200 200", "2.5 2.5 400 400")),
        ("x,y,error (SD)\n1,2,0.1", {}, exact("1 1 1.7 2.3")),
        ("t0,450,600\n1,2,9\n2,4,9", {"x": "t0", "y": "450", "y_err": 0.1}, TWO_ROWS),
        ("Date,Time,V\n2024-01-01,10:00:00,1\n2024-01-01,10:00:30,1", {"y_err": 0}, exact("0 0 1 1", "30 30 1 1")),
        ("1 2 0.1\n2 4 0.1", {"columns": "x,y,dy"}, TWO_ROWS),
        ("2,1,0.1\n4,2,0.1", {"x": 2, "y": 1, "y_err": "col:3"}, TWO_ROWS),
        ("t,1,2\n1,9,2\n2,9,4", {"x": "t", "y": "2", "y_err": 0.1}, TWO_ROWS),
        ("x,y\n1,2.0\n2,4.0", {"y_err": "digit"}, TWO_ROWS),
        ("x,y\n1,2.0", {"y_err": "1%+2digit"}, exact("1 1 1.78 2.22")),
        ("x,y\n1,2.0", {"y_err": "0.02*y + 0.1", "x_err": "10%"}, exact("0.9 1.1 1.86 2.14")),
        ("x,y,sd\n1,2,0.1", {}, exact("1 1 1.7 2.3")),
        ("x,y,sd\n1,2,0.1", {"sigmas": 2}, exact("1 1 1.8 2.2")),
        ("x,y,error +,error -\n1,2,0.1,-0.3", {"scale": 2}, exact("1 1 1.4 2.2")),
        ("x,y,dy\n1,<0.3,\n2,>5,0.1", {"scale": 2}, exact("1 1 -inf 0.3", "2 2 5 inf")),
        ("x\ty\n1,000\t2,500", {"y_err": 0, "decimal": "."}, exact("1000 1000 2500 2500")),
        ("x\ty\n1,000\t2,500", {"y_err": 0, "decimal": ","}, exact("1 1 2.5 2.5")),
        ("x;y\n1.000,5;2 500,5", {"y_err": 0}, exact("1000.5 1000.5 2500.5 2500.5")),
        (
            "t,y\n2024-02-28T23:59Z,1\n2024-03-01T01:00:00.5+01:00,1",
            {"y_err": 0},
            exact("0 0 1 1", "86460.5 86460.5 1 1"),
        ),
        ("t,y\n2024-01-02,1", {"y_err": 0, "x_origin": "2024-01-01"}, exact("86400 86400 1 1")),
        ("T,dT,V,dV\n4,1,3,1", {"x": "1/T", "y": "V^2", "scale": 2}, exact("1/6 1/2 1 25")),
        ("V/I,V,I\n7,2,1", {"x": "I", "y": "V/I", "y_err": 0}, exact("1 1 7 7")),
        ("t,Mean period\n1,3", {"y": "`Mean period`^2", "y_err": 1}, exact("1 1 4 16")),
        ("x,y,dy\n1,2,0.1\n1.5,oops,0.1\n2,4,0.1", {"exclude": "2"}, TWO_ROWS),
        ("x,y,dy\n1,2,0.1\n2,4,0.1\n\nt,v\n1,2\n2,3\n3,4", {"rows": "1-2"}, TWO_ROWS),
    ],
)
def test_options_and_cells(text, options, expected):
    assert ends_of(read(text, **options)) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y,dy\n1,2,0.1\n2,4,-0.02", 'line 3, column "dy": the radius -0.02 is negative'),
        ("x,y,dy\n1,2,0.1\n2,4.0.1,0.1", 'line 3, column "y": "4.0.1" is not a number'),
        ("x,y,dy\nl,2,0.1\n2,4,0.1\n3,6,0.1", 'line 2, column "x"'),
        ("x,y,dy\n1,2,0.1\n2,4,0.1\nS,6,0.1", 'line 4, column "x"'),
        ("x,y,dy\n1,2,0.1\n2,4,", 'line 3, column "dy": the error bar is missing'),
        ("x,y,dy\n1,2,0.1\n2,4,0.1\n3,6,5,0.1", "line 4: the row has 4 cells"),
        ("x,y,dy\n1,2,0.1\n2,4,0.1\n3", "line 4: the row has 1 cell"),
        ("x_lo,x_hi,y_lo,y_hi\n1,1,3,2", 'line 2, column "y_lo": the lower end is above'),
        ("x,y\n1,2±0.1\n2,4", "line 3.*no error bar"),
        ("x,y,dy\n<1,2,0.1", "only y can be a detection limit"),
        ("x,y,dy\n1,2e101,0.1", "1e-100 to 1e100"),
        (f"x,y,dy\n1,0.{'1' * 101},0.1", "100 significant digits"),
        ("x,y,dy\n1,2,0.1\n2,4,0.1\n\nt,v,dv\n1,2,0.1", "line 5: a second, different table"),
        ("x,y,dy\n1,2,0.1\npaused\n2,4,0.1", "line 3.*among the rows"),
        ('x,y,dy,n\n1,2,0.1,"\n2,4,0.1,"\n3,6,0.1,a', "line 2: a quote"),
        ("1,2,0.1\n2,4,0.1", "--columns"),
        ("x,y,dy\n", "no rows"),
        ("x,y,dy,\n1,2,0.1\n2,4,0.1\n3,6,5,0.1", "line 4: the row has 4 cells"),
        ("1,5 200\n2,5 400", "--delimiter"),
        ("# x y dy\n1 2 0.1\n2 4 0.1\n\n\n# x z dz\n1 5 0.1", "line 6: a second, different table"),
        ("t,V,dV/V\n1,2,0.1", "relative error"),
        ("t,V,err (rel)\n1,2,0.1", "relative error"),
        ("x,y,dy (×10^-3)\n1,2,0.1", "FACTOR"),
        ("1/T,ln k,dk\n1,2,0.1", "several columns"),
        ("x,ln(y),dy\n1,2,0.1", "no uncertainty"),
        ("x;y;dy\n500;2;1\n1.000;4;1", "--decimal"),
        ("day;x;y;dy\n01.02;1;2,500;1", "--decimal"),
        ("Time,Voltage,Error\ns,V,mV\n,Sample A,Sample A\n1,2,3", "in mV"),
        ("x,y,dy\n# s,V,mV\n1,2,3", "in mV"),
        ("t,x,dx\n1,2,0.1", "either could be x"),
        ("NO,V,T,dT\n1.5,2,3,0.1", "several columns"),
        ("x,y,dy,x_err2\n1,2,3,4", "--x-err 0"),
        ("x,y,dy\n1,2,0.1\n#WERT!,3,0.1\n2,4,0.1", "line 3"),
        ("x,y,dy\nOVLD,OVLD,OVLD\n1,2,0.1\n2,4,0.1", "line 2"),
        ("1O,2,1\n2,4,1\n3,6,1", "no header"),
        ("x,y\n1,2", "--y-err 2%"),
        ("x\ty\tdy\n1,000\t2,000\t1", "--decimal"),
        ("x;y;dy\n1;2,5;0,1\n2;4.500;0,1", "line 3.*--decimal"),
        ("t,u,v,dv\n1,2,3,4", '1 "t", 2 "u", 3 "v"'),
        ("x,y (V),dy (mV)\n1,2,3", "in mV"),
        ("x/m,dx/mm,y,dy\n1,2,3,4", "in mm"),
        ("x,y,rel_err_y\n1,2,0.1", "relative error"),
        ("x,y,dy,y_err\n1,2,3,4", "Choose one with --y-err"),
        ("x,y,y_plus\n1,2,3", "one side"),
        ("t,error in foo,v,dv\n1,2,3,4", "--x-err 0"),
        ("wire length,wire radius,y,dy\n1,2,3,4", "several columns"),
        ("t,y,dy\n2024-01-01T00:00Z,1,1\n2024-01-01T00:01,1,1", "time zone"),
        ("t,y,dy\n2024-01-01,1,1\n2024-02-30,1,1", "line 3.*not a valid time"),
        (b"PK\x03\x04rest", "CSV"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\r", "binary"),
        (gzip.compress(b"x,y,dy\n1,2,3\n", mtime=0)[:-6], "incomplete"),
    ],
)
def test_bad_and_ambiguous_files_are_refused_with_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_the_limits_on_lines_and_expansion(monkeypatch):
    with pytest.raises(InputError, match="line 2 is longer than 1 MB"):
        read(b"x,y\n" + b"1" * 1_100_000)
    monkeypatch.setattr(source, "FREE_EXPANSION", 1000)
    with pytest.raises(InputError, match="expands"):
        read(gzip.compress(b"1,2\n" * 100_000))


def test_skipped_rows_keep_their_numbers_and_are_summed_up():
    with pytest.warns(ReadingWarning, match="lines 3, 4, 5, 6, 7, 8, 9, 10 and 12 more: skipped"):
        data = read("x,y,dy\n1,2,0.1\n" + "1.5,NaN,\nN/A,3,0.1\n" * 10 + "2,4,0.1")
    assert [row.number for row in data] == [1, 22]


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("x,y,sy\n1,2,0.1", "--sigmas"),
        ("t,V,dV (mV)\n1,2,0.1", "names no unit"),
        ("T,P,dP,dt\n1,2,0.1,0.1", "letter case"),
        ("n,x,y,dy\n#1,1,2,0.1\nB,2,4,0.1\n#3,3,6,0.1", "lines 2, 4: skipped as comments"),
        ("n,x,y,dy\nA,1,2,0.1\nMean,2,4,0.1\nC,3,6,0.1", "line 3: fitted as rows"),
        ("x,y,u(y)\n1,2,0.1", "--scale"),
        ("x,y\n1,2.8(10)", "--scale"),
        ("x,y,dy\n1,2,0.1\n\nTotal,2,", "line 4: skipped as a footer"),
        ("n,x,y,dy\nA,1,2,0.1\n#B,2,4,0.1\nC,3,6,0.1", "line 3: skipped as comments"),
    ],
)
def test_nothing_is_assumed_in_silence(text, note):
    with pytest.warns(ReadingWarning, match=note):
        read(text)


def test_groups_and_several_columns():
    text = "g,t,A1,A2\nB,1,5,6\nA,2,,7\nB,3,8,9\n"
    wells = read_groups(io.StringIO(text), x="t", y=["A1", "A2"], y_err=1)
    assert [(data.group, data.numbers(range(len(data)))) for data in wells] == [("A1", (1, 3)), ("A2", (1, 2, 3))]
    groups = read_groups(io.StringIO(text), x="t", y="A2", y_err=1, by="g")
    assert [(data.group, data.numbers(range(len(data)))) for data in groups] == [("B", (1, 3)), ("A", (2,))]


def test_a_model_can_use_a_column_that_the_reader_was_not_told_of():
    data = read("x,v,y,dy\n0,0,1,0\n1,0,3,0\n0,1,-2,0")
    assert fit(data, model="p*x + q*v + r").hull == {"p": (2, 2), "q": (-3, -3), "r": (1, 1)}


@pytest.mark.parametrize("large", [False, True])
def test_what_is_read_can_be_pickled(large, force_large):
    if large:
        force_large()
    text = "t,v,y,sy\n23:59:00,1,2,0.1\n00:00:00,2,4,0.1\n00:01:00,4,6,0.1\n"
    data = pickle.loads(pickle.dumps(read(text, x="t", y="2*y")))
    assert xs(data) == [86340, 86400, 86460] and data.place(2) == "<stream>, line 4"
    assert data.interval(data.variables["v"], 2) == (4, 4)
    assert data.interval(data.sigmas()["y"], 0) == (Fraction("3.8"), Fraction("4.2"))


def test_the_hosts_error_state_does_not_matter(force_large):
    force_large()
    with np.errstate(all="raise"):
        data = read("x,v,y\n0,1e-99,1e-99\n1,0,0\n2,3,1e99", x="x", y="y", y_err="1e-99%+1digit")
        assert data.interval(data.variables["v"], 2) == (3, 3)
