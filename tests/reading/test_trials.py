from fractions import Fraction

import pytest
from reading.helpers import exact, groups, notes, read
from samples import ends_of

from boxslice import InputError
from boxslice.measurements.noisy_column import SigmaSize, Trials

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
