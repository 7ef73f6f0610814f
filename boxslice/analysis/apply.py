"""What x does each reading stand for, by a saved fit? Or what y does each x give?"""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from os import PathLike
from typing import Any

import numpy as np

from ..arithmetic.error_state import with_own_error_state
from ..arithmetic.floats import Mask, certainly_below, rounding
from ..arithmetic.intervals import INF, Interval, approximately, is_finite
from ..arithmetic.ratios import Ratios
from ..arithmetic.values import Number, Numbers, Value, check_is_column, typed_array
from ..errors import InputError, ReadingWarning
from ..formulas.formula import parse
from ..measurements.columns import Column, Label, NoisyColumn, SigmaSize, exact_confidence
from ..measurements.computed import FormulaColumn, check_domain
from ..measurements.rows import Measurements
from ..reading.options import AxisName
from ..reading.roles.lookup import same_unit
from ..results.converted import Converted
from ..results.saved import SavedFit, load
from ..results.writing import FilePath
from ..slicing.deadline import DEFAULT_TIME_LIMIT, RenewableDeadline
from ..solvers.conversion import SEARCH_TOLERANCE, Conversion
from ..solvers.solve import solve
from .pose import x_value


class NothingFits(InputError):
    """The saved fit is proved empty, so it converts nothing."""


class Calibration:
    @with_own_error_state
    def __init__(self, saved: SavedFit, given: AxisName, search_x: Value | None, time_limit: float | None) -> None:
        """The readings are values of `given`: "y", or "x" for all of a model's variables."""
        problem = saved.problem
        self.saved, self.given, self.sought = saved, given, "x" if given == "y" else "y"
        self.reading_sigma = saved.reading_sigma if given == "y" else None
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
    def convert(self, data: Measurements, of_readings: Fraction | None = None) -> Converted:
        """Convert readings, which `data` has as both x and y: as measured, or already through the fit's formula.

        Readings that have no σ take the fit's, if there is a confidence `of_readings`.
        """
        confidence = self.confidence(data.confidence or of_readings)
        column = self._through_formula(data)
        data = replace(data, x=column, y=column)
        for name in self.others:
            _check_unit(data, data.variables[name].label, self.saved.problem.file_rows.variables[name].label.unit)
        if data.confidence is not None:
            from ..measurements.noise.widening import widened_at

            data = widened_at(data, 1 - data.confidence, self.others)
        elif of_readings is not None:
            data = self._widened_by_fit(data, 1 - of_readings)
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
        """The result for rows that have no reading."""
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

    def _widened_by_fit(self, data: Measurements, risk: Fraction) -> Measurements:
        """The σ may come from the fit's own rows. That does no harm, as risks add whatever depends on what."""
        from ..measurements.noise.quantiles import quantile
        from ..measurements.noise.widening import widened

        assert self.reading_sigma
        size, share, freedom = self.reading_sigma
        if data.lacks_bars and self.saved.y_has_tolerance:
            raise InputError(
                f"{data.source}: the fit's y has a tolerance beside its σ, and the readings have none. "
                "Give theirs with --y-err."
            )
        if data.factor < 1:
            raise InputError("--scale below 1 would shrink the fit's σ, which voids the confidence. Drop it.")
        if not len(data):
            return data
        noisy = NoisyColumn(data.y, SigmaSize(Fraction(size), Fraction(share)))
        return widened(replace(data, x=noisy, y=noisy), {}, lambda _: quantile(risk, 1, freedom), whole=False).data

    def _columns(self, data: Measurements) -> Mapping[str, Column]:
        """The columns of readings, in the order of the model's variables."""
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
    if has_search and (given == "x" or problem.has_polygons):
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


Readings = Iterable[Number | None] | Mapping[str, Iterable[Number | None]]
Bars = Numbers | Mapping[str, Numbers]


