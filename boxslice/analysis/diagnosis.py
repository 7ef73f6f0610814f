"""What might mend an empty fit: a few rows dropped, or a curve's straight part. Cheap on any file."""

from __future__ import annotations

import numpy as np

from ..arithmetic.floats import Floats, evenly_spaced
from ..results.fit import Diagnosis
from ..results.problem import Problem
from ..solvers.solve import few_outliers

_SAMPLE_ROWS = 1000


def diagnose_empty_fit(problem: Problem) -> Diagnosis:
    sample = problem.data.take(evenly_spaced(len(problem.data), _SAMPLE_ROWS))
    x, y = (floats.middle for floats in sample.floats())
    dropped, tied = few_outliers(problem)
    return Diagnosis(dropped, tied, curved=(tied or len(dropped) != 1) and _curves(x, y))


def _curves(x: Floats, y: Floats) -> bool:
    """A guess: a parabola or a cubic explains most of what a line leaves."""
    distinct = len(np.unique(x))
    if distinct < 4 or not np.ptp(y):
        return False
    x, y = (x - x.mean()) / np.ptp(x), (y - y.mean()) / np.ptp(y)

    def left_over(degree: int) -> float:
        powers = np.vander(x, degree + 1)
        return float(np.square(y - powers @ np.linalg.lstsq(powers, y, rcond=None)[0]).sum())

    return left_over(3 if distinct >= 10 else 2) < left_over(1) / 4
