"""Times whole processes side by side, checks that their answers agree, and prints the ratios."""

import json
import os
import shlex
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).parent
PYTHON, BOXSLICE = sys.executable, str(Path(sys.executable).with_name("boxslice"))
LOADTXT = "import numpy, sys; numpy.loadtxt(sys.argv[1], delimiter=',', skiprows=1)"
_SCRATCH = tempfile.TemporaryDirectory()
FOLDER = Path(os.environ.get("BENCH_DATA", _SCRATCH.name))


class Run(NamedTuple):
    seconds: float
    memory: int
    output: str

    @property
    def answer(self):
        return json.loads(self.output.splitlines()[-1])  # HiGHS may print lines of its own


def once(command):
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        child = subprocess.Popen(command, stdout=output, stderr=errors, stdin=subprocess.DEVNULL)
        _, status, usage = os.wait4(child.pid, 0)
        seconds, child.returncode = time.perf_counter() - start, os.waitstatus_to_exitcode(status)
        if child.returncode not in ((0, 1, 3) if command[0] == BOXSLICE else (0,)):
            errors.seek(0)
            sys.exit(f"{shlex.join(command)} failed:\n{errors.read()[-1000:]}")
        output.seek(0)
        return Run(seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024), output.read())


def side_by_side(*commands, rounds=5):
    """The quickest run of each, taken in turns. A command that takes over five seconds runs once."""
    runs = [[once(command)] for command in commands]
    for _ in range(rounds - 1):
        for command, own in zip(commands, runs, strict=True):
            if own[0].seconds < 5:
                own.append(once(command))
    return [min(own) for own in runs]


def data(shape, rows):
    path = FOLDER / f"{shape}_{rows}.csv"
    if not path.exists():
        subprocess.run([PYTHON, HERE / "make_data.py", shape, str(rows), path], check=True)
    return str(path)


def boxslice(command, shape, rows, *options):
    return [BOXSLICE, command, data(shape, rows), "--format", "json", *options]


def peer(name, *arguments):
    return [PYTHON, str(HERE / "peers" / f"{name}.py"), *arguments]


def report(work, value, target=None, at_least=False, detail="", unit="×"):
    met = target is None or (value >= target if at_least else value <= target)
    goal = "" if target is None else f"{'≥' if at_least else '≤'} {target}{unit}{'' if met else ', MISSED'}"
    print(f"| {work} | {value:.{2 if value < 1 else 3}g}{unit} | {goal} | {detail} |", flush=True)


def ratio(work, first, second, target=None, at_least=False):
    report(work, first.seconds / second.seconds, target, at_least, f"{first.seconds:.2f} s / {second.seconds:.2f} s")


def agree(ours, theirs, share=1e-3):
    for name, (lo, hi) in ours.answer["hull"].items():
        if any(
            abs(mine - other) > share * (hi - lo)
            for mine, other in zip((lo, hi), theirs.answer["hull"][name], strict=True)
        ):
            sys.exit(f"the hulls of {name} disagree: {ours.answer['hull']} and {theirs.answer['hull']}")


def expect(run, **values):
    if any(run.answer[key] != value for key, value in values.items()):
        sys.exit(f"expected {values}, but got {run.output[:400]}")
