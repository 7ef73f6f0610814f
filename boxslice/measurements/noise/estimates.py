"""Estimates in floats that wrong rows, or a bend, cannot mislead: of a trend, and of σ."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...arithmetic.floats import Array, Floats, Mask, evenly_spaced
from .quantiles import quantile

_SAMPLE_ROWS, _STARTS, _BEST_STARTS, _CONCENTRATIONS = 1000, 300, 5, 6
# Rows that leave a parameter free then say nothing of the others, which are taken in.
_RIDGE = 1e-13
# Chance never sets more rows than this so far apart from the rest that they pass the test for one row.
_MOST_BY_CHANCE = 20


class RobustFit(NamedTuple):
    """The least-squares fit of the rows that are `kept`."""

    kept: Mask
    misses: Floats  # of all rows
    sigma: float
    freedom: int


def resistant_line(x: Floats, y: Floats) -> tuple[float, float]:
    """Medians of the slopes between pairs, after Theil and Sen, so that wild rows do not tilt it."""
    if not len(x):
        return np.nan, np.nan
    some = evenly_spaced(len(x), 200)
    runs, rises = (np.subtract.outer(values[some], values[some]) for values in (x, y))
    slope = float(np.median(rises[runs > 0] / runs[runs > 0])) if (runs > 0).any() else 0.0
    return slope, float(np.median(y - slope * x))


def best_half(basis: Floats, misses: Floats) -> Mask:
    """The half of the rows that fits best, by least trimmed squares.

    The rows of `basis` span the ways in which the parameters can move the `misses`.
    """
    sample = evenly_spaced(len(misses), _SAMPLE_ROWS)
    some, values, rank = basis[:, sample], misses[sample], len(basis)
    chosen = np.random.default_rng(0).random((_STARTS, len(sample))).argsort(axis=1)[:, :rank]
    steps = (np.linalg.pinv(some.T[chosen]) @ values[chosen][..., None])[..., 0]
    steps = np.vstack([np.zeros(rank), steps])
    best = []
    for step in steps[np.argsort(trimmed_squares(values - steps @ some, rank))[:_BEST_STARTS]]:
        for _ in range(_CONCENTRATIONS):
            step = _least_squares(some, values, nearest_half(values - step @ some, rank))[0]
        best.append(step)
    step = min(best, key=lambda step: float(trimmed_squares(values - step @ some, rank)))
    return nearest_half(misses - step @ basis, rank)


def trimmed_squares(misses: Floats, rank: int) -> Floats:
    """The sum of the smaller half of the squares, along the last axis."""
    return np.asarray(np.sort(misses**2)[..., : (misses.shape[-1] + rank + 1) // 2].sum(axis=-1))


def nearest_half(misses: Floats, rank: int) -> Mask:
    half = np.zeros(len(misses), dtype=bool)
    half[np.argsort(np.abs(misses))[: (len(misses) + rank + 1) // 2]] = True
    return half


def forward_search(
    basis: Floats, misses: Floats, start: Mask, risk: Fraction, least_sigma: float, count: int | None = None
) -> RobustFit:
    """Add rows to those of the `start` until every other is too far from their fit for chance, at this risk.

    `count` is the number of values that the misses were picked from, if that is more than their own.
    """
    kept = start.copy()
    while True:
        step, inverse = _least_squares(basis, misses, kept)
        left, freedom = misses - step @ basis, int(kept.sum()) - len(basis)
        sigma = max(math.sqrt(left[kept] @ left[kept] / freedom), least_sigma)
        if not kept.all():
            spread = sigma * np.sqrt(1 + np.einsum("ij,ij->j", basis, inverse @ basis))
            reach = _reach_of_chance(count or len(misses), int((~kept).sum()), freedom, risk)
            if (near := ~kept & (np.abs(left) <= reach * spread)).any():
                kept |= near
                continue
        return RobustFit(kept, left, sigma, freedom)


def _least_squares(basis: Floats, misses: Floats, kept: Mask) -> tuple[Floats, Floats]:
    """The step along the basis that suits the kept rows, and the inverse of their normal matrix."""
    own = basis[:, kept]
    inverse = np.linalg.inv(own @ own.T + _RIDGE * np.eye(len(basis)))
    step = inverse @ (own @ misses[kept])
    return step + inverse @ (own @ (misses[kept] - step @ own)), np.asarray(inverse, dtype=float)


def _reach_of_chance(count: int, dropped: int, freedom: int, risk: Fraction) -> float:
    """The t that so many clean rows rarely all exceed, whichever they are.

    If k rows do, their F exceeds t². Each choice of k rows gets its part of the share 1/(k(k + 1)) of the risk.
    """
    reach = float(quantile(risk / (2 * count), 1, freedom))
    if dropped > _MOST_BY_CHANCE:
        return reach
    share = risk / (dropped * (dropped + 1) * math.comb(count, dropped))
    return max(reach, float(quantile(share, dropped, freedom)) / math.sqrt(dropped))


def sigma_from_neighbours(x: Floats, y: Floats, relative: Array) -> tuple[float, int]:
    """σ from each row's distance to the line through its two neighbours, and its effective degrees of freedom.

    This is the estimate of Gasser, Sroka and Jennen-Steinmetz. The rows' σ are in proportion to `relative`.
    """
    before, after = x[2:] - x[1:-1], x[1:-1] - x[:-2]
    weights = np.array([before, -(before + after), after])
    weights[:, ~weights.any(axis=0)] = [[1], [-2], [1]]  # three rows at one x
    rows = [slice(place, len(y) - 2 + place) for place in range(3)]
    distances = weights[0] * (y[:-2] - y[1:-1]) + weights[2] * (y[2:] - y[1:-1])
    weights *= np.array([np.broadcast_to(relative, y.shape)[own] for own in rows])
    lengths = np.linalg.norm(weights, axis=0)
    weights /= lengths
    # Distances that share rows are correlated, which leaves about half of the degrees of freedom.
    overlaps = ((weights[lag:, :-lag] * weights[:-lag, lag:]).sum(axis=0) for lag in (1, 2))
    freedom = len(lengths) ** 2 / (len(lengths) + 2 * sum(each @ each for each in overlaps))
    return math.sqrt(np.mean((distances / lengths) ** 2)), max(int(freedom), 1)
