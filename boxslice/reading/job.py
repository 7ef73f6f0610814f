"""Settles everything that can be known before the first row is read: the table, the plan and the choice of rows."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain

from ..arithmetic.intervals import Interval
from ..arithmetic.values import exact_number
from ..errors import InputError
from ..formulas.formula import check_plus_minus
from ..measurements.columns import Positions, exact_confidence
from ..measurements.computed import check_domain
from ..measurements.rows import FEW_ROWS, Measurements, with_x_in
from ..measurements.times import exact_x_range
from .cells.bar_specs import NumberField
from .cells.values import ELAPSED, Notation, choose_notation, given_as, given_notation
from .layout.shapes import is_time, tidy
from .layout.table import Table, find_table
from .options import AxisName, ReadOptions
from .roles.plan import Plan, make_plan, three_sigmas
from .sources.source import Source, open_source
from .sources.text import Pace

_NO_END = 10**18

# How many lines from below the sample may help to tell the order of day and month.
_LATER_LINES = 5000


@dataclass(frozen=True)
class Job:
    """All that is settled about a table before its rows are read."""

    table: Table
    plan: Plan
    notation: Notation
    selection: Selection
    x_range: Interval | None
    options: ReadOptions
    notes: tuple[str, ...]

    def narrowed(self, data: Measurements) -> Measurements:
        """Apply --scale and --x-range, and check that each formula has a value on every row that is kept."""
        if self.options.scale is not None and not self.options.scale_from_scatter:
            data = data.scaled(self.options.scale)
        if data.x.widened:
            check_domain(data, data.x, finite=data.x is not data.y)
        if self.x_range is not None and len(data):
            data = with_x_in(data, self.x_range)
        if data.y.widened and data.x is not data.y:
            check_domain(data, data.y, finite=False)
        return data

    def sigma_notes(self, rows: int) -> list[str]:
        """A warning that 3σ is no bound, with the chance that it holds for so many rows."""
        plan = self.plan
        names = [f'"{name}"' for name in dict.fromkeys(each.from_sigmas for each in plan.measured) if name]
        if not names or self.options.sigmas is not None:
            return []
        if plan.context.options.noise_confidence is not None:
            return [
                f"{' and '.join(names)}: 3σ is taken as a hard limit. If it is noise, name it with --y-sd or --x-sd."
            ]
        a_row = max(sum(bool(each.from_sigmas) for each in (*plan.shared, *own)) for own in plan.series)
        return [three_sigmas(names, rows * a_row)]

    @property
    def number_places(self) -> set[int]:
        return _number_places(self.plan)


def open_table(
    source: Source,
    name: str,
    options: ReadOptions,
    pace: Pace,
    only: AxisName | None = None,
    default: str | None = None,
) -> Table:
    text = open_source(source, name, encoding=options.encoding, sheet=options.sheet, pace=pace)
    if not only:
        return find_table(text, options)
    chosen = options.y_names if only == "y" else () if options.x is None else (str(options.x),)
    names = [name.lower() for name in chosen or (() if default is None else (default,))]
    wanted = {*names, *re.findall(r"[^\W\d]\w*", " ".join(names))}  # a formula's columns too
    return find_table(text, options, wanted, partial(_is_time, options.time_format) if only == "x" else None)


def make_job(table: Table, options: ReadOptions, only: AxisName | None = None, default: str | None = None) -> Job:
    options = replace(options, on_progress=None)  # the data sets keep the job, and may be pickled
    layout, selection = table.layout, Selection(options.rows, options.exclude)
    _check_options(options)
    try:
        plan = make_plan(table.name, layout, options.for_axis(only), partial(_later_cells, table), only, default)
    except InputError as error:
        error.args = (f"{error}{table.hint()}",)
        raise
    notes: list[str] = []
    if layout.decimal:
        notation = Notation(layout.decimal)
    elif options.decimal is not None:
        notation = given_notation(options.decimal)
    else:
        notation, notes = choose_notation(table.name, layout.sample, _number_places(plan), layout.delimiter)
    origin = plan.time and plan.time[1].origin.text
    x_range = None if options.x_range is None else exact_x_range(options.x_range, origin)
    return Job(table, plan, notation, selection, x_range, options, (*plan.notes, *notes))


def _check_options(options: ReadOptions) -> None:
    if options.confidence is not None:
        exact_confidence(options.confidence)
    if options.sigmas is not None and exact_number(options.sigmas) <= 0:
        raise InputError("--sigmas must be above zero.")
    if options.model:
        check_plus_minus("--model", options.model)  # before ± is refused as a sign; `pose` gives the warning


def _is_time(pattern: str | None, text: str) -> bool:
    if pattern is not None and pattern != ELAPSED:
        with suppress(InputError):
            given_as(pattern).instant(tidy(text))
            return True
    return is_time(tidy(text))


def _number_places(plan: Plan) -> set[int]:
    return {field.place for field in plan.fields if isinstance(field, NumberField)}


def _later_cells(table: Table, place: int) -> Iterator[str]:
    """A column's cells from evenly spread lines and the last ten. Yields nothing unless the text is held whole."""
    if table.text.pace != "whole":
        return
    lines = range(table.layout.first_line, table.stop)
    for number in chain(lines[:: len(lines) // _LATER_LINES + 1], lines[-10:]):
        yield from table.layout.splitter.split_loosely(table.text.line(number))[place : place + 1]


class Selection:
    """The rows that --rows and --exclude leave, as sorted ranges of positions, which count from 0."""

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
        """A value for --rows that keeps the same choice among the first `count` rows. Empty if that leaves none."""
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
