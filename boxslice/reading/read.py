"""The reader's pipeline: bytes → lines → layout → plan → bars → measurements."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any

from ..arithmetic.values import exact_interval
from ..errors import InputError, ReadingWarning
from ..measurements.columns import Column, Label
from ..measurements.formula_column import FormulaColumn, check_domain
from ..measurements.ordering import with_x_in
from ..measurements.rows import Measurements
from .cells.bar_specs import BarSpec
from .cells.notation import choose_notation
from .layout.options import LayoutOptions
from .layout.table import find_table
from .loader import Loaded, Loader
from .options import ReadOptions
from .roles.plan import Axis, Plan
from .selection import Selection
from .sources.source import Source, name_of, open_source
from .table import Rows

# From this many lines on, NumPy reads a file sooner than Python does, even with its import.
BULK_LINES = 1000


def read_csv(source: Source, **options: Any) -> Measurements:
    """Read a path or an open file. The options are the command line's, as in y_err="2%".

    What the reader skips or assumes, it tells in a ReadingWarning, and in the result's `notes`.
    """
    groups = _warned(read(source, ReadOptions(**options)))
    if len(groups) > 1:
        raise InputError("several y columns, or `by`, give several data sets. Use read_groups.")
    return groups[0]


def read_groups(source: Source, **options: Any) -> list[Measurements]:
    """As read_csv, with one data set for each value of `by` and each column in `y`."""
    return _warned(read(source, ReadOptions(**options)))


def read(source: Source, options: ReadOptions, name: str | None = None) -> list[Measurements]:
    name = name or name_of(source)
    selection = Selection(options.rows, options.exclude)
    text = open_source(source, name, encoding=options.encoding, sheet=options.sheet)
    found = find_table(
        text, LayoutOptions(options.skip, options.delimiter, options.decimal, options.columns, options.transpose)
    )
    layout = found.layout
    try:
        plan = Plan(name, layout, options)
    except InputError as error:
        error.args = (f"{error}{found.hint()}",)
        raise
    shared = [each.recipe for each in (*plan.x.inputs.values(), *plan.variables.values())]
    ys = [[each.recipe for each in y.inputs.values()] for y in plan.ys]
    recipes = [*shared, *(recipe for y in ys for recipe in y)]
    notation = choose_notation(
        name, layout, {place for recipe in recipes for place in recipe.all_places}, options.decimal
    )
    table = Rows(found, notation, [place for recipe in recipes for place in recipe.places], plan.labels)
    loader = Loader(table, selection, shared, ys, by=plan.by)
    loaded = _load(loader, options.on_progress)

    @cache
    def load_extra(recipe: BarSpec, label: Label) -> Column:
        return _load(replace(loader, extras=[recipe], by=None), None).column(recipe, label)

    notes = [*found.notes, *table.body.notes, *plan.notes]
    if notation.grouping and options.decimal is None:
        notes.append(f'"{notation.decimal}" is taken as the decimal mark, and the other as a mark between thousands.')
    if selection.last_named > loaded.rows and selection.stop > loaded.rows:
        notes.append(f"--rows or --exclude names row {selection.last_named}, but there are only {loaded.rows}.")
    origin = next((each.recipe.origin for each in plan.x.inputs.values() if each.recipe.origin), None)
    x, groups = _column(plan.x, loaded.column), []
    variables = {key: loaded.column(each.recipe, each.label) for key, each in plan.variables.items()}
    for axis, skipped in zip(plan.ys, loader.skipped, strict=True):
        y = _column(axis, loaded.column)
        data = Measurements(
            x,
            y,
            selection.positions(loaded.rows, skipped),
            variables=_Variables(plan, variables, load_extra),
            source=name,
            group=y.label.name if len(plan.ys) > 1 else None,
            x_origin=origin and origin.text,
            text=table,
            sigmas=partial(_sigmas, {"x": plan.x, "y": axis}, load_extra),
            notes=tuple(f"{name}: {note}" for note in dict.fromkeys(notes + _skipped_note(table, skipped, x, y))),
        )
        data = _narrowed(data, options)
        if plan.by is None:
            groups.append(data)
        else:
            groups += [replace(data, positions=own, group=key) for key, own in loaded.grouped(data.positions).items()]
    return _without_empty(groups, name)


def _warned(groups: list[Measurements]) -> list[Measurements]:
    for note in dict.fromkeys(note for data in groups for note in data.notes):
        warnings.warn(note, ReadingWarning, stacklevel=3)
    return groups


def _load(loader: Loader, on_progress: Callable[[float], None] | None) -> Loaded:
    if len(loader.table.lines) < BULK_LINES:
        return loader.load_plainly()
    from .bulk import load_in_bulk

    return load_in_bulk(loader, on_progress)


def _column(axis: Axis, column: Callable[[BarSpec, Label], Column]) -> Column:
    inputs = {name: column(each.recipe, each.label) for name, each in axis.inputs.items()}
    if axis.formula is None:
        return next(iter(inputs.values()))
    bars = ", ".join(f"{each.label} {each.label.bars}" for each in inputs.values())
    return FormulaColumn(Label(axis.text, bars=f"from {bars}"), axis.formula, inputs)


def _sigmas(axes: Mapping[str, Axis], column: Callable[[BarSpec, Label], Column]) -> dict[str, Column]:
    """The axes whose every bar is known as a σ."""
    known = {}
    for name, axis in axes.items():
        uncertain = [each for each in axis.inputs.values() if each.has_bars or each.sigma]
        if uncertain and all(each.sigma for each in uncertain):
            inputs = {key: each._replace(recipe=each.sigma or each.recipe) for key, each in axis.inputs.items()}
            known[name] = _column(axis._replace(inputs=inputs), column)
    return known


def _narrowed(data: Measurements, options: ReadOptions) -> Measurements:
    data = data if options.scale is None else data.scaled(options.scale)
    if data.x.widened:
        check_domain(data, data.x, finite=True)
    if options.x_range is not None and len(data):
        data = with_x_in(data, exact_interval(options.x_range))
    if data.y.widened:
        check_domain(data, data.y, finite=False)
    return data


def _skipped_note(table: Rows, skipped: Sequence[int], x: Column, y: Column) -> list[str]:
    if not skipped:
        return []
    lines = table.table.name_lines([table.line(position) for position in skipped[:8]], len(skipped))
    return [f'{lines}: skipped, with no value for "{x.label.name}" or "{y.label.name}".']


def _without_empty(groups: list[Measurements], name: str) -> list[Measurements]:
    """An empty well does not lose the others."""
    kept = [data for data in groups if len(data)]
    if not kept:
        raise InputError(f"{name} has no row left with both x and y. Check the columns, and any choice of rows.")
    lost = tuple(f'{name}: "{data.y.label.name}" has no rows, and so no result.' for data in groups if not len(data))
    return [replace(kept[0], notes=kept[0].notes + lost), *kept[1:]]


class _Variables(Mapping[str, Column]):
    """The file's columns of numbers. Those that the reader was not told of are read when a model asks."""

    def __init__(self, plan: Plan, loaded: Mapping[str, Column], load: Callable[[BarSpec, Label], Column]) -> None:
        self._plan, self._loaded, self._load = plan, loaded, load
        self._names = dict.fromkeys([*plan.others, *loaded])

    def __getitem__(self, name: str) -> Column:
        if name in self._loaded:
            return self._loaded[name]
        measured = self._plan.measure(self._plan.others[name])
        return self._load(measured.recipe, measured.label)

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)
