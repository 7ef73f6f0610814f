"""Parse whole columns of a block into floats at once. A cell that is no plain number or time is left to the exact path.

A float takes at most 8 roundings: digits add up exactly to 2^53, the last of at most 23 come in three steps of two
roundings, and the power of ten adds two.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...arithmetic.floats import Floats, Indices, Mask, certainly_below, rounding
from ...measurements.times import (
    DATE_PARTS,
    DAY,
    FRACTION,
    ZONE,
    Instant,
    Whole,
    count_days,
    count_seconds,
    instant_of,
    is_dated,
    match_time,
    smallest_unit,
)
from ..layout.bulk_cells import Bytes, CellBlock, CellSpans
from ..layout.shapes import HALF, MONTH_NAME
from .values import Notation, TimeFormat, TimePattern

_WIDEST = 32
_MOST_DIGITS = 23
_LARGEST_POWER = 150
_POWERS = np.array([float(10**power) for power in range(_LARGEST_POWER + 1)])
_ZERO, _MINUS, _PLUS, _E = b"0-+e"
_NO_MARK = "\n"  # a decimal mark that no cell holds

_LONGEST_TIME = 60
_MOST_SHAPES = 200
_MOST_TIME_DIGITS = 15
_TWO_DIGITS = {"%m": "month", "%d": "day", "%H": "hour", "%I": "hour", "%M": "minute", "%S": "second"}
_OTHER_DIRECTIVES = {
    "%Y": r"(?P<year>\d{4})",
    "%y": r"(?P<short_year>\d\d)",
    "%f": r"(?P<fraction>\d+)",
    "%b": MONTH_NAME,
    "%p": HALF,
    "%z": ZONE,
}


class Numbers(NamedTuple):
    """A column of cells as floats, with a mask of the cells that could be parsed."""

    values: Floats  # less the origin, if there is one
    valid: Mask
    decimals: Indices  # the last place typed is 10^-this
    short: Any  # where the digits are so few that floats order the numbers exactly
    powered: Any  # where the cell was typed with a power of ten

    @property
    def grid(self) -> int:
        """A denominator of every valid number."""
        return int(10 ** int(self.decimals.max(initial=0, where=self.valid)))

    def at_most(self, other: Numbers) -> Mask:
        """A mask of the rows where both numbers are valid, and this one is certainly at most the other."""
        apart = certainly_below(self.values, other.values, rounding(np.abs(self.values) + np.abs(other.values)))
        ordered: Mask = apart | (self.short & other.short & (self.values <= other.values))
        return self.valid & other.valid & ordered


class StatedInBulk(NamedTuple):
    numbers: Numbers
    own_radii: Numbers | None = None  # if the valid cells are those that spell out a bar


class BlockCells:
    """Parses the columns of a block's regular lines on demand, each only once."""

    def __init__(self, cells: CellBlock, notation: Notation) -> None:
        self._cells = cells
        # Until the decimal mark is known, a cell with either mark is left to the exact path.
        self._mark = notation.decimal if notation.settled else _NO_MARK
        self._parsed: dict[object, StatedInBulk] = {}
        self._sizes: dict[tuple[int, str], tuple[Numbers, Mask]] = {}

    @property
    def regular(self) -> Mask:
        return np.ones(len(self._cells.lines), bool)

    def numbers(self, place: int, suffix: str, bar_sign: str, shift: int) -> StatedInBulk:
        if (key := (place, suffix, bar_sign, shift)) not in self._parsed:
            spans = _only_before(self._cells.column(place), f"){suffix}" if bar_sign.endswith("(") else suffix)
            self._parsed[key] = (
                self._with_bars(spans, bar_sign, shift)
                if bar_sign
                else StatedInBulk(_parse_numbers(spans, self._mark, shift))
            )
        return self._parsed[key]

    def sizes(self, place: int, suffix: str) -> tuple[Numbers, Mask]:
        """The cells of an error column, and which of them are percentages."""
        if (key := (place, suffix)) not in self._sizes:
            self._sizes[key] = self._parse_sizes(self._cells.column(place), suffix)
        return self._sizes[key]

    def _parse_sizes(self, spans: CellSpans, suffix: str) -> tuple[Numbers, Mask]:
        if suffix:
            return _parse_numbers(_only_before(spans, suffix), self._mark), ~self.regular
        percent = _ends_with(spans, "%")
        return _parse_numbers(spans._replace(ends=spans.ends - percent), self._mark), percent

    def times(self, place: int, form: TimeFormat, clock: TimeFormat | None, origin: Instant) -> StatedInBulk:
        if (key := (place, form, clock, origin)) not in self._parsed:
            spans, shift = self._cells.column(place), math.floor(origin.seconds)
            if clock is None:
                times = parse_times(spans, form, shift, origin.zoned, origin.dated)
            else:
                dates = parse_times(spans, form, shift, zoned=False, dated=True)
                since_midnight = -dates.values.astype(np.int64)
                times = parse_times(self._cells.column(place + 1), clock, since_midnight, origin.zoned, False)
                times = times._replace(valid=times.valid & dates.valid & (dates.decimals < 0))
            self._parsed[key] = StatedInBulk(times)
        return self._parsed[key]

    def _with_bars(self, spans: CellSpans, sign: str, shift: int) -> StatedInBulk:
        before, after = _parted(spans, sign)
        centre, radius = _parse_numbers(before, self._mark, shift), _parse_numbers(after, self._mark)
        valid = centre.valid & radius.valid & (radius.values >= 0)
        if sign.endswith("("):
            valid &= _only_digits(after) & ~centre.powered
            values = radius.values / powers_of_ten(np.maximum(centre.decimals, 0))
            radius = radius._replace(values=values, decimals=centre.decimals)
        else:
            valid &= centre.powered | ~radius.powered  # 2.0±0.1e-6 earns a warning
        return StatedInBulk(centre._replace(valid=valid), radius)


