"""Which parameters agree with the rows?"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from ..arithmetic.values import Number, Value
from ..errors import InputError
from ..formulas.formula import Node, parse
from ..measurements.rows import Measurements
from ..results.result import Fit
from ..slicing.deadline import DEFAULT_TIME_LIMIT
from ..solvers.line.kinds import KINDS, UNITED
from .line_sets import solve_lines
from .lines import add_scale, fit_as_in_paper
from .problem import Problem, checked_count, recast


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
    lsq: bool = False,
    diagnose: bool = False,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
) -> Fit:
    """The hull of all solutions of this kind, or the proof that there are none.

    `params` holds what is known, such as {"b": 0}. `derive` names formulas of the parameters to
    bound as well. With `diagnose`, an empty united fit of a line also looks for what would mend it.
    """
    problem = replace(Problem.of(data, model, params, time_limit, epsilon), start=start)
    _check_options(problem, kind, max_outliers, method, lsq, bool(derive))
    spared = checked_count(max_outliers) if kind == "crude" else 0
    derived = {name: _derived_formula(problem, name, text) for name, text in (derive or {}).items()}
    if not problem.model.is_line:
        from .curves import fit_curve

        result = fit_curve(problem, spared, derived)
    elif method == "paper":
        result = fit_as_in_paper(problem, KINDS.get(kind, UNITED), spared)
        result = add_scale(result, problem) if kind == "united" else result
    else:
        result, lines = solve_lines(problem, KINDS.get(kind, UNITED), spared)
        if derived and result.hull:
            from .derive import with_derived

            result = with_derived(result, problem, lines, derived)
    if kind == "crude":
        result = replace(result, kind=kind, max_outliers=spared, conflict=None)
    if lsq:
        from .least_squares import with_least_squares

        result = with_least_squares(result, problem.data)
    diagnosis = None
    if diagnose and result.status == "empty" and kind == "united" and problem.model.is_line:
        from .diagnosis import diagnose_empty_fit

        diagnosis = diagnose_empty_fit(problem)
    return recast(result, Fit, method=method, diagnosis=diagnosis)


def _derived_formula(problem: Problem, name: str, text: str) -> Node:
    parameters = problem.model.parameters
    if name in parameters or not name.isidentifier():
        raise InputError(f'--derive cannot use the name "{name}". Choose a plain word that is no parameter.')
    formula = parse(text)
    for unknown in formula.names:
        if unknown not in parameters:
            raise InputError(f'--derive {name} uses "{unknown}", but the parameters are {", ".join(parameters)}.')
    return formula


def _check_options(problem: Problem, kind: str, max_outliers: int | None, method: str, lsq: bool, derive: bool) -> None:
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
    if not problem.model.is_line:
        for option, given in (
            (f"--kind {kind}", kind not in ("united", "crude")),
            ("--method paper", method == "paper"),
            ("--start wide", problem.start == "wide"),
            ("--lsq", lsq),
        ):
            if given:
                raise problem.model.refusal(option)
    elif problem.start == "wide" and max_outliers and method == "sharp":
        raise InputError("--start wide does not apply to the search for --kind crude. Drop it, or add --method paper.")
