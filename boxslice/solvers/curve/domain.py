"""Tells a set that is empty because the model has no value on a row from one that the rows rule out."""

from __future__ import annotations

import numpy as np

from ...arithmetic.intervals import Interval
from ...errors import DomainError
from ...formulas.exact import why_undefined
from ...formulas.nearest import estimate
from ...results.problem import Problem
from .conditions import ranges_around
from .rows import ModelRows

_SAMPLES = 1000
_NO_COMMON_DOMAIN = (
    "the model seems to have no value on some rows, whichever parameters are taken within the limits. "
    "Check the signs under its roots, powers and logarithms."
)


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
