import csv
import io
import re

import pytest
from samples import PAPER, ROOT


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


SAMPLES = ROOT / "sample_data"
# About y = 2x the residuals are 0.1, −0.1, −0.1, 0.1: that is the least-squares line, and their squares sum to 0.04.
BARE = "x,y\n0,0.1\n1,1.9\n2,3.9\n3,6.1\n"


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


def test_a_proof_from_pooled_rows_gives_them_no_number(cli):
    ran = cli("fit", "--confidence", "95%", "--param", "a=9", stdin=BARE)
    assert ran.code == 1 and ran.out.startswith("No line, at this confidence")
    assert "│ pooled A │" in ran.out and "rows A and B need" in ran.out


def test_binding_rows_are_refused_with_noise(cli):
    ran = cli("fit", "--y-sd", "0.1", "--emit", "binding", stdin=BARE)
    assert (ran.code, ran.out) == (2, "") and "--emit binding" in ran.err


def test_unused_columns_are_listed(cli):
    assert "unused column: humidity" in cli("fit", "--y-err", 1, stdin="x,y,humidity\n1,2,40\n2,4,45\n").words


def test_tangent_leads_with_the_initial_slope_and_longest_with_no_slope(cli):
    ran = cli("tangent", SAMPLES / "decay.csv")
    name, _, centre, _, radius, unit = ran.out.removeprefix("initial ").split()[:6]
    assert (name, unit) == ("slope", "V/s") and abs(float(centre) + 2.5) < float(radius) and "parabola" in ran.out
    longest = cli("tangent", SAMPLES / "tensile.csv", "--longest").words
    assert longest.startswith("Straight for") and "no bound on a modulus" in longest and "boxslice segments" in longest


def test_rectangles_that_may_be_too_large_prove_no_solution(cli):
    assert "no solution is proved" in cli("fit", PAPER, "--x", "x + y", "--y", "y").words


@pytest.mark.parametrize("more", [[], [PAPER], ["--model", "a*x^2 + b*x + c"]])
def test_least_squares_says_where_sigma_is_a_guess(cli, more):
    assert "a third of the radius" in cli("fit", SAMPLES / "sensor.csv", "--x", 1, "--y", 2, "--lsq", *more).words
    assert "third" not in cli("fit", "--y-sd", "0.1", "--lsq", stdin=BARE).out


def test_a_long_list_of_answers_is_folded(cli, monkeypatch):
    monkeypatch.setattr("boxslice.report.commands.predict._MOST_LISTED", 4)
    ran = cli("predict", PAPER)
    assert "4 of the 10 answers" in ran.words and "[0.8, 1]" in ran.out and "[10, 10.2]" in ran.out


def test_a_y_that_is_taken_twice_leads_with_both_pieces(cli):
    ran = cli("predict", "--model", "a*x^2", "--at-y", "1", "--at-y", "9", "--y-err", "1", stdin="x,y\n-2,4\n2,4\n")
    # x = ±1/√a, with a from 3/4 to 5/4.
    assert re.match(r"x in \[-1\.15\d*, -0\.89\d*\] or \[0\.89\d*, 1\.15\d*\] at y = 1", ran.out)
    assert "--search-x" in ran.words
