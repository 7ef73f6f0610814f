import os

import pytest
from samples import PAPER

from boxslice.cli.files import expanded, guard_outputs
from boxslice.cli.main import boxslice
from boxslice.cli.options import OUTPUT_FILE
from boxslice.errors import InputError

WRITERS = [
    (name, option.opts[0])
    for name, command in boxslice.commands.items()
    for option in command.params
    if option.type is OUTPUT_FILE and not option.hidden
]


@pytest.mark.parametrize(("command", "flag"), WRITERS)
@pytest.mark.parametrize("link", [None, os.symlink, os.link])
def test_no_option_overwrites_the_input(cli, tmp_path, command, flag, link):
    data = target = tmp_path / "data.svg"
    data.write_bytes(PAPER.read_bytes())
    if link:
        link(data, target := tmp_path / "link.svg")
    ran = cli(command, data, flag, target)
    assert (ran.code, ran.out) == (2, "") and f'{flag} "{target}" would overwrite the input' in ran.err
    assert data.read_bytes() == PAPER.read_bytes()


@pytest.mark.parametrize(("stream", "mode"), [("stdin", "r"), ("stdout", "a"), ("stderr", "a")])
def test_nor_a_file_that_a_stream_is_redirected_to(tmp_path, monkeypatch, stream, mode):
    (path := tmp_path / "data.png").touch()
    with path.open(mode) as redirected, monkeypatch.context() as patch, pytest.raises(InputError, match="standard"):
        patch.setattr(f"sys.{stream}", redirected)
        guard_outputs({"--plot": str(path)}, [])


def test_two_options_cannot_write_one_new_file(tmp_path):
    with pytest.raises(InputError, match="the file that --plot writes"):
        guard_outputs({"--plot": f"{tmp_path}/new.svg", "--save": f"{tmp_path}/./new.svg"}, [])


def test_patterns_are_expanded_only_where_the_shell_does_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("b.csv", "a.csv", "[a].csv"):
        (tmp_path / name).touch()
    assert expanded(["?.csv", "[a].csv", "*.txt", "-"], shell_expands=False) == (
        "a.csv",
        "b.csv",
        "[a].csv",
        "*.txt",
        "-",
    )
    assert expanded(["?.csv"], shell_expands=True) == ("?.csv",)


def test_click_is_told_to_expand_no_formula(cli, monkeypatch):
    settings = {}
    monkeypatch.setattr(boxslice, "main", lambda *_, **given: settings.update(given))
    cli("fit")
    assert settings["windows_expand_args"] is False
