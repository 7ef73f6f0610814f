"""Why does nothing fit? Many small misses mean noise, a few large ones outliers, and a pattern a curve.

These are guesses, in floats and from a sample. They choose which remedy is offered, and prove nothing.
"""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..arithmetic.floats import FloatIntervals, Floats, Mask, evenly_spaced
from ..arithmetic.intervals import Interval
from ..formulas.running_error import enclose_in_floats
from ..measurements.noise.estimates import resistant_line
from ..measurements.rows import Measurements
from ..results.problem import Problem
from ..results.result import Cause, Diagnosis
from ..solvers.solve import few_outliers, solve

_SAMPLE_ROWS = 1000
_BRIEF_STEPS = 200
# In bars: a miss that even a 1σ bar does not explain, and one that a 3σ bar does not.
_LARGE_MISS, _CLEAR_MISS = 3.0, 1.5
# In standard deviations of all the misses: no normal noise reaches so far.
_WILD_MISS = 5.0
# An F ratio that noise passes once in a thousand files, given ten rows to spare.
_SIGNIFICANT = 21.0


def diagnose_empty_fit(
    problem: Problem, scale: Fraction | None, allows_noise: bool
) -> tuple[Diagnosis, tuple[Cause, ...]]:
    """Guess what would mend an empty fit. `scale` admits a solution, and `allows_noise` says the bars have noise."""
    if problem.require and _fits_without_requirements(problem):
        return Diagnosis((), False), ("requirement",)
    data = problem.data
    dropped, tied = few_outliers(problem)
    sample = data.take(np.union1d(evenly_spaced(len(data), _SAMPLE_ROWS), np.array(data.indices_of(dropped), np.intp)))
    suspect = np.isin(np.asarray(sample.positions) + 1, dropped)
    with np.errstate(all="ignore"):
        x, misses = _misses(problem, sample, suspect, scale)
    if not (known := np.isfinite(misses)).any():
        return Diagnosis(dropped, tied), ("outliers",)
    x, misses, suspect = x[known], misses[known], suspect[known]

    looks_curved, is_curved = _pattern(x, misses.clip(-1e100, 1e100)) if tied or len(dropped) != 1 else (False, False)
    diagnosis = Diagnosis(dropped, tied, looks_curved or is_curved)
    if is_curved:
        return diagnosis, ("curve",)
    likeliest: Cause = "outliers" if allows_noise or _few_and_large(misses, suspect) else "noise"
    return diagnosis, (likeliest, "curve") if looks_curved else (likeliest,)


def _fits_without_requirements(problem: Problem) -> bool:
    freed = replace(problem, require=(), epsilon=Fraction(1, 2), deadline=problem.deadline.limited_to(_BRIEF_STEPS))
    return any(bound.point for bound in solve(freed).bounds or ())


def _misses(problem: Problem, sample: Measurements, suspect: Mask, scale: Fraction | None) -> tuple[Floats, Floats]:
    """Each row's x, and its signed distance, in bars, from a line or curve near the rows."""
    x, y = sample.floats()
    if problem.has_polygons:
        usable = ~suspect & np.isfinite(y.hi - y.lo)
        slope, intercept = resistant_line(x.middle[usable], y.middle[usable])
        reach = FloatIntervals(slope * x.lo + intercept, slope * x.hi + intercept, 0.0)
    else:
        reach, y = _nearest_curve(problem, sample, scale), y.from_zero()
    residuals, radii = y.middle - (reach.lo + reach.hi) / 2, (y.hi - y.lo + np.abs(reach.hi - reach.lo)) / 2
    return x.middle, np.where(np.isinf(radii), np.nan, residuals / radii)


def _nearest_curve(problem: Problem, sample: Measurements, scale: Fraction | None) -> FloatIntervals:
    """The heights over each row of a solution for bars that are just large enough. NaN if none is known."""
    stretched = replace(problem, data=problem.data.scaled((scale or 1) * Fraction(11, 10)), epsilon=Fraction(1, 2))
    point = next((bound.point for bound in solve(stretched).bounds or () if bound.point), None) if scale else None
    if point is None:
        return FloatIntervals(np.nan, np.nan, 0.0)
    values = {name: FloatIntervals.of(Interval.point(value)) for name, value in point.items()}
    for name, column in problem.model.variables.items():
        values[name] = column.floats(sample.positions, sample.factor).from_zero()
    return enclose_in_floats(problem.model.formula, values)


def _few_and_large(misses: Floats, suspect: Mask) -> bool:
    sizes = np.abs(misses)
    if suspect.any():
        rare = suspect.sum() * 20 <= len(sizes)
        if np.median(sizes[suspect]) > (_CLEAR_MISS if rare else _LARGE_MISS):
            return True
    spread = 1.4826 * np.median(sizes)  # the standard deviation, if they are normal
    return bool(sizes.max() > max(_LARGE_MISS, _WILD_MISS * spread))


def _pattern(x: Floats, misses: Floats) -> tuple[bool, bool]:
    """Whether a low polynomial explains most of what a line leaves, and whether noise could hardly do that."""
    distinct = len(np.unique(x))
    if distinct < 4 or not np.ptp(misses):
        return False, False
    x = (x - x.mean()) / np.ptp(x)
    degree = 3 if distinct >= 10 else 2

    def left_over(degree: int) -> float:
        powers = np.vander(x, degree + 1)
        return float(np.square(misses - powers @ np.linalg.lstsq(powers, misses, rcond=None)[0]).sum())

    straight, bent, spare = left_over(1), left_over(degree), len(x) - degree - 1
    needed = _SIGNIFICANT * max(10 / spare, 1) ** 2
    explained, beyond_noise = bent < straight / 4, straight > _CLEAR_MISS**2 * len(x)
    return explained, (explained and beyond_noise) or (straight - bent) / (degree - 1) > needed * bent / spare