class _Numerals(NamedTuple):
    """Cells of a sign, digits and a mark, aligned on the right. Each array row holds one place of every cell."""

    digits: Bytes
    is_digit: Mask
    length: Bytes  # in digits
    decimals: Indices
    marked: Mask
    negative: Mask
    valid: Mask


def _parse_numbers(spans: CellSpans, mark: str, origin: int = 0) -> Numbers:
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
    """Split each cell at its "e" into mantissa and exponent. Return None if no cell has one."""
    characters, distances, inside = _window(spans)
    tail = ((((characters | 32) == _E) & inside).view(np.uint8) * (distances + 1)).max(axis=0)
    if not tail.any():
        return None
    split = spans.ends - tail
    return spans._replace(ends=split), spans._replace(starts=np.minimum(split + 1, spans.ends))


def _value(digits: Bytes, counted: Mask, dtype: type = np.float64) -> NDArray[Any]:
    """Add up the digits by Horner's rule, in pairs and then fours. Places that are not `counted` are passed over."""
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
    """Subtract the origin from the numerals. It is done in integers, so a 19-digit timestamp keeps its last digits."""
    digits, is_digit, count, decimals, _, negative, valid = numerals
    after_mark = np.arange(len(digits) - 1, -1, -1, dtype=np.uint8)[:, None] < decimals.astype(np.uint8)
    whole, scale = _value(digits, is_digit & ~after_mark, np.uint64), _POWERS.take(decimals)
    valid = valid & (count - decimals <= 19) & (whole < 4 * 10**18) & (decimals <= 15)
    sign = np.where(negative, -1, 1)
    units = (sign * whole.view(np.int64) - origin) * scale + sign * _value(digits, is_digit & after_mark)
    return Numbers(units / scale, valid, decimals, np.abs(units) < 1e15, np.False_)


def parse_times(spans: CellSpans, form: TimeFormat, origin: Whole, zoned: bool, dated: bool) -> Numbers:
    """Parse times as seconds since the origin. One match serves all the cells that differ only in their digits."""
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
        if any(len(parts[name]) > _MOST_TIME_DIGITS for name in numerals):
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
    """Turn a pattern into a form that matches only cells with one possible split. Others are left to strptime.

    A number either stands between signs, or has its full width, which strptime tries first.
    """
    pieces = re.findall("%.|.", pattern.directives)
    if any(piece.isdigit() or (piece[0] == "%" and piece not in _TWO_DIGITS | _OTHER_DIRECTIVES) for piece in pieces):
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
            form += _OTHER_DIRECTIVES.get(piece) or re.escape(piece)
        if piece == "%S" and "%f" not in pieces and after in ("", " ", "Z", "%z", "%p"):
            form += FRACTION
    return [form]


def _confirms(pattern: TimePattern, forms: Sequence[str], spans: CellSpans, rows: Indices) -> bool:
    """Whether strptime reads the first of these rows as the same time that the forms do."""
    text = spans.buffer[spans.starts[rows[0]] : spans.ends[rows[0]]].tobytes().decode() if len(rows) else ""
    return bool((match := match_time(forms, text)) and pattern.instant(text) == instant_of(match))


def _days(parts: dict[str, Any], fields: dict[str, Any]) -> tuple[Whole, Mask]:
    """The days since 1970, and a mask of the dates that exist. `datetime` is asked once for each distinct date."""
    names = [name for name in DATE_PARTS if name in fields]
    keys: Any = 0
    for name in names:
        keys = keys * 10_000 + fields[name]
    _, firsts, which = np.unique(keys, return_index=True, return_inverse=True)
    dates = zip(*(map(str, fields[name][firsts].tolist()) for name in names), strict=True)
    days = [count_days(parts | dict(zip(names, date, strict=True))) for date in (dates if names else [()])]
    return np.array([day or 0 for day in days])[which], np.array([day is not None for day in days])[which]


def _alike(spans: CellSpans) -> Iterator[tuple[Indices, str, Bytes]]:
    """Group cells that differ only in their digits. Yield the rows, one text, and the digits of each group."""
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


def _ends_with(spans: CellSpans, text: str) -> Mask:
    wanted = text.encode()
    found: Mask = spans.ends - spans.starts >= len(wanted)
    for distance, byte in enumerate(reversed(wanted), 1):
        found &= spans.buffer.take(spans.ends - distance) == byte
    return found


def _only_before(spans: CellSpans, suffix: str) -> CellSpans:
    """Cut the suffix off each cell. A cell that lacks it becomes empty, and so is not a number."""
    if not suffix:
        return spans
    return spans._replace(ends=np.where(_ends_with(spans, suffix), spans.ends - len(suffix.encode()), spans.starts))


def _parted(spans: CellSpans, sign: str) -> tuple[CellSpans, CellSpans]:
    """Split each cell at the first `sign`. In a cell without it, the second part is empty."""
    buffer, wanted = spans.buffer, sign.encode()
    found = np.flatnonzero(buffer[: -len(wanted)] == wanted[0])
    for distance, byte in enumerate(wanted[1:], 1):
        found = found[buffer.take(found + distance) == byte]
    first = np.append(found, len(buffer)).take(np.searchsorted(found, spans.starts))
    ends, starts = np.minimum(first, spans.ends), np.minimum(first + len(wanted), spans.ends)
    return spans._replace(ends=ends), spans._replace(starts=starts)


def _only_digits(spans: CellSpans) -> Mask:
    digits = _parse_numbers(spans, _NO_MARK)
    whole: Mask = digits.valid & ~digits.powered & (spans.buffer.take(spans.starts) >= ord("0"))
    return whole
