"""How large would the bars have to be? All that can be said of rows that have none."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from ..arithmetic.rounding import HIGHER, to_digits
from ..errors import InputError, NoBarsError
from ..measurements.noise.rectangles import rectangles
from ..measurements.noisy_column import DEFAULT_CONFIDENCE, NoisyColumn, SigmaFromScatter
from ..results.problem import Problem
from ..solvers.straightness import least_added_bar

# At the smallest bar the hull is a single line, and nearly always a wrong one. So the one to try is far above it.
_ROOM = 2


def refusal_of_no_bars(problem: Problem, pool: bool) -> NoBarsError:
    data = problem.data
    smallest = least_added_bar(problem) if problem.model.is_line else None
    sentences = [f'{data.source} gives no uncertainty for "{data.y.label.name}", and every bound rests on one.']
    if smallest:
        size = f"±{_rounded_up(smallest, 3)} {data.y.label.unit}".strip()
        sentences.append(f"The smallest bar that admits a line is {size}.")
    elif smallest == 0:
        sentences.append("Any bar, however small, admits a line.")
    error = NoBarsError(" ".join([*sentences, "Give a tolerance with --y-err, or noise with --y-sd or --confidence."]))
    error.scatter_tells_sigma = pool and _scatter_tells_sigma(problem)
    # Where y is a formula, --y-err is in the units of the measured column.
    if smallest is not None and not data.y.widened:
        error.y_err = _rounded_up(_ROOM * smallest, 1) if smallest else "digit"
    return error


def _scatter_tells_sigma(problem: Problem) -> bool:
    """Bars on x rule it out too, since --confidence may take them for noise."""
    data = problem.data
    noisy = replace(data, y=NoisyColumn(data.y, SigmaFromScatter()), confidence=DEFAULT_CONFIDENCE, lacks_bars=False)
    try:
        rectangles(noisy, problem.model, pool=True)
    except InputError:
        return False
    return not data.has_bars(data.x)


def _rounded_up(size: Fraction, digits: int) -> str:
    number = to_digits(size, digits, HIGHER)
    return f"{number:f}" if -7 < number.adjusted() < 9 else f"{number:e}"
