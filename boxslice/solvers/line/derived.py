"""Bounds on a formula of the slope and the intercept, over the solution set itself and not its hull."""

from __future__ import annotations

from contextlib import suppress
from fractions import Fraction

from ...arithmetic.intervals import INF, ONE, ZERO, End, Interval, is_finite
from ...arithmetic.piece import Lines, Piece
from ...formulas.formula import Node
from ...formulas.mean_value import Differentiable
from ...results.bounds import Bounds, hull_of_bounds
from ...results.problem import Problem
from ...slicing.deadline import OutOfTime
from ..incumbents import BestFirst, Goal, Incumbents

# A pole, or an end that is only approached at infinity, would be split for ever.
_MOST_SPLITS = 400
_ORIGIN = (Interval.point(ZERO),) * 2


def bound_formula(
    problem: Problem, known: Bounds, lines: Lines | None, name: str, formula: Node
) -> tuple[Bounds | None, bool]:
    """Bound a formula over the `lines`, or with none over the `known` hull. Also say whether that finished."""
    found = Incumbents({name: Differentiable(formula, problem.model.parameters)})
    for bound in known:
        if bound.point:
            found.add_solution(tuple(bound.point.values()))
    if reach := found.curves[name].on(list(hull_of_bounds(known).values())):
        found.outer = {Goal(name, -1): -reach.lo, Goal(name, 1): reach.hi}
    with suppress(OutOfTime):
        if lines is not None:
            for goal in found.outer:
                found.bound(goal, _highest(problem, lines, found, goal))
            return found.bounds(problem), bool(found.solutions)
    return found.bounds(problem), False


def _highest(problem: Problem, lines: Lines, found: Incumbents, goal: Goal) -> End:
    curve = found.curves[goal.name]
    best: End = -INF

    def least() -> End:
        return found.inner[goal].value if goal in found.inner else -INF

    for piece in lines.ranked(lambda piece: _bound(curve, goal.direction, piece), least):
        best = max(best, _highest_on(piece, problem, found, goal, best))
        if best == INF:
            break
    return best


def _highest_on(piece: Piece, problem: Problem, found: Incumbents, goal: Goal, elsewhere: End) -> End:
    """Split the part with the highest bound, until a vertex comes near that bound."""
    curve, widths = found.curves[goal.name], [span.width if span.bounded else ONE for span in piece.hull]
    queue: BestFirst[Piece] = BestFirst()

    def offer(part: Piece) -> None:
        if (bound := _bound(curve, goal.direction, part)) is not None:
            queue.push(bound, part)

    offer(piece)
    for _ in range(_MOST_SPLITS):
        problem.deadline.check()
        if not queue:
            break
        for vertex in list(queue.top.vertices)[:: len(queue.top.points) // 16 + 1]:
            found.add_solution(vertex[:2])
        near = queue.bound <= elsewhere or found.gap(goal, queue.bound) <= problem.tolerance / 2
        if near or not (halves := _halves(curve, queue.top, widths)):
            break
        queue.pop()
        for half in halves:
            offer(half)
    return queue.bound


def _bound(curve: Differentiable, direction: int, piece: Piece) -> End | None:
    hull = piece.hull
    if (reach := curve.on(hull)) is None:
        return None
    bound: End = direction * reach[direction > 0]
    # A formula with constant slopes is its own plane, so any point gives that, even for a piece with no end.
    is_linear = all(slope.number is not None for slope in curve.slopes.values())
    box = _ORIGIN if is_linear else hull
    if plane := curve.plane_below(-direction, box):
        along_a, along_b = plane.coefficients
        bound = min(bound, piece.highest(lambda point: -along_a * point.a - along_b * point.b) - plane.offset)
    return bound


def _halves(curve: Differentiable, piece: Piece, widths: list[End]) -> list[Piece]:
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
