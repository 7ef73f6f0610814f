"""Stage 3: the header and the first rows → a plan of what to read from each row.

`make_plan` chooses the columns and their bars. `_check_plan` then refuses what cannot be meant, and warns of the rest.
"""

from __future__ import annotations

import math
import re
import shlex
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from ...arithmetic.values import UNSIGNED, exact_number
from ...errors import InputError
from ...formulas.formula import Node, check_plus_minus, named, parse
from ...measurements.columns import Label
from ...measurements.times import instant_of, match_time
from ..cells.bar_specs import BarSpec, Between, Correlation, Datasheet, Field, NumberField, Radius, TimeField
from ..cells.values import ELAPSED, given_as
from ..layout.header import SAMPLE_ROWS
from ..layout.shapes import PLAIN
from ..layout.table import Layout
from ..options import AxisName, ReadOptions
from .bars import (
    MEAN,
    BarContext,
    BarOption,
    Mean,
    Measured,
    SigmaInCells,
    Spread,
    mean_heading,
    mean_of,
    measured_quantity,
    trial_places,
    without_spread,
)
from .headings import WORDS, Heading, Quantity, headings_of, hints_at_bar, pattern, quantities_of, spaced, words_of
from .lookup import AxisChooser, Expression, FieldFinder, Lookup

_COMPACT = (r"(?P<year>19\d\d|20\d\d)(?P<month>\d\d)(?P<day>\d\d)(?:(?P<hour>\d\d)(?P<minute>\d\d)(?P<second>\d\d)?)?",)


class Axis(NamedTuple):
    text: str
    inputs: Mapping[str, Measured | Mean]
    formula: Node | None = None

    @property
    def measured(self) -> list[Measured]:
        """The inputs that each row states."""
        return [each for each in self.inputs.values() if isinstance(each, Measured)]

    @property
    def has_bars(self) -> bool:
        return any(isinstance(each, Mean) or each.has_bars for each in self.inputs.values())

    @property
    def is_noisy(self) -> bool:
        return any(each.noise is not None for each in self.inputs.values())


@dataclass(frozen=True)
class Plan:
    """What to read from each row. A place is a column's index, from 0."""

    x: Axis | None  # None if y is read alone
    ys: list[Axis]  # none if x is read alone
    variables: Mapping[str, Measured]
    mean: Mean | None
    by: int | None
    labels: Mapping[str, int]
    others: Mapping[str, Quantity]  # the columns of numbers that a model could use too
    context: BarContext
    correlation: Measured | Fraction | None = None  # of the noise in x and y: a column, or one value for all rows
    confidence_place: int | None = None  # of the column that gives the confidence of each row's ends
    unused: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def shared(self) -> list[Measured]:
        """What every result needs of a row."""
        beside_mean = [each for y in self.ys for each in y.measured] if self.mean else []
        correlation = [self.correlation] if isinstance(self.correlation, Measured) else []
        return [*(self.x.measured if self.x else ()), *self.variables.values(), *beside_mean, *correlation]

    @property
    def series(self) -> list[list[Measured]]:
        """What each y needs of a row, or each trial. A row may have some and lack others."""
        if self.mean:
            return [[trial] for trial in self.mean.trials]
        return [y.measured for y in self.ys] or [[]]

    @property
    def measured(self) -> list[Measured]:
        return [*self.shared, *(each for needs in self.series for each in needs)]

    @property
    def fields(self) -> list[Field]:
        """The fields of all the cells that are read."""
        of_mean = (
            [each for each in (self.mean.radius, self.mean.noise) if isinstance(each, Radius)] if self.mean else []
        )
        specs = [spec for each in self.measured for spec in each.specs]
        return [field for each in (*specs, *of_mean) for field in each.fields]

    @property
    def places(self) -> set[int]:
        return {place for field in self.fields for place in field.places}

    @property
    def has_noisy_variable(self) -> bool:
        return any(each.noise is not None for each in self.shared)

    @property
    def time(self) -> tuple[BarSpec, TimeField] | None:
        """The spec and the field of the time, if x is a time or a formula of one."""
        times = ((each.spec, each.spec.stating[0]) for each in (self.x.measured if self.x else ()))
        return next(((spec, field) for spec, field in times if isinstance(field, TimeField)), None)

    def is_given_by_x(self, fields: Sequence[Field]) -> bool:
        """Whether a σ that reads these fields reads x, and nothing else."""
        return bool(self.x and fields and {field.place for field in fields} <= set(_places(self.x)))

    def other(self, name: str) -> Measured:
        quantity = self.others[name]
        known = (each for each in self.measured if each.spec.places[0] == quantity.place)
        return next(known, None) or measured_quantity(quantity, "x", self.context)


