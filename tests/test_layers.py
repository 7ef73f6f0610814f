import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest
from samples import PAPER

import boxslice

PACKAGE = Path(boxslice.__file__).parent
LAYERS = [
    "__main__",
    "cli",
    "library",
    "report",
    "analysis",
    "reading",
    "solvers",
    "results",
    "measurements",
    "formulas",
    "slicing",
    "arithmetic",
    "checker",
    "errors",
]
STAGES = ["roles", "cells", "layout", "sources"]  # a plan is made of the bar specs that read cells
# A result's convenience methods load what they need when they are called.
CONVENIENCES = ("report.document", "report.plot.figure", "library.frames", "analysis.predict", "analysis.residuals")
UPWARD = {("results.result", module) for module in (*CONVENIENCES, "results.commands")}


def module_of(path):
    return ".".join(path.relative_to(PACKAGE).with_suffix("").parts)


def imports(path):
    """Every module that the file names, wherever in it: those of the package first, and then the others."""
    own, others = set(), set()
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            named = [base.with_suffix(".py"), *(base / f"{alias.name}.py" for alias in node.names)]
            own |= {module_of(each) for each in named if each.is_file()}
        elif isinstance(node, ast.ImportFrom):
            others.add(node.module)
        elif isinstance(node, ast.Import):
            others |= {alias.name for alias in node.names}
    return own, others


MODULES = {module_of(path): imports(path) for path in PACKAGE.rglob("*.py") if path != PACKAGE / "__init__.py"}
EDGES = {(module, other) for module, (own, _) in MODULES.items() for other in own} - UPWARD


def layer(module):
    return module.split(".")[0]


def test_every_package_has_its_layer():
    assert {layer(module) for module in MODULES} == set(LAYERS)
    assert not any(other.startswith("boxslice") for _, others in MODULES.values() for other in others)


def test_imports_point_only_downward():
    assert [edge for edge in EDGES if LAYERS.index(layer(edge[1])) < LAYERS.index(layer(edge[0]))] == []


def test_the_readers_stages_import_only_earlier_ones():
    def stage(module):
        folder = module.split(".")[1]
        return STAGES.index(folder) if folder in STAGES else len(STAGES) if folder == "options" else -1

    inside = [edge for edge in EDGES if layer(edge[0]) == layer(edge[1]) == "reading"]
    assert [edge for edge in inside if stage(edge[1]) < stage(edge[0])] == []


def test_nothing_imports_in_a_circle():
    graph = {module: [other for own, other in EDGES if own == module] for module in MODULES}
    assert len(list(TopologicalSorter(graph).static_order())) == len(MODULES)


def test_no_question_knows_a_solver():
    into_solvers = [edge for edge in EDGES if layer(edge[1]) == "solvers" != layer(edge[0])]
    # Runs and bands exist only for lines, so the questions about them go to that solver.
    of_lines = {f"solvers.line.{name}" for name in ("runs", "live_run", "longest", "band")} | {
        "solvers.linear.parabola"
    }
    # Under noise, the best fit is part of posing the problem.
    allowed = of_lines | {module for module in MODULES if module.startswith("solvers.least_squares.")}
    deep = {edge for edge in into_solvers if edge[1].count(".") > 1 and edge[1] not in allowed}
    assert [edge for edge in into_solvers if layer(edge[0]) != "analysis" or edge in deep] == []


def test_least_squares_stands_above_the_other_solvers():
    users = {own for own, other in EDGES if other.startswith("solvers.least_squares.") and layer(own) == "solvers"}
    assert {module.split(".")[1] for module in users} == {"joint", "least_squares", "solve"}


def test_no_package_shadows_a_public_name():
    assert not set(LAYERS) & set(boxslice.__all__)


def test_one_file_touches_mpmath():
    touching = {module for module, (_, others) in MODULES.items() if "mpmath" in map(layer, others)}
    assert touching == {"arithmetic.enclosures"}


def test_the_checker_imports_only_the_standard_library():
    own, others = MODULES["checker"]
    assert not own and set(map(layer, others)) <= sys.stdlib_module_names


@pytest.mark.parametrize(("words", "needed"), [(["fit", str(PAPER)], {"mpmath"}), (["--help"], set())])
def test_a_small_job_loads_only_what_it_needs(words, needed):
    program = f"import sys; from boxslice.cli.main import run; run({words!r}); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout.split()
    assert {"mpmath", "numpy", "matplotlib", "highspy", "python_calamine"} & set(loaded) == needed
    assert len([name for name in loaded if layer(name) == "boxslice"]) <= 80
