"""Bounds on a formula of the slope and the intercept, over the solution set itself and not its hull."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from heapq import heappop, heappush
from itertools import count

from ..arithmetic.intervals import INF, ONE, ZERO, End, Interval, is_finite
from ..arithmetic.piece import Piece
from ..errors import DomainError, InputError
from ..formulas.curve import Curve
from ..formulas.exact import enclose
from ..formulas.formula import Node
from ..results.result import Result, status_of
from ..slicing.deadline import OutOfTime
from ..solvers.bounds import Bounds, Goal
from ..solvers.line.sets import LineSet
from .problem import MODEL_EPSILON, Problem

# A pole, or an end that is only approached at infinity, would be split for ever.
_MOST_SPLITS = 400


def with_derived(result: Result, problem: Problem, lines: LineSet, derived: Mapping[str, Node]) -> Result:
    for name, formula in derived.items():
        bounds = Bounds({name: Curve(formula, problem.model.parameters)})
        for witness in result.witnesses:
            bounds.add_solution(tuple(witness.point.values()))
        finished = result.status != "undecided"
        if reach := bounds.curves[name].on([(result.hull or {})[key] for key in problem.model.parameters]):
            bounds.outer = {Goal(name, -1): -reach.lo, Goal(name, 1): reach.hi}
        try:
            for goal in bounds.outer if finished else ():
                bounds.bound(goal, _highest(problem, lines, bounds, goal))
        except OutOfTime:
            finished = False
        result = joined(result, name, formula, problem.result_of(bounds, finished))
    return result


def joined(result: Result, name: str, formula: Node, derived: Result) -> Result:
    """A derived quantity joins the hull under its name."""
    if derived.hull is None:
        raise InputError(f"--derive {name} has no value for any solution. Check the formula.")
    hull = {**(result.hull or {}), **derived.hull}
    tight, notes = result.tight and derived.tight, result.notes
    try:
        enclose(formula, hull)
    except DomainError:
        notes += (f"{name} may be undefined for some solutions. Its bounds cover those where it has a value.",)
    return replace(
        result,
        hull=hull,
        status="undecided" if "undecided" in (result.status, derived.status) else status_of(hull),
        tight=tight,
        notes=notes,
        within=None if tight else max(result.within or ZERO, derived.within or ZERO),
        witnesses=result.witnesses + derived.witnesses,
    )


def _highest(problem: Problem, lines: LineSet, bounds: Bounds, goal: Goal) -> End:
    """Split the piece with the highest bound, until a vertex of a solution piece comes near that bound."""
    curve, epsilon = bounds.curves[goal.name], (problem.epsilon or MODEL_EPSILON) / 2
    heap: list[tuple[End, int, Piece]] = []
    serial = count(0, -1)

    def offer(piece: Piece) -> None:
        if (bound := _bound(curve, goal.direction, piece)) is not None:
            heappush(heap, (-bound, next(serial), piece))

    best: End = -INF
    for piece in lines.ranked(lambda piece: _bound(curve, goal.direction, piece), lambda: _least(bounds, goal)):
        heap.clear()
        offer(piece)
        widths = [span.width if span.bounded else ONE for span in piece.hull]
        for _ in range(_MOST_SPLITS):
            problem.deadline.check()
            if not heap:
                break
            bound, top = -heap[0][0], heap[0][-1]
            for vertex in list(top.vertices)[:: len(top.points) // 16 + 1]:
                bounds.add_solution(vertex[:2])
            if bound <= best or bounds.gap(goal, bound) <= epsilon or not (halves := _halves(curve, top, widths)):
                break
            heappop(heap)
            for half in halves:
                offer(half)
        if heap:
            best = max(best, -heap[0][0])
        if best == INF:
            break
    return best


def _least(bounds: Bounds, goal: Goal) -> End:
    return bounds.inner[goal].value if goal in bounds.inner else -INF


def _bound(curve: Curve, direction: int, piece: Piece) -> End | None:
    hull = piece.hull
    if (reach := curve.on(hull)) is None:
        return None
    bound: End = direction * reach[direction > 0]
    if plane := curve.plane_below(-direction, hull):
        along_a, along_b = plane.coefficients
        bound = min(bound, piece.highest(lambda point: -along_a * point.a - along_b * point.b) - plane.offset)
    return bound


def _halves(curve: Curve, piece: Piece, widths: list[End]) -> list[Piece]:
    """Cut across the parameter that is longest, of those that the formula uses."""
    hull = piece.hull
    axes = [axis for axis, name in enumerate(curve.axes) if name in curve.formula.names and hull[axis].width]
    if not axes:
        return []
    axis = max(axes, key=lambda axis: hull[axis].width / widths[axis])
    lo, hi = span = hull[axis]
    reach = 4 * max(abs(span.middle), ONE)
    middle = span.middle + (Fraction(0) if is_finite(lo) == is_finite(hi) else reach if is_finite(lo) else -reach)
    halves = (piece.within(lambda point: point[axis], part) for part in (Interval(-INF, middle), Interval(middle, INF)))
    return [half for half in halves if half]
