"""The fewest outliers as a mixed-integer program: one switch a row, and a box to keep big-M small.

milp_outliers.py FILE A_LO A_HI B_LO B_HI
"""

import json
import sys

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

x, dx, y, dy = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1, unpack=True)
(lowest, highest), ones = np.array(sys.argv[2:], float).reshape(2, 2).T, np.ones_like(x)
matrix = np.vstack([np.column_stack([x - dx, ones]), -np.column_stack([x + dx, ones])])
bounds = np.concatenate([y + dy, dy - y])
big = np.maximum(np.maximum(matrix * lowest, matrix * highest).sum(axis=1) - bounds, 0)
switches = sparse.vstack([sparse.diags(-half) for half in np.split(big, 2)])
costs = np.concatenate([[0, 0], ones])
found = milp(
    costs,
    integrality=costs,
    bounds=Bounds(np.concatenate([lowest, 0 * ones]), np.concatenate([highest, ones])),
    constraints=LinearConstraint(sparse.hstack([matrix, switches]), ub=bounds),
    options={"time_limit": 300},
)
print(json.dumps({"count": round(found.fun)}))
