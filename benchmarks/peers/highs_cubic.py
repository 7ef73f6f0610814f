"""The hull of a cubic by eight linear programs."""

import json
import sys

import numpy as np
from scipy.optimize import linprog

x, _, y, dy = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1, unpack=True)
powers = np.vander(x, 4)
matrix, bounds = np.vstack([powers, -powers]), np.concatenate([y + dy, dy - y])
settings = {"bounds": (None, None), "method": "highs-ds", "options": {"presolve": False}}
hull = {
    name: [way * linprog(way * cost, matrix, bounds, **settings).fun for way in (1, -1)]
    for name, cost in zip("abcd", np.eye(4), strict=True)
}
print(json.dumps({"hull": hull}))
