"""Where does a curve stop being straight?"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from ..arithmetic.intervals import Interval
from ..arithmetic.values import Number, Value, exact_interval
from ..errors import InputError
from ..measurements.ordering import is_monotonic, sorted_by_x
from ..measurements.rows import Measurements
from ..results.result import Conflict, Cutoff, Hull, Tangent
from ..slicing.deadline import DEFAULT_TIME_LIMIT, NEVER, OutOfTime
from ..solvers.line.conflict import smallest_conflict
from ..solvers.line.kinds import UNITED
from ..solvers.line.runs import Run
from ..solvers.line.solver import solve
from .lines import add_scale, fit_line
from .problem import Problem, recast

# A trace shows each of the first rows, and then thins out.
_TRACED_ROWS = 200


def tangent(
    data: Measurements,
    *,
    sort_x: bool = False,
    descending: bool = False,
    longest: bool = False,
    curvature: Value | None = None,
    at: Number | None = None,
    params: Mapping[str, Value] | None = None,
    model: str | None = None,
    lsq: bool = False,
    trace: bool = False,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
) -> Tangent:
    """The first rows that one line passes through, or the longest such run, and their hull.

    The hull is the linear range. Only with `curvature`, a bound M on |y''| or a range of y'', does
    it hold the true tangent, at x = `at`.
    """
    problem = Problem.of(data, model, params, time_limit)
    if not problem.model.is_line:
        raise problem.model.refusal("tangent")
    if at is not None and curvature is None:
        raise InputError("--at names the point for --curvature. Give both, or neither.")
    data, notes = problem.data, []
    if sort_x or descending:
        data = sorted_by_x(data, descending)
    elif not is_monotonic(data):
        notes.append("x is not monotonic, and the rows are taken in file order. Add --sort-x to start at the least x.")
    problem, bend, point = replace(problem, data=data), None, None
    if curvature is not None:
        from ..measurements.remainder import TangentColumn

        bend = exact_interval(curvature)
        if not isinstance(curvature, tuple | list) and bend.lo == bend.hi and ":" not in str(curvature):
            if bend.lo < 0:
                raise InputError("--curvature M bounds |y''|, so M cannot be negative. For a range, write LO:HI.")
            bend = bend._replace(lo=-bend.hi)
        touching = Interval.point(data.stated_x(0)) if at is None else problem.x_value(at, "--at")
        if touching.width:
            raise InputError("--at takes one x, not a range.")
        point = touching.middle
        problem = replace(problem, data=replace(data, y=TangentColumn(data.x, data.y, bend, point)))

    rows, finished = _find_run(problem, longest)
    run = problem.take(rows)
    # The run is proved, so its hull is worth the little time that it takes beyond the limit.
    result = fit_line(replace(run, deadline=NEVER), with_scale=False) if rows else run.result(None)
    binding = run.data.indices_of(result.binding)
    broken = finished and rows.stop < len(data)
    if not finished:
        result = replace(result, status="undecided") if rows and not longest else run.unknown()
    elif rows:
        result = add_scale(result, run, binding)
    if bend and finished and len(rows) < len(data):
        notes.append(
            "the tangent would meet every row, so --curvature or some bar is too small for these data. "
            "The hull holds the tangent only if both are right from its point through the run."
        )
    if lsq:
        from .least_squares import with_least_squares

        result = with_least_squares(result, data.take(rows))
    first, last = (data.number(rows[0]), data.number(rows[-1])) if rows else (None, None)
    return recast(
        result,
        Tangent,
        data=data,
        run=data.take(rows),
        cutoff=Cutoff(len(rows), first, last, data.number(rows.stop) if broken else None),
        conflict=_conflict(problem, [*(rows[index] for index in binding), rows.stop]) if broken else None,
        curvature=bend,
        at=point,
        narrowing=_narrowing(run) if trace else (),
        notes=tuple(notes),
    )


def _find_run(problem: Problem, longest: bool) -> tuple[range, bool]:
    """The run, and whether the search finished in time."""
    if longest:
        from ..solvers.line.longest import LongestRun

        search = LongestRun(problem.data, problem.limits, problem.deadline)
        try:
            search.search()
        except OutOfTime:
            return search.best, False
        return search.best, True
    run = Run(problem.data, problem.limits, problem.deadline)
    try:
        return run.grow(0), True
    except OutOfTime:
        return run.rows, False


def _conflict(problem: Problem, indices: list[int]) -> Conflict:
    suspects = problem.data.take(indices)
    deciding = suspects.take(solve(suspects, UNITED, problem.limits).binding)
    return smallest_conflict(deciding, UNITED, problem.limits, problem.model.parameters)


def _narrowing(run: Problem) -> tuple[tuple[int, int, Hull], ...]:
    steps, taken = [], 0
    binding: list[int] = []
    while taken < len(run.data):
        stop = min(taken + (1 if taken < _TRACED_ROWS else taken // 4), len(run.data))
        indices = [*binding, *range(taken, stop)]
        solution = solve(run.data.take(indices), UNITED, run.limits)
        binding, taken = [indices[index] for index in solution.binding], stop
        steps.append((taken, run.data.number(taken - 1), run.named(solution.hull) or {}))
    return tuple(steps)
