"""The hull of the lines that agree with every row, or the proof that none does."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ..errors import InternalError
from ..results.result import Conflict, Result, Witness
from ..slicing.box import Box, ranges_of, sides
from ..slicing.deadline import OutOfTime
from ..slicing.engine import DEFAULT_EPSILON
from ..solvers.line.conflict import first_detection_limit, smallest_conflict
from ..solvers.line.kinds import UNITED, Kind
from ..solvers.line.proof import prove_hull
from ..solvers.line.scale import smallest_scale
from ..solvers.line.solver import Extreme, solve
from ..solvers.line.start import initial_box
from .problem import Problem


def fit_line(problem: Problem, kind: Kind = UNITED, with_scale: bool = True) -> Result:
    data, limits = problem.data, problem.limits
    if unreachable := _unreachable_row(problem, kind):
        return unreachable
    try:
        solution = solve(data, kind, limits, problem.deadline)
    except OutOfTime:
        return _first_box(problem, kind)
    box, trace = prove_hull(data, solution, kind, limits, problem.start)
    binding = solution.binding
    result = problem.result(
        problem.named(ranges_of(box)), kind=kind.name, binding=data.numbers(binding), trace=tuple(trace)
    )
    if box is None:
        conflict = smallest_conflict(data.take(binding), kind, limits, problem.model.parameters)
        result = replace(result, conflict=conflict)
    else:
        extremes = [extreme for own in solution.extremes.values() for extreme in own]
        witnesses = witnesses_of(problem, box, extremes)
        result = replace(result, tight=True, witnesses=witnesses, slope_gap=solution.slope_gap, pieces=solution.pieces)
    return add_scale(result, problem, binding) if with_scale and kind == UNITED else result


def fit_as_in_paper(problem: Problem, kind: Kind, spared: int) -> Result:
    from ..solvers.line.paper import slice_as_in_paper

    if unreachable := _unreachable_row(problem, kind):
        return replace(unreachable, conflict=None)
    epsilon = problem.epsilon or DEFAULT_EPSILON
    box, trace, finished = slice_as_in_paper(
        problem.data, kind, problem.limits, spared, problem.start, epsilon, problem.deadline
    )
    return problem.result(problem.named(ranges_of(box)), finished=finished, kind=kind.name, trace=tuple(trace))


def add_scale(result: Result, problem: Problem, seeds: Sequence[int] = ()) -> Result:
    try:
        scale = smallest_scale(problem.data, problem.limits, seeds, problem.deadline)
    except OutOfTime:
        return replace(result, scale_timed_out=True)
    return replace(result, scale=scale)


def witnesses_of(problem: Problem, box: Box, extremes: Sequence[Extreme]) -> tuple[Witness, ...]:
    """One for each finite end of the box."""
    names, witnesses = problem.model.parameters, []
    for side in sides(2):
        end = box.ranges[side.axis][side.upper]
        if isinstance(end, float):
            continue
        reaching = [extreme for extreme in extremes if extreme.side == side and extreme.point[side.axis] == end]
        if not reaching:
            raise InternalError("an end of the hull has no witness.")
        # At a = 0, one sign of the slope may be held by that sign alone, and the other by rows.
        _, point, rows = max(reaching, key=lambda extreme: len(extreme.rows))
        values = dict(zip(names, point, strict=False))
        witnesses.append(Witness(names[side.axis], "hi" if side.upper else "lo", values, problem.data.numbers(rows)))
    return tuple(witnesses)


def _unreachable_row(problem: Problem, kind: Kind) -> Result | None:
    """No line takes every y of a detection limit."""
    if not kind.every_y or (index := first_detection_limit(problem.data)) is None:
        return None
    row = problem.data.row(index)
    return problem.result(None, kind=kind.name, conflict=Conflict((row.number,), values=(row,)), binding=(row.number,))


def _first_box(problem: Problem, kind: Kind) -> Result:
    """When time is up: the pairwise box of a few rows still holds every solution."""
    count = len(problem.data)
    rows = list(problem.data.take([*range(0, count - 1, count // 8 + 1), count - 1]))
    known = Box(problem.limits)
    box = (initial_box(rows, UNITED) or known).intersect(known) or known
    return problem.result(problem.named(box.ranges), finished=False, kind=kind.name)
