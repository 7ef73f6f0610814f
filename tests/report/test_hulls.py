import pytest
from samples import PAPER, ROOT

SAMPLES = ROOT / "sample_data"
# About y = 2x the residuals are 0.1, −0.1, −0.1, 0.1: that is the least-squares line, and their squares sum to 0.04.
BARE = "x,y\n0,0.1\n1,1.9\n2,3.9\n3,6.1\n"


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("0.1,0,0.1,0\n0.3,0,0.3,0", "Exactly one line"),
        ("1,0.1,2,0.1", "one row cannot fix a slope"),
        ("5,0.1,0,0.1\n5.05,0.1,1,0.1\n4.95,0.1,2,0.1", "a ≤ -7.2 or a ≥ 12"),
        ("1,0,1,0.1\n1,0,1.1,0.1", "x ranges of all rows share a point"),
        ("1,0,<1,\n2,0,3,1", "detection limit"),
        ("1,0,1,0.1\n1,0,2,0.1", "at x = 1, both y ≤ 1.1 and y ≥ 1.9"),
        ("0,0,0,1\n1,0,1.95,1\n2,0,0,1", "fragile"),
        (f"0,0,0.5,0.5\n1,0,1.5{'0' * 28}1,0.5\n2,0,0.5,0.5", "so a ≥ 1e-30"),
    ],
)
def test_every_shape_of_answer_is_put_in_words(cli, rows, words):
    assert words in cli("fit", stdin=f"x,dx,y,dy\n{rows}").words


def test_rectangles_that_may_be_too_large_prove_no_solution(cli):
    assert "no solution is proved" in cli("fit", PAPER, "--x", "x + y", "--y", "y").words


@pytest.mark.parametrize("more", [[], [PAPER], ["--model", "a*x^2 + b*x + c"]])
def test_least_squares_says_where_sigma_is_a_guess(cli, more):
    assert "a third of the radius" in cli("fit", SAMPLES / "sensor.csv", "--x", 1, "--y", 2, "--lsq", *more).words
    assert "third" not in cli("fit", "--y-sd", "0.1", "--lsq", stdin=BARE).out
