import pytest


def bounds(confidences):
    return "x,a_lo,a_hi,confidence\n" + "".join(f"{x},{x - 1},{x + 1},{each}\n" for x, each in enumerate(confidences))


@pytest.mark.parametrize(
    ("confidences", "more", "left"),
    [
        ([0.95] * 3, [], 0.85),
        ([0.95, "", 0.99], [], 0.94),
        ([0.95] * 30, ["--rows", "1-4"], 0.8),
        ([0.95] * 3, ["--x-sd", "0.1"], 0.8),
        ([0.95] * 30, [], 0),
    ],
)
def test_the_risks_of_rows_that_are_confidence_bounds_add(cli, confidences, more, left):
    arguments = ["fit", "--x", "x", "--y", "a", *more]
    ran = cli(*arguments, stdin=bounds(confidences))
    assert "Guaranteed" not in ran.out and "error bar" not in ran.err
    assert (f"With {100 * left:g}% confidence" if left else "No confidence is left") in ran.words
    assert cli(*arguments, "--format", "json", stdin=bounds(confidences)).records[0]["confidence"] == left


def test_a_stream_of_confidence_bounds_is_not_guaranteed(cli):
    end = cli("monitor", "--x", "x", "--y", "a", "--format", "json", stdin=bounds([0.95] * 3)).records[-1]
    assert end["confidence"] == 0.85
