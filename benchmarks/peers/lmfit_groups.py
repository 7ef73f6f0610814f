"""A loop of lmfit's fit and its 95% profile intervals, over the groups of a dose-response file: lmfit_groups.py FILE"""

import json
import sys

import lmfit
import numpy as np


def misses(values, x, y):
    start, end, ec50, hill = values.valuesdict().values()
    return end + (start - end) / (1 + (x / ec50) ** hill) - y


table = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1)
for drug in np.unique(table[:, 0]):
    _, x, y = table[table[:, 0] == drug].T
    minimizer = lmfit.Minimizer(misses, lmfit.create_params(start=100, end=5, EC50=1, hill=1.2), fcn_args=(x, y))
    intervals = lmfit.conf_interval(minimizer, minimizer.minimize(), sigmas=[0.95])
    print(json.dumps({"hull": {name: [ends[0][1], ends[-1][1]] for name, ends in intervals.items()}}))
