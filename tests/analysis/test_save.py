import hashlib
import json
import pickle
from fractions import Fraction

import numpy as np
import pytest
from samples import PAPER, PAPER_HULL, ROOT, measurements, random_rows

import boxslice
from boxslice import InputError, Measurements
from boxslice.solvers.solve import solve

SPECIMEN = ROOT / "tests" / "specimens" / "format_1.json"


def test_the_specimen_of_format_1_still_opens_whole():
    saved = pickle.loads(pickle.dumps(boxslice.load(SPECIMEN)))
    assert (saved.status, saved.confidence, solve(saved.problem).hull) == ("bounded", None, PAPER_HULL)
    assert boxslice.apply(saved, x=[20])[0] == (Fraction(5153, 220), Fraction(247, 10))
    assert boxslice.verify(SPECIMEN, PAPER).status == "verified"


def test_the_file_has_the_record_the_hash_and_the_options(cli, tmp_path):
    options = ("--param", "a=0:inf", "--exclude", "2", "--scale", "1.5", "--derive", "root=-b/a", "--format", "json")
    [record] = cli("fit", "--save", tmp_path / "fit.json", *options, stdin=PAPER.read_bytes()).records
    document = json.loads((tmp_path / "fit.json").read_text())
    assert record.items() <= document.items() and json.loads(SPECIMEN.read_text()).keys() <= document.keys()
    assert document["sha256"] == hashlib.sha256(PAPER.read_bytes()).hexdigest()
    assert document["version"] == boxslice.__version__
    assert document["options"]["params"] == {"a": ["0", None]} and document["options"]["derive"] == {"root": "-b/a"}
    assert document["options"]["reading"] == {"exclude": "2", "scale": "1.5"}
    assert {"row": 10, "x": ["199/20", "41/4"], "y": ["53/4", "283/20"]} in document["data"]


def test_a_long_file_saves_few_rows(tmp_path):
    x = np.arange(5000.0)
    data = Measurements.from_values(x, (2 * x + np.random.default_rng(0).uniform(-1, 1, len(x))).round(3), y_radius=1.1)
    for options in ({}, {"kind": "crude", "max_outliers": 2}):
        boxslice.save(result := boxslice.fit(data, **options), tmp_path / "fit.json")
        problem = boxslice.load(tmp_path / "fit.json").problem
        assert len(problem.data) < 150 and solve(problem).hull == result.hull


@pytest.mark.seeds(6)
def test_the_stored_layers_keep_a_crude_set(seed, tmp_path):
    result = boxslice.fit(measurements(random_rows(seed, most=25, wild=0.05)), "crude", max_outliers=1 + seed % 2)
    boxslice.save(result, tmp_path / "fit.json")
    assert solve(boxslice.load(tmp_path / "fit.json").problem).hull == result.hull


@pytest.mark.parametrize("more", [("--kind", "all"), (PAPER,), ("--by", "g"), ("--y-err", "nothing")])
def test_a_failed_save_leaves_the_old_file(more, cli, tmp_path):
    (tmp_path / "in.csv").write_text("g,x,y\nA,1,1\nA,2,2\nB,1,1\nB,2,3\n")
    (tmp_path / "fit.json").write_text("old")
    assert cli("fit", tmp_path / "in.csv", "--y-err", 1, "--save", tmp_path / "fit.json", *more).code == 2
    assert (tmp_path / "fit.json").read_text() == "old" and len(list(tmp_path.iterdir())) == 2


def test_it_never_overwrites_its_input(cli, tmp_path):
    (path := tmp_path / "in.csv").write_bytes(PAPER.read_bytes())
    assert cli("fit", path, "--save", path).code == 2 and path.read_bytes() == PAPER.read_bytes()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format": 1', '"format": 99', "format 99"),
        ('"proof"', "", "no whole saved fit"),
        ('"data"', '"rest"', "fit --save"),
        ('"measured"', '"rest"', "lacks 'measured'"),
        ('"x": ["4/5"', '"x": ["four"', "damaged"),
        ('"x": ["4/5"', '"x": ["4/0"', "damaged"),
        ('"x": ["4/5"', '"x": ["400"', "out of order"),
        ('"x": ["4/5"', '"x": ["1e-999999999"', "no number"),
        ('"x": ["4/5"', '"x": ["-1e999"', "beyond 1e"),
        ("1.0227272727272727", "1e-999999999", "no number"),
        ('"hull": {', '"hull": {"a": [1.1, 1.1], ', '"a" stands twice'),
        ("a*x + b", "a*x^2 + b", "lacks variables"),
        ('["a", "b"]', '["b", "a"]', "lacks variables"),
    ],
)
def test_a_bad_file_is_refused_with_its_fault(old, new, message, tmp_path):
    (tmp_path / "fit.json").write_text(SPECIMEN.read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        boxslice.load(tmp_path / "fit.json")


def test_the_library_does_not_save_over_its_input(tmp_path):
    (rows := tmp_path / "rows.csv").write_text("x,y\n1,2\n2,4\n")
    with pytest.raises(boxslice.InputError, match="overwrite"):
        boxslice.save(boxslice.fit(boxslice.read_csv(rows, y_err=1)), rows)
    assert rows.read_text() == "x,y\n1,2\n2,4\n"


def test_a_line_that_only_its_limits_bind_is_stored_without_rows_and_still_loads(tmp_path):
    data = Measurements.from_values([1, 2], [2, 4], y_radius=5)
    boxslice.save(boxslice.fit(data, params={"a": (1, 2), "b": (0, 1)}), tmp_path / "fit.json")
    saved = boxslice.load(tmp_path / "fit.json")
    assert not saved.document["data"] and boxslice.apply(saved, x=[3])[0] == (3, 7)
