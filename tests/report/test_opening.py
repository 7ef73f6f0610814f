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


# y = 10·x/(2 + x), off by up to 0.1.
SATURATING = "x,y\n1,3.4\n2,4.9\n3,6.1\n6,7.4\n8,8.1\n18,8.9\n"
MODEL = ("--model", "V*x/(K + x)", "--confidence", "95%")
# About y = 2x every residual is ±0.25, which is 2.5σ for a σ of 0.1.
ZIGZAG = "x,y\n" + "".join(f"{x},{2 * x + 0.25 * (-1) ** x}\n" for x in range(30))


@pytest.mark.parametrize(
    ("options", "promise"),
    [
        (["--confidence", "95%"], "With 95% confidence for all bounds at once"),
        (["--confidence", "95%", "--each"], "With 95% confidence for each bound on its own"),
        (MODEL, "With about 95% confidence for all bounds at once, if the model is right, the parameters are within"),
    ],
)
def test_the_promise_of_least_squares(cli, options, promise):
    ran = cli("fit", *options, stdin=SATURATING)
    assert promise in ran.words and not any(word in ran.out for word in ("rectangle", "widened", "Scale"))
    assert "no effect" not in ran.err


def test_each_is_idle_without_noise(cli):
    assert "--each has no effect" in cli("fit", PAPER, "--each").err


def test_a_factor_on_sigma_is_shown_with_its_freedom(cli):
    ran = cli("fit", "--y-sd", "0.1", "--scale", "scatter", stdin=BARE)
    assert "σ is right up to one factor" in ran.words and "σ is as stated" not in ran.words
    assert "factor on σ ≈ 1.41, from the scatter, with 2 degrees of freedom" in ran.words  # √(4/2)


SHARED_ERRORS = "x,u,v\n" + "".join(f"{x},{2 * x + (-1) ** x}.01,{2 * x + (-1) ** x}.02\n" for x in range(1, 9))


@pytest.mark.parametrize("command", [["fit"], ["predict", "--at-x", "1"]])
@pytest.mark.parametrize(
    ("rows", "options", "remark"),
    [
        (ZIGZAG, ["--y-sd", "0.1"], "so it is multiplied by"),
        (SHARED_ERRORS, ["--trials", "u,v", "--confidence", "95%"], "σ is taken from the means"),
    ],
)
def test_a_rescaled_sigma_is_told_in_every_format(cli, tmp_path, command, rows, options, remark):
    for name in "ab":
        (tmp_path / f"{name}.csv").write_text(rows)
    first, second = sorted(tmp_path.iterdir())
    assert remark in cli(*command, first, *options).words
    for form in ("json", "csv"):
        assert remark in " ".join(cli(*command, first, *options, "--format", form).err.split())
    assert cli(*command, first, second, *options, "--format", "markdown").words.count(remark) == 2


def test_other_remarks_stay_off_standard_error(cli):
    assert "σ is taken at the fitted values" in cli("fit", "--y-sd", "20%", stdin=SATURATING).words
    assert not cli("fit", "--y-sd", "20%", "--format", "json", stdin=SATURATING).err


def test_a_chosen_order_is_not_called_a_requirement(cli):
    ran = cli("fit", "--model", "(x - p)*(x - q)", "--y-err", "0.01", stdin="x,y\n0,3\n1,0\n2,-1\n4,3\n")
    assert "chosen limits: p in [" in ran.words and "the terms are kept in rising order, p < q" in ran.words
    assert "require" not in ran.out


def test_an_end_that_the_data_do_not_fix(cli):
    ran = cli("fit", *MODEL, stdin="x,y\n1,1.1\n2,1.9\n3,3.2\n4,3.9\n5,5.05\n")  # no sign of saturation
    assert "The data do not fix the upper end of V" in ran.words


def test_an_unfinished_proof_leads_with_the_best_fit(cli):
    ran = cli("fit", *MODEL, "--time-limit", "0", stdin=SATURATING)
    name, about, value = ran.words.replace(",", " ").split()[:3]
    assert ran.code == 3 and (name, about) == ("V", "≈") and 9.5 < float(value) < 10.5
    assert ran.words.index("K ≈") < ran.words.index("other fits are not ruled out") < ran.words.index("With about 95%")
    assert cli("predict", *MODEL, "--at-x", "4", "--time-limit", "0", stdin=SATURATING).out.startswith("The best fit")
