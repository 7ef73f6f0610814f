"""Which straight pieces are the rows made of?"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import pairwise
from typing import Any

from ..arithmetic.error_state import with_own_error_state
from ..arithmetic.intervals import ZERO, Interval
from ..arithmetic.piece import Piece, crossing, crossing_height
from ..arithmetic.values import Value
from ..errors import InputError, NoBarsError
from ..measurements.model import LINE
from ..measurements.rows import Measurements, extent, is_monotonic, sorted_by_x, with_x_in
from ..measurements.times import exact_x_range
from ..results.bounds import outer_bounds
from ..results.commands import Core, Segment
from ..results.problem import Problem
from ..results.result import FRAGILE_SCALE, is_fragile
from ..slicing.deadline import DEFAULT_TIME_LIMIT, NEVER, OutOfTime
from ..solvers.line.runs import Cutter, Extent
from ..solvers.solution_set import SolutionSet
from ..solvers.solve import solve
from .fit import fit, with_best_fit
from .pose import Derived, for_runs, goals_of, noisy_fit, parse_derived, solved, stated_problem, with_derived

_WINDOWS_FORM = "Write them as LO:HI,LO:HI, as in 0:12,28:40."
# The joint fit only narrows a crossing that is bounded already, so it gets little time.
_JOINT_SECONDS = 10
_LONGEST_KNEE = 30  # in segments
# A row at each of its two corners may belong to either side.
_CORNER_ROWS = 2
_ROOMY = Fraction(3, 4)  # a scale


@with_own_error_state
def segments(
    data: Measurements,
    *,
    sort_x: bool = False,
    windows: str | Sequence[Value] | None = None,
    params: Mapping[str, Value] | None = None,
    model: str | None = None,
    derive: Mapping[str, str] | None = None,
    each: bool = False,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
) -> list[Segment]:
    """The fewest runs of rows that each admit a line, each fitted on the rows that belong to it for certain.

    If the truth is that many straight pieces, each hull holds its piece's line. At the time limit,
    the list ends with an undecided segment.

    With `windows`, such as "0:12,28:40" or [(0, 12), (28, 40)], the segments are the rows in those ranges of x. Under
    noise they are fitted by least squares, and `each` gives every bound the confidence on its own.
    """
    derived, notes = parse_derived(derive), []
    problem = replace(stated_problem(data, model, params, time_limit, derived=derived), start="outermost")
    if not problem.has_polygons:
        raise problem.refusal("segments")
    if windows is not None:
        if sort_x:
            raise InputError("--windows takes rows by their x, in any order. Drop --sort-x.")
        return _in_windows(problem, _windows(data, windows), derived, each)
    if sort_x:
        problem = replace(problem, data=sorted_by_x(problem.data))
    elif not is_monotonic(problem.data):
        notes.append("x is not monotonic, and the rows are cut in file order. Add --sort-x to cut along x.")
    found = _segments(for_runs(problem), derived)
    return [replace(found[0], notes=(*notes, *found[0].notes)), *found[1:]]


def _windows(data: Measurements, windows: str | Sequence[Value]) -> list[Interval]:
    try:
        texts = [text.strip() for text in windows.split(",")] if isinstance(windows, str) else windows
        spans = [exact_x_range(window, data.x_origin) for window in texts]
    except InputError as error:
        raise InputError(f"--windows: {str(error).rstrip('.')}. {_WINDOWS_FORM}") from None
    if not spans or not all(span.width for span in spans):
        raise InputError(f"--windows needs ranges of x. {_WINDOWS_FORM}")
    return spans


def _in_windows(problem: Problem, windows: Sequence[Interval], derived: Sequence[Derived], each: bool) -> list[Segment]:
    """Under noise, the windows share the risk equally, unless `each` bound is to hold on its own."""
    data, found = problem.data, []
    confidence = data.confidence and 1 - (1 - data.confidence) / (1 if each else len(windows))
    parts = [replace(with_x_in(data, window), confidence=confidence) for window in windows]
    for number, (window, rows) in enumerate(zip(windows, parts, strict=True), 1):
        if not len(rows):
            raise InputError(f"{data.name} has no row in window {number} of --windows. Widen it, or leave it out.")
        try:
            own = replace(problem, data=rows)
            own, solutions = solved(own, noisy_fit(own, each), goals_of(derived, problem.constants))
        except NoBarsError:
            raise
        except InputError as error:
            raise InputError(f"window {number} of --windows: {error}") from None
        if own.noise and data.confidence:
            checks = (
                check._replace(finding=f"in window {number}, {check.finding}") for check in own.noise.failed_checks
            )
            own = replace(own, noise=own.noise._replace(confidence=data.confidence, failed_checks=tuple(checks)))
        first, last = rows.number(0), rows.number(len(rows) - 1)
        segment = solutions.as_result(
            Segment,
            with_scale=False,
            problem=own,
            stated=replace(problem, data=replace(rows, confidence=data.confidence)),
            all_rows=data,
            segment=number,
            segments=len(windows),
            window=window,
            core=Core(first, last, len(rows)),
            earliest_row=first,
            latest_row=last,
            covers=(extent(rows, rows.x), extent(rows, rows.y)),
            nearly_empty=bool(solutions.bounds) and is_fragile(solutions.scale[0] or ZERO),
        )
        found.append(with_best_fit(_with_each_derived(segment, solutions, derived), solutions))
    for place, (own_segment, following) in enumerate(pairwise(found)):
        if own_segment.pieces and following.pieces:
            found[place] = replace(own_segment, **_crossing(own_segment.pieces, following.pieces))
            if each and found[place].crossing and all(one.problem.is_least_squares for one in found[place : place + 2]):
                found[place] = _with_joint_crossing(found[place], problem, parts[place : place + 2])
    return found


def _crossing(first: Sequence[Piece], second: Sequence[Piece]) -> dict[str, Any]:
    return {"crossing": crossing(first, second), "crossing_y": crossing_height(first, second)}


def _with_joint_crossing(segment: Segment, problem: Problem, pair: Sequence[Measurements]) -> Segment:
    """Bound the crossing in one fit of both windows, where their errors add in quadrature: Fieller's interval."""
    a, b = problem.model.parameters
    sets = [replace(rows, group=name) for rows, name in zip(pair, "12", strict=True)]
    x = f"({b}[2] - {b}[1])/({a}[1] - {a}[2])"
    formulas = {"crossing": x, "crossing_y": f"({a}[1]*{b}[2] - {a}[2]*{b}[1])/({a}[1] - {a}[2])"}
    with suppress(InputError):
        seconds = min(problem.time_limit, _JOINT_SECONDS)
        model = None if problem.model is LINE else problem.model.text
        joint = fit(sets, model=model, params=problem.params, derive=formulas, each=True, time_limit=seconds)
        if joint.status == "bounded" and joint.hull and not joint.failed_checks:
            return replace(segment, crossing=joint.hull["crossing"], crossing_y=joint.hull["crossing_y"])
    return segment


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
    knees = _knees(found, cut)
    found = [replace(segment, knee=True) if place in knees else segment for place, segment in enumerate(found)]
    return found if len(found) == len(cut) else [*found, _undecided(problem, len(found) + 1, len(cut))]


