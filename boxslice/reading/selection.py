"""Which rows are wanted: by number, with --rows and --exclude, and by x, with --x-range."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

from ..arithmetic.intervals import Interval
from ..arithmetic.values import Number, Value, exact_interval
from ..errors import InputError
from ..measurements.columns import Positions
from ..measurements.formula_column import check_domain
from ..measurements.ordering import with_x_in
from ..measurements.rows import FEW_ROWS, Measurements
from ..measurements.times import Instant, seconds_since

_NO_END = 10**18


class Selection:
    """Holds positions, which count from 0, as sorted ranges that do not touch."""

    def __init__(self, rows: str | Iterable[int] | None, exclude: str | Iterable[int] | None) -> None:
        wanted = [range(_NO_END)] if rows is None else _ranges("--rows", rows)
        unwanted = [] if exclude is None else _ranges("--exclude", exclude)
        self._wanted, self._spans = wanted, _less(wanted, unwanted)
        self._starts = [span.start for span in self._spans]
        self.stop = self._spans[-1].stop if self._spans else 0
        self.last_named = max((span.stop for span in wanted + unwanted if span.stop < _NO_END), default=0)

    def holds(self, position: int) -> bool:
        return bool(self._spans) and position in self._spans[bisect_right(self._starts, position) - 1]

    def up_to(self, count: int) -> str:
        """The value of --rows that chooses as now, but only among so many rows. Empty if that leaves none."""
        spans = _less(self._wanted, [range(max(count, 0), _NO_END)])
        return ",".join(f"{span.start + 1}-{span.stop}" if len(span) > 1 else str(span.stop) for span in spans)

    def positions(self, read: range, skipped: Sequence[int]) -> Positions:
        holes = [range(read.start), *(range(at, at + 1) for at in skipped), range(read.stop, _NO_END)]
        spans = _less(self._spans, _merged(holes))
        if len(spans) == 1:
            return spans[0]
        if sum(map(len, spans)) <= FEW_ROWS:
            return list(chain(*spans))
        import numpy as np

        return np.concatenate([np.arange(span.start, span.stop) for span in spans])


class Narrowing(NamedTuple):
    scale: Number | None
    x_range: Interval | None

    @classmethod
    def of(cls, scale: Number | None, x_range: Value | None, origin: Instant | None) -> Narrowing:
        """Where x is a time, so may the ends of its range be."""
        if origin and isinstance(x_range, str):
            for colon in re.finditer(":", x_range):
                lo, hi = (seconds_since(origin.text, end) for end in (x_range[: colon.start()], x_range[colon.end() :]))
                if lo is not None and hi is not None:
                    return cls(scale, exact_interval((lo, hi)))
        return cls(scale, None if x_range is None else exact_interval(x_range))

    def applied_to(self, data: Measurements) -> Measurements:
        """A formula must have a value on every row that is kept, after its bars are scaled."""
        data = data if self.scale is None else data.scaled(self.scale)
        if data.x.widened:
            check_domain(data, data.x, finite=data.x is not data.y)
        if self.x_range is not None and len(data):
            data = with_x_in(data, self.x_range)
        if data.y.widened and data.x is not data.y:
            check_domain(data, data.y, finite=False)
        return data


def _ranges(option: str, given: str | Iterable[int]) -> list[range]:
    spans = []
    for part in given.split(",") if isinstance(given, str) else map(str, given):
        match = re.fullmatch(r"\s*([0-9]{1,15})\s*(?:([-:])\s*([0-9]{0,15})\s*)?", part)
        span = match and range(int(match[1]) - 1, int(match[3] or _NO_END) if match[2] else int(match[1]))
        if not span or span.start < 0:
            raise InputError(f'{option} cannot hold "{part}". Give row numbers from 1, as in 1-15,20.')
        spans.append(span)
    return _merged(spans)


def _merged(spans: Iterable[range]) -> list[range]:
    merged: list[range] = []
    for span in sorted(spans, key=lambda span: span.start):
        if merged and span.start <= merged[-1].stop:
            merged[-1] = range(merged[-1].start, max(merged[-1].stop, span.stop))
        else:
            merged.append(span)
    return merged


def _less(spans: Sequence[range], holes: Sequence[range]) -> list[range]:
    kept, stops = [], [hole.stop for hole in holes]
    for span in spans:
        start, index = span.start, bisect_right(stops, span.start)
        while index < len(holes) and holes[index].start < span.stop:
            kept.append(range(start, holes[index].start))
            start, index = holes[index].stop, index + 1
        kept.append(range(start, span.stop))
    return [span for span in kept if span]
