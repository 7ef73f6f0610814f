"""Times whole processes side by side, checks that their answers agree, and prints the ratios.

run.py [TOPIC]... runs only those topics. Set BENCH_DATA to a folder to keep the generated files.
"""

import compileall
import json
import os
import platform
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
    print(f"| {work} | {value:.3g}{unit} | {goal} | {detail} |", flush=True)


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


def start():
    imports = [PYTHON, "-c", "import click, rich, mpmath, numpy"]
    ours, theirs = side_by_side([BOXSLICE, "fit", data("line", 10)], imports, rounds=20)
    ratio("`fit`, 10 rows / importing click, rich, mpmath and NumPy", ours, theirs, 1.3)


def million():
    shapes = {
        "semicolons": "semicolons and decimal commas",
        "iso": "ISO timestamps",
        "nanoseconds": "19-digit timestamps",
    }
    plain, loaded, empty, formulas, *others = side_by_side(
        boxslice("fit", "line", 10**6),
        [PYTHON, "-c", LOADTXT, data("line", 10**6)],
        [BOXSLICE, "fit", data("spoilt", 10**6)],
        boxslice("fit", "arrhenius", 10**6, "--x", "1/x", "--y", "ln(y)"),
        *(boxslice("fit", shape, 10**6) for shape in shapes),
    )
    agree(plain, others[0], share=0)
    if "A line fits without" not in empty.output:
        sys.exit("the diagnosis did not name the spoilt rows")
    ratio("`fit`, 10⁶ rows / `numpy.loadtxt`", plain, loaded, 3)
    for words, run in zip([*shapes.values(), "formula columns"], [*others, formulas], strict=True):
        expect(run, status="bounded")
        ratio(f"`fit`, 10⁶ rows, {words} / plain", run, plain, 3 if run is formulas else 2)
    ratio("`fit`, 10⁶ rows, no line, with the diagnosis / plain", empty, plain, 2)


def highs():
    ours, theirs = side_by_side(boxslice("fit", "line", 10**6), peer("highs_line", data("line", 10**6)))
    agree(ours, theirs, share=0.01)
    ratio("the HiGHS script / `fit`, 10⁶ rows", theirs, ours, 25, at_least=True)


def huge():
    piped = ["sh", "-c", f"cat {shlex.quote(data('line', 10**7))} | {shlex.quote(BOXSLICE)} fit --format json"]
    small, *large = side_by_side(boxslice("fit", "line", 10**6), boxslice("fit", "line", 10**7), piped, rounds=3)
    agree(*large, share=0)
    for way, run in zip(("", ", piped"), large, strict=True):
        ratio(f"`fit`, 10⁷ rows{way} / 10⁶ rows", run, small, 12)
        report(f"`fit`, 10⁷ rows{way}: peak memory a row", run.memory / 10**7, 100, unit=" B")


def degenerate():
    for shape, words in (("touching", "touches the one solution"), ("edges", "is an edge")):
        sizes = (10**5, 2 * 10**5)
        plain, single, double = side_by_side(
            boxslice("fit", "line", 10**5), *(boxslice("fit", shape, size) for size in sizes), rounds=3
        )
        expect(single, status="bounded")
        ratio(f"`fit`, 10⁵ rows, every row {words} / plain", single, plain, 20)
        ratio("the same, twice the rows / once", double, single)


