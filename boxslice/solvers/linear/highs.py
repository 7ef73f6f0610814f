"""HiGHS proposes multipliers. Nothing that it says is trusted."""

from __future__ import annotations

from typing import NamedTuple

import highspy
import numpy as np

from ...arithmetic.floats import Floats


class Optimum(NamedTuple):
    point: Floats
    multipliers: Floats  # one for each inequality


class Program:
    """matrix·point ≤ bounds, with each coordinate within ±reach."""

    def __init__(self, matrix: Floats, bounds: Floats, reach: Floats | float) -> None:
        self._highs = highspy.Highs()
        for option, value in (
            ("output_flag", False),
            ("presolve", "off"),
            ("primal_feasibility_tolerance", 1e-9),
            ("dual_feasibility_tolerance", 1e-9),
            ("simplex_iteration_limit", 2000),
        ):
            self._highs.setOptionValue(option, value)
        self._columns = np.arange(matrix.shape[1], dtype=np.int32)
        upper = np.ones(len(self._columns)) * reach
        self._highs.addVars(len(upper), -upper, upper)
        self._rows = 0
        self.add(matrix, bounds)

    def add(self, matrix: Floats, bounds: Floats) -> None:
        count, width = matrix.shape
        starts, columns = np.arange(count, dtype=np.int32) * width, np.tile(self._columns, count)
        self._highs.addRows(count, np.full(count, -np.inf), bounds, matrix.size, starts, columns, matrix.ravel())
        self._rows += count

    def maximise(self, costs: Floats) -> Optimum | None:
        self._highs.changeColsCost(len(costs), self._columns, -costs)
        self._highs.run()
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal or self._highs.getNumRow() != self._rows:
            return None
        solution = self._highs.getSolution()
        return Optimum(np.array(solution.col_value), np.maximum(-np.array(solution.row_dual), 0))


def most_room(matrix: Floats, bounds: Floats, reach: float) -> tuple[float, Optimum] | None:
    """The point that obeys all inequalities with the most to spare. If that is negative, they clash."""
    width = matrix.shape[1]
    program = Program(np.column_stack([matrix, np.ones(len(bounds))]), bounds, np.append(np.full(width, reach), 1e6))
    found = program.maximise(np.append(np.zeros(width), 1.0))
    return found and (float(found.point[-1]), found._replace(point=found.point[:-1]))
