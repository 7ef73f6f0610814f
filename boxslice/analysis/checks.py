"""Do the residuals bear out what a fit under noise assumes? Each check fails by chance in about 1% of files.

These are floats. They only warn, except that `slow_scatter` gives the σ of correlated noise.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping

import numpy as np

from ..arithmetic.floats import Floats, correlation
from ..measurements.noise.quantiles import is_excess
from ..measurements.noise.sigmas import standard_errors
from ..results.problem import SLOW_FREEDOM, ChiSquare, FailedCheck
from ..solvers.least_squares.best_fit import BestFit

# One-sided z for 1%, for each of two tests that share it, and for a test that stands in reserve.
AT_ONE_PERCENT, _AT_HALF_PERCENT, _RARE = 2.326, 2.576, 3.3
# A term that keeps less than this share of its length, beside the model's own, is one of them.
_DEPENDENT = 1e-6
_FEWEST_SPARE_ROWS = 4
# With more rows, the model's terms have no effect on Durbin and Watson's d.
_MANY_ROWS = 5000
_SAMPLE_ROWS = 20_000
# By chance, the wrong law gains this much in the logarithm of its likelihood in 2% of files at most.
_LIKELIER = 2.0
_DRAWS = 2000


def excess_scatter(found: ChiSquare | None, trials_freedom: int | None) -> Iterator[FailedCheck]:
    """χ² against a stated σ, or against the σ of trials with these degrees of freedom."""
    if found and is_excess(ratio := found.value / found.freedom, found.freedom, trials_freedom, AT_ONE_PERCENT):
        finding = f"the rows miss the fit {math.sqrt(ratio):.2g} times as far as their"
        if trials_freedom:
            yield FailedCheck("lack_of_fit", f"{finding} trials explain")
        else:
            yield FailedCheck("chi_square", f"{finding} σ explains")


def lack_of_fit(fit: BestFit, x: Floats, name: str | None, has_replicates: bool) -> Iterator[FailedCheck]:
    """F tests against one more polynomial term in x, and against the rows that share an x.

    Without a `name`, x is the fitted value of a model of several variables.
    """
    spare, squares = len(x) - fit.rank, float(fit.misses @ fit.misses)
    groups = np.unique(x, return_inverse=True)[1] if has_replicates and not (x[1:] > x[:-1]).all() else np.zeros(0, int)
    pure_freedom = len(groups) - int(groups.max(initial=-1)) - 1
    level = _AT_HALF_PERCENT if 0 < pure_freedom < spare else AT_ONE_PERCENT
    if 0 < pure_freedom < spare:
        weights = np.broadcast_to(fit.precision, x.shape)
        means = np.bincount(groups, weights * fit.misses) / np.bincount(groups, weights * weights)
        pure = float(np.sum((fit.misses - weights * means[groups]) ** 2))
        ratio = (squares - pure) / (spare - pure_freedom) / (pure / pure_freedom) if pure else 0.0
        if ratio > 0 and is_excess(ratio, spare - pure_freedom, pure_freedom, level):
            finding = f"the rows miss the fit {math.sqrt(ratio):.2g} times as far as their replicates differ"
            yield FailedCheck("lack_of_fit", finding)
            return
    if spare < 2 or not np.ptp(x):
        return
    scaled, term = (x - x.mean()) / np.ptp(x), np.broadcast_to(fit.precision, x.shape)
    for degree in range(fit.rank + 1):
        rest = term - fit.basis.T @ (fit.basis @ term)
        if rest @ rest > _DEPENDENT**2 * (term @ term):
            gain = float((rest @ fit.misses) ** 2 / (rest @ rest))
            left = fit.misses - rest * (rest @ fit.misses / (rest @ rest))
            if is_excess(
                gain * (spare - 1) / max(squares - gain, 1e-16 * squares) / _inflation(left), 1, spare - 1, level
            ):
                power = f"{name or 'the fitted value'}{f'^{degree}' if degree > 1 else ''}"
                finding = f"{f'a term in {power}' if degree else 'an added constant'} would fit the rows clearly better"
                yield FailedCheck("lack_of_fit", finding, degree if name else None)
            return
        term = term * scaled


def _inflation(misses: Floats) -> float:
    """By how much correlated noise enlarges a smooth term's F. It is 1 unless the correlation is clear."""
    alike = min(float(np.nan_to_num(misses[1:] @ misses[:-1] / (misses @ misses))), 0.98)
    return (1 + alike) / (1 - alike) if alike > AT_ONE_PERCENT / math.sqrt(len(misses)) else 1.0


