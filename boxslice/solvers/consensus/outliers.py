"""The fewest rows whose removal admits a line, and the rows on which equally small choices differ."""

from __future__ import annotations

from ...arithmetic.piece import Point
from ...errors import InternalError
from ...results.bound import outer_bounds
from ...results.findings import Findings
from ...results.problem import Problem
from ...slicing.deadline import OutOfTime
from ..choice import Choice
from ..line.clipping import clip
from ..line.kinds import Limits
from ..line.misses import missed_rows
from ..line.sets import extreme
from ..line.solutions import Polygons
from ..solution_set import SolutionSet
from .search import Consensus
from .solutions import CrudeLines


def fewest_line_outliers(problem: Problem, whole: SolutionSet, most: int) -> Choice:
    data = problem.data
    search = Consensus(data, Limits(*problem.limits), max(len(data) - most, 0), problem.deadline)
    try:
        return _best_choice(problem, search) if search.maximise() else Choice(Findings(), most + 1)
    except OutOfTime:
        so_far = Findings(bounds=outer_bounds(problem.named(search.outer_hull)), finished=False)
        line = search.best[1] if search.best else _any_line(problem)
        at_least = max(len(data) - search.most_possible, int(whole.bounds is None))
        return Choice(so_far, at_least, data.numbers(missed_rows(data, line).missed))


def _best_choice(problem: Problem, search: Consensus) -> Choice:
    assert search.best is not None
    data = problem.data
    missed = missed_rows(data, search.best[1]).missed
    if len(missed) != len(data) - search.need:
        raise InternalError("the consensus search and the count of its line's misses disagree.")
    chosen = data.numbers(missed)
    inliers = Polygons(problem.without(chosen))
    if not inliers.finished:
        raise OutOfTime
    certain, possible = map(data.numbers, search.membership(missed, inliers.pieces))
    if certain == possible:
        return Choice(inliers.findings(with_scale=bool(chosen)), len(chosen), chosen, certain, possible, inliers.pieces)
    # The most level line's choice, which does not depend on the route of the search.
    level = extreme(search, lambda point: -abs(point.a))
    assert level and level[1]
    chosen = data.numbers(missed_rows(data, level[1]).missed)
    pieces = clip(data.without(chosen), limits=inliers.limits).pieces
    findings = CrudeLines(problem.all_but(len(chosen)), search).findings()
    return Choice(findings, len(chosen), chosen, certain, possible, pieces)


def _any_line(problem: Problem) -> Point:
    """For when time ran out before the search found one: through the end rows, if the limits allow."""
    for indices in ([0, len(problem.data) - 1], [0], []):
        if pieces := clip(problem.data.take(indices), limits=Limits(*problem.limits)).pieces:
            return pieces[0].inner_point
    raise InternalError("the limits hold no line.")
