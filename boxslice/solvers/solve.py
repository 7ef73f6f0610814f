"""Hands a problem to the solver that suits it. Each is imported on demand, since most of them need NumPy."""

from __future__ import annotations

from dataclasses import replace

from ..results.problem import Problem
from .line.line_set import PaperBox, Polygons
from .solution_set import Choice, SolutionSet

_MOST_DROPPED, _BRIEF_STEPS = 2, 400


def solve(problem: Problem, may_improve: bool = False) -> SolutionSet:
    """If it `may_improve`, a search on χ² that meets a lower minimum raises BetterFit."""
    if problem.joint and (problem.squares or problem.model.terms is None) and not problem.allowed_misses:
        from .joint import with_start_box

        problem = with_start_box(problem)
    if problem.squares:
        from .least_squares.squares_set import SquaresSet

        return SquaresSet(problem, may_improve)
    problem = problem.with_pooled_rows()
    if not problem.has_polygons and problem.model.terms is not None:
        from .linear.linear_set import LinearSet

        return LinearSet(problem)
    if not problem.has_polygons:
        from .curve.curve_set import CurveSet

        return CurveSet(problem)
    if problem.method == "paper":
        return PaperBox(problem)
    if problem.allowed_misses:
        from .consensus.crude_lines import CrudeLines

        return CrudeLines(problem)
    return Polygons(problem)


def with_limits(problem: Problem) -> Problem:
    """The problem with finite limits on every parameter, if its model is nonlinear and so needs them."""
    is_linear = problem.model.is_line or problem.model.terms is not None
    if is_linear or not len(problem.data) or all(limit.bounded for limit in problem.limits):
        return problem
    from .joint import with_limits_of_sets
    from .least_squares.best_fit import with_chosen_limits

    return with_limits_of_sets(problem) if problem.joint else with_chosen_limits(problem)


def fewest_outliers(whole: SolutionSet, most: int) -> Choice:
    """Find the fewest rows, at most so many, whose removal admits a solution. The `whole` set is empty or undecided."""
    if whole.problem.has_polygons:
        from .consensus.crude_lines import fewest_line_outliers

        return fewest_line_outliers(whole.problem, whole, most)
    from .curve.curve_set import CurveSet, fewest_curve_outliers

    assert isinstance(whole, CurveSet)
    return fewest_curve_outliers(whole, most)


def few_outliers(problem: Problem) -> tuple[tuple[int, ...], bool]:
    """A few rows whose removal admits a solution, if they are cheap to find, and whether other choices tie."""
    if problem.has_polygons:
        from .consensus.crude_lines import few_line_outliers

        return few_line_outliers(problem)
    brief = replace(problem, deadline=problem.deadline.limited_to(_BRIEF_STEPS), pooled=(), squares=None)
    choice = fewest_outliers(solve(brief), min(_MOST_DROPPED, len(problem.data) // 4))
    return choice.outliers or (), choice.certain != choice.possible
