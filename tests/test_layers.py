import ast
import subprocess
import sys
from pathlib import Path

from samples import PAPER

import boxslice

PACKAGE = Path(boxslice.__file__).parent
LAYERS = [
    "cli",
    "report",
    "analysis",
    "reading",
    "solvers",
    "results",
    "measurements",
    "formulas",
    "slicing",
    "arithmetic",
]


def depth(parts):
    return LAYERS.index(parts[0]) if parts[0] in LAYERS else len(LAYERS)


def imports():
    for path in PACKAGE.rglob("*.py"):
        parts = path.relative_to(PACKAGE).parts
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                yield parts, (*parts[: -node.level], *(node.module or "").split(".")), True
            elif isinstance(node, ast.ImportFrom | ast.Import):
                yield parts, tuple((getattr(node, "module", None) or node.names[0].name).split(".")), False


def test_imports_point_only_downward():
    entry_points = [("__init__.py",), ("__main__.py",)]
    upward = [
        (own, other)
        for own, other, inner in imports()
        if inner and own not in entry_points and depth(other) < depth(own)
    ]
    assert upward == []


def test_one_file_touches_mpmath():
    assert {own for own, other, inner in imports() if not inner and other[0] == "mpmath"} == {
        ("arithmetic", "enclosures.py")
    }


def test_a_small_fit_loads_nothing_heavy():
    program = f"import sys; from boxslice.cli.main import run; run(['fit', {str(PAPER)!r}]); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout.split()
    assert "mpmath" in loaded and not {"numpy", "matplotlib", "highspy"} & set(loaded)
