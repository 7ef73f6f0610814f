"""Which are the fewest rows to drop so that a solution exists?"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from ..arithmetic.intervals import magnitude
from ..arithmetic.piece import Piece, Point
from ..arithmetic.values import Number, Value
from ..errors import InternalError
from ..measurements.rows import Measurements, Row
from ..results.result import MOST_LISTED_OUTLIERS, Outliers
from ..slicing.deadline import DEFAULT_TIME_LIMIT, NEVER, OutOfTime
from ..solvers.line.sets import Pieces, extreme, read_y
from ..solvers.line.solver import solve
from .lines import add_scale, fit_line
from .problem import Problem, checked_count, recast


def outliers(
    data: Measurements,
    *,
    max_outliers: int | None = None,
    params: Mapping[str, Value] | None = None,
    model: str | None = None,
    epsilon: Number | None = None,
    lsq: bool = False,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
) -> Outliers:
    """The fewest rows whose removal admits a solution, at most half by default, and the hull without them.

    Where several choices are equally small, the hull covers them all.
    """
    problem = Problem.of(data, model, params, time_limit, epsilon)
    most = len(data) // 2 if max_outliers is None else checked_count(max_outliers)
    if not problem.model.is_line:
        if lsq:
            raise problem.model.refusal("--lsq")
        from .curve_outliers import curve_outliers

        return replace(curve_outliers(problem, most), max_outliers=most)
    whole = fit_line(problem)
    if whole.status in ("bounded", "unbounded"):
        result = recast(whole, Outliers, count=0)
    else:
        result = _search(problem, most, proved_some=whole.status == "empty")
        result = replace(
            result, scale=whole.scale, scale_timed_out=whole.scale_timed_out or whole.status == "undecided"
        )
    if lsq:
        from .least_squares import with_least_squares

        result = with_least_squares(result, problem.data.without(result.outliers))
    return replace(result, max_outliers=most)


def _search(problem: Problem, most: int, proved_some: bool) -> Outliers:
    from ..solvers.line.misses import missed_rows
    from .crude import consensus_hull, crude_lines, hull_so_far

    data, lines = problem.data, crude_lines(problem, most)
    try:
        if not lines.maximise():
            return recast(problem.result(None), Outliers, at_least=most + 1)
        assert lines.best is not None
        missed = missed_rows(data, lines.best[1]).missed
        if len(missed) != len(data) - lines.need:
            raise InternalError("the consensus search and the count of its line's misses disagree.")
        chosen = data.numbers(missed)
        inliers = replace(problem, data=data.without(chosen))
        fitted = fit_line(inliers, with_scale=False)
        if fitted.status == "undecided":
            raise OutOfTime
        certain, possible = lines.membership(missed, fitted.pieces)
        if len(certain) == len(possible):
            result = add_scale(fitted, inliers, ()) if len(missed) else fitted
        else:
            # The most level line's choice, which does not depend on the route of the search.
            level = extreme(lines, lambda point: -abs(point.a))
            assert level and level[1]
            chosen = data.numbers(missed_rows(data, level[1]).missed)
            fitted = replace(fitted, pieces=solve(data.without(chosen), limits=problem.limits).pieces)
            result = consensus_hull(problem, lines)
    except OutOfTime:
        best = lines.best[1] if lines.best else _any_line(problem)
        chosen = data.numbers(missed_rows(data, best).missed)
        at_least = max(len(data) - lines.most_possible, proved_some)
        return recast(hull_so_far(problem, lines), Outliers, count=len(chosen), outliers=chosen, at_least=at_least)
    return recast(
        result,
        Outliers,
        data=data,
        count=len(chosen),
        at_least=len(chosen),
        outliers=chosen,
        certain=data.numbers(certain),
        possible=data.numbers(possible),
        inlier_scale=result.scale,
        measure_misses=lambda: {
            row.number: _miss(row, fitted.pieces) for row in data.only(chosen[:MOST_LISTED_OUTLIERS])
        },
    )


def _any_line(problem: Problem) -> Point:
    """For when time ran out before the search found one: through the end rows, if the limits allow."""
    for indices in ([0, len(problem.data) - 1], [0], []):
        if pieces := solve(problem.data.take(indices), limits=problem.limits, deadline=NEVER).pieces:
            return pieces[0].inner_point
    raise InternalError("the limits hold no line.")


def _miss(row: Row, pieces: Sequence[Piece]) -> Fraction:
    """How far the row lies above (+) or below (−) the nearest of these lines."""
    reaches = [reading.range for piece in pieces if (reading := read_y(Pieces([piece]), row.x))]
    gaps = [row.y.lo - reach.hi if row.y.lo > reach.hi else row.y.hi - reach.lo for reach in reaches]
    return Fraction(min(gaps, key=magnitude))
