"""A column of cells → floats, all at once. A cell that is not a plain numeral or timestamp is left to the plain path.

A float takes at most 8 roundings: digits add up exactly to 2^53, the last of at most 23 come in three
steps of two roundings, and the power of ten adds two.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...arithmetic.floats import Floats, Indices, Mask
from ...measurements.times import count_seconds, is_dated, match_time, smallest_unit
from ..layout.bulk_cells import Bytes, Spans

_WIDEST = 32
_MOST_DIGITS = 23
_LONGEST_TIME = 60
_MOST_SHAPES = 200
_LARGEST_POWER = 150
_POWERS = np.array([float(10**power) for power in range(_LARGEST_POWER + 1)])
_ZERO, _MINUS, _PLUS, _PERCENT, _E = b"0-+%e"


class Numbers(NamedTuple):
    values: Floats  # less the origin, if there is one
    valid: Mask
    decimals: Indices  # the last place typed is 10^-this
    short: Mask  # so few digits that floats order these numbers exactly


class _Numerals(NamedTuple):
    """A sign, digits and a mark, aligned on the right. An array row holds one place of every cell."""

    digits: Bytes
    is_digit: Mask
    length: Bytes  # in digits
    decimals: Indices
    marked: Mask
    negative: Mask
    valid: Mask


def parse_numbers(spans: Spans, mark: str, origin: int = 0) -> Numbers:
    numerals = _numerals(spans, mark)
    if origin:
        return _less_origin(numerals, origin)
    decimals, valid = numerals.decimals, numerals.valid
    powered = not valid.all() and (split := _at_exponent(spans)) is not None
    if powered and split:
        numerals, exponent = _numerals(split[0], mark), _numerals(split[1], mark)
        has_none = split[0].ends == spans.ends
        power = np.minimum(_value(exponent.digits, exponent.is_digit), 1000).astype(np.intp)
        decimals = numerals.decimals - np.where(exponent.negative, -power, power)
        valid = numerals.valid & (has_none | (exponent.valid & ~exponent.marked))
        valid &= (decimals < 100) & (numerals.length - decimals < 100)
        decimals = np.where(valid, decimals, 0)
    values = _value(numerals.digits, numerals.is_digit)
    values /= _POWERS.take(np.maximum(decimals, 0) if powered else decimals)
    if powered:
        values *= _POWERS.take(np.maximum(-decimals, 0))
    np.negative(values, out=values, where=numerals.negative)
    return Numbers(values, valid, decimals, (numerals.length <= 15) & (np.abs(decimals) <= 22))


def without_percent(spans: Spans) -> tuple[Spans, Mask]:
    percent = (spans.buffer.take(spans.ends - 1) == _PERCENT) & (spans.starts < spans.ends)
    return spans._replace(ends=spans.ends - percent), percent


def parse_times(spans: Spans, forms: Sequence[str], origin: int, zoned: bool, dated: bool) -> Numbers:
    """Seconds since the origin. Cells that differ only in their digits split alike, so one match serves them all."""
    lengths = spans.ends - spans.starts
    values, valid, decimals = np.zeros(len(lengths)), np.zeros(len(lengths), bool), np.zeros(len(lengths), np.intp)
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
        values[rows] = ((sign * seconds - origin) * _POWERS[places] + sign * fields.get("fraction", 0)) / _POWERS[
            places
        ]
        decimals[rows] = places if in_seconds else -1
    return Numbers(values, valid, decimals, np.zeros(len(lengths), bool))


def _alike(spans: Spans) -> Iterator[tuple[Indices, str, Bytes]]:
    """Sets of cells that differ only in their digits: their rows, the text of one, and the digits of all by place."""
    lengths = spans.ends - spans.starts
    for length in np.flatnonzero(np.bincount(np.minimum(lengths, _LONGEST_TIME))[1:_LONGEST_TIME]) + 1:
        rows = np.flatnonzero(lengths == length)
        characters = np.ascontiguousarray(
            Spans(spans.buffer, spans.starts[rows], spans.ends[rows]).characters(length).T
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


def _window(spans: Spans) -> tuple[Bytes, Bytes, Mask]:
    """The cells' last bytes by place, each place's distance from the end, and which lie inside their cell."""
    lengths = spans.ends - spans.starts
    width = min(-(-max(int(lengths.max(initial=1)), 1) // 4) * 4, _WIDEST)
    distances = np.arange(width - 1, -1, -1, dtype=np.uint8)[:, None]
    inside = distances < np.minimum(lengths, 255).astype(np.uint8)
    return np.ascontiguousarray(spans.characters(width).T), distances, inside


def _numerals(spans: Spans, mark: str) -> _Numerals:
    characters, distances, inside = _window(spans)
    digits = characters - _ZERO
    is_digit, is_mark = (digits < 10) & inside, (characters == ord(mark)) & inside
    count, marks = (flags.view(np.uint8).sum(axis=0, dtype=np.uint8) for flags in (is_digit, is_mark))
    decimals = np.minimum((is_mark.view(np.uint8) * distances).sum(axis=0, dtype=np.uint8), _WIDEST).astype(np.intp)
    first = spans.buffer.take(spans.starts)
    negative = first == _MINUS
    valid = (count + marks + (negative | (first == _PLUS)) == spans.ends - spans.starts) & (marks <= 1)
    valid &= (count > 0) & (count <= _MOST_DIGITS)
    return _Numerals(digits, is_digit, count, decimals, marks > 0, negative, valid)


def _at_exponent(spans: Spans) -> tuple[Spans, Spans] | None:
    """What stands before each cell's "e", and what after."""
    characters, distances, inside = _window(spans)
    tail = ((((characters | 32) == _E) & inside).view(np.uint8) * (distances + 1)).max(axis=0)
    if not tail.any():
        return None
    split = spans.ends - tail
    return spans._replace(ends=split), spans._replace(starts=np.minimum(split + 1, spans.ends))


def _value(digits: Bytes, counted: Mask, dtype: type = np.float64) -> NDArray[Any]:
    """Horner's rule, on pairs and then fours of places. A place that is not counted multiplies by one."""
    flags = counted.view(np.uint8)
    values, weights = digits * flags, flags * np.uint8(9) + np.uint8(1)
    values, weights = values[::2] * weights[1::2] + values[1::2], weights[::2] * weights[1::2]
    low = weights[1::2].astype(np.uint16)
    values, weights = values[::2] * low + values[1::2], weights[::2] * low
    total: NDArray[Any] = values[0].astype(dtype)
    for value, weight in zip(values[1:], weights[1:], strict=True):
        total *= weight
        total += value
    return total


def _less_origin(numerals: _Numerals, origin: int) -> Numbers:
    """The whole part is shifted in integers, so that a 19-digit timestamp keeps its last digits."""
    digits, is_digit, count, decimals, _, negative, valid = numerals
    after_mark = np.arange(len(digits) - 1, -1, -1, dtype=np.uint8)[:, None] < decimals.astype(np.uint8)
    whole, scale = _value(digits, is_digit & ~after_mark, np.uint64), _POWERS.take(decimals)
    valid = valid & (count - decimals <= 19) & (whole < 4 * 10**18) & (decimals <= 15)
    sign = np.where(negative, -1, 1)
    units = (sign * whole.view(np.int64) - origin) * scale + sign * _value(digits, is_digit & after_mark)
    return Numbers(units / scale, valid, decimals, np.abs(units) < 1e15)
