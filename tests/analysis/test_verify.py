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


def saved_with(tmp_path, result, **changes):
    boxslice.save(result, path := tmp_path / "fit.json")
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))
    return path


@pytest.mark.parametrize(
    ("options", "factor", "words"),
    [
        ({}, "0.9", "by 0.9,"),
        ({"scale": 2}, 1, "by 2,"),
        ({"scale": 2}, "0.45", "by 0.9,"),
        ({"scale": 2}, 0.5, "by 1,"),
    ],
)
def test_the_whole_factor_on_the_bars_is_named(options, factor, words, tmp_path):
    path = saved_with(tmp_path, boxslice.fit(boxslice.read_csv(PAPER, **options).scaled(factor)))
    for found in (boxslice.verify(path), boxslice.verify(path, PAPER)):
        [sentence] = [each for each in found.assumed if "--scale" in each]
        assert found.status == "verified" and words in sentence


def test_every_choice_of_rows_is_named(tmp_path):
    (rows := tmp_path / "rows.csv").write_text(
        "g,t,y\n" + "".join(f"{g},2024-01-0{n},{n}\n" for g in "AB" for n in "123")
    )
    _, data = boxslice.read_groups(rows, by="g", y_err=1, exclude=[1, 4])
    found = boxslice.verify(saved_with(tmp_path, boxslice.fit(data)), rows)
    assert found.status == "verified"
    assert all(
        words in " ".join(found.assumed) for words in ("--exclude 1,4", "--by g", 'group "B"', "since 2024-01-01")
    )


@pytest.mark.parametrize("model", [None, "a*x^2 + b"])
def test_a_ray_that_the_files_rows_forbid_is_noticed(model, tmp_path):
    (rows := tmp_path / "rows.csv").write_text("x,y\n0,1\n1,2\n2,4\n")
    data = boxslice.read_csv(rows, y_err=1)
    honest = json.loads(saved_with(tmp_path, boxslice.fit(data, model=model)).read_text())
    proof = {"split": [], "sums": [], "solution": honest["proof"]["solution"], "ray": ["1", "0"]}
    hull, first = {"a": [None, None], "b": [None, None]}, [{"row": 1, "x": ["0", "0"], "y": ["0", "2"]}]
    path = saved_with(tmp_path, boxslice.fit(data, model=model), status="unbounded", hull=hull, data=first, proof=proof)
    assert boxslice.verify(path).status == "verified"  # of that one row, it is true
    assert boxslice.verify(path, rows).false == ("witnesses on all rows",)


@pytest.mark.parametrize("model", [None, "a*x^2 + b"])
@pytest.mark.parametrize("text", ["1,1\n1,2\n1,1.5\n", "1,<1\n2,<2\n3,<9\n"])
def test_a_true_ray_is_verified(text, model, tmp_path):
    (rows := tmp_path / "rows.csv").write_text("x,y\n" + text)
    result = boxslice.fit(boxslice.read_csv(rows, y_err=1), model=model)
    assert result.status == "unbounded" and boxslice.verify(saved_with(tmp_path, result), rows).status == "verified"


@pytest.mark.parametrize("formulas", [{}, {"y": {"y": "mV"}}, {"y": {"y": None}}])
def test_the_formulas_that_readings_go_through_are_held_against_the_file(formulas, tmp_path):
    (rows := tmp_path / "rows.csv").write_text("x,y (V)\n0,1\n1,2\n")
    result = boxslice.fit(boxslice.read_csv(rows, y="2*y", y_err=1))
    assert boxslice.verify(saved_with(tmp_path, result), rows).status == "verified"
    assert boxslice.verify(saved_with(tmp_path, result, formulas=formulas), rows).false == ("stored rows",)


@pytest.mark.parametrize(
    "changes",
    [
        {"parameters": ["a", "a"]},
        {"parameters": ["a", "b", "b"]},
        {"parameters": ["a"]},
        {"parameters": ["a", "b", "x"]},
        {"parameters": [["2", "1"], "b"]},
        {"parameters": "ab"},
        {"parameters": None},
        {"model": "a*x^2 + b*z"},
        {"model": "a*x^2) + (b"},
        {"kind": "crude", "max_outliers": 0.5},
        {"confidence": "1e-999999999"},
        {"confidence": 2},
        {"units": {"x": 1, "y": None}},
        {"x_origin": "soon"},
        {"formulas": {"y": {"z": None}}},
        {"measured": {"x": ["0", "1"], "y": ["0", "1"], "variables": {"x": ["0", "1"]}}},
    ],
    ids=str,
)
def test_a_damaged_file_is_refused_by_load_and_verify_alike(changes, tmp_path):
    data = boxslice.Measurements.from_values([0, 1, 2], [0, 1, 4], y_radius=0.1)
    path = saved_with(tmp_path, boxslice.fit(data, model="a*x^2 + b"), **changes)
    for read in (boxslice.load, boxslice.verify):
        with pytest.raises(boxslice.InputError, match="damaged"):
            read(path)