def make_plan(
    source: str,
    layout: Layout,
    options: ReadOptions,
    later_cells: Callable[[int], Iterable[str]],
    only: AxisName | None,
    default: str | None,
) -> Plan:
    """Choose the columns of x and y, and the source of each bar.

    `later_cells` gives some cells of a column from below the sample, where they can be had.
    `only` reads one axis alone. If no option names it, it is `default`, provided that the file has that.
    """
    return _Planner(source, layout, options, later_cells, only).plan(default)


class _Planner:
    def __init__(
        self,
        source: str,
        layout: Layout,
        options: ReadOptions,
        later_cells: Callable[[int], Iterable[str]],
        only: AxisName | None,
    ) -> None:
        self._source, self._layout, self._options, self._only = source, layout, options, only
        self._notes: list[str] = []
        self._in_file = headings_of(layout.header, layout.sample, layout.named)
        self._by_spelling = quantities_of(self._in_file, ())
        self._headings, self._lookup = self._in_file, Lookup(source, self._in_file, self._by_spelling)
        bars = {part.place for each in self._by_spelling.found for parts in each.parts.values() for part, _ in parts}
        values = set(range(len(self._in_file))) - bars
        self._trials = [
            self._in_file[at] for at in trial_places(options.trial_names, self._lookup, self._in_file, values)
        ]
        if self._trials:
            self._headings = [*self._in_file, mean_heading(source, self._trials, len(self._in_file))]
            self._lookup = Lookup(source, self._headings, self._by_spelling)
        if options.time_format not in (None, ELAPSED):
            given_as(str(options.time_format))
        self._fields = FieldFinder(source, self._in_file, options, later_cells, self._notes)
        self._context = BarContext(source, self._headings, self._fields, options, self._notes, layout.lost_places)
        y_sd = options.noise.get("y", "")
        self._y_sd_says_x = bool(y_sd) and not only and self._lookup.says_x("--y-sd", y_sd)
        self._spread, self._limits, self._noise = self._bar_options()
        self._measured: dict[int, Measured | Mean] = {}

    def plan(self, default: str | None) -> Plan:
        options, lookup = self._options, self._lookup
        by = None if options.by is None else lookup.column("--by", str(options.by))
        x = None if options.x is None else lookup.expression("--x", str(options.x))
        self._check_mean(by)
        correlation = self._correlation()
        aside = {correlation.spec.places[0]} if isinstance(correlation, Measured) else set()
        ys = self._named_ys({by, *aside, *(x.places.values() if x else ())})
        x, ys = self._with_default(x, ys, default)
        x, variables = self._with_variables(x)
        self._check_header(bool(x or variables), bool(ys))

        taken = {place for each in (x, *ys) if each for place in each.places.values()} | set(variables.values())
        if aside & taken:
            raise InputError(f"{self._source}: --xy-correlation names a column that is x or y. Name another.")
        taken |= aside | {trial.place for trial in self._trials}
        x = x or self._x_named_as_sigma(ys, {by, *taken})
        free = self._find_quantities(taken, by)
        chooser = AxisChooser(self._source, self._in_file, lookup, options, self._only, free, self._notes)
        timed = [each for each in free if self._fields.fits_time_format(self._in_file[each.place])]
        if x is None and timed and self._only != "y":
            x = chooser.take(max(timed, key=lambda each: len(self._in_file[each.place].filled[0])))
        if self._only == "y":
            x, ys = None, ys or [chooser.one("y")]
        elif self._only == "x":
            x, ys = x or chooser.one("x"), []
        else:
            x, ys = chooser.both(x, ys)

        if x and x.column is not None and x.column in [y.column for y in ys]:
            name = self._headings[x.column].called
            raise InputError(f'{self._source}: x and y are both "{name}". Choose two columns with --x and --y.')
        if x:
            self._settle_sigma_by_x(x)
        x_axis = x and self._axis(x, "x")
        y_axes = [self._axis(y, "y") for y in ys]
        measured = {name: self._measure(place, "x") for name, place in variables.items()}
        return self._finished(x_axis, y_axes, measured, by, correlation)

    def _correlation(self) -> Measured | Fraction | None:
        if self._options.xy_correlation is None:
            return None
        option, text = "--xy-correlation", str(self._options.xy_correlation).strip()
        if self._trials:
            raise InputError(f"{option} is that of one row, and --trials merges rows. Drop one of the two.")
        if (
            re.fullmatch(rf"[-+]?{UNSIGNED}", text)
            and not text.isdigit()
            and self._lookup.exactly(option, text) is None
        ):
            if abs(value := exact_number(text)) > 1:
                raise InputError(f"{option} must name a column, or lie between -1 and 1. It cannot be {text}.")
            return value
        heading = self._in_file[self._lookup.column(option, text)]
        return Measured(Label(heading.called), Correlation(NumberField(heading.place)))

    def _x_named_as_sigma(self, ys: Sequence[Expression], taken: set[int | None]) -> Expression | None:
        """The column that --y-sd names, if it is plainly x too: it is called so, or it stands before y and alone."""
        given = self._noise.get("y")
        if self._only or not given or isinstance(given.radius, Datasheet) or (place := given.radius.column) is None:
            return None
        values = [self._in_file[each.place] for each in self._by_spelling.found if each.place not in taken]
        places = [each.place for each in values if each.readable and not each.is_word("index")]
        places += [max(y.places.values()) for y in ys[:1]]
        if place not in places or place in taken:
            return None
        heading = self._in_file[place]
        if heading.name.lower() == "x" or (len(places) == 2 and place == min(places)):
            return Expression(heading.name or heading.called, {heading.name or heading.called: place})
        return None

    def _settle_sigma_by_x(self, x: Expression) -> None:
        """Make a formula of a --y-sd that x gives. Unlike an error column, that need not be in the unit of y."""
        if self._y_sd_says_x:
            text = self._options.noise["y"]
            self._noise["y"] = BarOption("--y-sd", text, self._lookup.formula("--y-sd", text, x))
        given = self._noise.get("y")
        if given and isinstance(radius := given.radius, Expression) and radius.column in x.places.values():
            self._noise["y"] = given._replace(radius=radius._replace(formula=named(next(iter(radius.places)))))

    def _bar_options(self) -> tuple[Spread | None, dict[str, BarOption], dict[str, BarOption]]:
        limits, spread = self._options.limits, None
        if "y" in limits and (self._trials or self._lookup.exactly("--y-err", limits["y"]) is None):
            spread, rest = without_spread(limits["y"])
            if spread and self._trials:
                limits = {axis: text for axis, text in {**limits, "y": rest}.items() if text}
            elif spread and not any("range" in heading.text.lower() for heading in self._in_file):
                raise InputError(f"--y-err {spread} is the spread of trials. Name their columns with --trials.")

        def given(option: str, text: str) -> BarOption:
            return BarOption(option, text, self._lookup.radius(option, text))

        # The word x can be looked up only when x is chosen.
        texts = {axis: text for axis, text in self._options.noise.items() if axis == "x" or not self._y_sd_says_x}
        noise = {axis: given(f"--{axis}-sd", text) for axis, text in texts.items()}
        return spread, {axis: given(f"--{axis}-err", text) for axis, text in limits.items()}, noise

    def _check_mean(self, by: int | None) -> None:
        """Refuse the mean of trials anywhere but in y or in a formula for the bar of y."""
        places = {by}
        for axis, given in (*self._limits.items(), *self._noise.items()):
            if isinstance(given.radius, Expression) and (axis == "x" or not given.radius.formula):
                places.update(given.radius.places.values())
        if len(self._in_file) in places:
            raise InputError(f"the {MEAN} of --trials can only be y.")

    def _named_ys(self, taken: set[int | None]) -> list[Expression]:
        """The columns and formulas that --y names. A range leaves out x, the groups and the error columns."""
        values = {quantity.place: quantity.name for quantity in self._by_spelling.found if quantity.place not in taken}
        for given in (*self._limits.values(), *self._noise.values()):
            if isinstance(given.radius, Expression) and given.radius.column is not None:
                values.pop(given.radius.column, None)
        ys: dict[object, Expression] = {}
        for text in self._options.y_names or ([MEAN] if self._trials else []):
            if (span := self._lookup.span("--y", text)) is None:
                found = [self._lookup.expression("--y", text)]
            elif not (found := [Expression(values[at], {values[at]: at}) for at in span if at in values]):
                raise InputError(f"{self._source}: --y {text} holds no column of values.")
            ys |= {each.text if each.formula else each.column: each for each in found}
        if self._trials and any(len(self._in_file) not in y.places.values() for y in ys.values()):
            raise InputError(f"with --trials, --y must be {MEAN} or a formula of it, as in --y '{MEAN}^2'.")
        return list(ys.values())

    def _with_default(
        self, x: Expression | None, ys: list[Expression], default: str | None
    ) -> tuple[Expression | None, list[Expression]]:
        only = self._only
        if default is None or (x if only == "x" else ys):
            return x, ys
        with suppress(InputError):
            found = self._lookup.expression(f"--{only}", default)
            if found.formula or self._lookup.by_name(f"--{only}", default) is not None:
                return (found, ys) if only == "x" else (x, [found])
        return x, ys

    def _with_variables(self, x: Expression | None) -> tuple[Expression | None, dict[str, int]]:
        """The columns that the model names. One of them is x, if no option says otherwise."""
        model = self._options.model
        names = parse(model).names if model and self._only != "y" else ()
        variables = {name: place for name in names if (place := self._lookup.exactly("--model", name)) is not None}
        for name, heading in ((name, self._headings[place]) for name, place in variables.items()):
            if not (heading.readable or self._only) and any(heading.cells):
                raise InputError(
                    f'--model uses "{name}", which is a column of text. To fit each of its groups, say '
                    f"--by {shlex.quote(name)}, with --share for the parameters that they have in common. "
                    "If it is meant as a parameter, rename it."
                )
        variables = {name: place for name, place in variables.items() if self._headings[place].readable}
        if len(set(variables.values())) < len(variables):
            raise InputError(f"--model '{model}' calls one column by two names. Use one of them throughout.")
        if x is None and variables and ("x" not in names or "x" in variables):
            first = "x" if "x" in variables else next(iter(variables))
            x = Expression(first, {first: variables[first]})
        elif x and variables and not self._only and not _model_uses(x, names, variables):
            raise InputError(f"--model '{model}' does not use --x \"{x.text}\". Write x for it, or drop --x.")
        return x, variables

    def _check_header(self, has_x: bool, has_y: bool) -> None:
        width, only = len(self._in_file), self._only
        if self._layout.named or (has_x and has_y) or (only and (has_x or has_y or width == 1)):
            return
        if sum(any(heading.cells) for heading in self._in_file) == 2 and not only:
            if not (has_x or has_y):
                self._notes.append("with no header, the left column is taken as x. If it is y, choose with --x.")
            return
        example = {2: "x,y", 3: "x,y,dy"}.get(width, "x,y,dx,dy")
        raise InputError(
            f"{self._source} has no header. Name its {width} columns in order, as in --columns {example}, "
            "or give their numbers, as in --x 1 --y 2 --y-err col:3."
        )

    def _find_quantities(self, taken: set[int], by: int | None) -> list[Quantity]:
        """Group the columns into quantities, and return those that no option names."""
        radii = [given.radius for given in (*self._limits.values(), *self._noise.values())]
        of_columns = [radius for radius in radii if isinstance(radius, Expression)]
        taken = taken | {place for radius in of_columns if not radius.formula for place in radius.places.values()}
        # A quantity that has only its ends goes by the place of the first, unless an option takes the other for itself.
        by_ends = {each.place for each in self._by_spelling.found if not each.value and not taken & each.later_places}
        found, ownerless = quantities_of(self._in_file, taken - by_ends)
        in_formulas = {place for radius in of_columns for place in radius.places.values()}
        self._ownerless = [part for part in ownerless if part[0].place not in in_formulas]
        self._quantities = {quantity.place: quantity for quantity in found}
        return [each for each in found if each.place not in taken and each.place != by]

    def _axis(self, expression: Expression, axis: str) -> Axis:
        new = [place for place in expression.places.values() if place not in self._measured]
        if self._trials and axis == "y":
            new = [len(self._in_file)]
        limit, noise = self._limits.get(axis), self._noise.get(axis)
        if (given := limit or noise) and len(new) != 1:
            raise InputError(
                f'{self._source}: {given.option} gives the bar of one column, and --{axis} "{expression.text}" has '
                f"{len(new)} of its own. Give each column an error column in the file."
            )
        if not expression.formula and new and new[0] in self._quantities:
            self._attach_ownerless(new[0], expression.text, axis)
        inputs = {
            name: self._measure(place, axis, *((limit, noise) if place in new else ()))
            for name, place in expression.places.items()
        }
        return Axis(expression.text, inputs, expression.formula)

    def _attach_ownerless(self, place: int, name: str, axis: str) -> None:
        """Give a column such as "xerr" to the column that is x, unless that has a name such as "ln x"."""
        if axis not in words_of(name.lower())[1:]:
            for part in [part for part in self._ownerless if part[1].target.lower() == axis]:
                self._quantities[place].attach(*part)
                self._ownerless.remove(part)

    def _measure(
        self, place: int, axis: str, limit: BarOption | None = None, noise: BarOption | None = None
    ) -> Measured | Mean:
        if place in self._measured:
            return self._measured[place]
        if place < len(self._in_file):
            self._measured[place] = measured_quantity(self._quantities[place], axis, self._context, limit, noise)
        elif axis == "y":
            unit = self._headings[place].unit
            self._measured[place] = mean_of(self._trials, unit, self._context, self._spread, limit, noise)
        else:
            raise InputError(f"the {MEAN} of --trials can only be y.")
        return self._measured[place]

    def _finished(
        self,
        x: Axis | None,
        ys: list[Axis],
        variables: dict[str, Measured | Mean],
        by: int | None,
        correlation: Measured | Fraction | None,
    ) -> Plan:
        mean = next((each for each in self._measured.values() if isinstance(each, Mean)), None)
        spare = [self._in_file[place] for place in self._quantities if place not in self._measured]
        labels = [each for each in spare if not each.numeric or each.is_word("index", "counter")]
        plan = Plan(
            x=x,
            ys=ys,
            variables={name: each for name, each in variables.items() if isinstance(each, Measured)},
            mean=mean,
            by=by,
            labels={each.text: each.place for each in labels if any(each.cells) and each not in self._trials},
            others={each.name: each for place, each in self._quantities.items() if self._in_file[place].readable},
            context=self._context,
            correlation=correlation,
        )
        return _check_plan(plan, self._only, self._quantities, [heading for heading, _ in self._ownerless])


