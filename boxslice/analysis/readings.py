"""The x of an unknown, from measurements of its y that have the fit's own noise."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..arithmetic.floats import Floats
from ..arithmetic.intervals import EVERYTHING, ZERO, Interval, approximately
from ..errors import InputError
from ..formulas.formula import apply, constant, named
from ..measurements.noise.quantiles import quantile
from ..measurements.noise.sigmas import Spans, noisy_among
from ..results.bounds import outer_bounds
from ..solvers.least_squares.best_fit import BestFit, CurveFit
from ..solvers.least_squares.lines import centred_line
from ..solvers.least_squares.residuals import READING
from ..solvers.least_squares.squares_set import SquaresSet
from ..solvers.solution_set import Answer
from .noise import NoisyFit


def x_of_readings(noisy: NoisyFit, values: Sequence[Fraction], within: Interval | None) -> Answer:
    """Bound the x of one unknown, which has been measured so many times. The fit must be solved already."""
    if not noisy_among([noisy.problem.data.y]):
        raise InputError("--reading needs noise on y, and there is none. Give the value with its bar to --at-y.")
    readings = np.array([approximately(value) for value in values])
    with np.errstate(all="ignore"):
        if noisy.fit is None or noisy.has_tolerance:
            return _by_halves(noisy, readings, within)
        return _as_rows(noisy, noisy.fit, readings, within)


def _as_rows(noisy: NoisyFit, fit: BestFit, readings: Floats, within: Interval | None) -> Answer:
    """Each reading is one more row. Their true y is one more parameter, and x is where the curve takes it."""
    problem, middle = centred_line(noisy.problem) if noisy.problem.model.is_line else (noisy.problem, None)
    start = fit.point.copy()
    if middle is not None and fit.problem.model.is_line:  # that fit is not centred
        start[1] += start[0] * float(middle)
    [sigma] = noisy.sigma_of_reading(fit, readings.mean(keepdims=True))
    model = problem.model._replace(
        formula=apply("subtract", problem.model.formula, named(READING)),
        parameters=(*problem.model.parameters, READING),
    )
    sigmas = fit.sigmas._replace(readings=tuple((value, sigma) for value in readings.tolist()))
    joint = CurveFit(replace(problem, model=model), sigmas, np.append(start, readings.mean()))
    scale = noisy.scale_of(joint)
    found = SquaresSet(joint.bounded(noisy.delta(scale, 1), scale.factor**2))
    if middle is None or within:
        return _in_models_terms(found.x_at(Interval(ZERO, ZERO), within), model.parameters, middle)
    slope, height, reading = model.parameters
    if (found.hull or {})[slope].holds(ZERO):
        return Answer(outer_bounds({"x": EVERYTHING}), reason="level line")
    run = apply("divide", apply("subtract", named(reading), named(height)), named(slope))
    return _in_models_terms(found.bound("x", apply("add", constant(middle), run)), model.parameters, middle)


def _in_models_terms(answer: Answer, names: Sequence[str], middle: Fraction | None) -> Answer:
    """Give the witnesses in the model's own parameters. `middle` is that of a centred line."""

    def own(point: Mapping[str, Fraction]) -> dict[str, Fraction]:
        intercept = {names[1]: point[names[1]] - point[names[0]] * middle} if middle else {}
        return {name: value for name, value in point.items() if name != READING} | intercept

    bounds = answer.bounds and tuple(bound._replace(point=bound.point and own(bound.point)) for bound in answer.bounds)
    return answer._replace(bounds=bounds)


def _by_halves(noisy: NoisyFit, readings: Floats, within: Interval | None) -> Answer:
    """Where χ² cannot take a reading, the curve and the reading's own bar each run half of the risk.

    The reading has the tolerance of the nearest row, enlarged in proportion if it lies beyond that.
    """
    data, risk, mean = noisy.problem.data, (1 - noisy.confidence) / 2, readings.mean(keepdims=True)
    halved = NoisyFit(replace(noisy.problem, data=replace(data, confidence=1 - risk)), each=True)
    solutions, y = halved.solved()[1], Spans.of(data, data.y).from_zero()
    if solutions.bounds is None:
        return Answer(None, reason="no line")
    nearest = int(np.abs(y.centre - mean).argmin())
    growth = max(float(np.nan_to_num(abs(mean[0] / y.centre[nearest]), posinf=1)), 1.0)
    if halved.fit:
        factor, freedom, _ = halved.scale_of(halved.fit)
        [sigma] = factor * halved.sigma_of_reading(halved.fit, mean)
    elif noisy.trials:
        sigma, freedom = noisy.trials[0] * float(data.factor), noisy.trials[1]
    else:
        sigma, freedom = np.broadcast_to(noisy.y.stated, len(data))[nearest], None
        sigma *= growth if noisy.y.follows_value else 1
    noise = float(quantile(risk, 1, freedom)) * sigma / math.sqrt(len(readings))
    reach = Fraction(noise + growth * float(np.broadcast_to(y.radius, len(data))[nearest]))
    return solutions.x_at(Interval(Fraction(mean[0]) - reach, Fraction(mean[0]) + reach), within)
