"""Codac's paving of A·exp(−x/tau): codac_decay.py FILE WIDTH, where WIDTH is that of its smallest boxes."""

import csv
import json
import sys

from codac import (
    AnalyticFunction,
    IntervalVector,
    SepInverse,
    VectorVar,
    exp,
    pave,
    vec,
)

with open(sys.argv[1]) as file:
    rows = [list(map(float, row)) for row in list(csv.reader(file))[1:]]
p = VectorVar(2)
curve = AnalyticFunction([p], vec(*[p[0] * exp(-x / p[1]) for x, *_ in rows]))
bars = IntervalVector([[y - dy, y + dy] for *_, y, dy in rows])
paving = pave(IntervalVector([[0, 10], [0.01, 100]]), SepInverse(curve, bars), float(sys.argv[2]))
hull = paving.tree().hull()
print(json.dumps({"hull": {name: [hull[axis].lb(), hull[axis].ub()] for axis, name in enumerate(("A", "tau"))}}))
