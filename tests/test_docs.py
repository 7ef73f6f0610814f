"""The docs run as written, and name everything that the product offers."""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from samples import ROOT

import boxslice
from boxslice.cli.main import boxslice as group

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLE = re.compile(r"```console\n\$ (.*)\n((?:(?!```).*\n)*)```")
PATH = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"


@pytest.fixture
def beside_samples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "sample_data", tmp_path / "sample_data")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("page", "command", "shown"),
    [
        pytest.param(page, *example, id=f"{page.stem}-{number}")
        for page in PAGES
        for number, example in enumerate(EXAMPLE.findall(page.read_text("utf-8")), 1)
    ],
)
def test_a_command_prints_what_the_docs_show(page, command, shown, beside_samples):
    for tool in {"jq", "parallel"} & set(command.split()):
        if not shutil.which(tool, path=PATH):
            pytest.skip(f"{tool} is not installed")
    environment = os.environ | {"PATH": PATH, "PYTHONUTF8": "1", "COLUMNS": "", "PARALLEL": "--will-cite"}
    printed = subprocess.run(
        ["bash", "-c", command], env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8"
    ).stdout
    assert "Traceback" not in printed
    # "..." stands for digits that depend on the route of a search.
    matches = doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS)
    if not matches and os.environ.get("BOXSLICE_REWRITE_DOCS"):
        text = page.read_text("utf-8").replace(f"$ {command}\n{shown}```", f"$ {command}\n{printed}```")
        page.write_text(text, "utf-8")
    assert matches, printed


@pytest.mark.parametrize(
    "page", [page for page in PAGES if ">>>" in page.read_text("utf-8")], ids=lambda page: page.stem
)
def test_the_python_examples(page, beside_samples):
    assert doctest.testfile(str(page), module_relative=False, encoding="utf-8").failed == 0


def test_the_reference_has_every_command_and_option():
    reference = (ROOT / "docs" / "reference.md").read_text("utf-8")
    for name, command in group.commands.items():
        assert f"boxslice {name}" in reference
        for parameter in command.params:
            if parameter.param_type_name == "option" and not parameter.hidden:
                assert re.search(rf"`{parameter.opts[0]}[ `]", reference), parameter.opts


def test_the_library_page_has_every_public_name():
    page = (ROOT / "docs" / "library.md").read_text("utf-8")
    assert [name for name in boxslice.__all__ if f"`{name}" not in page] == []


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\(([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), (page, target)