def _model_uses(x: Expression, names: Sequence[str], variables: dict[str, int]) -> bool:
    if "x" in names and (x.formula or "x" not in variables):
        return True
    return not x.formula and not set(x.places.values()).isdisjoint(variables.values())


def _check_plan(
    plan: Plan, only: AxisName | None, quantities: Mapping[int, Quantity], ownerless: Sequence[Heading]
) -> Plan:
    """Check the plan, and add its notes and unused columns. `ownerless` are error columns of no known value."""
    source, headings, options = plan.context.source, plan.context.headings, plan.context.options
    plan = replace(plan, confidence_place=_confidence_place(plan))
    taken = {*plan.places, *(place for place in (plan.by, plan.confidence_place) if place is not None)}
    unused = _unused_headings(headings, taken)
    unclaimed = [*ownerless, *_like_dt(plan.x, unused, quantities)]
    names = ", ".join(f'"{heading.text}"' for heading in unclaimed)
    notes = list(plan.context.notes)
    for y in plan.ys:
        _check_y(plan, y, options, names)
    if unclaimed and plan.x and not plan.x.has_bars and not only:
        raise InputError(
            f"{source}: the names do not tell whose error bars these are: {names}. "
            "Name the column for x with --x-err, or say --x-err 0 if x is exact."
        )
    if unclaimed:
        notes.append(f"not used: {names}.")
    axes = {"x": [plan.x] if plan.x else [], "y": plan.ys}
    open_axes = {
        name: [place for axis in each for place in _places(axis) if place in quantities]
        for name, each in axes.items()
        if each and name not in options.limits and name not in options.noise
    }
    is_noisy = options.noise_confidence is not None
    notes += _possible_bars([each for each in unused if each not in unclaimed], quantities, open_axes, is_noisy)
    notes += _check_formulas(plan, options)
    notes += _check_noise(plan)
    notes += _check_correlation(plan, unused)
    notes += _check_header_bars(plan, options)
    notes += _check_sigmas(plan, options)
    notes += _check_times(plan, options, only)
    return replace(plan, unused=tuple(heading.called for heading in unused), notes=tuple(notes))


