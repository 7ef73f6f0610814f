import pytest
from reading.helpers import read

from boxslice import InputError


@pytest.mark.parametrize(
    ("text", "options", "x", "y", "warning"),
    [
        ("Time,Temp,A1\n0:00:00,30,1\n0:00:30,31,2", {"y": "A1"}, "Temp", "A1", '"Time" could be too. Choose with --x'),
        ("Mass,L,W\n50 g,1,2\n60 g,2,3", {}, "L", "W", '"Mass" could be too'),
        ("Day,L,W\n14/3,1,2\n15/3,2,3", {}, "L", "W", '"Day" could be too'),
        ("t,m,W\n1,5 g,2\n2,6 g,3", {"x": "t"}, "t", "W", "Choose with --y"),
        ("Mass,L\n50 g,1\n60 g,2", {}, "Mass", "L", ""),
        ("L,when\n1,03/14/22\n2,03/15/22", {}, "when", "L", ""),
        ("L,when\n1,2022-03-14\n2,2022-03-15", {}, "when", "L", ""),
        ("n,day,L\n5,20240131,1\n3,20240201,2", {"y": "L", "time_format": "%Y%m%d"}, "day", "L", ""),
        ("Load,Lap\n1,0:01:30\n2,0:01:40", {"x": "Load"}, "Load", "Lap", ""),
        ("1,2\n2,4", {}, "col1", "col2", "no header"),
        (",1,2\n,2,4", {}, "col2", "col3", "no header"),
        ("v_lo,v_hi\n1,2", {"x": 1, "y": 2}, "v_lo", "v_hi", ""),
        ("1,2\n2,4", {"x": 2}, "col2", "col1", ""),
        ("t,x,vx\n0,1,2", {"y": "vx"}, "x", "vx", '"t" is a time. Choose with --x'),
        ("t,x,vx\n0,1,2", {"x": "x", "y": "vx"}, "x", "vx", ""),
        ("day,L\n20240131,1\n20240201,2", {}, "day", "L", "--time-format %Y%m%d"),
        ("count,L\n20240131,1\n20240231,2", {}, "count", "L", ""),
        ("Date,L\n45296,1\n45297.5,2", {}, "Date", "L", "counts days"),
    ],
)
def test_the_choice_of_x_and_y(text, options, x, y, warning):
    data = read(text, y_err=1, **options)
    assert (data.x.label.name, data.y.label.name) == (x, y)
    assert warning in "".join(data.notes) and bool(warning) == bool(data.notes)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"x": "L", "y": "T3:T1"}, "right to left"),
        ({"x": "L", "y": "T1:T9"}, 'no column "T9"'),
        ({"x": "L", "y": "mean(T1,T2,T3)^2"}, r"--trials T1,T2,T3 --y 'mean\^2'"),
        ({"x": "L", "y": "T1,T2"}, "--trials T1,T2"),
        ({"x": "L"}, "--trials"),
        ({"y": "(T1+T2+T3)/L"}, "none is left for x. Say which one it is with --x"),
        ({"x": 0, "y": 2}, "count from 1"),
        ({"x": "B", "y": 3}, "say --x 2"),
        ({"x": "L", "y": "T1²"}, r"--y 'T1\^2'"),
        ({"x": 1, "y": 1, "y_err": 1}, "x and y are both"),
        ({"x": 1, "y": 2, "y_err": "0,1"}, "--y-err 0.1:"),
        ({"x": 1, "y": 2, "y_sd": "0.1cm"}, "--y-sd 0.1:"),
        ({"x": 1, "y": 2, "y_err": "half-range"}, "--trials"),
    ],
)
def test_a_message_names_the_real_cause(options, message):
    with pytest.raises(InputError, match=message):
        read("L,T1,T2,T3\n1,2,3,4", **options)
