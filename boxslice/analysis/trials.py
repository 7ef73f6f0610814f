"""Which single trials are wrong? Each is judged against the other trials of its row."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..arithmetic.floats import Floats, Indices, correlation
from ..measurements.columns import DEFAULT_CONFIDENCE, NoisyColumn, SigmaFromTrials
from ..measurements.noise.estimates import forward_search, nearest_half
from ..measurements.noise.quantiles import normal_quantile
from ..measurements.noise.sigmas import MeasuredSigma, standard_errors, stated_values
from ..measurements.rows import Measurements, Trial
from ..results.commands import WrongTrial
from ..results.problem import Problem, Sigmas
from ..solvers.least_squares.best_fit import NoSquares
from .unknown_sigma import robust_fit

# The scatter follows the value if their correlation is so many standard errors above zero.
_SIGNIFICANT = 2


class _Step(NamedTuple):
    """The trial that is farthest from the mean of the others that are left in its row."""

    trial: Trial
    distance: float
    spread: float  # the σ of that distance, in units of one trial's


def wrong_trials(problem: Problem) -> list[WrongTrial]:
    """The trials that their bars, or else the scatter of all trials, cannot explain."""
    data = problem.data
    assert data.trials
    rows = [data.trials.of[int(position)] for position in data.positions]
    steps, risk = list(map(_steps, rows)), 1 - (data.confidence or DEFAULT_CONFIDENCE)
    if not any(steps):
        return []
    counts = [[*own, False].index(False) for own in _too_far(data, rows, steps, risk)]
    dropped = [[step.trial for step in own[:count]] for own, count in zip(steps, counts, strict=True)]
    if tied := [index for index, count in enumerate(counts) if 2 * count >= len(rows[index])]:
        # The trials of these rows have no majority, so the other rows decide.
        with suppress(NoSquares):
            heights = stated_values(data, data.y) - robust_fit(problem, Sigmas(1.0), risk).misses
            for index in tied:
                if len(values := data.trials.at(int(data.positions[index]))) == len(rows[index]):
                    order = np.argsort([-abs(float(value) - heights[index]) for value in values])
                    dropped[index] = [rows[index][place] for place in order[: counts[index]]]
    return sorted(
        WrongTrial(*trial, tuple(other.value for other in own if other not in wrong))
        for own, wrong in zip(rows, dropped, strict=True)
        for trial in wrong
    )


def without_trials(problem: Problem, wrong: Sequence[WrongTrial]) -> Problem:
    """The problem with each row's mean taken over its other trials."""
    assert problem.data.trials
    y, trials = problem.data.trials.without({Trial(*each[:3]) for each in wrong})
    return replace(problem, data=replace(problem.data, y=y, trials=trials))


def points_left_out(before: Measurements, after: Measurements) -> list[tuple[Fraction, Fraction]]:
    """The x and y of each trial that the rows have lost, for a picture."""
    assert before.trials and after.trials
    return [
        (before.stated_x(index), y)
        for index, position in enumerate(map(int, before.positions))
        if len(after.trials.of[position]) < len(before.trials.of[position])
        for y in set(before.trials.at(position)) - set(after.trials.at(position))
    ]


def _steps(trials: Sequence[Trial]) -> list[_Step]:
    """Take a row's trials out one by one. The squares of distance/spread add up to Σ(trial − mean)²."""
    left, steps = sorted(trials, key=lambda trial: trial.value), []
    total = sum(trial.value for trial in left)
    while (count := len(left)) > 1:
        trial = left.pop(0 if 2 * total >= count * (left[0].value + left[-1].value) else -1)
        total -= trial.value
        steps.append(_Step(trial, abs(float(trial.value - total / (count - 1))), math.sqrt(count / (count - 1))))
    return steps


def _too_far(
    data: Measurements, rows: Sequence[Sequence[Trial]], steps: Sequence[Sequence[_Step]], risk: Fraction
) -> list[list[bool]]:
    """For each step of each row: whether its trial is too far from the others."""
    assert data.trials
    mean, sizes = data.trials.mean, np.array(list(map(len, rows)))
    distances, spreads = np.array([step[1:] for own in steps for step in own]).T
    owners = np.repeat(np.arange(len(rows)), sizes - 1)
    bars = np.array(
        [0 if data.bar_is_spread else float(data.interval(mean, index).width) for index in range(len(rows))]
    )
    sigma = mean.sigma if isinstance(mean, NoisyColumn) else None
    if data.bar_is_spread or isinstance(sigma, SigmaFromTrials):
        relative = _relative_sigmas(rows, distances, owners)[owners]
        misses = distances / spreads / relative
        grid = math.lcm(*(trial.value.denominator for own in rows for trial in own))
        least = float(Fraction(1, grid)) / math.sqrt(12) / relative.min()
        found = forward_search(np.zeros((0, len(misses))), misses, nearest_half(misses, 0), risk, least, sizes.sum())
        is_far = ~found.kept & (distances > bars[owners])
    else:
        of_one = MeasuredSigma(data, mean, sigma).stated * np.sqrt(sizes) if sigma else np.zeros(len(rows))
        reach = float(normal_quantile(risk / int(sizes.sum()))) * of_one[owners] * spreads
        is_far = distances > (bars[owners] + reach) * (1 + 1e-12)
    return [own.tolist() for own in np.split(is_far, np.cumsum(sizes - 1)[:-1])]


def _relative_sigmas(rows: Sequence[Sequence[Trial]], distances: Floats, owners: Indices) -> Floats:
    """Each row's size if the scatter is seen to follow it, and else 1."""
    sizes = np.array([abs(np.median([float(trial.value) for trial in own])) for own in rows])
    shown = distances > 0
    if sizes.min() > 0 and (count := int(shown.sum())):
        closeness = correlation(np.log(distances[shown]), np.log(sizes[owners][shown]), count)
        if standard_errors(closeness, count) > _SIGNIFICANT:
            return sizes
    return np.ones(len(rows))
