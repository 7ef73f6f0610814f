"""A column of times → floats, all at once."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ...arithmetic.floats import Indices, Mask
from ...measurements.times import (
    DATE_PARTS,
    DAY,
    FRACTION,
    ZONE,
    Whole,
    count_days,
    count_seconds,
    instant_of,
    is_dated,
    match_time,
    smallest_unit,
)
from ..layout.bulk_cells import Bytes, CellSpans
from ..layout.time_shapes import HALF, MONTH_NAME
from .bulk_numbers import Numbers
from .time_formats import TimeFormat, TimePattern

_LONGEST_TIME = 60
_MOST_SHAPES = 200
_MOST_DIGITS = 15
_ZERO = ord("0")
_TWO_DIGITS = {"%m": "month", "%d": "day", "%H": "hour", "%I": "hour", "%M": "minute", "%S": "second"}
_OTHERS = {
    "%Y": r"(?P<year>\d{4})",
    "%y": r"(?P<short_year>\d\d)",
    "%f": r"(?P<fraction>\d+)",
    "%b": MONTH_NAME,
    "%p": HALF,
    "%z": ZONE,
}


def parse_times(spans: CellSpans, form: TimeFormat, origin: Whole, zoned: bool, dated: bool) -> Numbers:
    """Seconds since the origin. Cells that differ only in their digits split alike, so one match serves them all."""
    count, pattern = len(spans.starts), form.pattern
    values, valid, decimals = np.zeros(count), np.zeros(count, bool), np.zeros(count, np.intp)
    origins, forms = np.broadcast_to(origin, count), _forms_within(pattern) if pattern else form.forms
    for rows, text, digits in _alike(spans) if forms else ():
        match = match_time(forms, text)
        if not match or "unsure" in (parts := match.groupdict()):
            continue
        places, in_seconds = len(parts.get("fraction") or ""), smallest_unit(parts) == 1
        numerals = [name for name in parts if (parts[name] or "").isdigit()]
        if (bool(parts.get("zone")), is_dated(parts)) != (zoned, dated) or (places and not in_seconds):
            continue
        if any(len(parts[name]) > _MOST_DIGITS for name in numerals):
            continue
        fields = {name: _field(digits[slice(*match.span(name))]) for name in numerals}
        seconds, exists = count_seconds(parts, fields.__getitem__)
        if dated:
            days, in_calendar = _days(parts, fields)
            seconds, exists = seconds + DAY * days, exists & in_calendar
        if pattern and not pattern.counts_on and (hours := fields.get("hour")) is not None:
            exists &= hours > 0 if parts.get("half") else hours < 24
        if pattern and not _confirms(pattern, forms, spans, rows[exists & np.ones(len(rows), bool)]):
            continue
        sign = -1 if parts.get("sign") else 1
        scale = float(10**places)
        values[rows] = ((sign * seconds - origins[rows]) * scale + sign * fields.get("fraction", 0)) / scale
        valid[rows], decimals[rows] = exists, places if in_seconds else -1
    return Numbers(values, valid, decimals, np.False_, np.False_)


def _forms_within(pattern: TimePattern) -> list[str]:
    """A form for those cells of a pattern that can be split in one way only. All others are left to strptime.

    A number either stands between signs, or has its full width, which strptime tries first.
    """
    pieces = re.findall("%.|.", pattern.directives)
    if any(piece.isdigit() or (piece[0] == "%" and piece not in _TWO_DIGITS | _OTHERS) for piece in pieces):
        return []
    numbers, form = {*_TWO_DIGITS, "%Y", "%y", "%f", "%z"}, ""
    for before, piece, after in zip(["", *pieces], pieces, [*pieces[1:], ""], strict=False):
        if before in ("%f", "%z") and piece in numbers - {"%z"}:
            return []
        if not before and pattern.counts_on:
            form += rf"(?P<{'hour' if piece == '%H' else 'minutes'}>\d{{1,6}})"
        elif piece in _TWO_DIGITS:
            is_glued = before in numbers or after in numbers - {"%z"}
            form += rf"(?P<{_TWO_DIGITS[piece]}>\d\d{'' if is_glued else '?'})"
        else:
            form += _OTHERS.get(piece) or re.escape(piece)
        if piece == "%S" and "%f" not in pieces and after in ("", " ", "Z", "%z", "%p"):
            form += FRACTION
    return [form]


def _confirms(pattern: TimePattern, forms: Sequence[str], spans: CellSpans, rows: Indices) -> bool:
    """Whether strptime takes cells of this shape, with their signs and their words, and splits them as a form does."""
    text = spans.buffer[spans.starts[rows[0]] : spans.ends[rows[0]]].tobytes().decode() if len(rows) else ""
    return bool((match := match_time(forms, text)) and pattern.instant(text) == instant_of(match))


def _days(parts: dict[str, Any], fields: dict[str, Any]) -> tuple[Whole, Mask]:
    """Since 1970, and which of the dates exist. Rows share their dates, so the calendar is asked once for each."""
    names = [name for name in DATE_PARTS if name in fields]
    keys: Any = 0
    for name in names:
        keys = keys * 10_000 + fields[name]
    _, firsts, which = np.unique(keys, return_index=True, return_inverse=True)
    dates = zip(*(map(str, fields[name][firsts].tolist()) for name in names), strict=True)
    days = [count_days(parts | dict(zip(names, date, strict=True))) for date in (dates if names else [()])]
    return np.array([day or 0 for day in days])[which], np.array([day is not None for day in days])[which]


def _alike(spans: CellSpans) -> Iterator[tuple[Indices, str, Bytes]]:
    """Sets of cells that differ only in their digits: their rows, the text of one, and the digits of all by place."""
    lengths = spans.ends - spans.starts
    for length in np.flatnonzero(np.bincount(np.minimum(lengths, _LONGEST_TIME))[:_LONGEST_TIME]).tolist():
        if not length:
            continue
        rows = np.flatnonzero(lengths == length)
        characters = np.ascontiguousarray(
            CellSpans(spans.buffer, spans.starts[rows], spans.ends[rows]).characters(length).T
        )
        digits = characters - _ZERO
        shapes = characters - digits * (digits < 10)
        for _ in range(_MOST_SHAPES):
            same = (shapes == shapes[:, :1]).all(axis=0)
            text = (shapes[:, 0] + digits[:, 0] * (digits[:, 0] < 10)).tobytes().decode("latin-1")
            if same.all():
                yield rows, text, digits
                break
            yield rows[same], text, digits.compress(same, axis=1)
            rows, shapes, digits = (part.compress(~same, axis=-1) for part in (rows, shapes, digits))


def _field(digits: Bytes) -> Any:
    value: Any = 0
    for place in digits:
        value = value * 10 + place.astype(np.int64)
    return value
