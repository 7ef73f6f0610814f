"""Which parameters agree with the rows?"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, cast

from ..arithmetic.error_state import with_own_error_state
from ..arithmetic.intervals import NEAREST, ZERO, Interval, approximately, is_finite, to_digits
from ..arithmetic.piece import Line
from ..arithmetic.values import Number, Value
from ..errors import InputError
from ..measurements.columns import Column
from ..measurements.model import columns_of, fitted_exactly, heights_across
from ..measurements.rows import Measurements
from ..results.problem import Problem
from ..results.result import BestFit, Fit, Miss, Result
from ..slicing.deadline import DEFAULT_TIME_LIMIT
from ..solvers.solution_set import R, SolutionSet
from .pose import (
    also_reported,
    checked_count,
    goals_of,
    joint_problem,
    noisy_fit,
    parse_derived,
    solved,
    stated_problem,
    with_derived,
    with_reported_spelt_out,
)

KINDS = ("united", "tolerable", "controllable", "strict")

# The best fit is printed to this many places beyond the first digit of a parameter's width, or more if it needs them.
_SPARE_PLACES, _MOST_PLACES = 3, 40
_LONE_DIGITS = 6  # where there is no width
_ROUNDING_IN_SIGMAS = 0.01
_MOST_VERTICES = 1000  # beyond, a pass over all rows in floats is quicker than the exact polygons

Point = tuple[Fraction, ...]


@with_own_error_state
def fit(
    data: Measurements | Sequence[Measurements],
    kind: str = "united",
    *,
    max_outliers: int | None = None,
    method: str = "sharp",
    epsilon: Number | None = None,
    start: str = "pairs",
    params: Mapping[str, Value] | None = None,
    model: str | None = None,
    curve: str | None = None,
    derive: Mapping[str, str] | None = None,
    require: str | Sequence[str] | None = None,
    share: str | Sequence[str] | None = None,
    each: bool = False,
    lsq: bool = False,
    diagnose: bool = False,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
) -> Fit:
    """The hull of all solutions of this kind, or the proof that there are none.

    `params` holds what is known, such as {"b": 0}. `derive` names formulas of the parameters to
    bound as well. With `diagnose`, an empty united fit also looks for what would mend it.
    Under noise, `each` gives every bound the confidence on its own, and not all of them at once.

    A list of data sets gives one joint fit. The parameters in `share` are common to all, and every
    other is one for each set, named as in "a[treated]".
    """
    shared = [name.strip() for name in share.split(",")] if isinstance(share, str) else list(share or ())
    derived = parse_derived(
        with_reported_spelt_out(derive, curve, shared, params if isinstance(params, Mapping) else ())
    )
    if isinstance(data, list | tuple) and len(data) > 1:
        sets = [stated_problem(own, model, None, time_limit, epsilon, curve=curve, sets=data) for own in data]
        stated = joint_problem(sets, shared, params, require, derived)
    elif share:
        raise InputError("--share needs several data sets. Give --by, several --y, or several files.")
    else:
        alone = data[0] if isinstance(data, list | tuple) and data else cast("Measurements", data)
        stated = stated_problem(alone, model, params, time_limit, epsilon, require, derived, curve)
    if stated.joint and lsq:
        raise InputError("--lsq does not take a joint fit. Under noise, its best fit is least squares already.")
    stated = replace(
        stated,
        kind=kind,
        max_outliers=None if max_outliers is None else checked_count(max_outliers),
        method=method,
        start=start,
    )
    reported = also_reported(stated, derived)
    stated, derived = replace(stated, also_reported=tuple(own.name for own in reported)), [*derived, *reported]
    noisy = noisy_fit(stated, each)
    _check_options(stated, bool(derive))
    problem, solutions = solved(stated, noisy, goals_of(derived, stated.constants))
    result = with_derived(solutions.as_result(Fit, problem=problem, stated=stated, method=method), solutions, derived)
    result = with_best_fit(result, solutions)
    if lsq:
        from .least_squares import with_least_squares

        result = with_least_squares(result, problem.data)
    if diagnose and result.status == "empty" and kind == "united" and not (problem.is_least_squares or problem.joint):
        from .diagnosis import diagnose_empty_fit

        diagnosis, causes = diagnose_empty_fit(problem, result.scale, stated.data.confidence is not None)
        if problem.noise and diagnosis.outliers:
            # Fewer rows are widened and pooled anew, so they may still admit nothing.
            fewer = replace(stated, data=stated.data.without(diagnosis.outliers))
            if not ((others := solved(fewer, noisy_fit(fewer, each))[1]).bounds and others.finished):
                diagnosis = diagnosis._replace(outliers=(), tied=False)
        result = replace(result, diagnosis=diagnosis, causes=causes)
    return result


def asks_joint_fit(share: object, derive: Any, params: Any, require: Any) -> bool:
    """Whether something is shared, or a name such as a[treated] is used."""
    texts = [
        *(derive.values() if isinstance(derive, Mapping) else ()),
        *(params if isinstance(params, Mapping) else ()),
    ]
    texts += require if isinstance(require, list | tuple) else [require]
    return share is not None or any(re.search(r"\w\[", str(text)) for text in texts)


def _check_options(problem: Problem, derive: bool) -> None:
    kind, max_outliers, method = problem.kind, problem.max_outliers, problem.method
    for option, value, choices in (
        ("--kind", kind, (*KINDS, "crude")),
        ("--method", method, ("sharp", "paper")),
        ("--start", problem.start, ("pairs", "wide")),
    ):
        if value not in choices:
            raise InputError(f'{option} cannot be "{value}". Choose from {", ".join(choices)}.')
    if (kind == "crude") != (max_outliers is not None):
        raise InputError("--kind crude and --max-outliers go together. Give both, or neither.")
    if derive and method == "paper":
        raise InputError("--derive needs the solution set, and --method paper gives only a box. Drop one of them.")
    if kind not in ("united", "crude") and (problem.data.x.widened or problem.data.y.widened):
        raise InputError(
            f"the {kind} --kind cannot take a formula as a column: its rectangles may be too large, "
            "which is safe only for united and crude sets."
        )
    if kind not in ("united", "crude") and problem.data.confidence:
        raise InputError(
            f"the {kind} --kind need not hold the true line, so it has no confidence. Drop it, or give hard limits."
        )
    if not problem.has_polygons:
        for option, given in (
            (f"--kind {kind}", kind not in ("united", "crude")),
            ("--method paper", method == "paper"),
            ("--start wide", problem.start == "wide"),
        ):
            if given:
                raise problem.refusal(option)
    elif problem.start == "wide" and max_outliers and method == "sharp":
        raise InputError("--start wide does not apply to the search for --kind crude. Drop it, or add --method paper.")


def with_best_fit(result: R, solutions: SolutionSet) -> R:
    """The result with the best fit of these solutions' rows, if one is known."""
    if result.hull is None:
        return result
    problem, data = result.problem, solutions.problem.file_rows
    # Least squares counts every row, so it is no answer where some may be missed.
    counts_all = len(data) == len(problem.file_rows) and not solutions.problem.allowed_misses
    if problem.noise and problem.best is not None and counts_all:
        from .residuals import leverages

        point = tuple(Fraction(value) for value in problem.best)
        weights = leverages(result, data, point)

        def is_near(rounded: Point) -> bool:
            moves = (abs(approximately(mine - its)) for mine, its in zip(rounded, point, strict=True))
            return sum(move * weight for move, weight in zip(moves, weights, strict=True)) <= _ROUNDING_IN_SIGMAS

        best = BestFit(point, _rounded(result, point, is_near), True)
    elif (roomiest := solutions.most_room()) is not None:

        def holds(trial: Point) -> bool:
            # The exact polygons spare a pass over all rows.
            return any(piece.holds(Line(*trial)) for piece in pieces) if pieces else solutions.holds(trial)

        is_small = sum(len(piece.points) for piece in solutions.pieces) <= _MOST_VERTICES
        pieces = solutions.pieces if is_small and not solutions.problem.allowed_misses else ()
        rounded = _rounded(result, roomiest, lambda trial: holds(trial) and solutions.holds(trial))
        in_floats = (floats for each in (roomiest, rounded) if (floats := _as_floats(each)) and holds(floats))
        best = BestFit(next(in_floats, roomiest), rounded, False)
    else:
        return result
    return replace(result, best_fit=best._replace(miss=_largest_miss(result, data, best.rounded)))