def _confidence_place(plan: Plan) -> int | None:
    """The place of a column named confidence, which our own CSV writes beside NAME_lo and NAME_hi."""
    if not any(isinstance(each.spec, Between) for each in plan.measured):
        return None
    spare = (heading for heading in plan.context.headings if heading.place not in {*plan.places, plan.by})
    return next((heading.place for heading in spare if heading.text == "confidence" and heading.numeric), None)


def _unused_headings(headings: Sequence[Heading], used: Collection[int]) -> list[Heading]:
    """The columns that are not used. A named one that is empty in a full sample counts: it may fill later."""
    others = [heading for heading in headings if heading.place not in used]
    return [heading for heading in others if any(heading.cells) or (heading.text and len(heading.cells) >= SAMPLE_ROWS)]


def _places(axis: Axis) -> list[int]:
    return [each.spec.places[0] for each in axis.measured]


def _like_dt(x: Axis | None, unused: Sequence[Heading], quantities: Mapping[int, Quantity]) -> list[Heading]:
    """The unused columns named like a bar of x by its initial, such as dt beside an x called time."""
    initials = {each.label.name[:1] for each in (x.measured if x else ()) if not each.has_bars}
    initials |= {initial.lower() for initial in initials}
    spare = [heading for heading in unused if heading.place in quantities and quantities[heading.place].value]
    return [heading for heading in spare if heading.name[:1] in "dΔδ" and heading.name[1:] in initials]


