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


@pytest.mark.parametrize(
    "words",
    [
        "fit sample_data/no_line.csv --param b=0:1 --lsq",
        "fit sample_data/noisy.csv --confidence 95% --model a*x^2+b*x+c --require a<1",
        "fit sample_data/drift.csv --x load --y output --y-sd 0.01 --by run --share a",
        "predict sample_data/noisy.csv --confidence 95% --reading 90 --at-x 3 --lsq",
        "outliers sample_data/triplicates.csv --trials T1:T3 --confidence 95%",
        "tangent sample_data/decay.csv --curvature 4",
        "segments sample_data/glass.csv --confidence 95% --windows 60:100,140:180",
        "monitor sample_data/tank.csv --y-sd 0.2 --patience 3 --at-y 50",
        "linearity sample_data/load_cell.csv --limit 0.1%",
    ],
)
def test_the_reference_has_every_json_key(words, cli, beside_samples):
    named = set(re.findall(r"\w+", " ".join(re.findall("`([^`]*)`", (ROOT / "docs/reference.md").read_text("utf-8")))))
    records = cli(*words.split(), "--format", "json").records
    assert records and {key for record in records for key in (*record, *record.get("noise", ()))} <= named


def test_the_library_page_has_every_public_name():
    page = (ROOT / "docs" / "library.md").read_text("utf-8")
    assert [name for name in boxslice.__all__ if f"`{name}" not in page] == []


def test_links_lead_somewhere():
    for page in PAGES:
        for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            path = page.parent / target if target else page
            assert path.exists(), (page, target)
            headings = re.findall("^#+ (.*)", path.read_text("utf-8"), re.MULTILINE) if anchor else []
            assert not anchor or anchor in ["-".join(re.findall(r"[\w-]+", each.lower())) for each in headings], anchor
