"""Hands a problem to the solver that suits it. Each is imported on demand, since most of them need NumPy."""

from __future__ import annotations

from ..results.problem import Problem
from .line.line_set import PaperBox, Polygons
from .solution_set import Choice, SolutionSet


def solve(problem: Problem) -> SolutionSet:
    problem = problem.with_pooled_rows()
    if not problem.model.is_line:
        from .curve.curve_set import CurveSet

        return CurveSet(problem)
    if problem.method == "paper":
        return PaperBox(problem)
    if problem.allowed_misses:
        from .consensus.crude_lines import CrudeLines

        return CrudeLines(problem)
    return Polygons(problem)


def fewest_outliers(problem: Problem, whole: SolutionSet, most: int) -> Choice:
    """For a problem whose `whole` set is empty, or undecided."""
    if not problem.model.is_line:
        from .curve.curve_set import fewest_curve_outliers

        return fewest_curve_outliers(problem, whole, most)
    from .consensus.crude_lines import fewest_line_outliers

    return fewest_line_outliers(problem, whole, most)


def few_outliers(problem: Problem) -> tuple[tuple[int, ...], bool]:
    """A few rows whose removal admits a solution, if they are cheap to find, and whether other choices tie."""
    if not problem.model.is_line:
        from .curve.curve_set import few_curve_outliers

        return few_curve_outliers(problem)
    from .consensus.crude_lines import few_line_outliers

    return few_line_outliers(problem)
