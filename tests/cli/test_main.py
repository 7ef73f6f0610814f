import shlex
import sys

import pytest
from samples import PAPER

from boxslice.cli import commands
from boxslice.cli.commands import fit
from boxslice.cli.main import boxslice

NEW_COMMAND = """
from boxslice.cli.main import PICTURE_OPTIONS, define

@define("count", "How many files?", refuses={PICTURE_OPTIONS: "there is nothing to draw"})
def command(options):
    print(len(options.files), options.reading.y_err)
    return 0
"""


def test_a_new_file_is_a_new_command(cli, tmp_path, monkeypatch):
    (tmp_path / "count.py").write_text(NEW_COMMAND)
    monkeypatch.setattr(commands, "__path__", [*commands.__path__, str(tmp_path)])
    try:
        assert "count How many files?" in cli("--help").words
        assert cli("count", "a", "b", "--y-err", "2%").out == "2 2%\n"
        assert cli("count", "--title", "T") == (
            2,
            "",
            "Error: count does not take --title: there is nothing to draw.\n",
        )
        assert "--plot" not in cli("count", "--help").out
    finally:
        del sys.modules[f"{commands.__name__}.count"]


@pytest.mark.parametrize("name", boxslice.commands)
def test_help_has_examples_that_parse(cli, name):
    examples = [line for line in cli(name, "--help").out.splitlines() if f"boxslice {name} " in line][1:]
    assert len(examples) >= 2
    for example in examples:
        words = shlex.split(example.partition(f"boxslice {name} ")[2].partition(" | ")[0].partition(" > ")[0])
        assert boxslice.commands[name].make_context(name, words).params


def test_help_starts_with_what_most_people_need(cli):
    text = cli("fit", "--help").out
    order = ["Most often needed", "\n  --y-err", "\n  --model", "\n  --y-sd", "\n  --kind", "\n  --trace"]
    assert sorted(order, key=text.index) == order


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([PAPER], "a command must come before the file"),
        (["plot"], "Choose from fit, predict"),
        (["__init__"], "there is no command"),
        (["fit", PAPER, "--at-x", 3], "It is an option of predict"),
        (["fit", PAPER, "-x", 1], "two dashes"),
        (["fit", PAPER, "-o", "out.txt"], "> FILE"),
        (["fit", PAPER, "--y-err", 1, "cm"], "quotes if it holds a space"),
        (["fit", PAPER, "--param", "a>0"], "a=0:inf"),
        (["predict", PAPER, "--at-y", "0-1"], "4.9:5.1"),
        (["fit", PAPER, "--title", "Spring"], "Add --plot"),
    ],
)
def test_a_newcomers_slip_is_named(cli, arguments, words):
    ran = cli(*arguments)
    assert ran.code == 2 and words in ran.err


def test_an_internal_error_is_no_answer(cli, monkeypatch):
    monkeypatch.delenv("BOXSLICE_DEBUG")
    monkeypatch.setattr(fit, "fit", lambda *_, **__: 1 / 0)
    ran = cli("fit", PAPER)
    assert ran.code == 4 and not ran.out and "Traceback" not in ran.err
