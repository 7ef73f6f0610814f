"""A column of times → floats, all at once."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ...arithmetic.floats import Indices
from ...measurements.times import Whole, count_seconds, is_dated, match_time, smallest_unit
from ..layout.bulk_cells import Bytes, CellSpans
from .bulk_numbers import Numbers

_LONGEST_TIME = 60
_MOST_SHAPES = 200
_ZERO = ord("0")


def parse_times(spans: CellSpans, forms: Sequence[str], origin: Whole, zoned: bool, dated: bool) -> Numbers:
    """Seconds since the origin. Cells that differ only in their digits split alike, so one match serves them all."""
    count = len(spans.starts)
    values, valid, decimals = np.zeros(count), np.zeros(count, bool), np.zeros(count, np.intp)
    origins = np.broadcast_to(origin, count)
    for rows, text, digits in _alike(spans):
        match = match_time(forms, text)
        if not match or "unsure" in (parts := match.groupdict()):
            continue
        places, in_seconds = len(parts.get("fraction") or ""), smallest_unit(parts) == 1
        if (bool(parts.get("zone")), is_dated(parts)) != (zoned, dated) or places > 15 * in_seconds:
            continue
        fields = {name: _field(digits[slice(*match.span(name))]) for name in parts if (parts[name] or "").isdigit()}
        seconds, valid[rows] = count_seconds(parts, fields.__getitem__)
        sign = -1 if parts.get("sign") else 1
        scale = float(10**places)
        values[rows] = ((sign * seconds - origins[rows]) * scale + sign * fields.get("fraction", 0)) / scale
        decimals[rows] = places if in_seconds else -1
    return Numbers(values, valid, decimals, np.False_, np.False_)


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