def serial_correlation(fit: BestFit) -> Iterator[FailedCheck]:
    """Durbin and Watson's d in the order of the rows, against its mean and variance for these terms."""
    count, spare = len(fit.misses), len(fit.misses) - fit.rank
    if spare < _FEWEST_SPARE_ROWS:
        return
    steps = np.diff(fit.misses)
    statistic, mean, variance = float(steps @ steps / (fit.misses @ fit.misses)), 2.0, 4 / count
    if count <= _MANY_ROWS:
        first = np.diff(fit.basis)
        inner, second = first @ first.T, np.diff(first, prepend=0, append=0)
        mean = (2 * (count - 1) - np.trace(inner)) / spare
        squares = 2 * (3 * count - 4) - 2 * np.sum(second**2) + np.sum(inner**2)
        variance = 2 * (squares - spare * mean**2) / (spare * (spare + 2))
    if mean - statistic > AT_ONE_PERCENT * math.sqrt(max(variance, 0)):
        yield FailedCheck("serial_correlation", f"neighbouring rows miss alike (Durbin–Watson d = {statistic:.2g})")


def uneven_scatter(fit: BestFit, y: Floats | None, beside: Mapping[str, Floats]) -> Iterator[FailedCheck]:
    """One σ against a σ in proportion to `y`, if that is given. Any other trend must be clearer to count."""
    some = slice(None, None, len(fit.misses) // _SAMPLE_ROWS + 1)
    if (
        y is not None
        and _gain_of_a_share(fit.basis[:, some], fit.misses[some], y[some], float(np.max(fit.precision))) > _LIKELIER
    ):
        yield FailedCheck("uneven_scatter", "the scatter grows in proportion to y")
    else:
        yield from trend_in_scatter(fit.misses[some], {name: values[some] for name, values in beside.items()})


def trend_in_scatter(misses: Floats, beside: Mapping[str, Floats]) -> Iterator[FailedCheck]:
    """The misses should be alike in size, whatever the values `beside` them."""
    if (count := len(misses)) < _FEWEST_SPARE_ROWS:
        return
    trends = {name: standard_errors(correlation(abs(misses), each, count), count) for name, each in beside.items()}
    name = max(trends, key=lambda name: abs(trends[name]))
    if abs(trends[name]) > _RARE * (1 + 3 / max(count - 2, 1)):  # Student's t, nearly
        yield FailedCheck("uneven_scatter", f"the scatter {'grows' if trends[name] > 0 else 'shrinks'} with {name}")


def _gain_of_a_share(basis: Floats, misses: Floats, y: Floats, precision: float) -> float:
    """By how much σ ∝ y raises the logarithm of the restricted likelihood. The model counts as linear near its fit."""
    spare = len(y) - len(basis)
    if spare < 2 or not ((y > 0).all() or (y < 0).all()):
        return 0.0

    def likelihood(sigma: Floats) -> tuple[float, Floats]:
        orthonormal, triangle = np.linalg.qr((basis / sigma).T)
        rest = misses / sigma - orthonormal @ (orthonormal.T @ (misses / sigma))
        logs = spare / 2 * np.log(rest @ rest) + np.log(sigma).sum() + np.log(np.abs(np.diag(triangle))).sum()
        return -float(logs), rest * sigma

    fitted = y - likelihood(np.abs(y))[1] / precision
    return float(
        np.nan_to_num(likelihood(np.maximum(np.abs(fitted), np.abs(y) / 2))[0] - likelihood(np.ones(len(y)))[0])
    )


def slow_scatter(fit: BestFit) -> tuple[float, bool]:
    """The σ that the slowest cosines show, with SLOW_FREEDOM degrees of freedom, and whether even they drift.

    A fit averages over many rows, so it feels only the slow part of the noise. Each of the residuals' first cosine
    coefficients has that part's σ, as long as rows are correlated over much less than the file.
    """
    count, waves = len(fit.problem.data), fit.rank + SLOW_FREEDOM
    twice = 2 * np.cos(np.pi * (np.arange(count) + 0.5) / count)
    columns, sums = np.vstack([fit.basis, fit.misses])[:, :count], []
    wave, before = np.ones(count), twice / 2
    for index in range(waves):
        sums.append(columns @ wave * math.sqrt((2 if index else 1) / count))
        wave, before = twice * wave - before, wave
    coefficients = np.array(sums)
    # The fit has used up one direction for each parameter.
    free = np.linalg.svd(coefficients[:, :-1])[0][:, fit.rank :]
    rest = free.T @ coefficients[:, -1]
    frequencies = free.T @ (np.log(np.arange(waves) + 0.5)[:, None] * free)
    draws = np.vstack([rest, np.random.default_rng(0).standard_normal((_DRAWS, SLOW_FREEDOM))])
    typical = np.einsum("di,ij,dj->d", draws, frequencies, draws) / np.einsum("di,di->d", draws, draws)
    return math.sqrt(rest @ rest / SLOW_FREEDOM), bool(typical[0] < np.quantile(typical[1:], 0.01))
