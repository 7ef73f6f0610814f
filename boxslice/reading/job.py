"""Parts the options among the stages, and holds all that they settle before the first row is read."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import chain

from ..arithmetic.values import exact_number
from ..errors import InputError
from ..formulas.formula import check_plus_minus
from ..measurements.noisy_column import DEFAULT_CONFIDENCE, exact_confidence
from .cells.fields import NumberField
from .cells.notation import choose_notation, given_notation
from .cells.time_formats import ELAPSED, given_as
from .cells.values import Notation
from .layout.options import LayoutOptions
from .layout.shapes import tidy
from .layout.table import Table, find_table
from .layout.time_shapes import is_time
from .options import ColumnName, ReadOptions
from .roles.notes import three_sigmas
from .roles.plan import Plan
from .roles.planner import make_plan
from .roles.request import AxisName, BarChoice, ColumnChoice, Request, TimeChoice
from .selection import Narrowing, Selection
from .sources.source import Source, open_source
from .sources.text import Pace

# How many lines from below the sample may help to tell the order of day and month.
_LATER_LINES = 5000


@dataclass(frozen=True)
class Job:
    table: Table
    plan: Plan
    notation: Notation
    selection: Selection
    narrowing: Narrowing
    options: Mapping[str, object]  # as given, to be saved with a fit
    notes: tuple[str, ...]

    def sigma_notes(self, rows: int) -> list[str]:
        """That 3σ is no bound, and how likely it is to hold for so many rows."""
        plan = self.plan
        names = [f'"{name}"' for name in dict.fromkeys(each.from_sigmas for each in plan.measured) if name]
        if not names or plan.surroundings.choice.sigmas is not None:
            return []
        if plan.surroundings.choice.confidence is not None:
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
    layout = LayoutOptions(options.skip, options.delimiter, options.decimal, options.columns, options.transpose)
    if only:
        named = [each.lower() for each in _texts(options.x if only == "x" else options.y) or _texts(default)]
        layout = layout._replace(
            wanted={*named, *re.findall(r"[^\W\d]\w*", " ".join(named))},  # a formula's columns too
            is_time=partial(_is_time, options.time_format) if only == "x" else None,
        )
    return find_table(text, layout)


def make_job(table: Table, options: ReadOptions, only: AxisName | None = None, default: str | None = None) -> Job:
    layout, selection, request = (
        table.layout,
        Selection(options.rows, options.exclude),
        _request(options, only, default),
    )
    try:
        plan = make_plan(table.name, layout, request, partial(_later_cells, table))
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
    narrowing = Narrowing.of(options.scale, options.x_range, plan.time and plan.time[1].origin)
    return Job(table, plan, notation, selection, narrowing, options.given(), (*plan.notes, *notes))


def _request(options: ReadOptions, only: AxisName | None, default: str | None) -> Request:
    limits, noise = (
        {axis: str(text) for axis, text in zip("xy", pair, strict=True) if text is not None and only in (None, axis)}
        for pair in ((options.x_err, options.y_err), (options.x_sd, options.y_sd))
    )
    confidence = DEFAULT_CONFIDENCE if noise else None
    if options.confidence is not None:
        confidence = exact_confidence(options.confidence)
    if options.sigmas is not None and exact_number(options.sigmas) <= 0:
        raise InputError("--sigmas must be above zero.")
    if options.model:
        check_plus_minus("--model", options.model)  # before ± is refused as a sign; `pose` gives the warning
    columns = ColumnChoice(
        x=None if only == "y" else _text(options.x),
        ys=() if only == "x" else _texts(options.y),
        by=_text(options.by),
        trials=_texts(options.trials),
        model=options.model,
        only=only,
        default=default,
        named_by_option=bool(options.columns),
    )
    bars = BarChoice(limits, noise, confidence, _text(options.sigmas), options.scale is not None, options.bars_optional)
    return Request(columns, bars, TimeChoice() if only == "y" else TimeChoice(options.x_origin, options.time_format))


def _is_time(pattern: str | None, text: str) -> bool:
    if pattern is not None and pattern != ELAPSED:
        with suppress(InputError):
            given_as(pattern).instant(tidy(text))
            return True
    return is_time(tidy(text))


def _text(value: object) -> str | None:
    return None if value is None else str(value)


def _texts(names: ColumnName | Sequence[ColumnName] | None) -> tuple[str, ...]:
    listed = [] if names is None else [names] if isinstance(names, str | int) else names
    return tuple(dict.fromkeys(map(str, listed)))


def _number_places(plan: Plan) -> set[int]:
    return {field.place for field in plan.fields if isinstance(field, NumberField)}


def _later_cells(table: Table, place: int) -> Iterator[str]:
    """From lines spread evenly over a text that is held whole, and its last."""
    if table.text.pace != "whole":
        return
    lines = range(table.layout.first_line, table.stop)
    for number in chain(lines[:: len(lines) // _LATER_LINES + 1], lines[-10:]):
        yield from table.layout.splitter.split_loosely(table.text.line(number))[place : place + 1]
