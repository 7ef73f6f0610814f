"""What to say when a nonlinear model lacks limits, or has no value within them."""

from __future__ import annotations

import math

import numpy as np

from ...arithmetic.intervals import ONE, Interval, approximately, is_finite, magnitude
from ...errors import DomainError, LimitsNeeded
from ...formulas.exact import why_undefined
from ...formulas.formula import Node
from ...formulas.nearest import estimate
from ...measurements.ordering import extent
from ...results.problem import Problem
from .conditions import ranges_around
from .rows import ModelRows

_WIDE_DECADES = 6
_SAMPLES = 1000
_NO_COMMON_DOMAIN = (
    "the model seems to have no value on some rows, whichever parameters are taken within the limits. "
    "Check the signs under its roots, powers and logarithms."
)


def check_limits(problem: Problem) -> None:
    model = problem.model
    lacking = {name: limit for name, limit in problem.named(problem.limits).items() if not limit.bounded}
    if not lacking or model.terms is not None:
        return
    columns = (problem.data.y, *model.variables.values())
    ends = [end for span in (*lacking.values(), *(extent(problem.data, each) for each in columns)) for end in span]
    sizes = [
        math.log10(approximately(magnitude(end))) for end in ends if is_finite(end) and 1e-99 < magnitude(end) < 1e99
    ]
    # The decades by which the data lie far from 1 widen the limits further.
    large = f"1e{min(_WIDE_DECADES + max(int(max(sizes, default=0)) - 2, 0), 100)}"
    small = f"1e{max(-_WIDE_DECADES + min(int(min(sizes, default=0)) + 2, 0), -100)}"
    positive, wide = _kept_positive(model.formula), {}
    for name, (lo, hi) in lacking.items():
        lowest = small if name in positive and hi > approximately(ONE) else f"-{large}"
        wide[name] = (
            f"{f'{float(lo):.15g}' if is_finite(lo) else lowest}:{f'{float(hi):.15g}' if is_finite(hi) else large}"
        )
    options = " ".join(f"--param {name}={limits}" for name, limits in wide.items())
    hint = " If e is Euler's number, write exp(...)." if "e" in lacking else ""
    error = LimitsNeeded(
        f"--model '{model.text}' is not linear in its parameters, so each needs limits. "
        f"Wide ones will do, if they hold the truth: {options}.{hint}"
    )
    error.params = wide
    raise error


def _kept_positive(node: Node) -> set[str]:
    """The names that are a factor of a divisor, or of something under a root, a logarithm or a general power."""
    found = set().union(*map(_kept_positive, node.arguments))
    if node.operation == "divide":
        return found | _factors(node.arguments[1])
    exponent = node.arguments[1].number if node.operation == "power" else ONE
    if node.operation in ("sqrt", "ln", "log10") or exponent is None or exponent < 0 or exponent.denominator > 1:
        return found | _factors(node.arguments[0])
    return found


def _factors(node: Node) -> set[str]:
    if node.operation in ("multiply", "divide", "power"):
        return set().union(*map(_factors, node.arguments[: 1 if node.operation == "power" else 2]))
    return {node.name} if node.operation == "name" else set()


def notes_on_domain(problem: Problem, rows: ModelRows) -> tuple[str, ...]:
    """For an empty set. A row on which the model has no value is bad input, and no outlier."""
    inside = {
        name: Interval(lo + (hi - lo) / 10**30, hi - (hi - lo) / 10**30)
        for name, (lo, hi) in problem.named(problem.limits).items()
    }
    with np.errstate(all="ignore"):
        lo, hi = ranges_around(problem.limits)
        # Steps of the square roots of primes spread evenly over the box.
        shares = np.arange(1, _SAMPLES)[:, None] * np.sqrt([2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37])[: len(lo)] % 1
        values = rows.condition.values(lo + shares * (hi - lo), {})
        undefined = np.isnan(estimate(problem.model.formula, values) + np.zeros(len(rows.active)))[:, 0]
    for index in sorted(rows.active[place] for place in np.flatnonzero(undefined.all(axis=0))):
        if reason := why_undefined(problem.model.formula, inside | rows.exact_row(index)[0]):
            raise DomainError(
                f"{problem.data.place(index)}: --model '{problem.model.text}' has no value there, for any parameters "
                f"inside the limits: {reason}. Change the model or the limits, or leave the row out with "
                f"--exclude {problem.data.number(index)}."
            )
    return (_NO_COMMON_DOMAIN,) if undefined.any(axis=1).all() else ()
