"""Single rows whose σ no bar gives, for the questions that cannot take it from a fit of all rows."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..arithmetic.floats import Floats, Mask
from ..arithmetic.intervals import ZERO
from ..measurements.noise.estimates import (
    RobustFit,
    best_half,
    forward_search,
    nearest_half,
    sigma_from_neighbours,
    trimmed_squares,
)
from ..measurements.noise.sigmas import Spans, stated_values
from ..measurements.noise.widening import in_file_order
from ..results.problem import EstimatedSigma, Problem, Sigmas
from ..solvers.least_squares.best_fit import CurveFit, LinearFit, NoSquares
from ..solvers.solve import with_limits
from .noise import NoisyFit, by_single_rows, refusal_of_no_scatter

# A row that misses by so many σ drowns the others in the rounding of floats.
_DROWNS = 1e7
_REFITS = 3


def by_neighbours(problem: Problem) -> Problem:
    """Widen the rows by the σ that their neighbours show, in the order in which they are taken."""
    data = problem.data
    if data.autocorrelated:
        return by_single_rows(problem, "neighbouring rows have like noise")
    if len(data) < 3:
        return by_single_rows(problem, "it takes three rows to show any scatter")
    try:
        sigmas = NoisyFit(problem).stated_sigmas()
    except NoSquares as obstacle:
        return by_single_rows(problem, str(obstacle))
    relative = sigmas.y[np.argsort(np.argsort(data.positions))] if np.ndim(sigmas.y) else sigmas.y
    x, y = (Spans.of(data.scaled(ZERO), column) for column in (data.x, data.y))
    with np.errstate(all="ignore"):
        factor, freedom = sigma_from_neighbours(x.centre, y.centre, relative)
    if not factor * np.max(relative) > np.max(y.error):
        raise refusal_of_no_scatter(data)
    return by_single_rows(problem, estimate=EstimatedSigma("neighbouring rows", factor, freedom))


def by_robust_fit(problem: Problem) -> Problem:
    """Widen the rows by the σ of a fit that wrong rows do not sway. That fit chooses any limits, too."""
    problem = replace(problem, data=in_file_order(problem.data))
    data = problem.data
    assert data.confidence
    try:
        sigmas = NoisyFit(problem).stated_sigmas()
        found = robust_fit(problem, sigmas, 1 - data.confidence)
    except NoSquares as obstacle:
        return by_single_rows(problem, str(obstacle))
    if not found.sigma * np.max(sigmas.y) > np.median(Spans.of(data, data.y).from_zero().error):
        raise refusal_of_no_scatter(data)
    single = by_single_rows(problem, estimate=EstimatedSigma("robust fit", found.sigma, found.freedom))
    return replace(with_limits(single.take(np.flatnonzero(found.kept))), data=single.data)


def robust_fit(problem: Problem, sigmas: Sigmas, risk: Fraction) -> RobustFit:
    """Fit the rows that chance, at this risk, could have put where they are. The misses are in units of these σ."""
    data = problem.data
    # Values that are rounded to a grid scatter by at least this, though most may happen to lie on the curve.
    grid = data.y.floats(data.positions, ZERO).denominator
    least = 1 / (grid * math.sqrt(12) * (float(np.max(sigmas.y)) or math.inf)) if grid and grid < 10**100 else 0.0
    kept, misses, rows = np.zeros(len(data), dtype=bool), np.zeros(len(data)), np.arange(len(data))
    while True:
        with np.errstate(all="ignore"):
            found = _robust_fit(problem.take(rows), sigmas.at(rows), risk, least)
        kept[rows], misses[rows], sizes = found.kept, found.misses, np.abs(found.misses)
        drowning = ~found.kept & (sizes > _DROWNS * found.sigma) & (sizes * _DROWNS > sizes.max())
        if not drowning.any():
            return found._replace(kept=kept, misses=misses)
        rows = rows[~drowning]


def _robust_fit(problem: Problem, sigmas: Sigmas, risk: Fraction, least: float) -> RobustFit:
    is_linear = problem.model.terms is not None and not sigmas.variables
    fit = (LinearFit if is_linear else CurveFit)(problem, sigmas)
    if len(problem.data) <= fit.rank:
        raise NoSquares(f"it takes more than {fit.rank} rows to show any scatter")
    if isinstance(fit, LinearFit):
        return forward_search(fit.basis, fit.misses, best_half(fit.basis, fit.misses), risk, least)
    fit.check_has_value()

    def refitted(kept: Mask, start: Floats | None) -> CurveFit:
        rows = np.flatnonzero(kept)
        return fit.at(CurveFit(problem.take(rows), sigmas.at(rows), start).point)

    def in_tangent_plane(near: CurveFit) -> RobustFit:
        misses = np.nan_to_num(near.misses, nan=1e100, posinf=1e100, neginf=-1e100)
        return forward_search(near.basis, misses, nearest_half(misses, fit.rank), risk, least)

    # Wrong rows may have drawn the fit of all rows to quite another curve, so it starts afresh without the suspects.
    others = [refitted(kept, None) for kept in _unsuspected(fit, risk, least) if not kept.all()]
    best = min([fit, *others], key=lambda each: np.nan_to_num(trimmed_squares(each.misses, fit.rank), nan=np.inf))
    found = in_tangent_plane(best)
    for _ in range(_REFITS):
        best, before = refitted(found.kept, best.point), found.kept
        if ((found := in_tangent_plane(best)).kept == before).all():
            break
    return found


def _unsuspected(fit: CurveFit, risk: Fraction, least: float) -> Iterator[Mask]:
    """Guesses at the good rows: those that suit the fit's tangent plane, and all but the sharpest spikes."""
    yield forward_search(fit.basis, fit.misses, best_half(fit.basis, fit.misses), risk, least).kept
    data = fit.problem.data
    order = np.argsort(stated_values(data, data.x), kind="stable")
    y = stated_values(data, data.y)[order]
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(y, 2, mode="reflect"), 5)
    spikes = min(len(data) // 5 + 1, (len(data) - fit.rank - 1) // 2)
    kept = np.ones(len(data), dtype=bool)
    kept[order[np.argsort(-np.abs(y - np.median(windows, axis=1)))[:spikes]]] = False
    yield kept
