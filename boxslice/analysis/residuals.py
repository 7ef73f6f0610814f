"""How far is each row from the best fit, and where do the solutions run at its x?"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ..arithmetic.error_state import with_own_error_state
from ..arithmetic.floats import Array, Floats, Indices, as_array
from ..arithmetic.intervals import HIGHER, LOWER, ZERO, approximately
from ..errors import InputError
from ..formulas.estimate import estimate
from ..formulas.formula import Node
from ..formulas.symbolic import derivative
from ..measurements.model import Model, columns_of, fitted_exactly
from ..measurements.rows import Measurements, extent
from ..results.commands import Outliers
from ..results.problem import Problem
from ..results.result import Result
from ..slicing.deadline import Deadline
from ..solvers.solution_set import SolutionSet
from ..solvers.solve import solve

_SAMPLE_ROWS = 2000


class RowResiduals(NamedTuple):
    """One entry for each row. NaN stands for no value."""

    numbers: Indices
    fitted: Floats
    residual: Floats  # the stated y less the fitted
    corridor_lo: Floats  # these two hold the y of every solution at the stated x
    corridor_hi: Floats
    finished: bool  # if not, some of those ends come from the hull's box


@with_own_error_state
def residuals(result: Result) -> RowResiduals:
    """The residuals of a fit. The corridor may take as long again as the fit was allowed."""
    data, model = _all_rows(result).file_rows, _all_rows(result).curve
    fitted, residual, lo, hi = np.full((4, len(data)), np.nan)
    if result.best_fit and data.few:
        for index in range(len(data)):
            if (value := fitted_exactly(data, model, result.best_fit.point, index)) is not None:
                stated = data.y.interval(int(data.positions[index]), ZERO).middle
                fitted[index], residual[index] = approximately(value), approximately(stated - value)
    elif result.best_fit:
        fitted, residual = _in_floats(data, model, result.best_fit.point)
    finished = result.finished
    if result.hull is not None and (solutions := _solutions(result)).bounds:
        from ..solvers.conversion import Conversion

        stated_rows, columns = data.scaled(ZERO), columns_of(data, model)
        conversion = Conversion(solutions, "y", extent(stated_rows, next(iter(columns.values()), data.x)))
        for start, chunk in stated_rows.chunks():
            lower, upper = conversion.convert(chunk, columns or {"x": data.x})
            rows = slice(start, start + len(chunk))
            lo[rows], hi[rows] = lower.outer_floats(LOWER), upper.outer_floats(HIGHER)
        finished &= conversion.finished
    return RowResiduals(as_array(data.positions) + 1, fitted, residual, lo, hi, finished)


def residual_records(result: Result) -> np.recarray[Any, Any]:
    """The residuals, with each row's stated x and y, as one array of records."""
    if result.problem.joint:
        raise InputError("a joint fit has no table of residuals. Fit each data set alone.")
    if result.hull and not result.best_fit:
        raise InputError("this result has no best fit, and so no residuals. Those of fit and outliers have one.")
    data, (numbers, *columns, _) = _all_rows(result).file_rows, residuals(result)
    x, y = (column.floats(data.positions, ZERO).from_zero().middle for column in (data.x, data.y))
    types = [("row", int), *((name, float) for name in ("x", "y", *RowResiduals._fields[1:-1]))]
    return np.rec.fromarrays([numbers, x, y, *columns], dtype=types)


def _all_rows(result: Result) -> Problem:
    """Outliers have residuals too, though the fit does without them."""
    return (result.single_rows if isinstance(result, Outliers) else None) or result.problem


def _solutions(result: Result) -> SolutionSet:
    from ..solvers.conversion import SEARCH_TOLERANCE

    deadline = Deadline(result.problem.time_limit if result.finished else 0)
    problem = result.problem.all_but(result.allowed_misses) if result.allowed_misses else result.problem
    problem = replace(problem, deadline=deadline, epsilon=SEARCH_TOLERANCE)
    if result.finished and (solutions := solve(problem)).finished:
        return solutions
    # With no time left, a solver keeps the limits that it is given.
    hull = {name: (result.hull or {})[name] for name in result.parameters}
    is_open = {name: any(problem.is_open(name, end) for end in span) for name, span in hull.items()}
    chosen = {name: limit for name, limit in problem.chosen.items() if is_open[name]}
    return solve(replace(problem, params=hull, chosen=chosen, deadline=Deadline(0)))


