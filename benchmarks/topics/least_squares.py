"""Noisy curves with no limits and no starting values, beside lmfit started at the truth."""

import math
import random
from typing import NamedTuple

from timing import BOXSLICE, FOLDER, agree, expect, peer, ratio, side_by_side

# The default tolerance of a search, with room for that of lmfit's root finder.
_SHARE = 0.01


class Noisy(NamedTuple):
    """Normal noise around a curve. The file does not state its σ."""

    model: str
    truth: dict
    xs: list
    sigma: float

    def commands(self, name):
        """Ours, and lmfit's."""
        path, rng = FOLDER / f"noisy_{name.replace(' ', '_')}_{len(self.xs)}.csv", random.Random(0)
        formula, names = compile(self.model.replace("^", "**"), "model", "eval"), vars(math) | self.truth
        rows = (f"{x:.8g},{rng.gauss(eval(formula, names, {'x': x}), self.sigma):.8g}\n" for x in self.xs)
        path.write_text("x,y\n" + "".join(rows))
        return (
            [BOXSLICE, "fit", str(path), "--confidence", "95%", "--each", "--model", self.model, "--format", "json"],
            peer("lmfit_intervals", str(path), self.model, *(f"{key}={value}" for key, value in self.truth.items())),
        )


def evenly(first, last, rows):
    return [first + (last - first) * row / (rows - 1) for row in range(rows)]


def decay(rows):
    return Noisy("A*exp(-k*x) + c", {"A": 5, "k": 0.4, "c": 1}, evenly(0, 10, rows), 0.1)


EVERYDAY = {
    "Michaelis-Menten": Noisy("V*x/(K + x)", {"V": 200, "K": 0.06}, [0.02, 0.06, 0.11, 0.22, 0.56, 1.1] * 2, 10),
    "a decay with an offset": decay(50),
    "a dose-response curve": Noisy(
        "bottom + (top - bottom)/(1 + (x/ec50)^hill)",
        {"bottom": 5, "top": 100, "ec50": 1, "hill": 1.2},
        [10**power for power in evenly(-2, 2, 8)] * 3,
        3,
    ),
    "a Gaussian peak": Noisy("A*exp(-0.5*((x - m)/w)^2)", {"A": 10, "m": 52, "w": 4}, evenly(30, 70, 100), 0.3),
    "a damped sine": Noisy("A*exp(-k*x)*sin(w*x + p)", {"A": 3, "k": 0.25, "w": 4, "p": 0.6}, evenly(0, 10, 200), 0.1),
}


def _checked(ours, theirs):
    expect(ours, status="bounded")
    agree(ours, theirs, _SHARE)
    return ours, theirs


def everyday_curves():
    for name, curve in EVERYDAY.items():
        ratio(f"{name}, {len(curve.xs)} rows / lmfit", *_checked(*side_by_side(*curve.commands(name))), 0.7)


def long_decay():
    runs = side_by_side(*decay(10**5).commands("decay"), decay(2 * 10**5).commands("decay")[0])
    ours, theirs, doubled = runs
    ratio("a noisy decay, 10⁵ rows / lmfit", *_checked(ours, theirs), 3)
    expect(doubled, status="bounded")
    ratio("the same, 2·10⁵ rows / 10⁵ rows", doubled, ours, 2.2)


TOPICS = (everyday_curves, long_decay)