def _as_floats(point: Point) -> Point | None:
    floats = list(map(approximately, point))
    return tuple(map(Fraction, floats)) if all(abs(value) < float("inf") for value in floats) else None


def _rounded(result: Result, point: Point, will_do: Callable[[Point], bool]) -> Point:
    """The point with the fewest digits that will do. The point itself always does."""
    spans = [(result.hull or {})[name] for name in result.parameters]

    def digits(value: Fraction, span: Interval) -> int:
        if not (value and span.bounded and span.width):
            return _LONE_DIGITS
        size, width = (to_digits(each, 17, NEAREST).adjusted() for each in (value, Fraction(span.width)))
        return size - width + 1 + _SPARE_PLACES

    def shortened(value: Fraction, span: Interval, more: int) -> Fraction:
        if is_finite(span.lo) and span.lo == span.hi:
            return Fraction(span.lo)
        count = digits(value, span) + more
        # A value that is nothing beside its width is written as 0.
        return Fraction(to_digits(value, max(count, min(_SPARE_PLACES, count + 2)), NEAREST)) if count > 0 else ZERO

    def trials() -> Iterator[Point]:
        for more in range(_MOST_PLACES):
            yield tuple(shortened(value, span, more) for value, span in zip(point, spans, strict=True))

    return next((trial for trial in trials() if trial == point or will_do(trial)), point)


