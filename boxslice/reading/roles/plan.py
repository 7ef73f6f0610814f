"""Which columns are x and y. Where the names leave a doubt, it asks."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from ...arithmetic.values import shorten
from ...errors import InputError
from ...formulas.formula import Node, parse
from ..layout.layout import Layout
from ..options import ReadOptions
from .bars import BarFinder, Given, Measured
from .headings import Heading, claim_of, headings_of
from .lookup import Expression, Lookup
from .names import words_of
from .quantities import Quantity, quantities_of


class Axis(NamedTuple):
    text: str
    inputs: dict[str, Measured]
    formula: Node | None = None


class Plan:
    def __init__(self, source: str, layout: Layout, options: ReadOptions) -> None:
        self._source, self._options = source, options
        self.headings = headings = headings_of(layout)
        by_spelling = quantities_of(headings, ())
        self._lookup = lookup = Lookup(source, headings, by_spelling)
        x = None if options.x is None else lookup.expression("--x", str(options.x))
        ys = [lookup.expression("--y", text) for text in options.ys]
        self._given = {
            axis: self._error_option(f"--{axis}-err", str(text))
            for axis, text in (("x", options.x_err), ("y", options.y_err))
            if text is not None
        }
        self.by = None if options.by is None else lookup.column("--by", str(options.by))
        model_names = parse(options.model).names if options.model else ()
        variables = {name: place for name in model_names if (place := lookup.exactly("--model", name)) is not None}
        variables = {name: place for name, place in variables.items() if headings[place].numeric}
        if not layout.named and not (ys and (x or variables)):
            example = {2: "x,y", 3: "x,y,dy"}.get(len(headings), "x,y,dx,dy")
            raise InputError(
                f"{source} has no header. Name its {len(headings)} columns in order, as in --columns {example}, "
                "or give their numbers, as in --x 1 --y 2 --y-err col:3."
            )

        named = {place for each in (x, *ys) if each for place in each.places.values()} | set(variables.values())
        radii = [given.radius for given in self._given.values() if isinstance(given.radius, Expression)]
        errors = {place for radius in radii if not radius.formula for place in radius.places.values()}
        by_ends = {quantity.place for quantity in by_spelling.found if not quantity.value}
        found, strays = quantities_of(headings, (named | errors) - by_ends)
        in_formulas = {place for radius in radii for place in radius.places.values()}
        self._strays = [stray for stray in strays if stray[0].place not in in_formulas]
        self._quantities = {quantity.place: quantity for quantity in found}
        if x is None and variables and ("x" not in model_names or "x" in variables):
            first = "x" if "x" in variables else next(iter(variables))
            x = Expression(first, {first: variables[first]})
        elif x and variables and not _model_uses(x, model_names, variables):
            raise InputError(f"--model '{options.model}' does not use --x \"{x.text}\". Write x for it, or drop --x.")
        free = [each for each in found if each.place not in named | errors | {self.by}]
        x, ys = self._complete(x, ys, free)

        self._finder = BarFinder(source, headings, options)
        self._measured: dict[int, Measured] = {}
        self.x = self._axis(x, "x")
        self.ys = [self._axis(y, "y") for y in ys]
        self.variables = {name: self.measure(place) for name, place in variables.items()}
        self.notes = self._finder.notes
        self._check(x, ys)

    @property
    def others(self) -> dict[str, int]:
        """The columns of numbers that a model could use too."""
        return {each.name: place for place, each in self._quantities.items() if self.headings[place].numeric}

    @property
    def labels(self) -> list[Heading]:
        return [
            heading
            for heading in self.headings
            if heading.place not in self._measured and heading.place in self._quantities and any(heading.cells)
            if not heading.numeric or heading.is_word("index", "counter")
        ]

    def measure(self, place: int, axis: str = "x", given: Given | None = None) -> Measured:
        if place not in self._measured:
            self._measured[place] = self._finder.measured(self._quantities[place], axis, given)
        return self._measured[place]

    def _error_option(self, option: str, text: str) -> Given:
        radius = self._lookup.radius(option, text)
        if isinstance(radius, Expression) and not radius.formula:
            return Given(text, radius, claim_of(self.headings[min(radius.places.values())]))
        return Given(text, radius, None)

    def _complete(
        self, x: Expression | None, ys: list[Expression], free: list[Quantity]
    ) -> tuple[Expression, list[Expression]]:
        def take(quantity: Quantity) -> Expression:
            free.remove(quantity)
            return Expression(quantity.name, {quantity.name: quantity.place})

        def called(axis: str) -> Expression | None:
            matching = [each for each in free if each.name == axis] or [
                each for each in free if each.name == axis.upper()
            ]
            return take(matching[0]) if len(matching) == 1 else None

        by_name = x is None and not ys
        x, y = x or called("x"), ys[0] if ys else called("y")
        wanted = [axis for axis, chosen in (("x", x), ("y", y)) if chosen is None]
        candidates = self._candidates(free, len(wanted))
        if wanted and len(candidates) != len(wanted):
            options = " and ".join(f"--{axis}" for axis in wanted)
            if len(candidates) < len(wanted):
                raise InputError(
                    f"{self._source} has too few columns of numbers for x and y. Its columns are "
                    f"{self._lookup.listing()}. Choose with {options}, or check --delimiter.{self._text_in_cells()}"
                )
            listing = self._lookup.listing(each.place for each in candidates)
            raise InputError(
                f"{self._source} has several columns that could be {' and '.join(wanted)}: {listing}. "
                f"Choose with {options}."
            )
        if by_name and x and not y and candidates[0].place < min(x.places.values()):
            raise InputError(
                f'{self._source}: "{x.text}" stands right of "{candidates[0].name}", so either could be x. '
                "Choose with --x."
            )
        return x or take(candidates[0]), ys or [y or take(candidates[-1])]

    def _text_in_cells(self) -> str:
        for heading in self.headings:
            if not heading.numeric and re.match(r"[-+$€£]?[0-9]", cell := heading.cells[0]):
                return f' "{shorten(cell)}" is not a number: keep units in the header, and write times as ISO 8601.'
        return ""

    def _candidates(self, free: Sequence[Quantity], wanted: int) -> list[Quantity]:
        def called(*kinds: str) -> list[Quantity]:
            return [
                each for each in free if self.headings[each.place].is_word(*kinds) and not each.parts and not each.unit
            ]

        def whole(quantities: list[Quantity]) -> list[Quantity]:
            return [each for each in quantities if all(map(str.isdigit, self.headings[each.place].cells))]

        unnamed = [each for each in free if not each.name and self._options.columns]
        excluded = whole(called("index")) + called("weight") + unnamed
        candidates = [each for each in free if self.headings[each.place].numeric and each not in excluded]
        # These are quantities as often as not, so they give way only where they are one too many.
        counters = [each for each in whole(called("counter")) if _rises(self.headings[each.place].cells)]
        beside_bars = called("bare weight", "correlation") if any(each.parts for each in free) else []
        for unlikely in (counters, beside_bars):
            likely = [each for each in candidates if each not in unlikely]
            candidates = likely if len(likely) >= wanted else candidates
        return candidates

    def _axis(self, expression: Expression, axis: str) -> Axis:
        new = [place for place in expression.places.values() if place not in self._measured]
        given = self._given.get(axis)
        if given and len(new) != 1:
            raise InputError(
                f'{self._source}: --{axis}-err gives the bar of one column, and --{axis} "{expression.text}" has '
                f"{len(new)} of its own. Give each column an error column in the file."
            )
        if not expression.formula and new and axis not in words_of(expression.text.lower())[1:]:
            # "xerr" belongs to whichever column is x, unless that is such as "ln x".
            for stray in [stray for stray in self._strays if stray[1].target.lower() == axis]:
                self._quantities[new[0]].attach(*stray)
                self._strays.remove(stray)
        inputs = {name: self.measure(place, axis, given) for name, place in expression.places.items()}
        return Axis(expression.text, inputs, expression.formula)

    def _unclaimed(self) -> list[Heading]:
        """Error columns that belong to nothing, and such as dt beside an x called time."""
        spare = [each.value for place, each in self._quantities.items() if each.value and place not in self._measured]
        initials = {each.label.name[:1] for each in self.x.inputs.values() if not each.has_bars}
        likely = [
            heading
            for heading in spare
            if heading.name[:1] in "dΔδ" and heading.name[1:] in initials | {each.lower() for each in initials}
        ]
        return [heading for heading, _ in self._strays] + likely

    def _check(self, x: Expression, ys: Sequence[Expression]) -> None:
        source, options = self._source, self._options
        strays = ", ".join(f'"{heading.text}"' for heading in self._unclaimed())
        for y, axis in zip(ys, self.ys, strict=True):
            if not y.formula and not x.formula and list(y.places.values()) == list(x.places.values()):
                raise InputError(f'{source}: x and y are both "{y.text}". Choose two columns with --x and --y.')
            if not any(each.has_bars for each in axis.inputs.values()):
                name = next(iter(axis.inputs.values())).label.name
                unclaimed = f" The names do not tell whose bars these are: {strays}." if strays else ""
                raise InputError(
                    f'{source} gives no uncertainty for "{name}". Name a column (--y-err NAME or col:3), a size '
                    "(--y-err 0.05), a share (--y-err 2%), the last place typed (--y-err digit) or a datasheet's sum "
                    f"(--y-err 1%+2digit).{unclaimed}"
                )
            if set(y.places.values()) & set(x.places.values()):
                self.notes.append("x and y share a column, so each rectangle is valid but not tight.")
        if strays:
            if not any(each.has_bars for each in self.x.inputs.values()):
                raise InputError(
                    f"{source}: the names do not tell whose error bars these are: {strays}. "
                    "Name the column for x with --x-err, or say --x-err 0 if x is exact."
                )
            self.notes.append(f"not used: {strays}.")
        if options.sigmas is not None and not self._finder.used_sigmas:
            self.notes.append("--sigmas has no effect, as no bar comes from a σ column. To widen bars, use --scale.")
        if options.x_origin and not any(each.recipe.origin for each in self.x.inputs.values()):
            raise InputError(f"{source}: --x-origin needs ISO timestamps as x. To shift numbers, use --x 'x - 2000'.")


def _model_uses(x: Expression, names: Sequence[str], variables: dict[str, int]) -> bool:
    if "x" in names and (x.formula or "x" not in variables):
        return True
    return not x.formula and not set(x.places.values()).isdisjoint(variables.values())


def _rises(numerals: Sequence[str]) -> bool:
    return all((len(first), first) < (len(second), second) for first, second in pairwise(numerals))
