"""Hands a problem to the solver that suits it. Each is imported on demand, since most of them need NumPy."""

from __future__ import annotations

from ..results.problem import Problem
from .choice import Choice
from .line.solutions import PaperBox, Polygons
from .solution_set import SolutionSet


def solve(problem: Problem) -> SolutionSet:
    problem = problem.with_pooled_rows()
    if not problem.model.is_line:
        from .curve.solutions import Curves

        return Curves(problem)
    if problem.method == "paper":
        return PaperBox(problem)
    if problem.allowed_misses:
        from .consensus.solutions import CrudeLines

        return CrudeLines(problem)
    return Polygons(problem)


def fewest_outliers(problem: Problem, whole: SolutionSet, most: int) -> Choice:
    """For a problem whose `whole` set is empty, or undecided."""
    if not problem.model.is_line:
        from .curve.outliers import fewest_curve_outliers

        return fewest_curve_outliers(problem, whole, most)
    from .consensus.outliers import fewest_line_outliers

    return fewest_line_outliers(problem, whole, most)


def few_outliers(problem: Problem) -> tuple[tuple[int, ...], bool]:
    """A few rows whose removal admits a solution, if they are cheap to find, and whether other choices tie."""
    if not problem.model.is_line:
        from .curve.outliers import few_curve_outliers

        return few_curve_outliers(problem)
    from .consensus.suspects import few_line_outliers

    return few_line_outliers(problem)
