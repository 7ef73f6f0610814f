"""Checks what the caller gave, and poses it as a problem."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Real

from ..arithmetic.intervals import Interval
from ..arithmetic.values import Number, Value, exact_interval, exact_number
from ..errors import InputError
from ..formulas.formula import check_plus_minus
from ..measurements.model import LINE, model_for
from ..measurements.ordering import extent
from ..measurements.rows import LARGEST_FACTOR, Measurements
from ..measurements.times import check_day_is_clear, seconds_since
from ..results.problem import Problem
from ..slicing.deadline import Deadline
from .derive import Derived, check_derived


def pose(
    data: Measurements,
    model: str | None,
    params: Mapping[str, Value] | None,
    time_limit: float | None,
    epsilon: Number | None = None,
    require: str | Sequence[str] | None = None,
    pool: bool = False,
    derived: Sequence[Derived] = (),
) -> Problem:
    """Noisy rows may be pooled only if the question is about all of them at once."""
    if not isinstance(data, Measurements):
        raise InputError(
            "the data must be Measurements. Make them with read_csv, from_table or Measurements.from_values."
        )
    if data.factor > LARGEST_FACTOR:
        raise InputError("--scale may be 1e40 at most. Give larger bars in the file.")
    if time_limit is not None and not (isinstance(time_limit, Real) and time_limit >= 0):
        raise InputError("--time-limit must be zero or more seconds.")
    share = None if epsilon is None else exact_number(epsilon)
    if share is not None and not 0 < share < 1:
        raise InputError("--epsilon is a share of the width. Give a number between 0 and 1, such as 1e-5.")
    inequalities = (require,) if isinstance(require, str) else tuple(require or ())
    texts = [("--model", model), *(("--require", text) for text in inequalities)]
    warnings = [note for option, text in texts if isinstance(text, str) for note in check_plus_minus(option, text)]
    parsed = LINE if model is None else model_for(model, data)
    if parsed.variables and data.x not in parsed.variables.values():
        data = replace(data, x=next(iter(parsed.variables.values())))
    if inequalities:
        # They may cut a line's polygon along a curve, which only the solvers for models can follow.
        parsed = parsed._replace(is_line=False, variables=parsed.variables or {"x": data.x})
    known = {name: exact_interval(value) for name, value in (params or {}).items()}
    used = {name for quantity in derived for name in quantity.formula.names}
    constants = {name: known.pop(name) for name in list(known) if name in used and name not in parsed.parameters}
    check_derived(derived, parsed.parameters, constants)
    for name in known:
        if name not in parsed.parameters:
            raise InputError(f'--param names "{name}", but the parameters are {", ".join(parsed.parameters)}.')
    deadline = Deadline() if time_limit is None else Deadline(time_limit)
    problem = Problem(
        data, parsed, known, deadline, share, require=inequalities, constants=constants, warnings=tuple(warnings)
    )
    if data.lacks_bars:
        from .no_bars import refusal_of_no_bars

        raise refusal_of_no_bars(problem, pool)
    if data.confidence is None:
        return problem
    from ..measurements.noise.rectangles import rectangles

    found = rectangles(data, parsed, pool)
    return replace(problem, data=found.rows, model=found.model, noise=found.assumptions, pooled=found.pooled)


def x_value(data: Measurements, value: Value, option: str) -> Interval:
    """Where x is a timestamp, it may be asked for as one."""
    try:
        seconds = seconds_since(data.x_origin, value) if data.x_origin and isinstance(value, str) else None
        if seconds is not None and data.x_origin:
            check_day_is_clear(data.x_origin, extent(data, data.x), Interval.point(seconds))
        return exact_interval(value) if seconds is None else Interval.point(seconds)
    except InputError as error:
        raise InputError(f"{option}: {error}.") from None


def checked_count(max_outliers: object) -> int:
    if isinstance(max_outliers, bool) or not hasattr(max_outliers, "__index__") or max_outliers.__index__() < 0:
        raise InputError("--max-outliers must be a whole number, zero or more.")
    return int(max_outliers.__index__())
