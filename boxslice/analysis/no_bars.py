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


def refusal_of_no_bars(problem: Problem, pool: bool) -> NoBarsError:
    data = problem.data
    smallest = least_added_bar(problem) if problem.model.is_line else None
    sentences = [f'{data.source} gives no uncertainty for "{data.y.label.name}", and every bound rests on one.']
    if smallest:
        size = f"±{_rounded_up(smallest, 3)} {data.y.label.unit}".strip()
        sentences.append(f"The smallest bar that admits a line is {size}.")
    elif smallest == 0:
        sentences.append("Any bar, however small, admits a line.")
    scatter_tells_sigma = pool and _scatter_tells_sigma(problem)
    sentences.append("For random noise of unknown size, say --confidence 95%." if scatter_tells_sigma else "")
    sentences.append(
        "If you know a tolerance, give it with --y-err, as a size, a share or the word digit. "
        "If you know the σ of the noise, give it with --y-sd."
    )
    error = NoBarsError(" ".join(filter(None, sentences)))
    error.scatter_tells_sigma = scatter_tells_sigma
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
