"""Many data sets: fitted apart on several cores, and together with shared parameters."""

import random

from timing import BOXSLICE, FOLDER, agree, expect, peer, ratio, side_by_side

# The default tolerance of a search, with room for that of lmfit's root finder.
_SHARE = 0.01
_DOSES = [10 ** (-2 + 4 * step / 7) for step in range(8)] * 3
_CURVE = ("--x", "dose", "--y", "response", "--curve", "dose-response", "--confidence", "95%")


def _doses(curves):
    """A file of noisy dose-response curves of 24 rows, which differ in their EC50."""
    path, rng, rows = FOLDER / f"doses_{curves}.csv", random.Random(0), ["drug,dose,response\n"]
    for drug in range(curves):
        ec50 = 2 ** rng.uniform(-1, 1)
        rows += [f"{drug},{x:.8g},{rng.gauss(5 + 95 / (1 + (x / ec50) ** 1.2), 3):.8g}\n" for x in _DOSES]
    path.write_text("".join(rows))
    return str(path)


def _lines(count):
    """A file of lines of 20 rows with hard limits, which differ in their intercept."""
    path, rng = FOLDER / f"parallel_{count}.csv", random.Random(0)
    rows = (f"{run},{x},{2 * x + run + rng.uniform(-0.45, 0.45):.5f}\n" for run in range(count) for x in range(20))
    path.write_text("run,x,y\n" + "".join(rows))
    return str(path)


def _fit(path, *options):
    return [BOXSLICE, "fit", path, "--format", "json", *options]


def plate_of_curves():
    path = _doses(96)
    pooled = _fit(path, *_CURVE, "--each", "--by", "drug")
    ours, serial, theirs = side_by_side(pooled, [*pooled, "--jobs", "1"], peer("lmfit_groups", path))
    for mine, other in zip(ours.output.splitlines(), theirs.output.splitlines(), strict=True):
        expect(ours._replace(output=mine), status="bounded")
        agree(ours._replace(output=mine), theirs._replace(output=other), _SHARE)
    ratio("96 dose-response curves of 24 rows / a loop of lmfit", ours, theirs, 1)
    ratio("the same / `--jobs 1`", ours, serial)


def shared_plateaus():
    two, one = side_by_side(_fit(_doses(2), *_CURVE, "--by", "drug", "--share", "start,end"), _fit(_doses(1), *_CURVE))
    for run in (two, one):
        expect(run, status="bounded")
    ratio("two such curves that share `start` and `end` / one curve", two, one, 10)


def shared_slope():
    command = _fit(_lines(20), "--x", "x", "--y", "y", "--y-err", "0.5", "--by", "run")
    together, apart = side_by_side([*command, "--share", "a"], command)
    expect(together, status="bounded")
    ratio("20 lines that share a slope / the same fitted apart", together, apart, 5)


TOPICS = (plate_of_curves, shared_plateaus, shared_slope)
