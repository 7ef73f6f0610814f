"""How large would the bars have to be? All that can be said of rows that have none."""

from __future__ import annotations

from decimal import ROUND_CEILING, Context, Decimal
from fractions import Fraction

from ..errors import NoBarsError
from ..results.problem import Problem
from ..solvers.straightness import least_added_bar

# At the smallest bar the hull is a single line, and nearly always a wrong one. So the one to try is far above it.
_ROOM = 2


def refusal_of_no_bars(problem: Problem) -> NoBarsError:
    data = problem.data
    message = f'{data.source} gives no uncertainty for "{data.y.label.name}", and every bound rests on one.'
    smallest = least_added_bar(problem) if problem.model.is_line else None
    if smallest is None:
        return NoBarsError(f"{message} Give a tolerance with --y-err, or noise with --y-sd or --confidence.")
    size = f"±{_rounded_up(smallest, 3)} {data.y.label.unit}".strip()
    found = f"The smallest bar that admits a line is {size}." if smallest else "A line passes through the rows exactly."
    error = NoBarsError(f"{message} {found} Give a tolerance with --y-err, or noise with --confidence.")
    # Where y is a formula, --y-err is in the units of the measured column.
    if not data.y.widened:
        error.y_err = _rounded_up(_ROOM * smallest, 1) if smallest else "digit"
    return error


def _rounded_up(size: Fraction, digits: int) -> str:
    number = Context(prec=digits, rounding=ROUND_CEILING).divide(Decimal(size.numerator), Decimal(size.denominator))
    return f"{number:f}" if -7 < number.adjusted() < 9 else f"{number:e}"
