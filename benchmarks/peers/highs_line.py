"""The hull of a rising line by four linear programs, with the settings that suit them best."""

import json
import sys

import numpy as np
from scipy.optimize import linprog

x, dx, y, dy = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1, unpack=True)
ones = np.ones_like(x)
matrix = np.vstack([np.column_stack([x - dx, ones]), -np.column_stack([x + dx, ones])])
bounds = np.concatenate([y + dy, dy - y])
settings = {"bounds": [(0, None), (None, None)], "method": "highs-ds", "options": {"presolve": False}}
hull = {
    name: [way * linprog(way * cost, matrix, bounds, **settings).fun for way in (1, -1)]
    for name, cost in zip("ab", np.eye(2), strict=True)
}
print(json.dumps({"hull": hull}))
