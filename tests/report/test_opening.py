import csv
import io

import pytest
from samples import PAPER, ROOT

SAMPLES = ROOT / "sample_data"
# About y = 2x the residuals are 0.1, −0.1, −0.1, 0.1: that is the least-squares line, and their squares sum to 0.04.
BARE = "x,y\n0,0.1\n1,1.9\n2,3.9\n3,6.1\n"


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


def test_the_answer_comes_first_with_its_unit(cli):
    ran = cli("fit", SAMPLES / "pendulum.csv", "--x", "L", "--y", "T^2", "--derive", "g [m/s²]=4*pi^2/a")
    answer, assumption = ran.out.splitlines()[:2]
    assert answer == "g = 9.82 ± 0.12 m/s²" and "straight line" in assumption and "hard limit" in assumption


@pytest.mark.parametrize("command", ["fit", "outliers", "tangent", "predict"])
@pytest.mark.parametrize("files", [[PAPER], [PAPER, SAMPLES / "no_line.csv"], [SAMPLES / "no_line.csv"]])
def test_every_report_says_which_promise_it_makes(cli, command, files):
    assert "every error bar is a hard limit" in cli(command, *files).words
    noisy = cli(command, *files, "--confidence", "0.995").words
    assert "99.5% confidence" in noisy and "independent and normal" in noisy and "Guaranteed" not in noisy


def test_noise_is_described(cli):
    assert "χ² = 4, with 2 degrees of freedom" in cli("fit", "--y-sd", "0.1", stdin=BARE).words
    estimated = cli("fit", "--confidence", "95%", stdin=BARE).words
    assert "all rows have one σ" in estimated and "σ ≈ 0.141" in estimated and "Scale" not in estimated
    [row] = csv.DictReader(io.StringIO(cli("fit", "--y-sd", "0.1", "--format", "csv", stdin=BARE).out))
    assert row["confidence"] == "0.95"


def test_unused_columns_are_listed(cli):
    assert "unused column: humidity" in cli("fit", "--y-err", 1, stdin="x,y,humidity\n1,2,40\n2,4,45\n").words


def test_a_long_list_of_answers_is_folded(cli, monkeypatch):
    monkeypatch.setattr("boxslice.report.commands.predict._MOST_LISTED", 4)
    ran = cli("predict", PAPER)
    assert "4 of the 10 answers" in ran.words and "[0.8, 1]" in ran.out and "[10, 10.2]" in ran.out
