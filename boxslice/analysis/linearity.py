"""How far do the true points stray from their best straight line?"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from ..arithmetic.error_state import with_own_error_state
from ..arithmetic.intervals import Interval, is_finite
from ..arithmetic.values import Number, Value, exact_number
from ..errors import InputError
from ..measurements.rows import Measurements, stated_span
from ..results.bounds import outer_bounds
from ..results.commands import Limit, Linearity
from ..slicing.deadline import DEFAULT_TIME_LIMIT
from ..solvers.line.band import deviation
from .pose import pose


@with_own_error_state
def linearity(
    data: Measurements,
    *,
    limit: Number | None = None,
    span: Number | None = None,
    params: Mapping[str, Value] | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
) -> Linearity:
    """Bounds on d, where ±d is the narrowest band about a line that holds the true points. It needs no bars.

    `limit` is a deviation, or a share of the span such as "0.1%". The span is the range of the stated y, unless it is
    given. `params` restricts the line: {"b": 0} gives the zero-based linearity.
    """
    allowed = None if limit is None else parse_limit(limit)
    lacks_bars = isinstance(data, Measurements) and data.lacks_bars
    problem = pose(replace(data, lacks_bars=False) if lacks_bars else data, params, time_limit)
    problem = replace(problem, data=replace(problem.data, lacks_bars=lacks_bars))
    full_scale = stated_span(data, data.y) if span is None else _given_span(span)
    if allowed and allowed.quantity == "percent" and not full_scale.lo:
        raise InputError(f"{data.source}: every y is the same, so --limit {limit} is a share of nothing. Give --span.")

    found = deviation(problem)
    lo, hi = found.range
    hull = {"deviation": found.range}
    if full_scale.lo:
        hull["percent"] = Interval(100 * lo / full_scale.hi, 100 * hi / full_scale.lo if is_finite(hi) else hi)
    too_few = len(data) < 3 and not problem.params
    return Linearity(
        problem=problem,
        bounds=tuple(bound._replace(inner=bound.outer) for bound in outer_bounds(hull)),
        finished=found.finished,
        line=found.line and dict(zip(problem.model.parameters, found.line, strict=False)),
        fixed_by=problem.data.numbers(found.rows),
        span=full_scale,
        limit=allowed,
        notes=("a line passes through any two points, so it takes three rows to show a bend.",) if too_few else (),
    )


def parse_limit(limit: Number) -> Limit:
    text = limit.strip().removeprefix("±") if isinstance(limit, str) else ""
    try:
        value = exact_number(text.removesuffix("%") or limit)
    except InputError:
        raise InputError(f'--limit cannot be "{limit}". Give a size such as 0.05, or a share such as 0.1%.') from None
    if value < 0:
        raise InputError("--limit cannot be negative. It is the d of ±d.")
    return Limit(value, "percent" if text.endswith("%") else "deviation")


def _given_span(span: Number) -> Interval:
    if (value := exact_number(span)) <= 0:
        raise InputError("--span must be above zero. It is the full scale of y.")
    return Interval.point(value)
