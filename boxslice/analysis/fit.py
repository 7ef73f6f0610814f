"""Which parameters agree with the rows?"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ..arithmetic.error_state import with_own_error_state
from ..arithmetic.values import Number, Value
from ..errors import InputError
from ..measurements.rows import Measurements
from ..results.problem import Problem
from ..results.result import Fit
from ..slicing.deadline import DEFAULT_TIME_LIMIT
from .pose import checked_count, goals_of, noisy_fit, parse_derived, solved, stated_problem, with_derived

KINDS = ("united", "tolerable", "controllable", "strict")


@with_own_error_state
def fit(
    data: Measurements,
    kind: str = "united",
    *,
    max_outliers: int | None = None,
    method: str = "sharp",
    epsilon: Number | None = None,
    start: str = "pairs",
    params: Mapping[str, Value] | None = None,
    model: str | None = None,
    derive: Mapping[str, str] | None = None,
    require: str | Sequence[str] | None = None,
    each: bool = False,
    lsq: bool = False,
    diagnose: bool = False,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
) -> Fit:
    """The hull of all solutions of this kind, or the proof that there are none.

    `params` holds what is known, such as {"b": 0}. `derive` names formulas of the parameters to
    bound as well. With `diagnose`, an empty united fit also looks for what would mend it.
    Under noise, `each` gives every bound the confidence on its own, and not all of them at once.
    """
    derived = parse_derived(derive)
    stated = replace(
        stated_problem(data, model, params, time_limit, epsilon, require, derived),
        kind=kind,
        max_outliers=None if max_outliers is None else checked_count(max_outliers),
        method=method,
        start=start,
    )
    noisy = noisy_fit(stated, each)
    _check_options(stated, bool(derive))
    problem, solutions = solved(stated, noisy, goals_of(derived, stated.constants))
    result = with_derived(solutions.as_result(Fit, problem=problem, method=method), solutions, derived)
    if lsq:
        from .least_squares import with_least_squares

        result = with_least_squares(result, problem.data)
    if diagnose and result.status == "empty" and kind == "united" and not problem.is_least_squares:
        from .diagnosis import diagnose_empty_fit

        diagnosis, causes = diagnose_empty_fit(problem, result.scale, data.confidence is not None)
        if problem.noise and diagnosis.outliers:
            # Fewer rows are widened and pooled anew, so they may still admit nothing.
            fewer = replace(stated, data=stated.data.without(diagnosis.outliers))
            if not ((others := solved(fewer, noisy_fit(fewer, each))[1]).bounds and others.finished):
                diagnosis = diagnosis._replace(outliers=(), tied=False)
        result = replace(result, diagnosis=diagnosis, causes=causes)
    return result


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
