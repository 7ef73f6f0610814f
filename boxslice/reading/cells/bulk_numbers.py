"""A column of cells → floats, all at once. A cell that is not a plain numeral is left to the exact form.

A float takes at most 8 roundings: digits add up exactly to 2^53, the last of at most 23 come in three
steps of two roundings, and the power of ten adds two.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...arithmetic.floats import Floats, Indices, Mask, certainly_below, rounding
from ..layout.bulk_cells import Bytes, CellSpans

_WIDEST = 32
_MOST_DIGITS = 23
_LARGEST_POWER = 150
_POWERS = np.array([float(10**power) for power in range(_LARGEST_POWER + 1)])
_ZERO, _MINUS, _PLUS, _E = b"0-+e"


class Numbers(NamedTuple):
    values: Floats  # less the origin, if there is one
    valid: Mask
    decimals: Indices  # the last place typed is 10^-this
    short: Any  # so few digits that floats order these numbers exactly
    powered: Any  # typed with a power of ten

    @property
    def grid(self) -> int:
        """A denominator of every valid number."""
        return int(10 ** int(self.decimals.max(initial=0, where=self.valid)))

    def at_most(self, other: Numbers) -> Mask:
        """Where both are valid, and certainly in this order."""
        apart = certainly_below(self.values, other.values, rounding(np.abs(self.values) + np.abs(other.values)))
        ordered: Mask = apart | (self.short & other.short & (self.values <= other.values))
        return self.valid & other.valid & ordered


class _Numerals(NamedTuple):
    """A sign, digits and a mark, aligned on the right. An array row holds one place of every cell."""

    digits: Bytes
    is_digit: Mask
    length: Bytes  # in digits
    decimals: Indices
    marked: Mask
    negative: Mask
    valid: Mask


def parse_numbers(spans: CellSpans, mark: str, origin: int = 0) -> Numbers:
    numerals = _numerals(spans, mark)
    if origin:
        return _less_origin(numerals, origin)
    decimals, valid = numerals.decimals, numerals.valid
    powered: Any = np.False_
    if split := None if valid.all() else _at_exponent(spans):
        numerals, exponent = _numerals(split[0], mark), _numerals(split[1], mark)
        powered = split[0].ends < spans.ends
        power = np.minimum(_value(exponent.digits, exponent.is_digit), 1000).astype(np.intp)
        decimals = numerals.decimals - np.where(exponent.negative, -power, power)
        valid = numerals.valid & (~powered | (exponent.valid & ~exponent.marked))
        valid &= (decimals < 100) & (numerals.length - decimals < 100)
        decimals = np.where(valid, decimals, 0)
    values = _value(numerals.digits, numerals.is_digit)
    values /= _POWERS.take(np.maximum(decimals, 0) if split else decimals)
    if split:
        values *= _POWERS.take(np.maximum(-decimals, 0))
    np.negative(values, out=values, where=numerals.negative)
    return Numbers(values, valid, decimals, (numerals.length <= 15) & (np.abs(decimals) <= 22), powered)


def powers_of_ten(exponents: Indices) -> Floats:
    return _POWERS.take(exponents)


def _window(spans: CellSpans) -> tuple[Bytes, Bytes, Mask]:
    """The cells' last bytes by place, each place's distance from the end, and which lie inside their cell."""
    lengths = spans.ends - spans.starts
    width = min(-(-max(int(lengths.max(initial=1)), 1) // 4) * 4, _WIDEST)
    distances = np.arange(width - 1, -1, -1, dtype=np.uint8)[:, None]
    inside = distances < np.minimum(lengths, 255).astype(np.uint8)
    return np.ascontiguousarray(spans.characters(width).T), distances, inside


def _numerals(spans: CellSpans, mark: str) -> _Numerals:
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


def _at_exponent(spans: CellSpans) -> tuple[CellSpans, CellSpans] | None:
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
    return Numbers(units / scale, valid, decimals, np.abs(units) < 1e15, np.False_)