def _check_y(plan: Plan, y: Axis, options: ReadOptions, unclaimed: str) -> None:
    source, x = plan.context.source, plan.x
    name = next(iter(y.inputs.values())).label.name
    if x and plan.mean and {trial.spec.places[0] for trial in plan.mean.trials} & set(_places(x)):
        raise InputError(f'{source}: "{x.text}" is both x and one of --trials. Leave it out of the trials.')
    if not y.has_bars and options.noise_confidence is not None and plan.has_noisy_variable:
        raise InputError(
            f'{source} gives no uncertainty for "{name}", and beside noise in x the scatter cannot tell it. '
            "Give --y-sd or --y-err."
        )
    # An error column that belongs to nothing may be the very bar that is missing.
    if not y.has_bars and not (options.noise_confidence and x) and (unclaimed or not options.bars_optional):
        whose = f" The names do not tell whose bars these are: {unclaimed}." if unclaimed else ""
        raise InputError(
            f'{source} gives no uncertainty for "{name}". Name a column (--y-err NAME or col:3), a size '
            "(--y-err 0.05), a share (--y-err 2%), the last place typed (--y-err digit) or a datasheet's sum "
            f"(--y-err 1%+2digit). For random noise, say --y-sd or --confidence 95%.{whose}"
        )


def _possible_bars(
    unused: Sequence[Heading], quantities: Mapping[int, Quantity], open_axes: Mapping[str, Sequence[int]], noisy: bool
) -> Iterator[str]:
    """Warn of unused columns that could be bars. `open_axes` has the places of each axis with no bar option."""
    owners = {
        part.place: place for place, each in quantities.items() for parts in each.parts.values() for part, _ in parts
    }
    for heading in (
        heading for heading in unused if (heading.readable and not heading.holds_times) or not heading.filled
    ):
        if heading.place in owners:
            axes = [axis for axis, places in open_axes.items() if owners[heading.place] in places]
        else:
            axes = [
                axis
                for axis, places in open_axes.items()
                if any(_may_be_bar_of(heading, axis, quantities[place]) for place in places)
            ]
            is_spelled_as_bar = any(pattern(WORDS["like a bar"]).fullmatch(word) for word in words_of(heading.text))
            if not axes and is_spelled_as_bar:
                axes = list(open_axes)
        if axes:
            options = " or ".join(f"--{axis}-{'sd' if noisy else 'err'}" for axis in axes)
            yield f'"{heading.called}" is not used, but could be an error bar. If it is one, name it with {options}.'


