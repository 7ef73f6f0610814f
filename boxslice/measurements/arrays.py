"""Columns from the lists and arrays that a program passes in."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arithmetic.floats import Floats, Mask
from ..arithmetic.intervals import INF, ZERO, End, is_finite
from ..arithmetic.values import Numbers, check_is_column, exact_end, exact_number, typed_array
from ..errors import InputError
from .columns import (
    Bar,
    Column,
    Label,
    NoisyColumn,
    SigmaColumn,
    SigmaSize,
    StoredColumn,
    checked_correlation,
    exact_share,
)
from .float_bars import FloatBars


def common_length(**lengths: int) -> int:
    if len(set(lengths.values())) > 1:
        counts = " and ".join(f"{name} has {length}" for name, length in lengths.items())
        raise InputError(f"the lengths differ: {counts} values.")
    length = next(iter(lengths.values()))
    if not length:
        raise InputError("there are no rows.")
    return length


def column_around(name: str, centres: Numbers, radii: Numbers, kind: str = "radius") -> tuple[StoredColumn, int]:
    centre = _as_array(name, centres)
    if isinstance(radii, str) or not isinstance(radii, Iterable):
        radius = np.broadcast_to(np.asarray(radii), centre.shape)
    else:
        radius = _as_array(f"{name}_{kind}", radii)
    count = common_length(**{name: len(centre), f"{name}_{kind}": len(radius)})
    bar = partial(_bar_around, centre, radius, kind)
    if not (_converts_closely(centre) and _converts_closely(radius)):
        return _listed(name, bar, count), count
    sizes = radius.astype(float)
    _check(name, bar, _unusual(centre.astype(float)) | _unusual(sizes) | (sizes < 0))
    origin, offsets = _less_origin(centre)
    return StoredColumn(Label(name), bar, FloatBars(offsets, sizes, sizes, origin)), count


def column_between(name: str, los: Numbers, his: Numbers) -> tuple[StoredColumn, int]:
    lo, hi = _as_array(f"{name}_lo", los), _as_array(f"{name}_hi", his)
    count = common_length(**{f"{name}_lo": len(lo), f"{name}_hi": len(hi)})
    bar = partial(_bar_between, lo, hi, exact_number if name == "x" else exact_end)
    if not (lo.dtype == hi.dtype == np.float64) or np.isinf(lo).any() or np.isinf(hi).any():
        return _listed(name, bar, count), count
    _check(name, bar, _unusual(lo) | _unusual(hi) | (lo > hi))
    radius = (hi - lo) / 2
    return StoredColumn(Label(name), bar, FloatBars((lo + hi) / 2, radius, radius, from_ends=True)), count


def with_noise(hard: Column, sigmas: Numbers | None, count: int) -> Column:
    """Add noise to a column. `sigmas` is one σ for each row, or one for all: a size, or a share as in "2%"."""
    name = hard.label.name
    if sigmas is None:
        return hard
    if isinstance(sigmas, Iterable) and not isinstance(sigmas, str):
        return NoisyColumn(hard, SigmaColumn(column_around(name, np.zeros(count), sigmas, "sd")[0]))
    try:
        size = exact_share(sigmas)
    except InputError as error:
        raise InputError(f"{name}_sd: {error}.") from None
    if size < 0:
        raise InputError(f"{name}_sd cannot be negative.")
    is_share = isinstance(sigmas, str) and "%" in sigmas
    return NoisyColumn(hard, SigmaSize(share=size) if is_share else SigmaSize(size)) if size else hard


def correlation_column(values: Numbers, count: int) -> Column:
    """The exact column of one correlation for each row, or of one for all."""
    name = "xy_correlation"
    is_one = isinstance(values, str) or not isinstance(values, Iterable)
    array = np.full(count, values) if is_one else _as_array(name, values)
    column, length = column_around(name, array, 0)
    common_length(x=count, xy_correlation=length)
    suspects = np.abs(array.astype(float)) >= 1 if _converts_closely(array) else np.ones(count, dtype=bool)
    _check(name, lambda position: Bar.around(checked_correlation(exact_number(array[position]))), suspects)
    return column


def _bar_around(centres: NDArray[Any], radii: NDArray[Any], kind: str, position: int) -> Bar:
    size = exact_number(radii[position])
    if size < 0:
        raise InputError(f"the {kind} {radii[position]} is negative")
    return Bar.around(exact_number(centres[position]), size)


def _bar_between(los: NDArray[Any], his: NDArray[Any], convert: Callable[[object], End], position: int) -> Bar:
    low, high = convert(los[position]), convert(his[position])
    if low > high or low == INF or high == -INF:
        raise InputError(f"the lower end {los[position]} is not below the upper end {his[position]}")
    if not (is_finite(low) or is_finite(high)):
        raise InputError("both ends are infinite")
    return Bar.between(low, high)


def _as_array(name: str, numbers: Any) -> NDArray[Any]:
    """A private copy. Lists keep their objects, since a common type could round some of them."""
    check_is_column(name, numbers)
    if np.ma.is_masked(numbers):
        raise InputError(f"{name} has masked values. Drop those rows first.")
    typed = typed_array(numbers)
    array = np.array(list(numbers), dtype=object) if typed is None else np.array(typed)
    if array.ndim != 1:
        raise InputError(f"{name} must have one dimension, not {array.ndim}.")
    if array.dtype.kind in "mM":
        raise InputError(f"{name} holds times. Convert them to seconds first.")
    return array


def _converts_closely(array: NDArray[Any]) -> bool:
    return bool(array.dtype == np.float64 or array.dtype.kind == "i")


def _less_origin(centres: NDArray[Any]) -> tuple[Fraction, Floats]:
    """An origin, and the values less it. Integers are shifted exactly, so that a timestamp keeps its last digits."""
    if centres.dtype.kind == "i" and centres.min() > 0:
        return Fraction(int(centres.min())), (centres - centres.min()).astype(float)
    return ZERO, centres.astype(float)


def _unusual(values: Floats) -> Mask:
    sizes = np.abs(values)
    return np.not_equal(sizes, 0) & ~((sizes > 1e-99) & (sizes < 1e99))


def _check(name: str, bar: Callable[[int], Bar], suspects: Mask) -> list[Bar]:
    bars = []
    for position in np.flatnonzero(suspects):
        try:
            bars.append(bar(int(position)))
        except InputError as error:
            raise InputError(f"row {position + 1}, {name}: {error}.") from None
    return bars


def _listed(name: str, bar: Callable[[int], Bar], count: int) -> StoredColumn:
    return StoredColumn.of_bars(Label(name), _check(name, bar, np.ones(count, dtype=bool)))
