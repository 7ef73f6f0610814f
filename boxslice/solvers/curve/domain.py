"""Where a model has no value. Such a row is bad input: it is no outlier, and proves nothing empty."""

from __future__ import annotations

import numpy as np

from ...arithmetic.floats import Floats, evenly_spaced
from ...arithmetic.intervals import ZERO, Interval
from ...errors import DomainError
from ...formulas.estimate import estimate
from ...formulas.exact import why_undefined
from ...formulas.formula import evaluate
from ...formulas.outward import Outward, Ranges
from ...formulas.symbolic import names_near_poles
from ...results.problem import Hull, Problem
from .conditions import ModelRows, ranges_around


def notes_on_poles(problem: Problem, hull: Hull) -> tuple[str, ...]:
    """A warning for a search that stalled where the hull holds a likely pole."""
    names = [name for name in hull if name in names_near_poles(problem.model.formula) and hull[name].holds(ZERO)]
    if not names or problem.model.terms is not None:
        return ()
    return (f"the model may have a pole at {names[0]} = 0. If you know its sign, keep --param {names[0]} off zero.",)


_SAMPLES, _FEW_SAMPLES = 1000, 8
_MOST_EXACT_ROWS = 300
_NO_COMMON_DOMAIN = (
    "the model seems to have no value on some rows, whichever parameters are taken within the limits. "
    "Check the signs under its roots, powers and logarithms."
)


def check_model_domain(problem: Problem) -> None:
    """Refuses a row on which the model has no value for any parameters inside the limits."""
    data, model = problem.data, problem.model
    suspects, bars = np.arange(len(data)), {}
    for name, column in model.variables.items():
        lo, hi, error, *_ = column.floats(data.positions, data.factor).from_zero()
        bars[name] = Ranges(lo - error, hi + error)
    with np.errstate(all="ignore"):
        for point in _spread_over(problem, _FEW_SAMPLES):
            algebra, values = Outward(), dict(zip(model.parameters, map(Ranges, point, point), strict=True))
            values |= {name: Ranges(lo[suspects], hi[suspects]) for name, (lo, hi) in bars.items()}
            evaluate(model.formula, values, algebra)
            suspects = suspects[np.broadcast_to(algebra.partly_undefined, suspects.shape)]
    inside = {
        name: Interval(lo + (hi - lo) / 10**30, hi - (hi - lo) / 10**30)
        for name, (lo, hi) in problem.named(problem.limits).items()
    }
    for index in suspects[evenly_spaced(len(suspects), _MOST_EXACT_ROWS)].tolist():
        variables = {name: data.interval(column, index) for name, column in model.variables.items()}
        if reason := why_undefined(model.formula, inside | variables):
            raise DomainError(
                f"{data.place(index)}: --model '{model.text}' has no value there, for any parameters "
                f"inside the limits: {reason}. Change the model or the limits, or leave the row out with "
                f"--exclude {data.number(index)}."
            )


def notes_on_domain(problem: Problem, rows: ModelRows) -> tuple[str, ...]:
    """Warns if an empty set may come from rows whose domains share no parameters."""
    with np.errstate(all="ignore"):
        values = rows.condition.values(_spread_over(problem, _SAMPLES), {})
        undefined = np.isnan(estimate(problem.model.formula, values) + np.zeros(len(rows.active)))[:, 0]
    return (_NO_COMMON_DOMAIN,) if undefined.any(axis=1).all() else ()


def _spread_over(problem: Problem, count: int) -> Floats:
    """Points within the limits. Steps of the square roots of primes spread evenly over a box."""
    lo, hi = ranges_around(problem.limits)
    primes = [n for n in range(2, 10 * len(lo)) if all(n % d for d in range(2, int(n**0.5) + 1))]
    shares = np.arange(1, count)[:, None] * np.sqrt(primes[: len(lo)]) % 1
    points: Floats = lo + shares * (hi - lo)
    return points
