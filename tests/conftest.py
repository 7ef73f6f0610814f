import io
import json
import os
import sys
from typing import NamedTuple

import pytest

from boxslice.cli.main import run
from boxslice.errors import IN_COMMAND
from boxslice.measurements import rows
from boxslice.reading import blocks, exact_rows, job
from boxslice.reading.sources import source
from boxslice.solvers.line import longest, screen

# BOXSLICE_SEEDS=20 runs every property test on twenty times as many seeds.
MORE_SEEDS = int(os.environ.get("BOXSLICE_SEEDS", "1"))


class Ran(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def records(self):
        return [json.loads(line) for line in self.out.splitlines()]

    @property
    def words(self):
        return " ".join(self.out.split())


def pytest_generate_tests(metafunc):
    if marker := metafunc.definition.get_closest_marker("seeds"):
        metafunc.parametrize("seed", range(marker.args[0] * MORE_SEEDS))


@pytest.fixture(autouse=True)
def wording(request):
    """Messages are checked as the command words them, but for the tests of the library and of the manual."""
    token = IN_COMMAND.set(request.path.parent.name != "library" and request.path.name != "test_docs.py")
    yield
    IN_COMMAND.reset(token)


@pytest.fixture
def cli(capsys, monkeypatch):
    """Runs the command in this process."""
    monkeypatch.setenv("BOXSLICE_DEBUG", "1")
    monkeypatch.delenv("COLUMNS", raising=False)

    def invoke(*arguments, stdin=b""):
        data = stdin.encode() if isinstance(stdin, str) else stdin
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
        return Ran(run([str(argument) for argument in arguments]), *capsys.readouterr())

    return invoke


@pytest.fixture
def force_large(monkeypatch):
    """Call it, and from then on small data take the paths for large data, in small blocks."""

    def force():
        for module in (rows, job, exact_rows):
            monkeypatch.setattr(module, "FEW_ROWS", 0)
        monkeypatch.setattr(rows, "CHUNK_ROWS", 16)
        monkeypatch.setattr(longest, "CHUNK_ROWS", 16)
        monkeypatch.setattr(screen, "FEW_CORNERS", 1)
        monkeypatch.setattr(screen, "MANY_CORNERS", 3)
        monkeypatch.setattr(blocks, "BULK_BARS", 0)
        monkeypatch.setattr(blocks, "FEWEST_BULK_LINES", 0)
        monkeypatch.setattr(source, "CHUNK_BYTES", 200)

    return force
