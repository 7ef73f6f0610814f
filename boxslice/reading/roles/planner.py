"""Makes the plan: resolves the options, chooses what they leave open, and checks the whole."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress

from ...errors import InputError
from ...formulas.formula import parse
from ..cells.time_formats import ELAPSED, given_as
from ..layout.layout import Layout
from .axes import AxisChooser
from .bars import Given, Surroundings
from .checks import check_plan
from .field_finder import FieldFinder
from .headings import headings_of
from .lookup import Expression, Lookup
from .measure import measure
from .measured import Mean, Measured, Spread
from .names import words_of
from .plan import Axis, Plan
from .quantities import Quantity, quantities_of
from .request import Request
from .trials import MEAN, mean_heading, mean_of, trial_places, without_spread


def make_plan(source: str, layout: Layout, request: Request, later_cells: Callable[[int], Iterable[str]]) -> Plan:
    """`later_cells` gives some cells of a column from below the sample, where they can be had."""
    return _Planner(source, layout, request, later_cells).plan()


class _Planner:
    def __init__(
        self, source: str, layout: Layout, request: Request, later_cells: Callable[[int], Iterable[str]]
    ) -> None:
        self._source, self._layout, self._request, self._choice = source, layout, request, request.columns
        self._notes: list[str] = []
        self._in_file = headings_of(layout.header, layout.sample, layout.named)
        self._by_spelling = quantities_of(self._in_file, ())
        self._headings, self._lookup = self._in_file, Lookup(source, self._in_file, self._by_spelling)
        bars = {part.place for each in self._by_spelling[0] for parts in each.parts.values() for part, _ in parts}
        values = set(range(len(self._in_file))) - bars
        self._trials = [
            self._in_file[at] for at in trial_places(self._choice.trials, self._lookup, self._in_file, values)
        ]
        if self._trials:
            self._headings = [*self._in_file, mean_heading(source, self._trials, len(self._in_file))]
            self._lookup = Lookup(source, self._headings, self._by_spelling)
        if request.times.format not in (None, ELAPSED):
            given_as(str(request.times.format))
        self._fields = FieldFinder(source, self._in_file, request.times, later_cells, self._notes)
        self._surroundings = Surroundings(
            source, self._headings, self._fields, request.bars, self._notes, layout.lost_places
        )
        self._spread, self._limits, self._noise = self._bar_options()
        self._measured: dict[int, Measured | Mean] = {}

    def plan(self) -> Plan:
        choice, lookup = self._choice, self._lookup
        by = None if choice.by is None else lookup.column("--by", choice.by)
        x = None if choice.x is None else lookup.expression("--x", choice.x)
        self._check_mean(by)
        ys = self._named_ys({by, *(x.places.values() if x else ())})
        x, ys = self._with_default(x, ys)
        x, variables = self._with_variables(x)
        self._check_header(bool(x or variables), bool(ys))

        taken = {place for each in (x, *ys) if each for place in each.places.values()} | set(variables.values())
        free = self._find_quantities(taken | {trial.place for trial in self._trials}, by)
        chooser = AxisChooser(self._source, self._in_file, lookup, choice, free, self._notes)
        timed = [each for each in free if self._fields.fits_time_format(self._in_file[each.place])]
        if x is None and timed and choice.only != "y":
            x = chooser.take(max(timed, key=lambda each: len(self._in_file[each.place].filled[0])))
        if choice.only == "y":
            x, ys = None, ys or [chooser.one("y")]
        elif choice.only == "x":
            x, ys = x or chooser.one("x"), []
        else:
            x, ys = chooser.both(x, ys)

        if x and x.column is not None and x.column in [y.column for y in ys]:
            name = self._headings[x.column].called
            raise InputError(f'{self._source}: x and y are both "{name}". Choose two columns with --x and --y.')
        x_axis = x and self._axis(x, "x")
        y_axes = [self._axis(y, "y") for y in ys]
        named = {name: self._measure(place, "x") for name, place in variables.items()}
        return self._finished(x_axis, y_axes, named, by)

    def _bar_options(self) -> tuple[Spread | None, dict[str, Given], dict[str, Given]]:
        limits, spread = dict(self._request.bars.limits), None
        if "y" in limits and (self._trials or self._lookup.exactly("--y-err", limits["y"]) is None):
            spread, rest = without_spread(limits["y"])
            if spread and self._trials:
                limits = {axis: text for axis, text in {**limits, "y": rest}.items() if text}
            elif spread and not any("range" in heading.text.lower() for heading in self._in_file):
                raise InputError(f"--y-err {spread} is the spread of trials. Name their columns with --trials.")

        def given(option: str, text: str) -> Given:
            return Given(option, text, self._lookup.radius(option, text))

        noise = {axis: given(f"--{axis}-sd", text) for axis, text in self._request.bars.noise.items()}
        return spread, {axis: given(f"--{axis}-err", text) for axis, text in limits.items()}, noise

    def _check_mean(self, by: int | None) -> None:
        """It has no cells, so beside y only a formula for the bar of y can use it."""
        places = {by}
        for axis, given in (*self._limits.items(), *self._noise.items()):
            if isinstance(given.radius, Expression) and (axis == "x" or not given.radius.formula):
                places.update(given.radius.places.values())
        if len(self._in_file) in places:
            raise InputError(f"the {MEAN} of --trials can only be y.")

    def _named_ys(self, taken: set[int | None]) -> list[Expression]:
        """A range leaves out x, the groups, and the error columns."""
        values = {quantity.place: quantity.name for quantity in self._by_spelling.found if quantity.place not in taken}
        for given in (*self._limits.values(), *self._noise.values()):
            if isinstance(given.radius, Expression) and given.radius.column is not None:
                values.pop(given.radius.column, None)
        ys: dict[object, Expression] = {}
        for text in self._choice.ys or [MEAN] * bool(self._trials):
            if (span := self._lookup.span("--y", text)) is None:
                named = [self._lookup.expression("--y", text)]
            elif not (named := [Expression(values[at], {values[at]: at}) for at in span if at in values]):
                raise InputError(f"{self._source}: --y {text} holds no column of values.")
            ys |= {each.text if each.formula else each.column: each for each in named}
        if self._trials and any(len(self._in_file) not in y.places.values() for y in ys.values()):
            raise InputError(f"with --trials, --y must be {MEAN} or a formula of it, as in --y '{MEAN}^2'.")
        return list(ys.values())

    def _with_default(self, x: Expression | None, ys: list[Expression]) -> tuple[Expression | None, list[Expression]]:
        only, default = self._choice.only, self._choice.default
        if default is None or (x if only == "x" else ys):
            return x, ys
        with suppress(InputError):
            found = self._lookup.expression(f"--{only}", default)
            if found.formula or self._lookup.by_name(f"--{only}", default) is not None:
                return (found, ys) if only == "x" else (x, [found])
        return x, ys

    def _with_variables(self, x: Expression | None) -> tuple[Expression | None, dict[str, int]]:
        """The columns that the model names. One of them is x, if no option says otherwise."""
        model = self._choice.model
        names = parse(model).names if model and self._choice.only != "y" else ()
        variables = {name: place for name in names if (place := self._lookup.exactly("--model", name)) is not None}
        variables = {name: place for name, place in variables.items() if self._headings[place].readable}
        if len(set(variables.values())) < len(variables):
            raise InputError(f"--model '{model}' calls one column by two names. Use one of them throughout.")
        if x is None and variables and ("x" not in names or "x" in variables):
            first = "x" if "x" in variables else next(iter(variables))
            x = Expression(first, {first: variables[first]})
        elif x and variables and not self._choice.only and not _model_uses(x, names, variables):
            raise InputError(f"--model '{model}' does not use --x \"{x.text}\". Write x for it, or drop --x.")
        return x, variables

    def _check_header(self, has_x: bool, has_y: bool) -> None:
        width, only = len(self._in_file), self._choice.only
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
        """Returns those that are still free. A column that an option names is nobody's bar by its spelling."""
        radii = [given.radius for given in (*self._limits.values(), *self._noise.values())]
        named = [radius for radius in radii if isinstance(radius, Expression)]
        taken = taken | {place for radius in named if not radius.formula for place in radius.places.values()}
        # A quantity that has only its ends goes by the place of the first, unless an option takes the other for itself.
        by_ends = {each.place for each in self._by_spelling.found if not each.value and not taken & each.later_places}
        found, strays = quantities_of(self._in_file, taken - by_ends)
        in_formulas = {place for radius in named for place in radius.places.values()}
        self._strays = [stray for stray in strays if stray[0].place not in in_formulas]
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
            self._attach_strays(new[0], expression.text, axis)
        inputs = {
            name: self._measure(place, axis, *((limit, noise) if place in new else ()))
            for name, place in expression.places.items()
        }
        return Axis(expression.text, inputs, expression.formula)

    def _attach_strays(self, place: int, name: str, axis: str) -> None:
        """ "xerr" belongs to whichever column is x, unless that is such as "ln x"."""
        if axis not in words_of(name.lower())[1:]:
            for stray in [stray for stray in self._strays if stray[1].target.lower() == axis]:
                self._quantities[place].attach(*stray)
                self._strays.remove(stray)

    def _measure(
        self, place: int, axis: str, limit: Given | None = None, noise: Given | None = None
    ) -> Measured | Mean:
        if place in self._measured:
            return self._measured[place]
        if place < len(self._in_file):
            self._measured[place] = measure(self._quantities[place], axis, self._surroundings, limit, noise)
        elif axis == "y":
            unit = self._headings[place].unit
            self._measured[place] = mean_of(self._trials, unit, self._surroundings, self._spread, limit, noise)
        else:
            raise InputError(f"the {MEAN} of --trials can only be y.")
        return self._measured[place]

    def _finished(self, x: Axis | None, ys: list[Axis], variables: dict[str, Measured | Mean], by: int | None) -> Plan:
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
            surroundings=self._surroundings,
        )
        return check_plan(plan, self._request, self._quantities, [heading for heading, _ in self._strays])


def _model_uses(x: Expression, names: Sequence[str], variables: dict[str, int]) -> bool:
    if "x" in names and (x.formula or "x" not in variables):
        return True
    return not x.formula and not set(x.places.values()).isdisjoint(variables.values())
