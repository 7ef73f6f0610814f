import pytest


@pytest.mark.parametrize(
    ("model", "limits"),
    [
        ("100/(1+10^(log10(x)-p))", "p=0:4"),
        ("100/(1+exp(-p/x))", "p=1:4"),
        ("100/(1+x^p)", "p=-4:-1"),
        ("atan(p/x)", "p=1:2"),
    ],
)
@pytest.mark.parametrize("command", [["fit"], ["outliers"], ["fit", "--kind", "crude", "--max-outliers", "1"]])
def test_a_row_with_no_value_is_named_however_deep_that_happens(cli, model, limits, command):
    rows = "x,y\n" + "".join(f"{abs(x - 77)},50\n" for x in range(400))
    ran = cli(*command, "--y-err", "3", "--model", model, "--param", limits, stdin=rows)
    assert ran.code == 2 and "line 79" in ran.err
