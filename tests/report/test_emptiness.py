import random
import shlex

import openpyxl
import pytest
from samples import PAPER, ROOT

SAMPLES = ROOT / "sample_data"
# About y = 2x the residuals are 0.1, −0.1, −0.1, 0.1: that is the least-squares line, and their squares sum to 0.04.
BARE = "x,y\n0,0.1\n1,1.9\n2,3.9\n3,6.1\n"


@pytest.fixture
def noisy(tmp_path):
    """y = 2x + 1 with normal noise of σ = 0.3, in a file with that σ as a bar, and in one with no bar."""
    rng = random.Random(2)
    rows = [f"{x},{2 * x + 1 + rng.gauss(0, 0.3):.2f}" for x in range(40)]
    (tmp_path / "bars.csv").write_text("x,y,dy\n" + "".join(f"{row},0.3\n" for row in rows))
    (tmp_path / "bare.csv").write_text("x,y\n" + "\n".join(rows))
    return tmp_path


def suggested(text):
    return [shlex.split(line)[1:] for line in text.splitlines() if line.startswith("    boxslice")]


@pytest.mark.parametrize(
    "arguments",
    [["bars.csv"], ["bare.csv", "--y-err", "0.3"], ["bare.csv", "--y-err", "0.01"]],
)
def test_noise_is_offered_a_confidence_that_holds_the_truth(cli, noisy, arguments):
    ran = cli("fit", noisy / arguments[0], *arguments[1:], "--derive", "c=2*a", "--exclude", "40")
    first = suggested(ran.out)[0]
    assert ran.code == 1 and "--confidence" in first and "--scale" not in ran.out
    [record] = cli(*first, "--format", "json").records
    assert record["hull"]["c"][0] < 4 < record["hull"]["c"][1] and record["rows"] == 39


@pytest.mark.parametrize(
    ("arguments", "commands"),
    [
        (["outliers.csv", "--exclude", "2", "--derive", "R=1000*a", "--lsq"], ["outliers", "fit"]),
        (["decay.csv", "--y-err", "1%", "--derive", "k=-a", "--lsq"], ["segments", "tangent"]),
    ],
)
def test_each_suggested_command_gives_an_answer(cli, arguments, commands):
    found = suggested(cli("fit", SAMPLES / arguments[0], *arguments[1:]).out)
    assert [command[0] for command in found] == commands
    assert all(cli(*command).code == 0 for command in found)
    assert all(("--derive" in command) == (command[0] in ("fit", "segments")) for command in found)


@pytest.mark.parametrize("command", ["fit", "predict", "outliers", "tangent", "segments"])
def test_no_bars_is_refused_with_commands_that_work(cli, noisy, command):
    ran = cli(command, noisy / "bare.csv", "--rows", "1-8")
    offers = suggested(ran.err)
    assert (ran.code, ran.out) == (2, "") and "--y-err" in ran.err and "--y-sd" in ran.err
    assert [offer[0] for offer in offers] == {"fit": ["fit", "linearity"], "monitor": []}.get(command, [command])
    assert all(cli(*each).code == 0 and "1-8" in each and not {"--y-err", "--y-sd"} & set(each) for each in offers)


@pytest.mark.parametrize("options", [[], ["--y-err", "0.3"], ["--sheet", "Run 1", "--y-err", "0.01"]])
def test_the_commands_offered_for_a_workbook_run(cli, noisy, options):
    book = openpyxl.Workbook()
    book.active.title = "Run 1"
    header, *rows = (line.split(",") for line in (noisy / "bare.csv").read_text().splitlines())
    for row in (header, *([float(cell) for cell in row] for row in rows)):
        book.active.append(row)
    book.save(noisy / "my runs.xlsx")
    ran = cli("fit", noisy / "my runs.xlsx", *options)
    assert {cli(*offer).code for offer in suggested(ran.out + ran.err)} == {0}


