"""Which straight pieces are the rows made of?"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from ..arithmetic.error_state import with_own_error_state
from ..arithmetic.values import Value
from ..errors import InputError
from ..measurements.rows import Measurements, extent, is_monotonic, sorted_by_x
from ..results.bounds import outer_bounds
from ..results.commands import Core, Segment
from ..results.problem import Problem
from ..results.result import FRAGILE_SCALE
from ..slicing.deadline import DEFAULT_TIME_LIMIT, NEVER, OutOfTime
from ..solvers.line.runs import Cutter, Extent, crossing_of
from ..solvers.solution_set import SolutionSet
from ..solvers.solve import solve
from .pose import Derived, parse_derived, pose, with_derived


@with_own_error_state
def segments(
    data: Measurements,
    *,
    sort_x: bool = False,
    params: Mapping[str, Value] | None = None,
    model: str | None = None,
    derive: Mapping[str, str] | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
) -> list[Segment]:
    """The fewest runs of rows that each admit a line, each fitted on the rows that belong to it for certain.

    If the truth is that many straight pieces, each hull holds its piece's line. At the time limit,
    the list ends with an undecided segment.
    """
    derived, notes = parse_derived(derive), []
    problem = replace(pose(data, model, params, time_limit, derived=derived), start="outermost")
    if not problem.has_polygons:
        raise problem.refusal("segments")
    if sort_x:
        problem = replace(problem, data=sorted_by_x(problem.data))
    elif not is_monotonic(problem.data):
        notes.append("x is not monotonic, and the rows are cut in file order. Add --sort-x to cut along x.")
    found = _segments(problem, derived)
    return [replace(found[0], notes=(*notes, *found[0].notes)), *found[1:]]


def _segments(problem: Problem, derived: Sequence[Derived]) -> list[Segment]:
    cutter = Cutter(problem, FRAGILE_SCALE)
    try:
        cut = cutter.fewest()
    except OutOfTime:
        return [_undecided(problem, 1, None)]
    if isinstance(cut, int):
        alone = replace(problem.take([cut]), deadline=NEVER)
        return [solve(alone).as_result(Segment, with_scale=False, problem=problem, all_rows=problem.data)]

    found: list[Segment] = []
    with suppress(OutOfTime):
        for segment in _fitted(problem, cutter, cut, derived):
            found.append(segment)
    return found if len(found) == len(cut) else [*found, _undecided(problem, len(found) + 1, len(cut))]


def _fitted(problem: Problem, cutter: Cutter, cut: Sequence[Extent], derived: Sequence[Derived]) -> Iterator[Segment]:
    data = problem.data
    sets = (solve(problem.take(core)) for core, _ in cut)
    following = next(sets, None)
    for number, (core, widest) in enumerate(cut, 1):
        assert following
        own, following = following, next(sets, None)
        if not own.finished or (following and not following.finished):
            raise OutOfTime
        rows = own.problem.data
        segment = own.as_result(
            Segment,
            with_scale=False,
            all_rows=data,
            segment=number,
            segments=len(cut),
            core=Core(data.number(core[0]), data.number(core[-1]), len(core)),
            earliest_row=data.number(widest[0]),
            latest_row=data.number(widest[-1]),
            covers=(extent(rows, rows.x), extent(rows, rows.y)),
            crossing=crossing_of(own, following) if following else None,
            nearly_empty=not cutter.admits_shrunk(core),
        )
        yield _with_each_derived(segment, own, derived)


def _with_each_derived(segment: Segment, solutions: SolutionSet, derived: Sequence[Derived]) -> Segment:
    """A formula such as sqrt(a) may suit some segments only."""
    for quantity in derived:
        try:
            segment = with_derived(segment, solutions, [quantity])
        except InputError:
            segment = replace(segment, notes=(*segment.notes, f"{quantity.name} is left out where it has no value."))
    return segment


def _undecided(problem: Problem, number: int, count: int | None) -> Segment:
    unknown = outer_bounds(problem.named(problem.limits))
    return Segment(
        problem=problem, bounds=unknown, finished=False, all_rows=problem.data, segment=number, segments=count
    )
