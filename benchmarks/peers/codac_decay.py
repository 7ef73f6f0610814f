"""Codac's paving of A·exp(−x/tau): codac_decay.py FILE WIDTH, where WIDTH is that of its smallest boxes."""

import csv
import json
import sys

from codac import AnalyticFunction, Interval, IntervalVector, PavingInOut, SepInter, SepInverse, VectorVar, exp, pave

with open(sys.argv[1]) as file:
    rows = [list(map(float, row)) for row in list(csv.reader(file))[1:]]
p = VectorVar(2)
bars = [SepInverse(AnalyticFunction([p], p[0] * exp(-x / p[1])), Interval(y - dy, y + dy)) for x, _, y, dy in rows]
paving = pave(IntervalVector([[0, 10], [0.01, 100]]), SepInter(*bars), float(sys.argv[2]))
hull = IntervalVector.empty(2)
for box in paving.boxes(PavingInOut.outer):
    hull |= box
print(json.dumps({"hull": {name: [hull[axis].lb(), hull[axis].ub()] for axis, name in enumerate(("A", "tau"))}}))
