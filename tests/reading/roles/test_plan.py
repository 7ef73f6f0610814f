"""Which columns are taken, and what is said of the rest."""

import pytest
from reading.helpers import groups, notes, read


@pytest.mark.parametrize(
    "name", ["sxr", "sigm_x", "xsig", "x_2s", "x_ci", "CI95", "x_ci95", "y_rms", "sy", "Precision"]
)
def test_an_unused_column_that_could_be_a_bar_is_named(name):
    assert f'"{name}"' in notes(f"x,y,dy,{name}\n1,2,0.1,0.3")


@pytest.mark.parametrize("name", ["vx", "flux", "x2", "signal", "index", "year", "days", "z,dz"])
def test_other_unused_columns_are_only_listed(name):
    data = read(f"x,y,dy,{name}\n1,2,0.1{',3.5' * len(name.split(','))}")
    assert data.unused == tuple(name.split(",")) and not data.notes


def test_a_small_column_that_shares_a_name_could_be_a_bar():
    told = notes("x,y,dy,x_hw,y_fit,2s\n1,2,0.1,0.05,2.1,1\n2,4,0.1,0.05,3.9,1")
    assert '"x_hw"' in told and '"2s"' in told and "y_fit" not in told


def test_every_column_is_used_or_listed():
    [data] = groups("run,who,x,y,dy,tol,T (K),\nA,me,1,2,3,4,5,", by="run", y_err="2*tol")
    assert data.unused == ("who", "dy", "T (K)")


def test_sigmas_that_leave_a_bar_untouched():
    assert 'leaves the bar of "x"' in notes("x,dx,y,sy\n1,1,2,1", sigmas=2)
    assert "no effect" in notes("x,y,dy\n1,2,1", sigmas=2)
    assert not notes("x,y,sy\n1,2,1", sigmas=2)


@pytest.mark.parametrize(
    ("y", "names"),
    [
        ("A1:B1", "A1 A2 B1"),
        ("3:6", "A2 B1"),
        (["A1:A2", "A2:B1"], "A1 A2 B1"),
        ("t:A2", "A1 A2"),
        (["a:b", "A1"], "a:b A1"),
    ],
)
def test_a_range_of_columns_leaves_out_x_and_error_columns(y, names):
    found = groups("t,A1,A2,A2_err,B1,tol,a:b\n1,2,3,4,5,6,7", x="t", y=y, y_err="tol")
    assert [data.group for data in found] == names.split()
