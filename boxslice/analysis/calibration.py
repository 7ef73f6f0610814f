"""A saved fit, solved again from its stored rows, and ready to convert readings."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..arithmetic.error_state import with_own_error_state
from ..arithmetic.floats import Mask, certainly_below, rounding
from ..arithmetic.intervals import INF, Interval, approximately, is_finite
from ..arithmetic.ratios import Ratios
from ..arithmetic.values import Value
from ..errors import InputError
from ..formulas.formula import parse
from ..measurements.columns import Column, Label
from ..measurements.formula_column import FormulaColumn, check_domain
from ..measurements.rows import Measurements
from ..reading.roles.field_finder import same_unit
from ..reading.roles.request import AxisName
from ..results.converted import Converted
from ..results.saved import SavedFit
from ..slicing.renewable import RenewableDeadline
from ..solvers.conversion import SEARCH_TOLERANCE, Conversion
from ..solvers.solve import solve
from .problem import x_value


class NothingFits(InputError):
    """The saved fit is proved empty, so it converts nothing."""


class Calibration:
    @with_own_error_state
    def __init__(self, saved: SavedFit, given: AxisName, search_x: Value | None, time_limit: float | None) -> None:
        """The readings are values of `given`: "y", or "x" for all of a model's variables."""
        problem = saved.problem
        self.saved, self.given, self.sought = saved, given, "x" if given == "y" else "y"
        self.label = problem.data.y.label if given == "y" else problem.data.x.label
        self.others = [name for name in problem.curve.variables if name in saved.measured_variables]
        _check(saved, given, bool(self.others), search_x is not None)
        self.searched = saved.measured["x"] if search_x is None else x_value(problem.data, search_x, "--search-x")
        if not self.searched.bounded:
            raise InputError("--search-x needs two finite ends.")
        self._deadline = RenewableDeadline(INF if time_limit is None else time_limit)
        problem = replace(problem, deadline=self._deadline, epsilon=SEARCH_TOLERANCE)
        solutions = None if saved.status == "empty" else solve(problem)
        if solutions is None or solutions.bounds is None:
            raise NothingFits(f"{saved.name} proves that nothing fits its rows, so it cannot convert a reading.")
        self._conversion = Conversion(solutions, self.sought, self.searched)

    @property
    def inputs(self) -> Mapping[str, str]:
        """The unit of each column that the readings need: those of the fit's formula, or its one plain column."""
        return self.saved.formulas.get(self.given) or {self.label.name: self.label.unit}

    def column_of(self, columns: Mapping[str, Column]) -> Column:
        """The readings as the fit has them, from the columns that `inputs` names."""
        inputs = {name: columns[name] for name in self.inputs}
        if self.given in self.saved.formulas:
            return FormulaColumn(self.label, parse(self.label.name), inputs)
        return inputs[self.label.name]

    def confidence(self, of_readings: Fraction | None) -> Fraction | None:
        """The two risks add."""
        risks = [1 - confidence for confidence in (self.saved.confidence, of_readings) if confidence is not None]
        if sum(risks) >= 1:
            raise InputError("the risks of the fit and of the readings add up to 100%. Give a higher --confidence.")
        return 1 - sum(risks, Fraction(0)) if risks else None

    @with_own_error_state
    def convert(self, data: Measurements) -> Converted:
        """`data` has the readings as both x and y: as measured, or already through the fit's formula."""
        confidence = self.confidence(data.confidence)
        column = self._through_formula(data)
        data = replace(data, x=column, y=column)
        for name in self.others:
            _check_unit(data, data.variables[name].label, self.saved.problem.file_rows.variables[name].label.unit)
        if data.confidence is not None:
            from ..measurements.noise.widening import widened_at

            data = widened_at(data, 1 - data.confidence, self.others)
        given = self._columns(data)
        self._deadline.renew(self._deadline.seconds)  # waiting for readings is no part of a search
        lo, hi = self._conversion.convert(data, given) if len(data) else (Ratios.of([]), Ratios.of([]))
        measured = {name: self.saved.measured_variables[name] for name in self.others}
        outside = [
            _leaves(data, column, measured.get(name, self.saved.measured[self.given])) for name, column in given.items()
        ]
        return Converted(
            sought=self.sought,
            exact_lo=lo,
            exact_hi=hi,
            has_reading=np.ones(len(data), dtype=bool),
            extrapolated=np.logical_or.reduce(outside),
            confidence=confidence,
            finished=self._conversion.finished,
        )

    def nothing(self, count: int, of_readings: Fraction | None) -> Converted:
        """For rows that have no reading."""
        blank, no = Ratios.of_floats(np.full(count, np.nan)), np.zeros(count, dtype=bool)
        confidence = self.confidence(of_readings)
        return Converted(
            sought=self.sought,
            exact_lo=blank,
            exact_hi=blank,
            has_reading=no,
            extrapolated=no,
            confidence=confidence,
            finished=True,
        )

    def _columns(self, data: Measurements) -> Mapping[str, Column]:
        """In the order of the model's variables."""
        if not self.others:
            return {self.given: data.y}
        names = self.saved.problem.curve.variables
        return {name: data.variables[name] if name in self.others else data.y for name in names}

    def _through_formula(self, data: Measurements) -> Column:
        column, formula = data.y, self.given in self.saved.formulas
        if isinstance(column, FormulaColumn):
            if formula and column.formula != parse(self.label.name):
                raise InputError(
                    f"the fit's {self.given} is the formula {self.label.name}, and readings go through that one. "
                    f"Name a plain column with --{self.given}, or leave it out."
                )
            for name, unit in self.inputs.items() if formula else ():
                _check_unit(data, column.inputs[name].label, unit)
            return column
        if formula and column.label.name == self.label.name:
            return column  # a column of the formula's own values
        if len(self.inputs) > 1:
            names = " and ".join(f'"{name}"' for name in self.inputs)
            raise InputError(
                f"{data.source}: the fit's {self.given} is {self.label.name}, so the readings need all of its columns: "
                f"{names}."
            )
        [(name, unit)] = self.inputs.items()
        _check_unit(data, column.label, unit)
        if not formula:
            return column
        computed = self.column_of({name: column})
        check_domain(data, computed, finite=self.given == "x")
        return computed


