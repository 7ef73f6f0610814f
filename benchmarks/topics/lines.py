"""Straight lines: start-up, size, hard cases, outliers, runs and pictures."""

import shlex
import sys

from timing import (
    BOXSLICE,
    FOLDER,
    LOADTXT,
    PYTHON,
    Run,
    agree,
    boxslice,
    data,
    expect,
    peer,
    ratio,
    report,
    side_by_side,
)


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
    ratio("`fit`, 10⁶ rows / `numpy.loadtxt`", plain, loaded, 1.5)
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
    ratio("`tangent --sort-x`, 10⁶ rows / `fit`", straight, plain, 1.5)
    ratio("`tangent --sort-x --longest`, 10⁶ rows / `fit`", longest, plain, 10)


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


def many():
    whole, grouped = side_by_side(
        boxslice("fit", "groups", 10**4, "--x", "x", "--y", "y"), boxslice("fit", "groups", 10**4, "--by", "run")
    )
    ratio("`fit --by`, 100 groups of 100 rows / the same file ungrouped", grouped, whole, 4)
    one, plate = side_by_side(
        *(boxslice("fit", "plate", 100, "--x", "x", "--y", y, "--y-err", "1") for y in ("w1", "w1:w96"))
    )
    expect(plate, status="bounded")
    ratio("`fit`, 96 `--y` columns of 100 rows / one column", plate, one, 4)


def time_limit():
    quartic = ("--model", "a*x^4 + b*x^3 + c*x^2 + d*x + e")
    for words, command, shape, rows, options in (
        ("`predict` at each of 10⁴ rows, every row an edge", "predict", "edges", 10**4, ()),
        ("`predict` at each of 10⁴ rows, a quartic", "predict", "cubic", 10**4, quartic),
        ("`fit`, a parabola on 10⁵ rows with x bars", "fit", "line", 10**5, ("--model", "a*x^2 + b*x + c")),
        ("`fit`, 3·10⁵ rows, every row an edge", "fit", "edges", 3 * 10**5, ()),
    ):
        reading, limited = side_by_side(
            [PYTHON, "-c", "import boxslice, sys; boxslice.read_csv(sys.argv[1])", data(shape, rows)],
            boxslice(command, shape, rows, "--time-limit", "1", *options),
            rounds=3,
        )
        overrun = max(limited.seconds - reading.seconds - 1, 0)
        report(f"{words}: time past `--time-limit 1` and reading", overrun, 1, unit=" s")


TOPICS = (start, many, time_limit, million, highs, huge, degenerate, outliers, milp, tangent, plot)