def outliers():
    for rows, name, target in ((10**5, "10⁵", 10), (10**6, "10⁶", 30)):
        ours, plain = side_by_side(boxslice("outliers", "planted", rows), boxslice("fit", "line", rows), rounds=3)
        expect(ours, count=rows // 5)
        ratio(f"`outliers`, {name} rows, 20% planted / `fit`", ours, plain, target)


def milp():
    boxes = {"a rough box": "0 4 -100 100", "a box close around the answer": "1.9 2.1 -20 30"}
    peers = (peer("milp_outliers", data("planted", 3000), *box.split()) for box in boxes.values())
    ours, *others = side_by_side(boxslice("outliers", "planted", 3000), *peers)
    for words, theirs in zip(boxes, others, strict=True):
        expect(ours, count=theirs.answer["count"])
        ratio(f"`scipy.optimize.milp`, given {words} / `outliers`, 3,000 rows", theirs, ours, 25, at_least=True)


def tangent():
    plain, straight, longest = side_by_side(
        boxslice("fit", "line", 10**6),
        boxslice("tangent", "line", 10**6, "--sort-x"),
        boxslice("tangent", "bent", 10**6, "--sort-x", "--longest"),
        rounds=3,
    )
    agree(plain, straight, share=0)
    expect(longest, status="bounded")
    ratio("`tangent --sort-x`, 10⁶ rows / `fit`", straight, plain, 3)
    ratio("`tangent --sort-x --longest`, 10⁶ rows / `fit`", longest, plain, 10)


def models():
    cubic = boxslice("fit", "cubic", 10**4, "--model", "a*x^3 + b*x^2 + c*x + d")
    ours, theirs = side_by_side(cubic, peer("highs_cubic", data("cubic", 10**4)))
    agree(ours, theirs)
    ratio("a cubic, 10⁴ rows / the HiGHS script", ours, theirs, 1)
    decay = boxslice("fit", "decay", 51, "--model", "A*exp(-x/tau)", "--param", "A=0:10", "--param", "tau=0.01:100")
    ours, line, theirs = side_by_side(
        decay, [BOXSLICE, "fit", data("line", 10)], peer("codac_decay", data("decay", 51), "1e-2")
    )
    agree(ours, theirs, share=2e-3)
    ratio("an exponential, 51 rows / a line, 10 rows", ours, line, 10)
    ratio("the same / Codac's paving with boxes of 1e-2", ours, theirs)
    ratio("the same / Codac's paving with boxes of 3e-5", ours, once(peer("codac_decay", data("decay", 51), "3e-5")))


def two_decays():
    limits = ("A0=0:2", "A1=0:2", "tau1=0.1:1.5", "A2=0:2", "tau2=1.5:10")
    options = [word for limit in limits for word in ("--param", limit)]
    run = once(boxslice("fit", "two_decays", 51, "--model", "A0 + A1*exp(-x/tau1) + A2*exp(-x/tau2)", *options))
    hull = ", ".join(f"{name} {hi - lo:.2g}" for name, (lo, hi) in run.answer["hull"].items())
    detail = (
        f"{run.answer['status']}, within {run.answer.get('within') or float('inf'):.2g} of the width; widths {hull}"
    )
    report("two exponentials and an offset, 51 rows", run.seconds, unit=" s", detail=detail)


def plot():
    large, small, large_drawn, small_drawn = side_by_side(
        *(
            boxslice("fit", "line", rows, *more)
            for more in ([], ["--plot", str(FOLDER / "fit.png")])
            for rows in (10**6, 10)
        )
    )
    added = (Run(drawn.seconds - bare.seconds, 0, "") for drawn, bare in ((large_drawn, large), (small_drawn, small)))
    ratio("the time that `--plot` adds, 10⁶ rows / 10 rows", *added, 3)


TOPICS = (start, million, highs, huge, degenerate, outliers, milp, tangent, models, two_decays, plot)

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - {topic.__name__ for topic in TOPICS}:
        sys.exit(f"no topic {unknown.pop()}. Choose from {', '.join(topic.__name__ for topic in TOPICS)}")
    # As pip does for an installed package, and has done for the peers.
    compileall.compile_dir(HERE.parent / "boxslice", quiet=1)
    with tempfile.TemporaryDirectory() as scratch:
        FOLDER = Path(os.environ.get("BENCH_DATA", scratch))
        print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores\n")
        print("| work | measured | target | detail |\n|---|---|---|---|")
        for topic in TOPICS:
            if topic.__name__ in sys.argv[1:] or not sys.argv[1:]:
                topic()
