"""lmfit's fit and its 95% profile intervals: lmfit_intervals.py FILE MODEL NAME=START..."""

import json
import sys

import lmfit
import numpy as np

path, model, *starts = sys.argv[1:]
x, y = np.loadtxt(path, delimiter=",", skiprows=1, unpack=True)
formula = compile(model.replace("^", "**"), "model", "eval")
names = {"x": x, "exp": np.exp, "sin": np.sin}
parameters = lmfit.create_params(**{name: float(value) for name, value in (start.split("=") for start in starts)})
minimizer = lmfit.Minimizer(lambda values: eval(formula, names | values.valuesdict()) - y, parameters)
intervals = lmfit.conf_interval(minimizer, minimizer.minimize(), sigmas=[0.95])
print(json.dumps({"hull": {name: [ends[0][1], ends[-1][1]] for name, ends in intervals.items()}}))
