"""The hull by Codac's contractors and bisection: codac_search.py FILE MODEL SHARE NAME=LO:HI...

It bisects the box that reaches farthest beyond the midpoints known to fit, until none does by SHARE of the width.
"""

import csv
import heapq
import json
import math
import sys
from functools import reduce
from itertools import count
from operator import and_

import codac

path, model, share = sys.argv[1], sys.argv[2].replace("^", "**"), float(sys.argv[3])
limits = {name: list(map(float, ends.split(":"))) for name, ends in (word.split("=") for word in sys.argv[4:])}
with open(path) as file:
    rows = [list(map(float, row)) for row in list(csv.reader(file))[1:]]
axes, vector, formula = range(len(limits)), codac.VectorVar(len(limits)), compile(model, "model", "eval")
symbols = {name: vector[axis] for axis, name in enumerate(limits)} | {"exp": codac.exp, "ln": math.log}
curves = [
    (codac.AnalyticFunction([vector], eval(formula, symbols | {"x": x})), codac.Interval(y - dy, y + dy))
    for x, y, dy in rows
]
contractor = reduce(and_, (codac.CtcInverse(curve, bar, False) for curve, bar in curves))
reached = [[-math.inf] * len(axes) for _ in range(2)]  # by −value, and by value


def ends_of(box):
    return [[-box[axis].lb() for axis in axes], [box[axis].ub() for axis in axes]]


def sliced(box):
    contracted = contractor.contract(box)
    box = box if contracted is None else contracted
    if box.is_empty():
        return []
    middle = codac.IntervalVector(box.mid())
    if all(curve.eval(codac.EvalMode.NATURAL, middle).is_subset(bar) for curve, bar in curves):
        reached[:] = [list(map(max, *pair)) for pair in zip(reached, ends_of(middle), strict=True)]
    return [(box, ends_of(box))]


def excess(ends, widths):
    """By how many widths of the hull it is too wide. While nothing fits, the largest box comes first."""
    if reached[0][0] == -math.inf:
        return 1 + max((ends[0][axis] + ends[1][axis]) / widths[axis] for axis in axes)
    allowed = [share * (reached[0][axis] + reached[1][axis]) for axis in axes]
    return max(
        (ends[side][axis] - reached[side][axis] - allowed[axis]) / widths[axis] for side in (0, 1) for axis in axes
    )


boxes, order = sliced(codac.IntervalVector(list(limits.values()))), count()
while True:
    outer = [[max(ends[side][axis] for _, ends in boxes) for axis in axes] for side in (0, 1)]
    widths = list(map(sum, zip(*outer, strict=True)))
    queue = sorted((-excess(ends, widths), next(order), box, ends) for box, ends in boxes)
    if queue[0][0] >= 0:
        break
    for _ in range(10 + len(queue) // 4):
        if queue[0][0] < 0:
            box = heapq.heappop(queue)[2]
            for half in box.bisect(max(axes, key=lambda axis: box[axis].diam() / widths[axis])):
                for part, ends in sliced(codac.IntervalVector(half)):
                    heapq.heappush(queue, (-excess(ends, widths), next(order), part, ends))
    boxes = [entry[2:] for entry in queue]
print(json.dumps({"hull": {name: [-outer[0][axis], outer[1][axis]] for axis, name in enumerate(limits)}}))