def _knees(found: Sequence[Segment], cut: Sequence[Extent]) -> set[int]:
    """The places of the segments that seem to round a knee. The slope turns one way through them.

    They are much shorter than the two that they lie between, and show no corners. Or else one of them could slide far
    along the rows, as a chord of a curve can.
    """
    slopes = [segment.pieces[0].inner_point.a for segment in found]
    slack = [len(widest) - len(core) for core, widest in cut]

    @cache
    def has_corners(place: int) -> bool:
        """Its ends are sharp, and it has room to spare. A chord with sharp ends is one that only just fits."""
        return slack[place] <= _CORNER_ROWS and (solve(found[place].problem).scale[0] or ZERO) < _ROOMY

    knees: set[int] = set()
    for start, before in enumerate(found):
        for stop in range(start + 2, min(start + 2 + _LONGEST_KNEE, len(found))):
            between, after = range(start + 1, stop), found[stop]
            longest = max(found[place].rows for place in between)
            if longest >= before.rows and stop > start + 2:
                break
            # The slope of a segment with a row or two says little.
            turn = [slopes[place] for place in range(start, stop + 1) if not found[place].short]
            is_shorter = all(
                (2 * longest <= min(before.rows, after.rows) and not has_corners(place))
                or (found[place].short and not before.short and longest < after.rows)
                for place in between
            )
            slides = len(turn) == stop - start + 1 == 3 and slack[start + 1] >= max(longest, _CORNER_ROWS + 1)
            turns = not before.pieces[0].hull[0].intersect(after.pieces[0].hull[0])  # a spike turns nothing
            if turns and (is_shorter or slides) and turn in (sorted(turn), sorted(turn, reverse=True)):
                knees.update(between)
    return knees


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
            stated=own.problem,
            all_rows=data,
            segment=number,
            segments=len(cut),
            core=Core(data.number(core[0]), data.number(core[-1]), len(core)),
            earliest_row=data.number(widest[0]),
            latest_row=data.number(widest[-1]),
            covers=(extent(rows, rows.x), extent(rows, rows.y)),
            nearly_empty=not cutter.admits_shrunk(core),
            **(_crossing(own.pieces, following.pieces) if following else {}),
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
