"""What x does each reading stand for, by a saved fit? Or what y does each x give?"""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..arithmetic.error_state import with_own_error_state
from ..arithmetic.floats import Mask
from ..arithmetic.values import Number, Numbers, Value, check_is_column, typed_array
from ..errors import InputError, ReadingWarning
from ..measurements.formula_column import FormulaColumn, check_domain
from ..measurements.rows import Measurements
from ..results.converted import Converted
from ..results.saved import SavedFit
from ..slicing.deadline import DEFAULT_TIME_LIMIT
from .calibration import Calibration

Readings = Iterable[Number | None] | Mapping[str, Iterable[Number | None]]
Bars = Numbers | Mapping[str, Numbers]


@with_own_error_state
def apply(
    saved: SavedFit,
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
    says that it is exact. Readings go through the fit's formula. Where that has several columns, or the model several
    variables, give each argument as a dictionary by name.
    """
    if not isinstance(saved, SavedFit):
        raise InputError("apply takes a saved fit. Make one with save, and read it with load.")
    if (x is None) == (y is None):
        raise InputError("give readings as y, to find x, or as x, to find y; but not both.")
    if y is not None and radius is None and sd is None:
        raise InputError("the readings need a bar. Give radius or sd; radius=0 says that they are exact.")
    if confidence is not None and sd is None:
        raise InputError("a confidence serves readings with noise. Give their sd, or drop it.")
    calibration = Calibration(saved, "x" if y is None else "y", search_x, time_limit)
    names = [*calibration.inputs, *calibration.others]
    arrays = {name: _as_array(values) for name, values in _by_name(x if y is None else y, names).items()}
    _check_bars(names, radius, sd, may_be_exact=y is None)
    if len({len(values) for values in arrays.values()}) > 1:
        raise InputError(f"the lengths of {' and '.join(names)} differ.")
    missing = np.logical_or.reduce([_is_missing(values) for values in arrays.values()])
    if missing.all():
        return calibration.nothing(len(missing), None)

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
    return calibration.convert(data).spread(places, len(missing))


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
    """With a present row's value in each gap, so that the others keep their numbers."""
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
