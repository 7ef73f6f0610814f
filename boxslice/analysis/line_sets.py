"""A fit of a line, together with the set that further questions are read from."""

from __future__ import annotations

from dataclasses import replace

from ..results.result import Result
from ..solvers.line.kinds import Kind
from ..solvers.line.sets import LineSet, Pieces
from .lines import fit_line
from .problem import Problem


def solve_lines(problem: Problem, kind: Kind, spared: int) -> tuple[Result, LineSet]:
    if not spared:
        result = fit_line(problem, kind)
        return result, Pieces(result.pieces)
    from .crude import consensus_hull, crude_lines

    lines = crude_lines(problem, spared)
    return replace(consensus_hull(problem, lines), kind="crude", max_outliers=spared), lines