def _in_floats(data: Measurements, model: Model, point: Sequence[Fraction]) -> tuple[Floats, Floats]:
    """The fitted values and the residuals."""
    y = data.y.floats(data.positions, ZERO)
    with np.errstate(all="ignore"):
        if model.is_line:
            # Measured from the columns' origins, timestamps keep their digits.
            [column], (slope, intercept) = columns_of(data, model).values(), point
            x = column.floats(data.positions, ZERO)
            fitted = approximately(slope) * x.middle + approximately(intercept + slope * x.origin - y.origin)
        else:
            fitted = _values(model.formula, _known(data, model, point), len(data)) - approximately(y.origin)
        fitted = np.where(np.isfinite(fitted), fitted, np.nan)
        return fitted + approximately(y.origin), y.middle - fitted


def _known(data: Measurements, model: Model, point: Sequence[Fraction]) -> dict[str, Array]:
    columns = columns_of(data, model).items()
    stated = {name: column.floats(data.positions, ZERO).from_zero().middle for name, column in columns}
    return stated | {
        name: np.float64(approximately(value)) for name, value in zip(model.parameters, point, strict=True)
    }


def _values(formula: Node, known: dict[str, Array], count: int) -> Floats:
    return np.broadcast_to(estimate(formula, known), count)


def farthest_rows(data: Measurements, model: Model, point: Sequence[Fraction]) -> list[int]:
    """The index of the row with the largest residual in each chunk. Detection limits have none."""
    found = []
    for start, chunk in data.chunks():
        sizes = np.abs(_in_floats(chunk, model, point)[1])
        while sizes[index := int(sizes.argmax())] != -1 and not (
            np.isfinite(sizes[index]) and chunk.interval(chunk.y, index).bounded
        ):
            y = chunk.y.floats(chunk.positions, chunk.factor)
            sizes[index] = -1
            sizes[np.isnan(sizes) | np.isinf(y.lo) | np.isinf(y.hi)] = -1
        found.append(start + index)
    return found


def sigmas_in_y(result: Result, data: Measurements, point: Sequence[Fraction]) -> Floats:
    """The σ of each of these rows' residuals, with the noise in x carried through the curve."""
    model, noise, stated = result.problem.curve, result.problem.noise, data.sigmas()
    known, variance = _known(data, model, point), np.zeros(len(data))
    with np.errstate(all="ignore"):
        for name, column in [(None, data.y), *columns_of(data, model).items()]:
            key = "y" if name is None else "x" if column is data.x and "x" in stated else f"variable {name}"
            if key in stated:
                lo, hi, *_ = stated[key].floats(data.positions, data.factor)
                sigma = (hi - lo) / 2
            elif noise and noise.z and not result.problem.is_least_squares:
                lo, hi, *_ = column.floats(data.positions, data.factor)
                sigma = (hi - lo) / (2 * float(noise.z))
            else:
                continue
            slope = 1 if name is None else _values(derivative(model.formula, name), known, len(data))
            variance += np.nan_to_num((slope * sigma) ** 2, posinf=0)
    return np.sqrt(variance)


def leverages(result: Result, data: Measurements, point: Sequence[Fraction]) -> list[float]:
    """For each parameter, the most σ by which a unit of it moves a fitted value."""
    model, columns = result.problem.curve, columns_of(data, result.problem.curve).values()
    if len(data) > _SAMPLE_ROWS:
        xs = [column.floats(data.positions, ZERO).lo for column in columns]
        ends = [index for x in xs for index in (x.argmin(), x.argmax())]
        data = data.take(np.unique([*np.linspace(0, len(data) - 1, _SAMPLE_ROWS, dtype=int), *ends]))
    known, sigmas = _known(data, model, point), sigmas_in_y(result, data, point)
    with np.errstate(all="ignore"):
        slopes = (np.abs(_values(derivative(model.formula, name), known, len(data))) for name in model.parameters)
        return [float(np.nan_to_num(slope / sigmas, posinf=0).max()) for slope in slopes]
