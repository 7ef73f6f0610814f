"""Reports, records and pictures of a joint fit."""

import csv
import io
import json
import shlex

import numpy as np
import pytest

import boxslice

# y = 2x and y = 3x + 1. With bars of 0.1, the end rows allow slopes within 0.1 of these.
FILES = {"old": "t (s),d (m)\n0,0\n1,2\n2,4\n", "new": "t (s),d (m)\n0,1\n1,4\n2,7\n"}
FIT = ("fit", "old.csv", "new.csv", "--y-err", "0.1")


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / f"{name}.csv").write_text(text)


def fitted(error, share):
    return boxslice.fit([boxslice.read_csv(f"{name}.csv", y_err=error) for name in FILES], share=share)


def test_each_data_set_has_a_line_and_an_equation(cli):
    _, out, _ = cli(*FIT, "--derive", "gain=a[new] - a[old]", "--format", "markdown", "--digits", "2")
    cells = [[cell.strip() for cell in line.split("|")[1:-1]] for line in out.splitlines()]
    assert out.startswith("**gain = ")
    assert ["data set", "rows", "a (m/s)", "b (m)"] in cells
    assert ["old", "3", "[1.9, 2.1]", "[-0.1, 0.1]"] in cells
    assert "Best fit for old: d = 2" in out
    assert "Best fit for new: d = 3" in out


def test_the_shared_parameters_lead(cli):
    _, out, _ = cli(*FIT[:-1], "1", "--share", "a")
    assert out.startswith("a = 2.5")
    assert out.splitlines()[1].startswith("Guaranteed if the model is right, all data sets have the same a")
    assert "a (shared)" in out


def test_a_conflict_names_each_row_in_its_own_data_set(cli):
    code, out, _ = cli(*FIT, "--share", "a")
    assert code == 1
    assert out.startswith("The data sets cannot share a")
    conflict = json.loads(cli(*FIT, "--share", "a", "--format", "json")[1])["conflict"]
    assert conflict["sets"] == ["old", "old", "new", "new"]
    assert set(conflict["rows"]) <= {1, 2, 3}
    assert "Rows {} and {} of old, and rows {} and {} of new".format(*conflict["rows"]) in out
    [row] = csv.DictReader(io.StringIO(cli(*FIT, "--share", "a", "--format", "csv")[1]))
    assert (row["sets"], row["shared"], row["conflict_sets"]) == ("old;new", "a", "old;old;new;new")
    assert row["conflict"].split() == list(map(str, conflict["rows"]))


def test_a_data_set_that_fails_alone_is_named(cli, tmp_path):
    (tmp_path / "new.csv").write_text("t (s),d (m)\n0,0\n1,2\n1,3\n2,4\n")
    assert cli(*FIT, "--share", "a")[1].startswith("No line passes through all rows of new")


@pytest.mark.parametrize("bars", [("--y-err", "0.1"), ("--y-err", "0.24"), ("--y-sd", "0.01")])
def test_suggested_commands_run(cli, bars):
    _, out, _ = cli(*FIT[:3], *bars, "--share", "a", "--param", "b[old]=-1:1")
    commands = [shlex.split(line)[1:] for line in out.splitlines() if line.startswith("    boxslice ")]
    assert commands
    assert {cli(*command)[0] for command in commands} <= {0, 1}


@pytest.mark.parametrize("form", ["table", "json", "csv", "markdown", "latex", "html"])
@pytest.mark.parametrize("error", ["0.1", "1"])
def test_hidden_variables_are_never_shown(cli, form, error):
    code, out, _ = cli(*FIT[:-1], error, "--share", "a", "--format", form)
    assert code in (0, 1)
    assert " in 0" not in out


def test_the_record_and_the_repr():
    result = fitted("1", ["a"])
    record = result.to_dict()
    assert (record["sets"], record["shared"], record["variables"]) == (["old", "new"], ["a"], ["x"])
    assert all(
        len(each["rows"]) == len(each["sets"]) and set(each["rows"]) <= {1, 2, 3} for each in record["witnesses"]
    )
    assert "data sets: old, new; shared: a" in repr(result)
    assert "('new', " in repr(fitted("0.1", ["a"]))


def test_the_picture_gives_each_data_set_its_own_curve():
    result = fitted("1", ["a"])
    [axes] = result.plot().axes
    curves = [line for line in axes.lines if len(line.get_xdata()) > 100]
    assert len({line.get_color() for line in curves}) == 2
    for line, name in zip(curves, FILES, strict=True):
        assert np.allclose(line.get_ydata(), result.best["a"] * line.get_xdata() + result.best[f"b[{name}]"])


def test_the_picture_numbers_conflicting_rows_as_their_files_do():
    [axes] = fitted("0.1", ["a"]).plot().axes
    assert len(axes.texts) == 4
    assert {text.get_text() for text in axes.texts} <= {"1", "2", "3"}
