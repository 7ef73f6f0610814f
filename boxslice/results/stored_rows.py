"""Rows as a saved fit holds them: each end a fraction in a string, or null if it is infinite."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction

from ..arithmetic.intervals import INF, Interval, is_finite
from ..arithmetic.rounding import fraction_text
from ..checker import exact
from ..measurements.columns import Column
from ..measurements.formula_column import FormulaColumn
from ..measurements.ordering import extent
from .json_form import Record, present
from .problem import Problem

StoredRange = Sequence[str | None]

# Far beyond any row that the reader takes, and within floats.
_LARGEST_END = 1e300


def stored_range(interval: Interval) -> list[str | None]:
    return [fraction_text(end) if is_finite(end) else None for end in interval]


def exact_range(stored: StoredRange, largest: float = _LARGEST_END) -> Interval:
    return interval_of(exact(stored), largest)


def interval_of(ends: Sequence[Fraction | None], largest: float = _LARGEST_END) -> Interval:
    """From a range as the checker holds it."""
    lo, hi = ends
    interval = Interval(-INF if lo is None else lo, INF if hi is None else hi)
    if interval.lo > interval.hi:
        raise ValueError(f"the ends of {stored_range(interval)} are out of order")
    if any(end is not None and abs(end) > largest for end in ends):
        raise ValueError(f"it holds a number beyond {largest:g}")
    return interval


def other_variables(problem: Problem) -> Mapping[str, Column]:
    return {name: column for name, column in problem.model.variables.items() if column is not problem.data.x}


def row_records(problem: Problem, indices: Sequence[int]) -> list[Record]:
    data, others, records = problem.data, other_variables(problem), []
    for index in indices:
        number, x, y = data.row(index)
        variables = {name: stored_range(data.interval(column, index)) for name, column in others.items()}
        records.append(
            {"row": number, "x": stored_range(x), "y": stored_range(y)} | present(variables=variables or None)
        )
    return records


def pooled_records(problem: Problem) -> list[Record]:
    """A pooled row of a model has no x. It states each parameter's coefficient."""
    records: list[Record] = []
    for terms, y in problem.pooled:
        if problem.model.is_line:
            records.append({"row": None, "x": stored_range(terms[0]), "y": stored_range(y)})
        else:
            coefficients = {name: stored_range(term) for name, term in problem.named(terms).items()}
            records.append({"row": None, "terms": coefficients, "y": stored_range(y)})
    return records


def column_units(problem: Problem) -> Record:
    """The units that readings must have: of each column in a formula, and of each of the model's variables."""

    def units(columns: Mapping[str, Column]) -> Record:
        return {name: column.label.unit or None for name, column in columns.items()}

    axes = {"x": problem.data.x, "y": problem.data.y}
    formulas = {axis: units(column.inputs) for axis, column in axes.items() if isinstance(column, FormulaColumn)}
    return {"formulas": formulas, "variable_units": units(problem.model.variables)}


def measured_ranges(problem: Problem) -> Record:
    """Of all the rows, stored or not. Beyond them, a reading is extrapolated."""
    data, others = problem.data, other_variables(problem)
    variables = {name: stored_range(extent(data, column)) for name, column in others.items()}
    ranges = {"x": stored_range(extent(data, data.x)), "y": stored_range(extent(data, data.y))}
    return ranges | present(variables=variables or None)
