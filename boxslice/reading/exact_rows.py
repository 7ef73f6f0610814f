"""One line → the exact bars of its row. Every line of a small table comes here, and the odd lines of a large one."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain
from typing import TYPE_CHECKING, Any, NamedTuple

from ..errors import InputError
from ..measurements.columns import Bar, Positions
from ..measurements.rows import FEW_ROWS
from .cells.bar_specs import BarSpec, CellError, InCells, RowCells, ValueOf
from .cells.values import Notation, choose_notation, shows_mark
from .job import Job
from .layout.header import SAMPLE_ROWS
from .layout.table import Body, ChangedColumns
from .roles.bars import Measured
from .sources.text import LineNotes

if TYPE_CHECKING:
    from ..measurements.float_bars import FloatBars
    from .cells.float_columns import JoinedFloats

_POWER_ON_RADIUS_ALONE = r"[-+−–]?[0-9.,]+\s*(?:±|\+-|\+/[-−]|\\pm)\s*[0-9.,]+[eE][-+−–]?[0-9]"
_LACKS_ZEROS = (
    "the time is read from the left, as strptime does, so that 130 is 13:00. "
    "If it has lost leading zeros, write them, as in 0130."
)


class MarkSettled(Exception):
    """Raised when a line first shows the decimal mark, so that its block is read again."""


class ParsedLine(NamedTuple):
    cells: Sequence[str]
    bars: dict[BarSpec, Bar]
    lacking: Sequence[int] = ()  # the ys for which the row has no value
    complaint: str | None = None  # in a live stream: why some or all of it is unreadable
    is_row: bool = True


_NO_ROW = ParsedLine((), {}, is_row=False)


class _Needs(NamedTuple):
    stating: list[BarSpec]  # a row that lacks one of these is skipped
    specs: list[BarSpec]

    @classmethod
    def of(cls, measured: Iterable[Measured]) -> _Needs:
        listed = list(measured)
        return cls([each.spec for each in listed], [spec for each in listed for spec in each.specs])

    def is_lacking(self, cells: Sequence[str]) -> bool:
        return any(spec.is_missing(cells) for spec in self.stating)


class LineParser:
    def __init__(self, job: Job, notation: Notation, extras: Sequence[BarSpec] = ()) -> None:
        """`extras` are read too, from every row that some y has."""
        plan = job.plan
        self._job, self._table, self._extras = job, job.table, list(extras)
        self._is_live = job.table.text.pace == "live"
        self._shared = _Needs.of(plan.shared)
        self._ys = [_Needs.of(each) for each in plan.series]
        stating = [spec for needs in (self._shared, *self._ys) for spec in needs.stating]
        used = [place for spec in stating for place in spec.places]
        wholes = [spec.whole if isinstance(spec, ValueOf) else spec for spec in stating]
        self._with_own_bars = [spec.value.place for spec in wholes if isinstance(spec, InCells)]
        self._number_places = job.number_places
        self._time = plan.time[1] if plan.time else None
        self._noted, self._notes = LineNotes(), list[str]()
        # In our own CSV, y_column may be "mean", and labels no sum.
        self.body = Body(job.table, used, [place for name, place in plan.labels.items() if name != "y_column"])
        self.notation = notation
        self.failed: dict[int, str] = {}  # the ys that a bad cell has cost their result, and why

    @property
    def specs(self) -> list[BarSpec]:
        alive = [spec for index, needs in enumerate(self._ys) if index not in self.failed for spec in needs.specs]
        return list(dict.fromkeys([*self._shared.specs, *alive, *self._extras]))

    @property
    def notes(self) -> list[str]:
        return [*self.body.notes, *self._notes, *self._noted.sentences(self._table.text.places)]

    def read(self, number: int, position: int) -> ParsedLine:
        """Parse the line with this number. `position` is the one that it gets if it is a row."""
        selected = self._job.selection.holds(position)
        try:
            if (cells := self.body.row_at(number, checked=selected)) is None:
                return (
                    ParsedLine([""], {}, range(len(self._ys)) if selected else ()) if self._is_gap(number) else _NO_ROW
                )
            return self._row(number, cells) if selected else ParsedLine(cells, {})
        except InputError as error:
            if not self._is_live or isinstance(error, ChangedColumns):
                if rows := self._job.selection.up_to(self.body.rows_above(number, position)):
                    error.args = (f"{error} If the table ends above this line, say --rows {rows}.",)
                raise
            is_row = bool(re.search(r"(?<![^\W_])[0-9]", self._table.text.line(number)))
            return ParsedLine((), {}, range(len(self._ys)) if is_row else (), str(error), is_row)

    def time_of(self, line: ParsedLine, spec: BarSpec) -> float | None:
        """A row's time as a float, or None. Rows that are left out are read too, since they may pass midnight."""
        with suppress(InputError, IndexError):
            bar = line.bars.get(spec) or spec.exact(RowCells(line.cells, self.notation))
            return float(bar.centre - spec.float_origin)
        return None

    def _is_gap(self, number: int) -> bool:
        """Whether a line is a row with no value: an empty line in a table of one column, with more rows below."""
        if len(self._table.layout.header) > 1 or self._table.text.line(number).strip(' "'):
            return False
        return any(map(self._table.text.line, range(number + 1, self._table.stop)))

    def _row(self, number: int, cells: Sequence[str]) -> ParsedLine:
        if self._shared.is_lacking(cells):
            return ParsedLine(cells, {}, range(len(self._ys)))
        lacking = [index for index, needs in enumerate(self._ys) if needs.is_lacking(cells)]
        if len(lacking) == len(self._ys):
            return ParsedLine(cells, {}, lacking)
        if not self.notation.settled and any(shows_mark(cells[place]) for place in self._number_places):
            self._settle_mark(number)
        if any(re.match(_POWER_ON_RADIUS_ALONE, cells[place]) for place in self._with_own_bars):
            self._noted.add(number, "the power of ten is taken for the radius alone. For both, write (2.0±0.1)e-6")
        if self._time and self._time.lacks_zeros(cells):
            self._noted.add(number, _LACKS_ZEROS)
        row, bars, complaint = RowCells(cells, self.notation), dict[BarSpec, Bar](), None
        self._add_bars(number, row, self._shared.specs, bars)
        for index, needs in enumerate(self._ys):
            if index in self.failed or index in lacking:
                continue
            try:
                self._add_bars(number, row, needs.specs, bars)
            except InputError as error:
                if self._job.plan.mean or len(self.failed) + 1 == len(self._ys):
                    raise InputError(" ".join([*self.failed.values(), str(error)][:3])) from None
                if self._is_live:
                    complaint, lacking = complaint or str(error), [*lacking, index]
                else:
                    self.failed[index] = str(error)
        self._add_bars(number, row, self._extras, bars)
        return ParsedLine(cells, bars, lacking, complaint)

    def _add_bars(self, number: int, row: RowCells, specs: Sequence[BarSpec], bars: dict[BarSpec, Bar]) -> None:
        for spec in specs:
            try:
                bars[spec] = spec.exact(row)
            except InputError as error:
                place = error.place if isinstance(error, CellError) else spec.places[0]
                raise InputError(f"{self._table.where(number, place)}: {error}.") from None

    def _settle_mark(self, number: int) -> None:
        """Choose the decimal mark from this line on. The rows so far had none, and read the same with either."""
        layout, text = self._table.layout, self._table.text
        numbers = range(number, min(number + SAMPLE_ROWS, self._table.stop))
        rows = [layout.splitter.split_loosely(text.line(each)) for each in numbers]
        sample = [
            [*column, *(row[place] for row in rows if place < len(row))] for place, column in enumerate(layout.sample)
        ]
        where = self._table.where(number)
        notation, self._notes = choose_notation(where, sample, self._number_places, layout.delimiter, late=True)
        self.notation = notation._replace(settled=True)
        raise MarkSettled


@dataclass
class ParsedRows:
    """The rows of a block. A small block holds lists of exact bars, and a large one arrays of floats."""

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

    def note(self, line: ParsedLine, position: int) -> None:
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


def joined(blocks: Iterable[ParsedRows], most_rows: int) -> ParsedRows | None:
    """Join the blocks into one. None if there are none."""
    whole: ParsedRows | None = None
    floats: dict[BarSpec, JoinedFloats] = {}
    groups = []
    for block in blocks:
        whole = whole or ParsedRows(block.lines, block.positions, [[] for _ in block.skipped])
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


def _exact(rows: ParsedRows, spec: BarSpec) -> list[Bar | None]:
    return bars if isinstance(bars := rows.bars.get(spec), list) else []
