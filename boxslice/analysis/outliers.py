"""Which are the fewest rows to drop so that a solution exists?"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from ..arithmetic.error_state import with_own_error_state
from ..arithmetic.values import Number, Value
from ..measurements.rows import Measurements
from ..results.commands import Outliers
from ..slicing.deadline import DEFAULT_TIME_LIMIT
from ..solvers.solve import fewest_outliers, solve
from .fit import with_best_fit
from .pose import checked_count, pose


@with_own_error_state
def outliers(
    data: Measurements,
    *,
    max_outliers: int | None = None,
    params: Mapping[str, Value] | None = None,
    model: str | None = None,
    curve: str | None = None,
    epsilon: Number | None = None,
    require: str | Sequence[str] | None = None,
    lsq: bool = False,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
) -> Outliers:
    """The fewest rows whose removal admits a solution, at most half by default, and the hull without them.

    Where several choices are equally small, the hull covers them all.
    """
    problem = pose(data, model, params, time_limit, epsilon, require, curve=curve)
    most = len(data) // 2 if max_outliers is None else checked_count(max_outliers)
    problem = replace(problem, max_outliers=most)
    whole = solve(problem)
    result = whole.as_result(Outliers, problem=problem, count=0)
    if result.status in ("empty", "undecided"):
        choice = fewest_outliers(whole, most)
        inliers = choice.solutions
        make = partial(inliers.as_result, Outliers, False) if inliers else partial(Outliers, bounds=choice.bounds)
        result = make(
            problem=problem,
            finished=inliers.finished if inliers else choice.finished,
            scale=result.scale,
            scale_timed_out=result.scale_timed_out,
            count=None if choice.outliers is None else len(choice.outliers),
            at_least=choice.at_least,
            outliers=choice.outliers or (),
            certain=choice.certain,
            possible=choice.possible,
            inlier_scale=inliers.scale[0] if inliers and choice.outliers else None,
            inlier_pieces=choice.inlier_pieces,
        )
        if result.finished and choice.outliers and len(choice.outliers) < len(data):
            # Where choices tie, the set covers them all, and the best fit is that of the one that is named.
            is_own = inliers and not inliers.problem.allowed_misses
            result = with_best_fit(result, inliers if inliers and is_own else solve(problem.without(choice.outliers)))
    else:
        result = with_best_fit(result, whole)
    if lsq:
        from .least_squares import with_least_squares

        result = with_least_squares(result, problem.data.without(result.outliers))
    return result
