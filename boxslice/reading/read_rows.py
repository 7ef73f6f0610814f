"""The rows of some lines, as stage 4 hands them on. Blocks of them join into one."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import TYPE_CHECKING, Any

from ..measurements.columns import Bar, Positions
from ..measurements.rows import FEW_ROWS
from .cells.bar_specs import BarSpec
from .line_reader import ReadLine

if TYPE_CHECKING:
    from ..measurements.float_bars import FloatBars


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


def joined(blocks: Sequence[ReadRows]) -> ReadRows:
    """It takes their bars from them, so that no column is held twice for long."""
    first, last = blocks[0], blocks[-1]
    if first is last:
        return first
    whole = ReadRows(
        range(first.lines.start, last.lines.stop),
        range(first.positions.start, last.positions.stop),
        [list(chain(*each)) for each in zip(*(block.skipped for block in blocks), strict=True)],
        [gap for block in blocks for gap in block.gaps],
    )
    is_small = all(block.is_small for block in blocks)
    for spec in list(last.bars):
        parts = [block.bars.pop(spec) for block in blocks]
        if is_small:
            whole.bars[spec] = [bar for part in parts if isinstance(part, list) for bar in part]
        else:
            from .cells.float_columns import joined_floats

            whole.bars[spec] = joined_floats(spec, parts)
    if is_small:
        whole.groups = [code for block in blocks for code in block.groups]
    else:
        import numpy as np

        whole.groups = np.concatenate([np.asarray(block.groups, np.int32) for block in blocks])
    return whole
