"""Models beyond the line."""

import math
import random
from pathlib import Path
from typing import NamedTuple

from timing import BOXSLICE, Run, agree, boxslice, data, expect, once, peer, ratio, report, side_by_side

SHARE = "0.004"


class Planted(NamedTuple):
    """Noise of up to 5/6 of the bar around a curve, with each limit a factor of 4 from the truth."""

    model: str
    truth: dict
    xs: tuple  # the first, the last, and how many
    bar: float

    def file(self, name):
        path, rng, (first, last, rows) = Path(data("line", 10)).with_name(f"{name}.csv"), random.Random(0), self.xs
        lines = ["x,y,dy"]
        for x in (round(first + (last - first) * row / (rows - 1), 6) for row in range(rows)):
            y = eval(self.model.replace("^", "**"), vars(math) | self.truth | {"ln": math.log, "x": x})
            lines.append(f"{x},{y + rng.uniform(-1, 1) * self.bar / 1.2:.10g},{self.bar}")
        path.write_text("\n".join(lines) + "\n")
        return str(path)

    @property
    def limits(self):
        return [f"{name}={min(value / 4, value * 4)}:{max(value / 4, value * 4)}" for name, value in self.truth.items()]

    def command(self, name):
        options = [f"--param={limit}" for limit in self.limits] + ["--epsilon", SHARE, "--time-limit", "30"]
        return [BOXSLICE, "fit", self.file(name), "--model", self.model, *options, "--format", "json"]


SMALL = {
    "saturation": Planted("A*(1 - exp(-k*x))", {"A": 50, "k": 0.02}, (2, 30, 14), 0.05),
    "power": Planted("k*exp(n*ln(x))", {"k": 1.5, "n": 2.7}, (1.2, 2, 6), 0.08),
    "damped": Planted("exp(-k*x)/(p + q*x)", {"k": 0.3, "p": 0.1, "q": 0.2}, (0.5, 6, 50), 0.4),
    "logistic": Planted("A/(1 + exp(p - k*x))", {"A": 20, "p": 3, "k": 0.4}, (1, 15, 10), 0.6),
    "peak": Planted("A/w*exp(-0.5*((x - m)/w)^2)", {"A": 3, "w": 2, "m": 80}, (60, 100, 35), 0.08),
    "ratio": Planted("A*(x*x + p*x)/(x*x + q*x + r)", {"A": 2, "p": 0.4, "q": 0.3, "r": 0.2}, (0.05, 3, 12), 0.12),
}
LARGE = {
    "three exponentials": Planted(
        "A*exp(-p*x) + B*exp(-q*x) + C*exp(-r*x)",
        {"A": 0.3, "p": 0.5, "B": 1, "q": 2, "C": 2, "r": 4},
        (0, 2, 25),
        2e-5,
    ),
    "a quotient of cubics": Planted(
        "(a + b*x + c*x^2 + d*x^3)/(1 + p*x + q*x^2 + r*x^3)",
        {"a": 2, "b": -1, "c": 3, "d": 0.5, "p": -0.4, "q": 0.8, "r": 0.05},
        (0, 12, 100),
        0.01,
    ),
    "two peaks on a decay": Planted(
        "A*exp(-k*x) + B*exp(-((x - m)/v)^2) + C*exp(-((x - n)/w)^2)",
        {"A": 5, "k": 0.1, "B": 6, "m": 8, "v": 2, "C": 4, "n": 15, "w": 1.5},
        (0, 24, 200),
        0.3,
    ),
}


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
    decays = boxslice("fit", "two_decays", 51, "--model", "A0 + A1*exp(-x/tau1) + A2*exp(-x/tau2)", *options)
    ours, line = side_by_side(decays, [BOXSLICE, "fit", data("line", 10)])
    expect(ours, status="bounded")
    ratio("two exponentials and an offset, 51 rows / a line, 10 rows", ours, line, 20)


def codac():
    pairs = {}
    for name, planted in SMALL.items():
        theirs = peer("codac_search", planted.file(name), planted.model, SHARE, *planted.limits)
        pairs[name] = side_by_side(planted.command(name), theirs, rounds=3)
        expect(pairs[name][0], status="bounded")
        agree(*pairs[name], share=float(SHARE))
    totals = (Run(sum(run.seconds for run in runs), 0, "") for runs in zip(*pairs.values(), strict=True))
    ratio("six small nonlinear models / Codac's contractors", *totals, 0.5)
    worst = max(pairs, key=lambda name: pairs[name][0].seconds / pairs[name][1].seconds)
    ratio(f"the same, for the worst of them ({worst})", *pairs[worst], 5)


def many_parameters():
    [line] = side_by_side([BOXSLICE, "fit", data("line", 10)])
    for name, planted in LARGE.items():
        run = once(planted.command(name))
        if not all(lo <= planted.truth[key] <= hi for key, (lo, hi) in run.answer["hull"].items()):
            raise SystemExit(f"the hull for {name} misses the truth")
        work = f"{name}, {len(planted.truth)} parameters / a line, 10 rows"
        report(work, run.seconds / line.seconds, detail=f"{run.answer['status']}; {run.seconds:.2f} s")


TOPICS = (models, two_decays, codac, many_parameters)
