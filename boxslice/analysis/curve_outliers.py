"""Outliers for models beyond the line: for each count in turn, list the choices that may work, and fit them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

from ..arithmetic.intervals import ZERO, hull_of, is_finite
from ..results.result import Outliers, Result
from ..slicing.box import Box
from ..slicing.deadline import OutOfTime
from ..solvers.curve.paving import Paving
from ..solvers.curve.rows import ModelRows
from ..solvers.linear.orthants import Rows
from .curve_search import CurveSearch
from .problem import Problem, recast


def curve_outliers(problem: Problem, most: int) -> Outliers:
    data, whole = problem.data, CurveSearch(problem, 0)
    for count in range(min(most, len(data) - 1) + 1):
        fits: dict[tuple[int, ...], Result] = {}
        try:
            for choice in (
                whole.linear.choices(count) if whole.linear else _choices_by_counting(problem, whole.box, count)
            ):
                numbers = data.numbers(list(choice))
                result = CurveSearch(replace(problem, data=data.without(numbers)), 0).fit()
                if result.status == "undecided":
                    raise OutOfTime
                if result.hull:
                    fits[numbers] = result
        except OutOfTime:
            best = min(fits, default=())
            return recast(problem.unknown(), Outliers, count=len(best) if fits else None, outliers=best, at_least=count)
        if fits:
            return recast(
                _union(problem, list(fits.values())),
                Outliers,
                data=data,
                count=count,
                at_least=count,
                outliers=min(fits),
                certain=tuple(sorted(set(min(fits)).intersection(*fits))),
                possible=tuple(sorted(set().union(*fits))),
            )
    if most >= len(data):
        rows, limits = data.numbers(range(len(data))), problem.named(whole.box.ranges)
        found = {"count": len(rows), "at_least": len(rows), "outliers": rows, "certain": rows, "possible": rows}
        return recast(problem.result(limits), Outliers, **found)
    return recast(problem.result(None), Outliers, at_least=most + 1)


def _choices_by_counting(problem: Problem, box: Box, count: int) -> Iterable[Rows]:
    """Fewer rows will not do. So splitting ends with parts that each certainly miss `count` rows, or more."""
    if not count:
        return [frozenset()]
    rows = ModelRows(problem.data, problem.model, problem.model.parameters, count)
    paving = Paving(rows, box, problem.deadline)
    pending, choices = list(paving.leaves), set()
    while pending:
        part = pending.pop()
        if len(part.missed) == count:
            choices.add(part.missed)
        elif paving.refine(part):
            pending += part.parts or []
        else:
            raise OutOfTime
    return sorted(choices, key=sorted)


def _union(problem: Problem, fits: Sequence[Result]) -> Result:
    if len(fits) == 1:
        return fits[0]
    hulls = [fit.hull or {} for fit in fits]
    hull = {name: hull_of(each[name] for each in hulls) for name in problem.model.parameters}
    witnesses = {
        (witness.parameter, witness.end): witness
        for fit, own in zip(fits, hulls, strict=True)
        for witness in fit.witnesses
        if is_finite(end := own[witness.parameter][witness.end == "hi"])
        and end == hull[witness.parameter][witness.end == "hi"]
    }
    tight = all(fit.tight for fit in fits)
    within = None if tight else max(fit.within or ZERO for fit in fits)
    return problem.result(hull, tight=tight, within=within, witnesses=tuple(witnesses.values()))