def _check(saved: SavedFit, given: str, has_others: bool, has_search: bool) -> None:
    problem = saved.problem
    if problem.kind not in ("united", "crude"):
        raise InputError(
            f"{saved.name} is a {problem.kind} fit, which need not hold the true line. Save a united one to apply."
        )
    if saved.confidence == 0:
        raise InputError(f"{saved.name} has no confidence left. Fit rows that were made with a higher --confidence.")
    if given == "y" and (has_others or not problem.curve.variables):
        raise InputError(f"x can be sought only in a model of one variable, not in {problem.model.text}. Give --x.")
    if has_search and (given == "x" or problem.model.is_line):
        raise InputError(
            "--search-x says where a --model seeks the x of a reading. It serves nothing here, so drop it."
        )


def _check_unit(data: Measurements, label: Label, unit: str) -> None:
    if label.unit and unit and not same_unit(label.unit, unit):
        raise InputError(
            f'{data.source}, column "{label.name}": the readings are in {label.unit}, but the fit is in {unit}. '
            "Convert them first."
        )


def _leaves(data: Measurements, column: Column, measured: Interval) -> Mask:
    """Which bars reach beyond the range. Floats settle the clear cases."""
    lo, hi, error, origin, _ = column.floats(data.positions, data.factor)
    outside, inside = np.zeros(len(data), dtype=bool), np.ones(len(data), dtype=bool)
    for direction, ends, edge in ((-1, lo, measured.lo), (1, hi, measured.hi)):
        if is_finite(edge):
            limit = direction * approximately(edge - origin)
            outside |= certainly_below(limit, direction * ends, error + rounding(abs(limit)))
            inside &= certainly_below(direction * ends, limit, error + rounding(abs(limit)))
    for index in np.flatnonzero(~outside & ~inside).tolist():
        outside[index] = not measured.covers(data.interval(column, index))
    return outside
