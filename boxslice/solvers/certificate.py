"""What a saved fit needs of the solvers: the rows that matter, and a proof that a short program can check."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from ..arithmetic.intervals import INF, ONE, ZERO, End, Interval, is_finite
from ..formulas.formula import apply, constant
from ..measurements.columns import Bar, StoredColumn
from ..results.bounds import Bound, Bounds, Proof
from ..results.problem import Problem
from ..results.result import Result
from ..slicing.deadline import NEVER, Deadline, OutOfTime
from .line.clipping import clip
from .line.kinds import KINDS, UNITED, Limits
from .solve import solve

Point = tuple[Fraction, ...]


class Term(NamedTuple):
    multiplier: Fraction
    row: int  # its number
    ceiling: bool


class Certificate(NamedTuple):
    split: tuple[str, ...]  # the parameters whose two signs need a proof each
    sums: tuple[tuple[Term, ...], ...]  # limits need no terms, since the checker knows them
    solution: Point | None
    ray: Point | None  # a direction in which the solutions go on for ever from that one


def exact_findings(result: Result) -> Result:
    """The result itself or, for a line that the paper's method or the time limit left inexact, the exact one."""
    problem = result.problem
    if not problem.has_polygons or problem.allowed_misses or (result.finished and problem.method == "sharp"):
        return result
    exact = replace(problem, method="sharp", deadline=NEVER)
    return solve(exact).as_result(Result, with_scale=False, problem=exact)


def needed_rows(result: Result) -> Sequence[int]:
    """The indices of rows that have the same solutions as all of them, together with any pooled rows."""
    problem = result.problem
    if problem.pooled:
        return []
    if problem.has_polygons and not problem.allowed_misses:
        return problem.data.indices_of(result.binding)
    if problem.has_polygons:
        with suppress(OutOfTime):
            return _outer_layers(problem, Deadline(problem.time_limit))
    return range(len(problem.data))


def certificate(result: Result) -> Certificate | None:
    """The proof to store with a fit. None where a search is the proof."""
    problem, names = result.problem, result.parameters
    bounds = [bound for bound in result.bounds or () if bound.name in names]
    if problem.allowed_misses or problem.require or problem.squares or problem.model.terms is None:
        return None
    if result.bounds is None:
        return _of_emptiness(result)
    if not all(bound.proofs or _is_stated(problem, bound) for bound in bounds):
        return None
    sums = [_terms(proof, names.index(bound.name)) for bound in bounds for proof in bound.proofs]
    proofs = [proof for bound in bounds for proof in bound.proofs]
    return Certificate(_split(problem, proofs), tuple(dict.fromkeys(filter(None, sums))), *_solution_and_ray(result))


def _outer_layers(problem: Problem, deadline: Deadline) -> list[int]:
    """Take off the binding rows K + 1 times. A line that misses a row left over misses one in each layer too."""
    rest, kept = problem.data, list[int]()
    for _ in range(problem.allowed_misses + 1):
        if len(rest):
            layer = rest.numbers(clip(rest, KINDS.get(problem.kind, UNITED), Limits(*problem.limits), deadline).binding)
            rest, kept = rest.without(layer), [*kept, *layer]
    return problem.data.indices_of(kept)


def _of_emptiness(result: Result) -> Certificate | None:
    if result.proofs:
        sums = tuple(dict.fromkeys(_terms(proof, None) for proof in result.proofs))
        return Certificate(_split(result.problem, result.proofs), sums, None, None)
    if result.has_polygons and result.conflict:  # a detection limit, of which no line takes every y
        [row] = result.conflict.values
        return Certificate((), ((Term(ONE, row.number, not is_finite(row.y.lo)),),), None, None)
    return None


def _is_stated(problem: Problem, bound: Bound) -> bool:
    return bound.outer == problem.named(problem.limits)[bound.name][bound.upper]


def _terms(proof: Proof, axis: int | None) -> tuple[Term, ...]:
    """A proof's terms, scaled so that the parameter on this axis, which it bounds, has the coefficient ±1."""
    own = (multiplier * each.coefficients[axis] for multiplier, each in proof.terms if axis is not None)
    size = abs(sum(own, ZERO))
    return tuple(
        Term(multiplier / (size or 1), each.row, each.upper)
        for multiplier, each in proof.terms
        if multiplier and each.row is not None
    )


def _split(problem: Problem, proofs: Sequence[Proof]) -> tuple[str, ...]:
    limits = problem.named(problem.limits)
    return tuple(name for name in limits if any(problem.named(each.ranges)[name] != limits[name] for each in proofs))


def _solution_and_ray(result: Result) -> tuple[Point | None, Point | None]:
    if result.has_polygons:
        ways = ((piece, point[:2]) for piece in result.pieces for point in piece.points if not point.weight)
        piece, ray = next(ways, (result.pieces[0], None))
        return next(piece.vertices)[:2], ray
    problem, hull = replace(result.problem, deadline=Deadline(result.problem.time_limit)), result.hull or {}
    solution = next(_points(result.bounds, result.parameters), None)
    if not result.finished:
        return solution, None
    if solution is None:
        # No end has a witness. The set is convex, so one parameter may take any value in its range, and then has one.
        pinned = {name: Interval.point(hull[name].middle) for name in result.parameters[:1]}
        bounds = solve(replace(problem, params={**problem.params, **pinned})).bounds
        solution = next(_points(bounds, result.parameters), None)
    if all(hull[name].bounded for name in result.parameters):
        return solution, None
    return solution, next(filter(any, _points(solve(_homogeneous(problem)).bounds, result.parameters)), None)


def _points(bounds: Bounds | None, names: Sequence[str]) -> Iterator[Point]:
    return (tuple(bound.point[name] for name in names) for bound in bounds or () if bound.point)


def _homogeneous(problem: Problem) -> Problem:
    """The problem whose solutions are the directions, of size up to 1, in which a linear model's have no end."""

    def cone(ends: Interval, far: End) -> Interval:
        return Interval(ZERO if is_finite(ends.lo) else -far, ZERO if is_finite(ends.hi) else far)

    data, model = problem.data, problem.model
    bars: list[Bar | None] = [None] * (max(data.positions) + 1)
    for row in data:
        bars[row.number - 1] = Bar.between(*cone(row.y, INF))
    rest = (model.terms or {}).get(None, constant(0))
    return Problem(
        replace(data, y=StoredColumn.of_bars(data.y.label, bars)),
        model._replace(formula=apply("subtract", model.formula, rest)),
        problem.named([cone(limit, ONE) for limit in problem.limits]),
        problem.deadline,
    )
