"""Outliers for models beyond the line: for each count in turn, list the choices that may work, and fit them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from ...formulas.requirement import parse_requirements
from ...results.bound import outer_bounds, outermost
from ...results.findings import Findings
from ...results.problem import Problem
from ...slicing.deadline import OutOfTime
from ..choice import Choice
from ..solution_set import SolutionSet
from .boxes import DROPPED
from .paving import Paving
from .search import Search
from .solutions import Curves

_MOST_DROPPED = 2
_SEARCH_STEPS = 400


def fewest_curve_outliers(problem: Problem, whole: SolutionSet, most: int) -> Choice:
    assert isinstance(whole, Curves)
    data, limits = problem.data, outer_bounds(problem.named(problem.limits))
    if whole.bounds is not None:
        return Choice(Findings(bounds=limits, finished=False), 0)
    for count in range(1, min(most, len(data) - 1) + 1):
        fits: dict[tuple[int, ...], Curves] = {}
        try:
            choices = whole.linear.choices(count) if whole.linear else _choices_by_counting(problem, count)
            for numbers in (data.numbers(list(choice)) for choice in choices):
                if not (inliers := Curves(problem.without(numbers))).finished:
                    raise OutOfTime
                if inliers.bounds:
                    fits[numbers] = inliers
        except OutOfTime:
            return Choice(Findings(bounds=limits, finished=False), count, min(fits, default=None))
        if fits:
            certain, possible = set(min(fits)).intersection(*fits), set().union(*fits)
            return Choice(
                _union(list(fits.values())), count, min(fits), tuple(sorted(certain)), tuple(sorted(possible))
            )
    if most >= len(data):
        rows = data.numbers(range(len(data)))
        return Choice(Findings(bounds=limits), len(rows), rows, rows, rows)
    return Choice(Findings(), most + 1)


def few_curve_outliers(problem: Problem) -> tuple[tuple[int, ...], bool]:
    brief = replace(problem, deadline=problem.deadline.limited_to(_SEARCH_STEPS))
    choice = fewest_curve_outliers(brief, Curves(brief), min(_MOST_DROPPED, len(problem.data) // 4))
    return choice.outliers or (), choice.certain != choice.possible


def _choices_by_counting(problem: Problem, count: int) -> Iterable[frozenset[int]]:
    """Fewer rows will not do. So splitting ends with boxes that have each dropped `count` rows."""
    paving = Paving(problem.all_but(count), parse_requirements(problem.require, problem.model.parameters))
    search = Search(paving.system, paving.boxes, problem.deadline)
    if not search.settle_outliers():
        raise OutOfTime
    active = np.array(paving.system.rows.active)
    choices = {frozenset(active[np.flatnonzero(states == DROPPED)].tolist()) for states in search.boxes.states}
    return sorted(choices, key=sorted)


def _union(fits: Sequence[Curves]) -> Findings:
    if len(fits) == 1:
        return fits[0].findings()
    bounds = outermost([fit.bounds or () for fit in fits])
    return Findings(bounds=tuple(bound._replace(proofs=()) for bound in bounds))
