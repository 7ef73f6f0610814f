import json
from pathlib import Path

import pytest
from samples import PAPER, ROOT

import boxslice
from boxslice import checker

SAMPLES = ROOT / "sample_data"
DECAY = ("--model", "A*exp(-t/tau)", "--param", "A=0:10", "--param", "tau=0.01:100", "--epsilon", "0.1")
WITH_FILE = {"sha256", "stored rows", "witnesses on all rows"}


@pytest.mark.parametrize(
    ("name", "options", "code"),
    [
        ("gutowski_2001", ("--rows", "2-9", "--scale", "2"), 0),
        ("no_line", (), 0),
        ("tolerable", ("--kind", "tolerable"), 0),
        ("pendulum", ("--x", "L", "--y", "ln(T)", "--scale", "9"), 0),
        ("calibration", ("--confidence", "90%"), 0),
        ("sensor", ("--model", "a*T^2 + b*T + c", "--y-sd", "0.01"), 0),
        ("outliers", ("--kind", "crude", "--max-outliers", "2"), 3),
        ("decay", DECAY, 3),
    ],
)
def test_a_fit_is_checked_against_its_file(name, options, code, cli, tmp_path):
    cli("fit", SAMPLES / f"{name}.csv", *options, "--save", tmp_path / "fit.json")
    ran = cli("verify", tmp_path / "fit.json", SAMPLES / f"{name}.csv", "--format", "json")
    [record] = ran.records
    assert (ran.code, record["false"]) == (code, []) and set(record["verified"]) >= WITH_FILE
    assert ("status" in record["unchecked"]) == (code == 3) and "tight" in record["unchecked_keys"]


def test_another_file_fails_by_its_hash(cli):
    ran = cli("verify", ROOT / "tests" / "specimens" / "format_1.json", "-", stdin=PAPER.read_bytes() + b"\n")
    assert ran.code == 1 and "false or not proved: sha256" in ran.words


def forged(tmp_path, **options):
    """A sound proof about other rows, with the hash and the options of the whole file."""
    boxslice.save(boxslice.fit(boxslice.read_csv(PAPER, **options)), path := tmp_path / "fit.json")
    document = json.loads(path.read_text())
    document["options"] |= {"reading": {}, "scale": "1"}
    path.write_text(json.dumps(document))
    assert boxslice.verify(path).status == "verified"
    return boxslice.verify(path, PAPER)


def test_rows_that_are_not_the_files_are_noticed(tmp_path):
    assert forged(tmp_path, scale=0.9).false == ("stored rows",)


def test_a_row_that_was_left_out_is_noticed(tmp_path):
    assert forged(tmp_path, exclude=[6]).false == ("witnesses on all rows",)


def test_the_report_says_what_is_proved_and_what_is_assumed(cli, tmp_path):
    cli("fit", PAPER, "--param", "a=0:inf", "--derive", "root=-b/a", "--save", tmp_path / "fit.json")
    ran = cli("verify", tmp_path / "fit.json")
    assert ran.code == 3 and "cannot be checked: status and hull of root" in ran.words
    assert all(text in ran.words for text in ("hull of a │ proved", "hard limit", "a is in [0, inf]", "scale"))


def test_the_printed_checker_is_the_one_that_is_used(cli):
    assert cli("verify", "--print-checker").out == Path(checker.__file__).read_text("utf-8")


@pytest.mark.parametrize(
    "arguments", [(), ("missing.json",), (PAPER,), (PAPER, "--y-err", "1"), (PAPER, "--plot", "a.png")]
)
def test_bad_usage_exits_2(arguments, cli):
    assert cli("verify", *arguments).code == 2


@pytest.mark.parametrize(
    "spoil",
    [
        {"confidence": 0.999},
        {"x_origin": "0:00:00"},
        {"units": {"x": "kg", "y": None}},
        {"columns": {"x": "b", "y": "y"}},
    ],
)
def test_what_the_numbers_mean_is_held_against_the_file(spoil, cli, tmp_path):
    (rows := tmp_path / "rows.csv").write_text("x,y\n1,2\n2,4\n3,6\n4,50\n")
    cli("fit", rows, "--y-err", 1, "--exclude", 4, "--save", saved := tmp_path / "fit.json")
    honest = cli("verify", saved, rows)
    assert honest.code == 0 and "--exclude 4" in honest.words
    saved.write_text(json.dumps(json.loads(saved.read_text()) | spoil))
    assert cli("verify", saved, rows).code == 1