def _largest_miss(result: Result, data: Measurements, point: Point) -> Miss | None:
    model, candidates = result.problem.curve, list[int]()
    if data.has_floats or result.problem.noise:
        from .residuals import farthest_rows

        candidates = farthest_rows(data, model, point)
    misses = {}
    for index in candidates or range(len(data)):
        stated = data.y.interval(int(data.positions[index]), ZERO)
        if data.interval(data.y, index).bounded and (fitted := fitted_exactly(data, model, point, index)) is not None:
            misses[index] = stated.middle, fitted
    if not misses:
        return None
    index = max(misses, key=lambda index: abs(misses[index][0] - misses[index][1]))
    (y, fitted), number = misses[index], data.number(index)
    size = abs(y - fitted)
    if result.problem.noise:
        from .residuals import sigmas_in_y

        [sigma] = sigmas_in_y(result, data.take([index]), point).tolist()
        share = approximately(size) / sigma if sigma else None
        return Miss(number, size, share if share is None or share < float("inf") else None)
    # The bar on y reaches towards the curve, and the curve towards the row across the bar on x.
    is_above, has_x_bar = fitted > y, any(_has_bar(data, each, index) for each in columns_of(data, model).values())
    across = heights_across(data, model, point, index, data.factor) if result.kind in ("united", "crude") else None
    gain = abs(Fraction(across[not is_above]) - fitted) if across and across.bounded and has_x_bar else ZERO
    reach = abs(Fraction(data.interval(data.y, index)[is_above]) - y) + gain
    return Miss(number, size, approximately(min(size / reach, Fraction(10**12))) if reach else None, bool(gain))


def _has_bar(data: Measurements, column: Column, index: int) -> bool:
    return data.interval(column, index) != column.interval(int(data.positions[index]), ZERO)
