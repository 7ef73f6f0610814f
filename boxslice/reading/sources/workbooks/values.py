"""A column of a sheet's values → the text of its cells."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple

# A clock time past 24 hours comes as a date, counted from here.
_DAY_ZERO = datetime(1899, 12, 31)


class Written(NamedTuple):
    cells: Sequence[str]
    has_stored: bool  # whether any was a number or a time, and not text
    has_point: bool  # whether any number has a decimal point


def written(values: Sequence[Any]) -> Written:
    """A number becomes the shortest decimal that gives its double, a date ISO 8601, and a time h:mm:ss."""
    kinds = set(map(type, values))
    if kinds == {float}:
        numbers = "\n".join([*map(repr, values), ""]).replace(".0\n", "\n")
        return Written(numbers.split("\n")[:-1], True, "." in numbers)
    if kinds == {str}:
        return Written(values, False, False)
    cells = [repr(value).removesuffix(".0") if type(value) is float else _text(value, kinds) for value in values]
    has_point = any(type(value) is float and "." in cell for value, cell in zip(values, cells, strict=True))
    return Written(cells, bool(kinds - {str, bool}), has_point)


def _text(value: Any, kinds: set[type]) -> str:
    """`kinds` are those of its column, which is written in one form."""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, time):
        return _elapsed(datetime.combine(_DAY_ZERO, value) - _DAY_ZERO)
    if isinstance(value, timedelta):
        return _elapsed(value)
    if not isinstance(value, date):
        return str(value)
    moment = value if isinstance(value, datetime) else datetime.combine(value, time())
    if time in kinds and moment.year == 1900:
        return _elapsed(moment - _DAY_ZERO)
    return (moment if datetime in kinds else value).isoformat()


def _elapsed(span: timedelta) -> str:
    minutes, seconds = divmod(abs(span) // timedelta(seconds=1), 60)
    fraction = f".{abs(span).microseconds:06}".rstrip("0").rstrip(".")
    return f"{'-' * (span < timedelta())}{minutes // 60}:{minutes % 60:02}:{seconds:02}{fraction}"