def _may_be_bar_of(heading: Heading, axis: str, quantity: Quantity) -> bool:
    if any(_hints_at_bar(heading, name) for name in (axis, quantity.name)):
        return True
    # Whatever else its name says, it shares a word with the quantity and is small beside it.
    if quantity.value is None or quantity.name not in words_of(heading.name):
        return False
    sizes, values = _rough_values(heading), _rough_values(quantity.value)
    return bool(sizes and values) and min(sizes) >= 0 and 2 * max(sizes) < max(values) - min(values)


def _rough_values(heading: Heading) -> list[float]:
    return [float(cell) for cell in (cell.replace(",", ".") for cell in heading.cells) if PLAIN.fullmatch(cell)]


def _hints_at_bar(heading: Heading, name: str) -> bool:
    """Whether its name is that one, with something before or after it that hints at a bar."""
    own, other = ("".join(words_of(text)).lower() for text in (heading.name, name))
    hint = pattern(rf"[0-9]*(?:{WORDS['like a bar']}|[sedurδσ])?[0-9]*")
    for match in re.finditer(re.escape(other), own) if other else ():
        before, after = own[: match.start()], own[match.end() :]
        short = len(after) <= 1 and before in ("s", "σ", "δ")
        if (short or (hint.fullmatch(before) and hint.fullmatch(after))) and not (before + after or "0").isdigit():
            return True
    return False


