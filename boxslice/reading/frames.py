"""A data frame, or a dictionary of columns → a table of cells as a file would hold them. It imports neither library."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from datetime import date, time, timedelta
from fractions import Fraction
from typing import Any

from ..arithmetic.values import check_is_column, typed_array
from ..errors import InputError
from .layout.table import Table, table_of
from .options import ReadOptions

NAME = "<table>"
_OF_FILES = ("sheet", "transpose", "skip", "delimiter", "encoding")
# The names of the types that Python's own floats and times may not hold as they are.
_MAY_LOSE_DIGITS = r"float(?!64)|^[<>]?f[24]?$|date|time|duration|^[<>]m8|category"
# NumPy's units of time, as seconds and a decimal place. Its own conversions overflow in silence.
_TICKS = {"W": (604800, 0), "D": (86400, 0), "h": (3600, 0), "m": (60, 0)} | {
    unit: (1, 3 * step) for step, unit in enumerate(("s", "ms", "us", "ns", "ps", "fs", "as"))
}


def table_of_frame(frame: Any, options: ReadOptions) -> Table:
    if given := [name for name in _OF_FILES if getattr(options, name)]:
        raise InputError(f"{given[0]} is an option for files, and has no meaning for a table in memory.")
    named = [(_name(name), _values(_name(name), column)) for name, column in _columns(frame)]
    lengths = {name: len(values) for name, values in named}
    if len(set(lengths.values())) > 1:
        counts = ", ".join(f'"{name}" has {length}' for name, length in lengths.items())
        raise InputError(f"the columns differ in length: {counts} values.")
    if not any(lengths.values()):
        raise InputError("the table has no rows.")

    header = [name for name, _ in named]
    if options.columns is not None:
        names = options.columns.split(",") if isinstance(options.columns, str) else list(options.columns)
        if len(names) > len(header):
            raise InputError(f"columns gives {len(names)} names, but the table has {len(header)} columns.")
        header = [name.strip() for name in names] + [""] * (len(header) - len(names))
    kinds = [set(map(type, values)) for _, values in named]
    cells = [
        list(map(repr if own <= {float, int} else _cell, values)) for (_, values), own in zip(named, kinds, strict=True)
    ]
    table = table_of(NAME, header, cells)
    floats = frozenset(place for place, own in enumerate(kinds) if str not in own and any(map(_is_float, own)))
    decimal = "." if floats or not any(str in own for own in kinds) else None
    table.layout = replace(table.layout, lost_places=floats, decimal=decimal)
    return table


def indexes_of(frame: Any) -> list[Any]:
    """The index of a pandas frame, or that of each Series in a dictionary."""
    owners = frame.values() if isinstance(frame, Mapping) else [frame]
    return [owner.index for owner in owners if hasattr(getattr(owner, "index", None), "names")]


def _columns(frame: Any) -> list[tuple[object, Any]]:
    if not hasattr(frame, "items"):
        names = getattr(frame, "column_names", frame.columns) if hasattr(frame, "columns") else frame.dtype.names
        return [(name, frame[name]) for name in names]
    columns = list(frame.items())
    # An index of pandas is a column if it has a name, or holds times.
    index = getattr(frame, "index", None)
    for level, name in reversed(list(enumerate(getattr(index, "names", ())))):
        values = frame.index.get_level_values(level)
        if (name is not None or values.dtype.kind in "mM") and name not in frame.columns:
            columns.insert(0, ("time" if name is None else name, values))
    return columns


def _name(name: object) -> str:
    return " ".join(map(str, name)).strip() if isinstance(name, tuple) else str(name)


def _values(name: str, column: Any) -> list[Any]:
    """A column's values as Python objects, or as NumPy's where Python's would change their digits."""
    check_is_column(f'"{name}"', column)
    # Each library has its own word for a column's type.
    dtype = next((getattr(column, way) for way in ("dtype", "type", "typecode", "format") if hasattr(column, way)), "")
    if re.search(_MAY_LOSE_DIGITS, str(dtype), re.IGNORECASE) and (array := typed_array(column)) is not None:
        if array.dtype.kind == "M":
            zones = (getattr(getattr(dtype, "pyarrow_dtype", dtype), way, None) for way in ("time_zone", "tz"))
            zone = "Z" if any(zones) else ""
            return [None if text in ("NaT", None) else text + zone for text in _iso_texts(array)]
        if array.dtype.kind == "m" or (array.dtype.kind == "f" and array.dtype.itemsize < 8):
            return list(array)
    lister = next((getattr(column, way) for way in ("to_list", "tolist", "to_pylist") if hasattr(column, way)), None)
    return list(lister() if lister else column)


def _iso_texts(array: Any) -> list[Any]:
    """Timestamps in ISO 8601, in the coarsest unit that loses nothing."""
    import numpy as np

    known = np.ma.compressed(array)
    known = known[~np.isnat(known)]
    # NumPy cannot convert its finest units to days.
    units = () if np.datetime_data(array.dtype)[0] in ("ps", "fs", "as") else ("D", "s", "ms", "us", "ns")
    unit = next((unit for unit in units if (known.astype(f"M8[{unit}]") == known).all()), None)
    texts = np.datetime_as_string(np.ma.getdata(array), unit=unit).tolist()  # type: ignore[arg-type]
    return [None if hidden else text for text, hidden in zip(texts, np.ma.getmaskarray(array), strict=True)]


def _is_float(kind: type) -> bool:
    return issubclass(kind, float) or kind.__name__.startswith(("float", "longdouble"))


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return value
    if value is None or type(value).__name__ in ("NAType", "NaTType", "MaskedConstant"):
        return ""
    if isinstance(value, float):
        return float.__repr__(value)
    if isinstance(value, date | time):
        return value.isoformat()
    if hasattr(value, "to_timedelta64"):  # pandas keeps more digits than a timedelta, and longer times
        return _numpy_cell(value.to_timedelta64())
    if isinstance(value, timedelta):
        return _duration(value // timedelta(microseconds=1), 6)
    if hasattr(value, "dtype"):
        return _numpy_cell(value)
    return _decimal(value) if isinstance(value, Fraction) else str(value)


def _numpy_cell(value: Any) -> str:
    """A NumPy scalar as text that does not depend on NumPy's print options."""
    import numpy as np

    if isinstance(value, np.timedelta64):
        if np.isnat(value):
            return ""
        unit, multiple = np.datetime_data(value.dtype)
        if unit not in _TICKS:
            raise InputError(f'"{value}" has no fixed length in seconds. Convert it to days or seconds.')
        seconds, places = _TICKS[unit]
        return _duration(int(value.astype(np.int64)) * multiple * seconds, places)
    return np.format_float_scientific(value, unique=True, trim="-") if isinstance(value, np.floating) else str(value)


def _duration(count: int, places: int) -> str:
    """count × 10^-places seconds as an ISO 8601 duration, which cannot be taken for a time of day."""
    seconds, rest = divmod(abs(count), 10**places)
    return f"{'-' if count < 0 else ''}PT{seconds}{f'.{rest:0{places}}'.rstrip('0').rstrip('.')}S"


def _decimal(value: Fraction) -> str:
    places = value.denominator.bit_length()
    if (value * 10**places).denominator != 1:
        raise InputError(f"{value} is no decimal. Measurements.from_values takes any fraction.")
    return f"{value * 10**places}e-{places}"
