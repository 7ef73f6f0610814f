"""The lines that miss at most so many rows, and the fewest rows that they must miss."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from ...arithmetic.floats import evenly_spaced
from ...arithmetic.intervals import End, Interval
from ...arithmetic.piece import Form, Line, Piece, extreme
from ...errors import InternalError
from ...measurements.noise.estimates import resistant_line
from ...measurements.rows import Measurements
from ...results.bounds import Bound, outer_bounds
from ...results.problem import Problem
from ...slicing.deadline import OutOfTime
from ...slicing.engine import Side, sides
from ..line.clipping import clip
from ..line.kinds import Limits
from ..line.line_set import LineSet, Polygons
from ..line.misses import missed_rows
from ..solution_set import Choice, SolutionSet
from .most_rows import Consensus

_SAMPLE_ROWS = 1000
_MOST_DROPPED = 10
_BRIEF_STEPS = 400


class CrudeLines(LineSet):
    lines: Consensus

    def __init__(self, problem: Problem, search: Consensus | None = None) -> None:
        """Solve the problem. The `search` that found the count goes on, if there was one."""
        super().__init__(problem)
        need = max(len(problem.data) - problem.allowed_misses, 0)
        self.lines = search or Consensus(problem.data, self.limits, need, problem.deadline)
        try:
            self.bounds = self._checked(self._ends()) or None
            if self.bounds and self.bounds[0].outer < 0 < self.bounds[1].outer:
                self.slope_gap = self._slope_gap()
        except OutOfTime:
            self.finished = False
            if self.bounds is None:
                self._stop_at(self.lines.outer_hull)

    def outline(self) -> Sequence[Piece]:
        return self.lines.outline()

    def _ends(self) -> Iterator[Bound]:
        for side in sides(2):
            if (found := extreme(self.lines, _outward(side))) is None:
                return
            value, line = found
            touched = missed_rows(self.problem.data, line, self.problem.deadline).touched if line else []
            name = self.problem.model.parameters[side.axis]
            yield self._reached(name, side.upper, value if side.upper else -value, line, touched)

    def _slope_gap(self) -> Interval | None:
        """The band of slopes around zero that no solution has."""

        def nearest_to_level(sign: int) -> End:
            def objective(piece: Piece) -> End | None:
                slopes = piece.span(lambda point: sign * point.a)
                return -slopes.lo if slopes.lo >= 0 else None

            found = self.lines.highest(objective)
            return -sign * found[0] if found else 0

        rising = nearest_to_level(1)
        return Interval(nearest_to_level(-1), rising) if rising else None


def _outward(side: Side) -> Form:
    return lambda point: point[side.axis] if side.upper else -point[side.axis]


def fewest_line_outliers(problem: Problem, whole: SolutionSet, most: int) -> Choice:
    data = problem.data
    search = Consensus(data, Limits(*problem.limits), max(len(data) - most, 0), problem.deadline)
    try:
        return _best_choice(problem, search) if search.maximise() else Choice(most + 1)
    except OutOfTime:
        so_far = outer_bounds(problem.named(search.outer_hull))
        line = search.best[1] if search.best else _any_line(problem)
        at_least = max(len(data) - search.most_possible, int(whole.bounds is None))
        return Choice(at_least, data.numbers(missed_rows(data, line).missed), bounds=so_far, finished=False)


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
        return Choice(len(chosen), chosen, certain, possible, inliers.pieces, inliers)
    # The most level line's choice, which does not depend on the route of the search.
    level = extreme(search, lambda point: -abs(point.a))
    assert level and level[1]
    chosen = data.numbers(missed_rows(data, level[1]).missed)
    pieces = clip(data.without(chosen), limits=inliers.limits).pieces
    return Choice(len(chosen), chosen, certain, possible, pieces, CrudeLines(problem.all_but(len(chosen)), search))


def _any_line(problem: Problem) -> Line:
    """A line through the end rows, if the limits allow, for when time ran out before the search found one."""
    for indices in ([0, len(problem.data) - 1], [0], []):
        if pieces := clip(problem.data.take(indices), limits=Limits(*problem.limits)).pieces:
            return pieces[0].inner_point
    raise InternalError("the limits hold no line.")


def few_line_outliers(problem: Problem) -> tuple[tuple[int, ...], bool]:
    """Quickly find a few rows without which a line fits, if possible. Also say if another choice is as small."""
    with suppress(OutOfTime):
        return _fewest(problem) if len(problem.data) <= _SAMPLE_ROWS else (_wildest(problem), False)
    return (), False


def _fewest(problem: Problem) -> tuple[tuple[int, ...], bool]:
    """The fewest outliers, if a few steps of the exact search find them, and whether another choice is as small."""
    data = problem.data
    most = min(_MOST_DROPPED, max(len(data) // 4, 1))
    lines = Consensus(data, Limits(*problem.limits), len(data) - most, problem.deadline.limited_to(_BRIEF_STEPS))
    if not lines.maximise() or lines.best is None:
        return (), False
    missed = missed_rows(data, lines.best[1]).missed
    try:
        certain, possible = lines.membership(missed, ())
    except OutOfTime:
        return data.numbers(missed), False
    return data.numbers(missed), len(certain) < len(possible)


def _wildest(problem: Problem) -> tuple[int, ...]:
    """Outliers that floats pick far from a sample's trend. The solver checks that the other rows fit."""
    data, limits = problem.data, Limits(*problem.limits)
    x, y = (floats.middle for floats in data.take(evenly_spaced(len(data), _SAMPLE_ROWS)).floats())
    ranked = _farthest_from(data, *resistant_line(x, y))
    suspects = ranked[:_MOST_DROPPED]

    def admits(indices: list[int]) -> bool:
        return not clip(data.take(indices), limits=limits, deadline=problem.deadline).empty

    if not admits(ranked[_MOST_DROPPED:]):
        return ()
    others = np.delete(np.arange(len(data)), suspects)
    solution = clip(data.take(others), limits=limits, deadline=problem.deadline)
    if solution.empty:
        return ()
    kept = others[solution.binding].tolist()
    for index in reversed(suspects):
        if admits([*kept, index]):
            kept.append(index)
    line = clip(data.take(kept), limits=limits).pieces[0].inner_point
    missed = missed_rows(data, line, problem.deadline).missed
    if not set(missed.tolist()) <= set(suspects):
        raise InternalError("a line misses a row that the solver had passed over.")
    return data.numbers(missed)


def _farthest_from(data: Measurements, slope: float, intercept: float) -> list[int]:
    """Some rows that a line misses by the most, the worst first."""
    ranked: list[tuple[float, int]] = []
    for start, chunk in data.chunks():
        x, y = chunk.floats()
        lowest, highest = (x.lo, x.hi) if slope >= 0 else (x.hi, x.lo)
        outside = np.maximum(slope * lowest + intercept - y.hi, y.lo - intercept - slope * highest)
        worst = np.argpartition(-outside, min(4 * _MOST_DROPPED, len(chunk) - 1))[: 4 * _MOST_DROPPED]
        ranked += zip((-outside[worst]).tolist(), (start + worst).tolist(), strict=True)
    return [index for _, index in sorted(ranked)[: 4 * _MOST_DROPPED]]