def _check_formulas(plan: Plan, options: ReadOptions) -> Iterator[str]:
    names = {heading.text for heading in plan.context.headings}
    texts = [("--x", plan.x.text)] if plan.x and plan.x.formula else []
    texts += [("--y", y.text) for y in plan.ys if y.formula]
    texts += [(f"--{axis}-err", text) for axis, text in options.limits.items() if text not in names]
    texts += [(f"--{axis}-sd", text) for axis, text in options.noise.items() if text not in names]
    for option, text in texts:
        yield from check_plus_minus(option, text)


def _check_noise(plan: Plan) -> Iterator[str]:
    headings = plan.context.headings
    for spec in (each.noise.spec for each in plan.measured if isinstance(each.noise, SigmaInCells)):
        if (fields := spec.fields[len(spec.stating) :]) and not plan.is_given_by_x(fields):
            yield from _estimated_sigma(headings[fields[0].place], headings)


def _check_correlation(plan: Plan, unused: Sequence[Heading]) -> Iterator[str]:
    both_are_noisy = plan.x and plan.x.is_noisy and plan.ys and all(y.is_noisy for y in plan.ys)
    if plan.correlation is not None and not both_are_noisy:
        raise InputError(
            f"{plan.context.source}: --xy-correlation needs noise in both x and y. Give --x-sd and --y-sd, or drop it."
        )
    if plan.correlation is None and both_are_noisy and not plan.mean:
        for heading in unused:
            # A plain r is as often a radius, so only here does it count. A covariance would be misread.
            name = heading.name.lower()
            is_named_so = name == "r" or (heading.is_word("correlation") and not name.startswith("cov"))
            if is_named_so and heading.readable and all(abs(value) <= 1 for value in _rough_values(heading)):
                yield (
                    f'"{heading.text}" is not used, but could be the correlation of the noise in x and y. '
                    "If it is, name it with --xy-correlation."
                )


