"""Calibration: linearity, and readings converted by a saved fit."""

import json
import random
import shlex
import sys
from fractions import Fraction

from timing import BOXSLICE, FOLDER, boxslice, expect, once, ratio, report, side_by_side

MODELS = {
    "a cubic": ("cubic", 100, (3, 30), "a*x^3 + b*x^2 + c*x + d", ""),
    "a decay": ("decay", 30, (0.4, 0.98), "A*exp(-x/tau)", "A=0:10 tau=0.1:10"),
    "a logistic": ("logistic", 12, (0.2, 2.5), "d + (a - d)/(1 + (x/c)^b)", "a=-1:1 b=0.5:5 c=1:100 d=1:10"),
}


def logistic_file():
    """Standards that double, as in an immunoassay."""
    rows = (f"{2.0**step:g},{3 - 2.9 / (1 + (2.0**step / 12) ** 1.2):.2f},0.02\n" for step in range(-2, 10))
    (FOLDER / "logistic_12.csv").write_text("x,y,y_radius\n" + "".join(rows))


def readings(count, lo, hi):
    path = FOLDER / f"readings_{count}_{lo}_{hi}.csv"
    if not path.exists():
        rng = random.Random(0)
        with path.open("w") as file:
            file.write("sample,y\n")
            file.writelines(f"{number},{rng.uniform(lo, hi):.5f}\n" for number in range(count))
    return str(path)


def saved(shape, rows, *options):
    path = str(FOLDER / f"{shape}_{rows}.json")
    once(boxslice("fit", shape, rows, *options, "--save", path))
    return path


def last_line(*command):
    """Only that is kept, since a child's peak memory starts from that of this process."""
    return ["bash", "-c", f"set -o pipefail; {shlex.join(command)} | tail -1"]


def linearity():
    plain, *runs = side_by_side(
        boxslice("fit", "line", 10**6), boxslice("linearity", "line", 10**6), boxslice("linearity", "bent", 10**6)
    )
    for words, run in zip(("straight", "bent"), runs, strict=True):
        expect(run, status="bounded")
        ratio(f"`linearity`, 10⁶ {words} rows / `fit`", run, plain, 2)


def apply_line():
    fitted = saved("line", 10**6)
    report("`fit --save`, 10⁶ rows: the file's size", (FOLDER / fitted).stat().st_size / 1000, unit=" kB")
    commands = [
        last_line(BOXSLICE, "apply", fitted, readings(count, 7, 2005), *options)
        for count, options in (
            (10**6, ["--y-err", "0.5"]),
            (10**6, ["--y-err", "0"]),
            (10**6, ["--y-err", "0.5", "--format", "json"]),
        )
    ]
    plain, *runs = side_by_side(boxslice("fit", "line", 10**6), *commands, rounds=3)
    expect(runs[2], row=10**6)
    for words, run in zip(("", ", exact", ", as JSON"), runs, strict=True):
        ratio(f"`apply`, 10⁶ readings{words} / `fit`, 10⁶ rows", run, plain, 5)
    more = once(last_line(BOXSLICE, "apply", fitted, readings(4 * 10**6, 7, 2005), "--y-err", "0.5"))
    report("`apply`: peak memory, 4·10⁶ readings / 10⁶", more.memory / runs[0].memory, 1.1)


def apply_model():
    logistic_file()
    for words, (shape, rows, span, model, limits) in MODELS.items():
        options = ["--model", model, *(f"--param={limit}" for limit in limits.split())]
        command = [BOXSLICE, "apply", saved(shape, rows, *options), readings(1000, *span), "--y-err", "0"]
        fit, run = side_by_side(boxslice("fit", shape, rows, *options), command, rounds=3)
        ratio(f"`apply`, 1,000 readings by {words} / its `fit`", run, fit, 10)
        sample = [line.split(",") for line in run.output.splitlines()[1::100]]
        predicted = once(boxslice("predict", shape, rows, *options, *(f"--at-y={cells[1]}" for cells in sample)))
        widths = []
        for cells, line in zip(sample, predicted.output.splitlines(), strict=True):
            (lo, hi), (low, high) = map(Fraction, cells[2:4]), json.loads(line)["hull"]["x"]
            if max(lo - low, high - hi) > (high - low) / 400:  # predict's own ends may be a little too far out
                sys.exit(f"apply and predict disagree: {cells} and {line}")
            widths.append(float(hi - lo) / (high - low))
        report(f"`apply` by {words}: its widest bound / `predict`'s, of ten", max(widths), 1.05)


TOPICS = (linearity, apply_line, apply_model)