@pytest.mark.parametrize("command", ["fit", "predict", "outliers", "tangent", "segments", "linearity"])
@pytest.mark.parametrize("bar", [[], ["--y-err", "range"]])
@pytest.mark.parametrize("middle", ["3.9,4.1,4.0", "4.9,5.1,5.0"])
def test_the_spread_of_trials_guarantees_nothing(cli, command, bar, middle):
    rows = f"x,T1,T2,T3\n1,1.9,2.1,2.0\n2,{middle}\n3,5.9,6.1,6.0\n"
    ran = cli(command, "--trials", "T1:T3", *bar, stdin=rows)
    assert "Guaranteed" not in ran.out and "convention" in ran.words and "convention" in ran.err
    assert "95%" in cli(*suggested(ran.out)[-1], stdin=rows).out


def test_many_columns_without_bars_are_refused_once(cli):
    ran = cli("fit", SAMPLES / "wells.csv", "--y", "A1:A3")
    assert ran.err.count("boxslice fit") == 1 and "A2 and A3" in ran.err


@pytest.mark.parametrize("command", [["fit"], ["predict", "--at-x", "1"]])
def test_a_fragile_hull_does_not_lead(cli, command):
    ran = cli(*command, stdin="x,y,dy\n0,0,1\n1,1.95,1\n2,0,1\n")
    assert "fragile" in ran.out.splitlines()[0] and "kind to report" not in ran.out
    assert "--confidence" in suggested(ran.out)[0]


@pytest.mark.parametrize(("file", "last_row"), [("bare.csv", "40,<90"), ("bars.csv", "40,81,0.3")])
def test_no_sigma_is_made_up_where_the_scatter_cannot_give_one(cli, noisy, file, last_row):
    (noisy / file).write_text(f"{(noisy / file).read_text().rstrip()}\n{last_row}\n")
    too_small = ["--y-err", "0.05"] if file == "bare.csv" else ["--scale", "0.1"]
    ran = cli("fit", noisy / file, *too_small)
    assert "--y-sd" in ran.out and not suggested(ran.out)


def test_outliers_does_not_pass_noise_off_as_wrong_rows(cli, noisy):
    ran = cli("outliers", noisy / "bars.csv")
    [command] = suggested(ran.out)
    assert "as with random noise" in " ".join(ran.out.splitlines()[:3]) and "No outliers" in cli(*command).out
    assert "noise" not in cli("outliers", SAMPLES / "outliers.csv").out


def test_an_unfinished_search_names_no_choice_beyond_the_limit(cli, noisy):
    assert "best choice" not in cli("outliers", noisy / "bars.csv", "--time-limit", 0, "--max-outliers", 2).words


def test_a_crude_set_gets_remedies_that_run(cli, noisy):
    crude = ["fit", noisy / "bars.csv", "--kind", "crude", "--max-outliers", "0"]
    [record] = cli(*crude[:2], "--format", "json").records
    for more in ([], ["--scale", 1.01 * record["scale"]]):
        [command] = suggested(cli(*crude, *more).out)
        assert cli(*command).code == 0


def test_a_model_gets_its_limits_and_its_order_of_terms(cli):
    wide = cli("fit", SAMPLES / "decay.csv", "--model", "A*exp(-k*t)", "--param", "A=1:3")
    assert wide.code == 0 and "chosen limits: k in [" in wide.words and "known: A in [1, 3]" in wide.words
    limits = ["--param", "p=0:5", "--param", "q=0:5", "--y-err", "0.01"]
    twins = cli("fit", "--model", "(x - p)*(x - q)", *limits, stdin="x,y\n0,3\n1,0\n2,-1\n4,3\n")
    [ordered] = suggested(twins.out)
    assert "--require" in ordered and "swap places" in twins.words


def test_a_requirement_that_the_rows_break_is_not_put_down_to_noise(cli):
    options = ["--model", "V*S/(K + S)", "--param", "V=0:100", "--param", "K=0:100", "--require", "V < K"]
    ran = cli("fit", SAMPLES / "enzyme.csv", *options)
    [freed] = suggested(ran.out)
    assert ran.code == 1 and "that obeys --require" in ran.words and "noise" not in ran.words
    assert "--require" not in freed and cli(*freed).code == 0