@with_own_error_state
def apply(
    saved: SavedFit | FilePath,
    *,
    y: Readings | None = None,
    x: Readings | None = None,
    radius: Bars | None = None,
    sd: Bars | None = None,
    confidence: Number | None = None,
    search_x: Value | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
) -> Converted:
    """Bounds on x for a list or array of readings `y`, or on y for `x`. None or NaN is no reading.

    `radius` is a hard limit and `sd` the σ of noise, for all readings or for each. y needs one of them, and radius=0
    says that it is exact. With a `confidence` and no `sd`, readings of y take the fit's σ, if it has one. Readings go
    through the fit's formula. Where that has several columns, or the model several variables, give each argument as a
    dictionary by name.
    """
    if isinstance(saved, str | PathLike):
        saved = load(saved)
    if not isinstance(saved, SavedFit):
        raise InputError("apply takes a saved fit, or its path. Make one with save.")
    if (x is None) == (y is None):
        raise InputError("give readings as y, to find x, or as x, to find y; but not both.")
    takes_sigma = y is not None and sd is None and saved.reading_sigma is not None
    of_readings = exact_confidence(confidence) if takes_sigma and confidence is not None else None
    if y is not None and radius is None and sd is None and of_readings is None:
        raise InputError("the readings need a bar. Give radius or sd; radius=0 says that they are exact.")
    if confidence is not None and sd is None and of_readings is None:
        raise InputError("a confidence serves readings with noise. Give their sd, or drop it.")
    calibration = Calibration(saved, "x" if y is None else "y", search_x, time_limit)
    names = [*calibration.inputs, *calibration.others]
    arrays = {name: _as_array(values) for name, values in _by_name(x if y is None else y, names).items()}
    _check_bars(names, radius, sd, may_be_exact=y is None)
    if len({len(values) for values in arrays.values()}) > 1:
        raise InputError(f"the lengths of {' and '.join(names)} differ.")
    missing = np.logical_or.reduce([_is_missing(values) for values in arrays.values()])
    if missing.all():
        return calibration.nothing(len(missing), of_readings)

    parts = {}
    for name, values in arrays.items():
        own_radius, own_sd = (bars.get(name) if isinstance(bars, Mapping) else bars for bars in (radius, sd))
        values, own_radius, own_sd = (_filled(each, missing) for each in (values, own_radius, own_sd))
        noise = {"y_sd": own_sd, "confidence": confidence} if own_sd is not None else {}
        parts[name] = Measurements.from_values(values, values, y_radius=own_radius, **noise)
    places = np.flatnonzero(~missing)
    data = _as_one(calibration, parts).take(places if missing.any() else range(len(missing)))
    if isinstance(data.y, FormulaColumn):
        check_domain(data, data.y, finite=y is None)
    return calibration.convert(data, of_readings).spread(places, len(missing))


def _by_name(readings: Any, names: Sequence[str]) -> Mapping[str, Any]:
    given = readings if isinstance(readings, Mapping) else {names[0]: readings}
    if set(given) != set(names):
        raise InputError(f"the fit needs readings of {' and '.join(names)}. Give them as a dictionary by those names.")
    return given


def _check_bars(names: Sequence[str], radius: Bars | None, sd: Bars | None, may_be_exact: bool) -> None:
    """Bars by name may miss a column, or misspell it."""
    given = [bars if isinstance(bars, Mapping) else dict.fromkeys(names, bars) for bars in (radius, sd)]
    if stranger := next((name for bars in given for name in bars if name not in names), None):
        raise InputError(f'there is a bar for "{stranger}", but the readings are of {" and ".join(names)}.')
    for name in names if radius is not None or sd is not None else ():
        if all(bars.get(name) is None for bars in given):
            if not may_be_exact:
                raise InputError(f'the readings of "{name}" need a bar. A radius of 0 says that they are exact.')
            warnings.warn(f'"{name}" has no bar, and is taken as exact.', ReadingWarning, stacklevel=4)


def _as_array(values: Any) -> Any:
    """A list keeps its objects, since a common type could round some of them."""
    check_is_column("the readings", values)
    array = np.array(list(values), dtype=object) if (typed := typed_array(values)) is None else typed
    if array.ndim != 1:
        raise InputError(f"the readings must have one dimension, not {array.ndim}.")
    return array


def _is_missing(values: Any) -> Mask:
    plain = np.ma.getdata(values)
    missing: Mask = np.ma.getmaskarray(values) | (plain != plain)
    return missing | np.equal(plain, np.array(None)) if plain.dtype == object else missing


def _filled(values: Any, missing: Mask) -> Any:
    """The values with a present row's in each gap, so that the others keep their numbers."""
    if values is None or isinstance(values, str) or not isinstance(values, Iterable):
        return values
    if len(array := _as_array(values)) != len(missing):
        raise InputError(f"there are {len(missing)} readings, but {len(array)} bars.")
    return array[np.where(missing, missing.argmin(), np.arange(len(missing)))]


def _as_one(calibration: Calibration, parts: Mapping[str, Measurements]) -> Measurements:
    column = calibration.column_of({name: part.y for name, part in parts.items()})
    noisy = next((part for part in parts.values() if part.confidence), next(iter(parts.values())))
    variables = {name: parts[name].y for name in calibration.others}
    return replace(noisy, x=column, y=column, variables=variables, source="the readings")