def _estimated_sigma(column: Heading, headings: Sequence[Heading]) -> Iterator[str]:
    """Warn if a σ seems to come from a few trials, as a standard error or a σ beside a count does."""
    is_standard_error = pattern(rf"(?:^|[ 0-9])(?:{WORDS['standard error']})(?: |$)").search(spaced(column.text))
    if is_standard_error or any(heading.is_word("count") for heading in headings):
        yield (
            f'"{column.text}" is taken as a known σ. If it comes from a few trials, the bounds are too narrow: '
            "give them with --trials, or leave the column out with --columns, so that the scatter tells σ."
        )


def _check_header_bars(plan: Plan, options: ReadOptions) -> Iterator[str]:
    for measured in plan.measured if not plan.mean and not options.limits else ():
        heading = plan.context.headings[measured.spec.places[0]]
        if heading.bar and str(heading.bar) not in measured.label.bars:
            yield f'the bar in "{heading.text}" is not used, since the rows give one: {measured.label.bars}.'
    for axis, each in (*(("x", x) for x in [plan.x] if x), *(("y", y) for y in plan.ys)):
        for heading in (plan.context.headings[own.spec.places[0]] for own in each.measured if not own.has_bars):
            if axis not in options.limits and not heading.bar and hints_at_bar(heading.text):
                yield f'"{heading.text}" seems to state a bar, but it is not understood. Give it with --{axis}-err.'


def _check_sigmas(plan: Plan, options: ReadOptions) -> Iterator[str]:
    if options.sigmas is None:
        return
    with_bars = [each for each in plan.measured if each.has_bars]
    if not any(each.from_sigmas for each in with_bars):
        if options.noise_confidence is not None:
            raise InputError("--sigmas has no meaning beside a confidence, which sets the multiple of σ. Drop it.")
        yield "--sigmas has no effect, as no bar comes from a σ column. To widen bars, use --scale."
    elif names := [f'"{each.label.name}"' for each in with_bars if not each.from_sigmas and each.label.bars != "± 0"]:
        yield f"--sigmas leaves the bar of {', '.join(dict.fromkeys(names))} as it is, since no σ column gives it."


def _check_times(plan: Plan, options: ReadOptions, only: AxisName | None) -> Iterator[str]:
    source, headings, *_ = plan.context
    if plan.time or not plan.x or only:  # readings may be plain seconds since the fit's origin
        return
    first = headings[_places(plan.x)[0]]
    if options.time_format:
        cell = next(iter(first.filled), "")
        raise InputError(
            f'{source}: "{cell}" in "{first.called}" does not fit --time-format \'{options.time_format}\'. '
            "Correct the pattern, or choose the times with --x."
        )
    if options.x_origin:
        raise InputError(f"{source}: --x-origin needs times as x. To shift numbers, use --x 'x - 2000'.")
    yield from _dates_as_numbers(first)


def _dates_as_numbers(heading: Heading) -> Iterator[str]:
    is_day_number = (re.fullmatch(r"[2-5][0-9]{4}(?:[.,][0-9]+)?", cell) for cell in heading.filled)
    if heading.is_word("time") and not heading.unit and all(is_day_number):
        yield f'"{heading.text}" looks like a spreadsheet\'s dates saved as numbers. If so, x counts days, not seconds.'
    matches = [match_time(_COMPACT, cell) for cell in heading.filled if len(cell) in (8, 12, 14) and cell.isdigit()]
    if matches and len(matches) == len(heading.filled) and all(match and instant_of(match) for match in matches):
        first = heading.filled[0]
        yield (
            f'x is read as a number, but "{first}" looks like a date. '
            f"If it is one, say --time-format {'%Y%m%d%H%M%S'[: len(first) - 2]}"
        )


def three_sigmas(columns: Sequence[str], bars: int) -> str:
    percent = math.floor(1000 * math.erf(3 / math.sqrt(2)) ** bars) / 10
    listed = " and ".join(columns) if len(columns) < 4 else f"{', '.join(columns[:2])} and {len(columns) - 2} more"
    what = "is a standard deviation, not a bound" if len(columns) == 1 else "are standard deviations, not bounds"
    return (
        f"{listed} {what}. Bars are 3σ, and the chance that {'one holds' if bars == 1 else f'all {bars:,} hold'} is "
        f"{f'{percent:g}%' if percent else 'under 0.1%'}. For bounds at a stated probability, say --confidence 95%. "
        "--sigmas K chooses another multiple."
    )