@pytest.mark.parametrize("option", [["--kind", "tolerable"], ["--emit", "binding"]])
def test_a_refusal_names_the_requirement_and_not_the_line(cli, option):
    ran = cli("fit", SAMPLES / "tolerable.csv", "--require", "a < 6", *option)
    assert ran.code == 2 and "does not work with --require" in ran.err


def test_a_sigma_that_is_far_too_small_is_not_put_down_to_outliers(cli, noisy):
    first = suggested(cli("fit", noisy / "bare.csv", "--y-sd", "0.05").out)[0]
    assert first[0] == "fit" and cli(*first).code == 0
    assert "times as far as σ explains" in cli("fit", noisy / "bars.csv", "--confidence", "90%", "--scale", "0.2").words


def test_outliers_says_that_a_wrong_row_may_hide(cli):
    ran = cli("outliers", SAMPLES / "outliers.csv")
    [command] = suggested(ran.out)
    assert "no other row is an outlier" in ran.words and command[-3:] == ["crude", "--max-outliers", "3"]
    assert cli(*command).code == 0


def test_a_proof_names_the_limit_that_takes_part(cli):
    ran = cli("fit", PAPER, "--param", "b=0", "--param", "a=-9:9", "--format", "json")
    assert ran.code == 1 and ran.records[0]["conflict"]["params"] == ["b"]
    assert "--param b = 0" in cli("fit", PAPER, "--param", "b=0").words


def test_the_scatter_about_a_fixed_slope_never_rules_it_out(cli):
    ran = cli("fit", "--confidence", "95%", "--param", "a=9", stdin=BARE)
    assert ran.code == 0 and "rule" not in ran.out and "Scale" not in ran.out


@pytest.mark.parametrize("command", ["fit", "predict"])
@pytest.mark.parametrize("model", [[], ["--model", "a*x^b"]])
def test_a_stated_sigma_that_admits_nothing_is_offered_both_ways_on(cli, tmp_path, command, model):
    (file := tmp_path / "rows.csv").write_text("x,y\n1,2.1\n2,3.9\n3,6\n4,8.1\n5,9.9\n6,12\n")
    ran = cli(command, file, "--y-sd", "0.001", *model)
    [scaled] = [offer for offer in suggested(ran.out) if "scatter" in offer]
    assert ran.code == 1 and "outliers" in [offer[0] for offer in suggested(ran.out)]
    assert scaled[0] == command and "--y-sd" in scaled and cli(*scaled).code == 0


def test_the_scatter_is_not_offered_where_it_cannot_scale_sigma(cli):
    ran = cli("fit", "--y-sd", "0.001", stdin=BARE + "4,<9\n")
    assert ran.code == 1 and "--scale scatter" not in ran.out


@pytest.mark.parametrize("options", [["--model", "a*x^b"], ["--y", "ln(y)", "--x", "x"]])
def test_the_scatter_is_offered_for_a_model_and_for_a_formula(cli, tmp_path, options):
    curve = (lambda x: 5 * x**1.5) if "--model" in options else (lambda x: 50 * 1.1**x)
    rng = random.Random(1)
    rows = "".join(f"{x},{curve(x) + rng.gauss(0, 1):.3f}\n" for x in range(1, 21))
    (file := tmp_path / "rows.csv").write_text(f"x,y\n{rows}")
    first = suggested(cli("fit", file, "--y-err", "0.01", *options).out)[0]
    assert "--confidence" in first and "--y-err" not in first and cli(*first).code == 0


def test_nothing_fits_only_within_the_chosen_limits(cli):
    rows = "x,y\n0,9\n1,4.4\n2,2.7\n3,2.2\n4,1.5\n5,1.3\n6,0.9\n9,0.5\n"
    ran = cli("fit", "--model", "A*exp(-x/p) + B*exp(-x/q)", "--y-err", "0.01", stdin=rows)
    assert ran.code == 1 and ran.out.startswith("No curve within the chosen limits")
    assert "holds only within the chosen limits" in ran.words and "your own with --param" in ran.words
    assert "--require" not in ran.out and "--param limit" not in ran.words
