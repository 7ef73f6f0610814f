"""Rows of a sheet's values → lines of text."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from itertools import chain
from typing import Any, NamedTuple

from ..grid import block_of, quoted
from ..text import Block

# A clock time past 24 hours comes as a date, counted from here.
_DAY_ZERO = datetime(1899, 12, 31)
# No quoted cell holds this, so it can show which ".0" ends a number.
_END_OF_NUMBER = "\r"


class Written(NamedTuple):
    block: Block
    stored: set[int]  # the columns with a number or a time, and not only text
    has_fraction: bool  # whether any number is not whole


def written(rows: Sequence[Sequence[Any]]) -> Written:
    """A number becomes the shortest decimal that gives its double, a date ISO 8601, and a time h:mm:ss."""
    cells, width = list(chain.from_iterable(rows)), len(rows[0])
    stored, has_fraction, forms = set(), False, []
    for place in range(width):
        values = cells[place::width]
        kinds = set(map(type, values))
        numbers = values if kinds == {float} else [value for value in values if type(value) is float]
        has_fraction = has_fraction or not all(map(float.is_integer, numbers))
        if kinds - {str, bool}:
            stored.add(place)
        if kinds != {float}:
            texts = values if kinds == {str} else [_text(value, kinds) for value in values]
            cells[place::width] = quoted(texts, "\t")
        forms.append(f"%r{_END_OF_NUMBER}" if kinds == {float} else "%s")
    # One format for all the rows is much quicker than one for each number.
    content = ("\t".join(forms) + "\n") * len(rows) % tuple(cells)
    content = content.replace(f".0{_END_OF_NUMBER}", "").replace(_END_OF_NUMBER, "")
    return Written(block_of(content, len(rows), "\t"), stored, has_fraction)


def _text(value: Any, kinds: set[type]) -> str:
    """`kinds` are those of its column, which is written in one form."""
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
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
