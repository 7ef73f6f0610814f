"""Where does a curve stop being straight?"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial

from ..arithmetic.error_state import with_own_error_state
from ..arithmetic.intervals import Interval
from ..arithmetic.values import Number, Value, exact_interval
from ..errors import InputError
from ..measurements.rows import Measurements, is_monotonic, sorted_by_x
from ..results.bounds import outer_bounds
from ..results.commands import Cutoff, Tangent
from ..results.problem import Problem
from ..slicing.deadline import DEFAULT_TIME_LIMIT, NEVER
from ..solvers.line.runs import first_run, narrowing
from ..solvers.linear.parabola import initial_slope
from ..solvers.solve import solve
from .pose import for_runs, stated_problem, x_value


@with_own_error_state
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

    The hull is the linear range, a chord. `initial_slope` holds the slope at the first row, if the curve is
    a parabola over the run. With `curvature`, a bound M on |y''| or a range of y'', the hull itself holds
    the true tangent at x = `at`.
    """
    problem = stated_problem(data, model, params, time_limit)
    if not problem.has_polygons:
        raise problem.refusal("tangent")
    if at is not None and curvature is None:
        raise InputError("--at names the point for --curvature. Give both, or neither.")
    data, notes = problem.data, []
    if sort_x or descending:
        data = sorted_by_x(data, descending)
    elif not is_monotonic(data):
        notes.append("x is not monotonic, and the rows are taken in file order. Add --sort-x to start at the least x.")
    problem = moved = for_runs(replace(problem, data=data))
    data, bend, point = problem.data, None, None
    if curvature is not None:
        from ..measurements.computed import TangentColumn

        bend, point = _bend(curvature), _touching(data, at)
        moved = replace(problem, data=replace(data, y=TangentColumn(data.x, data.y, bend, point)))

    if longest:
        from ..solvers.line.longest import longest_run
    rows, finished = longest_run(moved) if longest else first_run(moved)
    broken = finished and rows.stop < len(data)
    if bend and finished and len(rows) < len(data):
        notes.append(
            "the tangent would meet every row, so --curvature or some bar is too small for these data. "
            "The hull holds the tangent only if both are right from its point through the run."
        )
    # The first run can only grow, which narrows its hull. A longer run elsewhere could have any.
    bounds_the_run = finished or (rows and not longest)
    make = _fitted(moved, rows, finished, broken) if bounds_the_run else _unknown(problem)
    first, last = (data.number(rows[0]), data.number(rows[-1])) if rows else (None, None)
    result = make(
        problem=problem,
        notes=tuple(notes),
        run=data.take(rows),
        cutoff=Cutoff(len(rows), first, last, data.number(rows.stop) if broken else None),
        longest=longest,
        initial_slope=initial_slope(data.take(rows)) if rows and not longest and bend is None else None,
        curvature=bend,
        at=point,
        narrowing=tuple(narrowing(moved.take(rows))) if trace else (),
    )
    if lsq:
        from .least_squares import with_least_squares

        result = with_least_squares(result, result.run)
    return result


def _bend(curvature: Value) -> Interval:
    """The range of y''."""
    bend = exact_interval(curvature)
    if isinstance(curvature, tuple | list) or bend.lo != bend.hi or ":" in str(curvature):
        return bend
    if bend.lo < 0:
        raise InputError("--curvature M bounds |y''|, so M cannot be negative. For a range, write LO:HI.")
    return Interval(-bend.hi, bend.hi)


def _touching(data: Measurements, at: Number | None) -> Fraction:
    if at is None:
        return data.stated_x(0)
    if (touching := x_value(data, at, "--at")).width:
        raise InputError("--at takes one x, not a range.")
    return touching.middle


def _fitted(problem: Problem, rows: range, finished: bool, broken: bool) -> Callable[..., Tangent]:
    """What makes the result of a run: its hull, and the conflict with the row that breaks it."""
    # The run is proved, so its hull is worth the little time that it takes beyond the limit.
    untimed = replace(problem, deadline=NEVER)
    run = solve(untimed.take(rows)) if rows else None
    binding = [rows[index] for index in run.binding] if run else []
    conflict = solve(untimed.take([*binding, rows.stop])).conflict if broken else None
    return partial(partial(run.as_result, Tangent, finished) if run else Tangent, finished=finished, conflict=conflict)


def _unknown(problem: Problem) -> Callable[..., Tangent]:
    return partial(Tangent, bounds=outer_bounds(problem.named(problem.limits)), finished=False)
