"""The rows of some lines, as stage 4 hands them on. Blocks of them join into one."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import chain
from typing import TYPE_CHECKING, Any

from ..measurements.columns import Bar, Positions
from ..measurements.rows import FEW_ROWS
from .cells.bar_specs import BarSpec
from .line_reader import ReadLine

if TYPE_CHECKING:
    from ..measurements.float_bars import FloatBars
    from .cells.float_columns import JoinedFloats


@dataclass
class ReadRows:
    """Small blocks hold lists and exact bars. Large ones hold arrays, and only floats."""

    lines: range
    positions: range
    skipped: list[list[int]]  # for each y: the positions that have no value
    gaps: list[int] = field(default_factory=list)  # for each line that is no row: the position of the next
    bars: dict[BarSpec, list[Bar | None] | FloatBars] = field(default_factory=dict)
    groups: Any = ()  # a code for each row
    times: Any = ()  # where x is a local time: each row's as a float, or None or NaN
    unreadable: list[tuple[int, str]] = field(default_factory=list)  # with the count of rows before each line
    damaged: set[int] = field(default_factory=set)  # the skipped positions that are unreadable

    @property
    def is_small(self) -> bool:
        return all(isinstance(bars, list) for bars in self.bars.values())

    def note(self, line: ReadLine, position: int) -> None:
        for index in line.lacking:
            self.skipped[index].append(position)
        if line.complaint:
            self.unreadable.append((position, line.complaint))
            self.damaged |= {position} if line.is_row else set()

    def line_of(self, position: int) -> int:
        return self.lines.start + position - self.positions.start + bisect_right(self.gaps, position)

    def grouped(self, positions: Positions) -> list[tuple[int, Positions]]:
        """Each code with its positions, in order of appearance."""
        if isinstance(self.groups, list) or not len(positions):
            groups: dict[int, list[int]] = {}
            for position in map(int, positions):
                groups.setdefault(self.groups[position - self.positions.start], []).append(position)
            return list(groups.items())
        import numpy as np

        from ..arithmetic.floats import as_array

        codes = self.groups[as_array(positions) - self.positions.start]
        order = codes.argsort(kind="stable")
        parts = np.split(as_array(positions)[order], np.flatnonzero(np.diff(codes[order])) + 1)
        parts.sort(key=lambda part: int(part[0]))
        return [
            (int(self.groups[part[0] - self.positions.start]), part.tolist() if len(part) <= FEW_ROWS else part)
            for part in parts
        ]


def joined(blocks: Iterable[ReadRows], most_rows: int) -> ReadRows | None:
    """None if there are no blocks."""
    whole: ReadRows | None = None
    floats: dict[BarSpec, JoinedFloats] = {}
    groups = []
    for block in blocks:
        whole = whole or ReadRows(block.lines, block.positions, [[] for _ in block.skipped])
        whole.lines, whole.positions = range(whole.lines.start, block.lines.stop), range(block.positions.stop)
        for skipped, more in zip(whole.skipped, block.skipped, strict=True):
            skipped += more
        whole.gaps += block.gaps
        groups.append(block.groups)
        for lost in {*floats, *whole.bars} - block.bars.keys():  # of a y that has met a bad cell
            floats.pop(lost, None)
            whole.bars.pop(lost, None)
        for spec, bars in block.bars.items():
            if spec not in floats and isinstance(bars, list):
                whole.bars[spec] = [*_exact(whole, spec), *bars]
                continue
            if spec not in floats:
                from .cells.float_columns import JoinedFloats

                floats[spec] = JoinedFloats(spec, most_rows)
                floats[spec].add(_exact(whole, spec))
            floats[spec].add(bars)
    if whole and floats:
        import numpy as np

        whole.bars |= {spec: column.whole() for spec, column in floats.items()}
        whole.groups = np.concatenate([np.asarray(codes, np.int32) for codes in groups])
    elif whole:
        whole.groups = list(chain(*groups))
    return whole


def _exact(rows: ReadRows, spec: BarSpec) -> list[Bar | None]:
    return bars if isinstance(bars := rows.bars.get(spec), list) else []
