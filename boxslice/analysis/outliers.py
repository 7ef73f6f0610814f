"""Which are the fewest rows to drop so that a solution exists?"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial

from ..arithmetic.error_state import with_own_error_state
from ..arithmetic.values import Number, Value
from ..errors import InputError
from ..measurements.rows import Measurements
from ..results.commands import Outliers
from ..results.problem import Problem
from ..slicing.deadline import DEFAULT_TIME_LIMIT
from ..solvers.solve import fewest_outliers, solve
from .fit import with_best_fit
from .pose import checked_count, noisy_fit, refusal_of_no_bars, row_by_row, solved, stated_problem

# To name outliers, a search need only show that some curve fits.
_COARSE = Fraction(1, 2)
# If more than one row in so many misses by what its trials allow, the trials of a row share an error.
_RARE = 10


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
    each: bool = False,
    lsq: bool = False,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
) -> Outliers:
    """The fewest rows whose removal admits a solution, at most half by default, and the hull without them.

    Where several choices are equally small, the hull covers them all. Under noise it is that of `fit`, on the rows
    that are in no such choice. Single trials are judged before the rows are.
    """
    stated = stated_problem(data, model, params, time_limit, epsilon, require, curve=curve)
    stated = replace(stated, max_outliers=len(data) // 2 if max_outliers is None else checked_count(max_outliers))
    if data.lacks_bars:
        raise refusal_of_no_bars(stated)
    wrong, points = [], []
    if data.trials:
        from .trials import points_left_out, without_trials, wrong_trials

        if wrong := wrong_trials(stated):
            stated = without_trials(stated, wrong)
            points = points_left_out(data, stated.data)
    result = _fewest(row_by_row(stated)) if data.confidence is None else _under_noise(stated, each, bool(wrong))
    others = stated.without(result.possible) if result.single_rows else result.problem.all_but(result.count or 0)
    result = replace(
        result,
        wrong_trials=tuple(wrong),
        wrong_trial_points=tuple(points),
        stated=others if result.ties_known and result.hull else None,
    )
    if lsq:
        from .least_squares import with_least_squares

        result = with_least_squares(result, result.data.without(result.left_out))
    return result


def _fewest(problem: Problem) -> Outliers:
    """The outliers of rows with hard limits."""
    assert problem.max_outliers is not None
    whole = solve(problem)
    result = whole.as_result(Outliers, problem=problem, count=0)
    if result.status not in ("empty", "undecided"):
        return with_best_fit(result, whole)
    choice = fewest_outliers(whole, problem.max_outliers)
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
    if result.finished and choice.outliers and len(choice.outliers) < len(problem.data):
        # Where choices tie, the set covers them all, and the best fit is that of the one that is named.
        is_own = inliers and not inliers.problem.allowed_misses
        result = with_best_fit(result, inliers if inliers and is_own else solve(problem.without(choice.outliers)))
    return result


def _under_noise(stated: Problem, each: bool, lacks_trials: bool) -> Outliers:
    """Name the outliers by single rows, and fit the others. If those are too few, the single rows' hull stands."""
    named = _named(replace(stated, epsilon=_COARSE))
    if named.hull is None or not named.ties_known:
        return named
    fewer = stated.without(named.possible)
    with suppress(InputError):
        problem, solutions = solved(fewer, noisy_fit(fewer, each))
        if named.possible or lacks_trials:
            problem = problem.as_approximate()
        result = solutions.as_result(
            Outliers,
            problem=problem,
            single_rows=named.problem,
            **{name: getattr(named, name) for name in _OF_THE_CHOICE},
        )
        if result.hull and (result.status != "unbounded" or named.status != "bounded" or not named.tied):
            return with_best_fit(result, solutions)
    return named if named.has_polygons else _named(stated)


_OF_THE_CHOICE = (
    *("count", "at_least", "outliers", "certain", "possible"),
    *("scale", "scale_timed_out", "inlier_scale", "inlier_pieces"),
)


def _named(stated: Problem) -> Outliers:
    from .unknown_sigma import by_robust_fit

    data = stated.data
    if data.needs_scatter:
        return _fewest(by_robust_fit(stated))
    named = _fewest(row_by_row(stated))
    noise = named.problem.noise
    if noise and noise.estimate and named.at_least > max(1, len(data) // _RARE):
        with suppress(InputError):
            robust = by_robust_fit(stated)
            if robust.noise and (robust.noise.factor or 0) > 1:
                return _fewest(robust)
    return named
