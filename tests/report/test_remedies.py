import random
import shlex

import pytest
from samples import ROOT

SAMPLES = ROOT / "sample_data"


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
    [["bars.csv"], ["bare.csv", "--y-err", "0.3"], ["bare.csv", "--y-err", "0.01"], ["bars.csv", "--scale", "0.1"]],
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
    tolerance, noise, *others = suggested(ran.err)
    assert (ran.code, ran.out) == (2, "") and "--y-err" in tolerance and "--confidence" in noise
    assert [other[0] for other in others] == ["linearity"] * (command == "fit")
    assert all(cli(*each).code == 0 and "1-8" in each for each in (tolerance, noise, *others))


def test_many_columns_without_bars_are_refused_once(cli):
    ran = cli("fit", SAMPLES / "wells.csv", "--y", "A1:A3")
    assert ran.err.count("--confidence 95%") == 1 and "A2 and A3" in ran.err


@pytest.mark.parametrize("command", [["fit"], ["predict", "--at-x", "1"]])
def test_a_fragile_hull_does_not_lead(cli, command):
    ran = cli(*command, stdin="x,y,dy\n0,0,1\n1,1.95,1\n2,0,1\n")
    assert "fragile" in ran.out.splitlines()[0] and "kind to report" not in ran.out
    assert "--confidence" in suggested(ran.out)[0]
