"""Where one quantity's bars come from, and which of them are hard limits and which are noise."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Literal, NamedTuple

from ...arithmetic.intervals import ONE, ZERO
from ...arithmetic.values import exact_number
from ...errors import InputError
from ...formulas.formula import Node
from ...measurements.columns import Label, SigmaSize
from ..cells.bar_specs import (
    Around,
    BarSpec,
    Between,
    ByFormula,
    Datasheet,
    Field,
    InCells,
    InColumn,
    NumberField,
    Radius,
    ShareOf,
    SigmaOf,
    TimeField,
    Trial,
    ValueOf,
)
from ..layout.shapes import bar_form, is_missing, split_unit
from ..options import ReadOptions
from .headings import BarRole, Heading, Quantity, bar_role_of
from .lookup import Expression, FieldFinder, Lookup, parse_datasheet, same_unit

Spread = Literal["half-range", "range"]

Part = tuple[Heading, BarRole]

_LIMIT_FORMS = (("radius",), ("minus", "plus"), ("lo", "hi"))
_SIGMA_FORMS = (("sigma",), ("sigma minus", "sigma plus"))

_DEFAULT_SIGMAS = Fraction(3)

MEAN = "mean"
_SPREAD = re.compile(r"(?:^|\+)\s*(half[-_ ]?range|range)\s*(?=\+|$)", re.IGNORECASE)


class SigmaInCells(NamedTuple):
    spec: BarSpec  # of σ on each side of zero
    share: Fraction | BarSpec  # of the stated value that is a part of σ, for all rows or for each


class SigmaOfValue(NamedTuple):
    """A formula that names the noisy quantity itself."""

    formula: Node
    own_name: str
    others: dict[str, BarSpec]


SigmaSource = SigmaSize | SigmaInCells | SigmaOfValue


class Measured(NamedTuple):
    label: Label
    spec: BarSpec  # of its value and its hard limits
    has_bars: bool = False  # hard limits or noise
    noise: SigmaSource | None = None
    sigma: BarSpec | None = None  # for least squares: the value with a bar of 1σ, if the file has that
    from_sigmas: str = ""  # the column of standard deviations, if its hard limits are a multiple of one

    @property
    def specs(self) -> list[BarSpec]:
        """All that must be read from each row."""
        if isinstance(self.noise, SigmaInCells):
            return [self.spec, *(each for each in self.noise if isinstance(each, BarSpec))]
        return [self.spec, *(self.noise.others.values() if isinstance(self.noise, SigmaOfValue) else ())]


class Mean(NamedTuple):
    """The mean of repeated trials. Its hard limits are the spread of the trials, plus the radius."""

    label: Label
    trials: list[Measured]
    spread: Spread | None
    radius: Radius | None
    noise: Radius | Literal["trials"] | None  # the σ of one trial


class BarOption(NamedTuple):
    """The value of --y-err, --y-sd or their like for x, with its columns looked up."""

    option: str
    text: str
    radius: Datasheet | Expression


class Found(NamedTuple):
    spec: BarSpec
    words: str  # where the bar comes from
    from_sigmas: str = ""  # the column of standard deviations, if its radius is a multiple of one


class BarContext(NamedTuple):
    """What finding a bar needs besides the quantity: the file's columns, the options, and the list of notes."""

    source: str
    headings: Sequence[Heading]
    fields: FieldFinder
    options: ReadOptions
    notes: list[str]
    lost_places: Collection[int] = ()  # the columns whose numbers no longer show their last place


def measured_quantity(
    quantity: Quantity, axis: str, context: BarContext, limit: BarOption | None = None, noise: BarOption | None = None
) -> Measured:
    """Choose a quantity's hard limits and its noise. `limit` and `noise` are what the options give for it."""
    if limit and not noise and context.options.noise_confidence is not None:
        quantity = _without_idle_columns(quantity, limit, context.notes)
    bars = BarsOf(quantity, axis, context)
    name = quantity.name or f"col{quantity.place + 1}"
    if context.options.noise_confidence is None:
        found = (
            bars.by_option(limit) if limit else bars.limits_in_file() or bars.bounds_from_sigmas() or bars.in_header()
        )
        spec, words, from_sigmas = found or bars.exact()
        label = bars.label(name, words)
        sigma = bars.for_least_squares(limit) if quantity.value else None
        return Measured(label, spec, words != "exact", None, sigma, from_sigmas)

    if noise and isinstance(noise.radius, Datasheet) and not any(noise.radius):
        hard = bars.by_option(limit) if limit else bars.limits_in_file() or bars.in_header() or bars.by_option(noise)
        return Measured(bars.label(name, hard.words), hard.spec, True, None, None, hard.from_sigmas)
    sigmas = bars.by_option(noise, as_sigma=True) if noise else bars.sigmas_in_file()
    if not sigmas and context.options.file_gives_noise and (own := bars.limits_in_file() or bars.in_header()):
        sigmas = own._replace(words=own.words.removeprefix("± ").removeprefix("with "))
        hard = bars.by_option(limit) if limit else Found(ValueOf(own.spec), "")
    else:
        hard = bars.by_option(limit) if limit else bars.limits_in_file() or bars.in_header() or bars.exact()
    if not sigmas:
        return Measured(bars.label(name, hard.words), hard.spec, hard.words != "exact", None, None, hard.from_sigmas)
    words = describe_bars(hard.words, sigmas.words)
    sigma_of = _noise_of(sigmas.spec, quantity.place)
    return Measured(bars.label(name, words), hard.spec, True, sigma_of, None, hard.from_sigmas)


def _without_idle_columns(quantity: Quantity, limit: BarOption, notes: list[str]) -> Quantity:
    """Drop the error columns that give no noise, so that the limit replaces them.

    Those are the empty ones and, where --x-err 0 says that x is exact, those with gaps.
    """
    if quantity.value is None:
        return quantity
    is_exact = limit.option == "--x-err" and limit.radius == Datasheet()
    stated = [row for row, cell in enumerate(quantity.value.cells) if not is_missing(cell)]

    def is_idle(heading: Heading) -> bool:
        has_gaps = any(is_missing(heading.cells[row]) for row in stated)
        if heading.filled and is_exact and has_gaps:
            notes.append(f'"{heading.text}" has gaps, so --x-err 0 replaces it, and x is exact in every row.')
        return not heading.filled or (is_exact and has_gaps)

    parts = {kind: [part for part in own if not is_idle(part[0])] for kind, own in quantity.parts.items()}
    return replace(quantity, parts={kind: own for kind, own in parts.items() if own})


def describe_bars(limits: str, sigma: str) -> str:
    noise = f"σ from {sigma.removeprefix('between ')}" if sigma.startswith(("the ", "between ")) else f"σ = {sigma}"
    return f"with {noise}" if limits in ("", "exact") else f"{limits}, and {noise}"


def one_size(radius: Radius | None) -> SigmaSize | None:
    return SigmaSize(radius.size, radius.share) if isinstance(radius, Datasheet) and not radius.digits else None


def _noise_of(spec: BarSpec, place: int) -> SigmaSource:
    radius = spec.radii[0] if isinstance(spec, Around) and spec.radii else None
    if (size := one_size(radius)) is not None:
        return size
    if isinstance(radius, ByFormula) and (own := [name for name, field in radius.inputs if field.place == place]):
        others = {name: Around(field, None, True, True) for name, field in radius.inputs if field.place != place}
        return SigmaOfValue(radius.formula, own[0], dict(others))
    if isinstance(radius, Datasheet):
        return SigmaInCells(SigmaOf(spec), radius.share)
    may_hold_shares = isinstance(radius, InColumn) or isinstance(spec, InCells)
    return SigmaInCells(SigmaOf(spec), ShareOf(spec) if may_hold_shares else ZERO)


class BarsOf:
    """Every bar that one quantity could have."""

    def __init__(self, quantity: Quantity, axis: str, context: BarContext) -> None:
        self._source, self._headings, self._fields, self._options, self._notes, self._lost_places = context
        self._quantity, self._axis, self._may_be_limit = quantity, axis, axis == "y"
        self._heading = self._headings[quantity.place]
        self.field: Field = self._fields.field(self._heading, axis)
        self.unit = "s" if isinstance(self.field, TimeField) else quantity.unit
        self._columns = ErrorColumns(self._source, quantity, self.unit, f"--{axis}-err", self._fields, self._notes)
        # A plain number is all digits after its first character.
        odd = [cell for cell in self._heading.filled if not cell[1:].replace(".", "").isdigit()]
        self._forms = {bar_form(split_unit(cell)[0]) for cell in odd} if quantity.value else set()

    def label(self, name: str, words: str) -> Label:
        """The quantity's label. Call it after finding the bar, since only an error column may name the unit."""
        return Label(name, self.unit or self._columns.lent_unit, words)

    def exact(self) -> Found:
        if "limit" in self._forms and all(bar_form(split_unit(cell)[0]) for cell in self._heading.filled):
            return Found(InCells(self.field, self._may_be_limit), "as limits")
        return Found(Around(self.field, None, self._may_be_limit), "exact")

    def limits_in_file(self) -> Found | None:
        """The bar that the file gives, other than in a column of standard deviations."""
        name, as_bounds = self._quantity.name, not self._options.file_gives_noise
        if columns := self._columns.of_form(_LIMIT_FORMS):
            if as_bounds and any(self._is_standard_uncertainty(heading) for heading, _ in columns):
                self._note_one_sigma(f'"{columns[0][0].name}"')
            return self._in_columns(columns)
        if self._forms & {"bar", "concise"}:
            if as_bounds and "concise" in self._forms:
                self._note_one_sigma(f'the digits in brackets in "{name}"')
            return Found(InCells(self.field, self._may_be_limit), "with the bars in its cells")
        return None

    def sigmas_in_file(self, multiple: Fraction = ONE) -> Found | None:
        if not self._quantity.value or not (columns := self._columns.of_form(_SIGMA_FORMS)):
            return None
        spec = Around(self.field, self._columns.radii(columns, multiple), self._may_be_limit)
        return Found(spec, " and ".join(_one_sigma(*part) for part in columns))

    def bounds_from_sigmas(self) -> Found | None:
        found = self.sigmas_in_file(self._multiple)
        return found and found._replace(words=f"± {self._times_sigma(found.words)}", from_sigmas=found.words)

    def for_least_squares(self, given: BarOption | None) -> BarSpec | None:
        """The value with a bar of 1σ. None if there is no clear σ, which least squares can do without."""
        if given and self.names_sigma(given):
            return self.around(self.radius(given, as_sigma=True)[0])
        with suppress(InputError):
            if (given or not self._forms & {"bar", "concise"}) and (columns := self._columns.of_form(_SIGMA_FORMS)):
                return Around(self.field, self._columns.radii(columns, ONE), self._may_be_limit, bool(given))
        return None

    def in_header(self) -> Found | None:
        if (bar := self._heading.bar) is None or not self._quantity.value:
            return None
        where = f'{self._source}: the bar in "{self._heading.text}"'
        if bar.unit and not same_unit(bar.unit, self.unit):
            raise InputError(f"{where} is not in {self.unit}. Give it in that unit with --{self._axis}-err.")
        size = re.sub(r"(?<![1-9])(?<![1-9]0)(?<![1-9]00),|,(?![0-9]{3}(?![0-9]))", ".", bar.size)
        if (radius := parse_datasheet(size)) is None or (radius.share and isinstance(self.field, TimeField)):
            raise InputError(f"{where} is unclear. Give it with --{self._axis}-err.")
        self._check_digits(radius)
        if radius.share and self.unit == "%":
            radius = Datasheet(radius.size + 100 * radius.share, digits=radius.digits)
            self._notes.append(f'the bar in "{self._heading.text}" is taken in its unit, not as a share of the value.')
        return Found(Around(self.field, (radius, radius), self._may_be_limit), f"± {bar}")

    def by_option(self, given: BarOption, as_sigma: bool = False) -> Found:
        if self._quantity.value is None:
            raise InputError(f'{self._source}: "{self._quantity.name}" is given by its two ends. Drop {given.option}.')
        radius, words = self.radius(given, as_sigma)
        if self._forms & {"bar", "concise"} and self._options.noise_confidence is None:
            self._notes.append(f'{given.option} replaces the error bars in the cells of "{self._quantity.name}".')
        if as_sigma:
            return Found(self.around(radius), words)
        return Found(self.around(radius), f"± {words}", words.partition(" × ")[2] if self.names_sigma(given) else "")

    def around(self, radius: Radius | None) -> Around:
        return Around(self.field, None if radius is None else (radius, radius), self._may_be_limit, True)

    def radius(self, given: BarOption, as_sigma: bool) -> tuple[Radius, str]:
        """An option's radius and its description. A column of σ gives 1σ if `as_sigma`, and else --sigmas of them."""
        option, text, radius = given
        if isinstance(radius, Datasheet):
            if radius.share and isinstance(self.field, TimeField):
                raise InputError(f"{self._source}: a time cannot have a relative error. Give {option} in seconds.")
            self._check_digits(radius)
            return radius, text
        headings = {name: self._headings[place] for name, place in radius.places.items()}
        if radius.formula:
            for heading in headings.values():
                if not as_sigma and (role := bar_role_of(heading)) and role.kind == "sigma":
                    self._notes.append(
                        f'"{heading.text}" is a standard deviation. {option} takes its formula as typed, not 3 times.'
                    )
            inputs = tuple((name, self._fields.numbers(heading)) for name, heading in headings.items() if heading.cells)
            return ByFormula(radius.formula, inputs), f"({text})"
        [heading] = headings.values()
        role = bar_role_of(heading)
        if role and role.kind == "sigma" and not as_sigma:
            return self._columns.radius(heading, role, self._multiple), self._times_sigma(_one_sigma(heading, role))
        if not as_sigma and self._is_standard_uncertainty(heading):
            self._note_one_sigma(f'"{heading.name}"')
        return self._columns.radius(heading, role, ONE), _one_sigma(heading, role) if role else heading.text

    def names_sigma(self, given: BarOption) -> bool:
        if isinstance(given.radius, Datasheet) or given.radius.formula:
            return False
        role = bar_role_of(self._headings[min(given.radius.places.values())])
        return bool(role and role.kind == "sigma")

    def _check_digits(self, radius: Datasheet) -> None:
        if radius.digits and self._quantity.place in self._lost_places:
            raise InputError(
                f'{self._source} holds "{self._quantity.name}" as numbers, so the places that were typed are lost and '
                f"digit has no meaning. Give the size of one digit instead, as in --{self._axis}-err 0.01."
            )

    def _in_columns(self, columns: Sequence[Part]) -> Found:
        names = " and ".join(_called(heading) for heading, _ in columns)
        if columns[0][1].kind != "lo":
            return Found(Around(self.field, self._columns.radii(columns, ONE), self._may_be_limit), f"± {names}")
        for heading, _ in columns:
            self._columns.check_unit(heading, self._quantity.unit)
        lo, hi = (self._like_value(heading) for heading, _ in columns)
        value = self.field if self._quantity.value else None
        return Found(Between(lo, hi, value, self._may_be_limit), f"between {names}")

    def _like_value(self, end: Heading) -> Field:
        """The field of an end's column, counted from the same origin as the value."""
        if not isinstance(self.field, TimeField):
            return self._fields.numbers(end)._replace(shift=self.field.shift)
        if self.field.clock:
            raise InputError(f'{self._source}: "{end.text}" needs its date and its time of day in one cell. Join them.')
        return self.field._replace(place=end.place)

    @property
    def _multiple(self) -> Fraction:
        return _DEFAULT_SIGMAS if self._options.sigmas is None else exact_number(str(self._options.sigmas))

    def _times_sigma(self, names: str) -> str:
        return f"{self._options.sigmas or _DEFAULT_SIGMAS!s} × {names}"

    def _is_standard_uncertainty(self, heading: Heading) -> bool:
        """Whether a column is named like u(x) or u_x. Beside a column u, u_err is not."""
        if self._quantity.name == "u":
            return heading.name in ("u(u)", "u_u")
        return heading.name.startswith(("u(", "u_"))

    def _note_one_sigma(self, what: str) -> None:
        if self._options.scale is None:
            self._notes.append(
                f"{what}: taken as typed, as a bound. If that is 1σ, say --confidence 95%, or widen it with --scale 3."
            )


class ErrorColumns:
    """Reads the error columns of one quantity as radii."""

    def __init__(
        self, source: str, quantity: Quantity, unit: str, option: str, fields: FieldFinder, notes: list[str]
    ) -> None:
        """`option` is the one that error messages suggest."""
        self._source, self._quantity, self._unit, self._option = source, quantity, unit, option
        self.lent_unit = ""  # that of an error column, if the quantity names none
        self._fields, self._notes = fields, notes

    def of_form(self, forms: Sequence[tuple[str, ...]]) -> list[Part]:
        """The columns of the one form that the file gives."""
        quantity = self._quantity
        present = [form for form in forms if any(kind in quantity.parts for kind in form)]
        columns = [part for form in present for kind in form for part in quantity.parts.get(kind, [])]
        if not columns or (len(present) == 1 and [role.kind for _, role in columns] == list(present[0])):
            return columns
        names = ", ".join(f'"{heading.text}"' for heading, _ in columns)
        if len(columns) == 1:
            raise InputError(
                f'{self._source}: {names} gives one side of the bar of "{quantity.name}". '
                f"Add a column for the other side, or name a radius with {self._option}."
            )
        raise InputError(
            f'{self._source}: {names} all give error bars of "{quantity.name}". '
            f"Choose one with {self._option}, or add them up with a formula there."
        )

    def radii(self, columns: Sequence[Part], multiple: Fraction) -> tuple[InColumn, InColumn]:
        radii = [self.radius(heading, role, multiple) for heading, role in columns]
        return radii[0], radii[-1]

    def radius(self, heading: Heading, role: BarRole | None, multiple: Fraction) -> InColumn:
        """The radius that a column gives. `multiple` counts standard deviations, if the column holds them."""
        name = self._quantity.name
        if role and len(role.target) == len(name) == 1 and role.target not in (name, *"xyXY"):
            self._notes.append(f'"{heading.text}" is taken as the bar of "{name}", despite its letter case.')
        percent = self._is_percent(heading, role.relative if role else "")
        if not percent:
            self.check_unit(heading, self._unit)
        # A cell such as 3% is a share, unless the values are typed with that sign too.
        value = self._quantity.value
        in_shares = heading.cell_unit in ("", "%") and not (value and value.cell_unit == heading.cell_unit == "%")
        field = NumberField(heading.place) if in_shares else self._fields.numbers(heading)
        if field.unit == "%" and not percent:
            self._notes.append(f'"{heading.text}" is taken in the unit of "{name}", not as a share of it.')
        signed = bool(role and role.kind.endswith("minus"))
        return InColumn(field, multiple / role.sigmas if role else multiple, percent, signed)

    def check_unit(self, heading: Heading, unit: str) -> None:
        name, unit = self._quantity.name, unit or self.lent_unit
        if not heading.unit or heading.qualifier or same_unit(heading.unit, unit):
            return
        if unit or re.search(r"%|‰|^pp[mb]$|^[×x*]?[0-9]", heading.unit):
            raise InputError(
                f'{self._source}: "{heading.text}" is in {heading.unit}, but "{name}" is '
                f"{f'in {unit}' if unit else 'not'}. "
                f"Convert it, with the right number in {self._option} 'FACTOR*`{heading.name}`'."
            )
        self._notes.append(f'"{name}" names no unit, so it is taken to be in that of "{heading.text}".')
        self.lent_unit = heading.unit

    def _is_percent(self, heading: Heading, relative: str) -> bool:
        name, unit = self._quantity.name, self._unit
        if heading.text.endswith(f"/{name}") and heading.unit != unit:
            relative = "relative"
        percent = relative == "percent" or (heading.unit == "%" and (unit != "%" or bool(relative)))
        if relative and not percent and not all(cell.endswith("%") for cell in heading.filled):
            raise InputError(
                f'{self._source}: "{heading.text}" is a relative error, but does not say whether in percent. '
                f"Add (%) to its name, or give {self._option} 'abs(`{name}`)*`{heading.name}`' for fractions."
            )
        if heading.unit == unit == "%" and not percent:
            self._notes.append(f'"{heading.text}" is taken in the unit of "{name}", not as a share of it.')
        return percent


def _one_sigma(heading: Heading, role: BarRole) -> str:
    return heading.text if role.sigmas == 1 else f"{heading.text}/{role.sigmas}"


def _called(heading: Heading) -> str:
    return heading.text if any(map(str.isalpha, heading.name)) else f"column {heading.place + 1}"


def trial_places(
    texts: Sequence[str], lookup: Lookup, headings: Sequence[Heading], values: Collection[int]
) -> list[int]:
    """The columns that --trials names by name, number or range. A range takes only `values`, and no average."""
    places: list[int] = []
    for text in texts:
        for part in [text] if lookup.exactly("--trials", text) is not None else text.split(","):
            if (span := lookup.span("--trials", part.strip())) is None:
                places.append(lookup.column("--trials", part.strip()))
            elif own := [at for at in span if at in values and not headings[at].is_word("average")]:
                places += own
            else:
                raise InputError(f"--trials {part.strip()} holds no column of values.")
    return list(dict.fromkeys(places))


def mean_heading(source: str, trials: Sequence[Heading], place: int) -> Heading:
    """A heading for the mean of the trials. The file has no such column, so it has no cells."""
    with_units = [trial for trial in trials if trial.value_unit]
    for trial in with_units:
        if not same_unit(trial.value_unit, with_units[0].value_unit):
            raise InputError(
                f'{source}: the trials "{with_units[0].text}" and "{trial.text}" differ in unit. Convert one.'
            )
    return Heading(place, MEAN, MEAN, with_units[0].value_unit if with_units else "", "text", [])


def without_spread(text: str) -> tuple[Spread | None, str]:
    """Split a text such as "half-range+0.05" into the spread and the rest."""
    if (match := _SPREAD.search(text)) is None:
        return None, text
    rest = (text[: match.start()] + text[match.end() :]).strip().removeprefix("+").strip()
    return "range" if match[1].lower() == "range" else "half-range", rest


def mean_of(
    headings: Sequence[Heading],
    unit: str,
    context: BarContext,
    spread: Spread | None,
    limit: BarOption | None,
    noise: BarOption | None,
) -> Mean:
    bars = [BarsOf(Quantity(heading.name, unit, heading), "y", context) for heading in headings]
    trials = [Measured(Label(heading.name), Trial(each.field)) for heading, each in zip(headings, bars, strict=True)]
    is_noisy = context.options.noise_confidence is not None
    if not (spread or limit or is_noisy):
        spread = "half-range"
        for heading in (heading for heading in headings if heading.bar):
            assert heading.bar
            context.notes.append(
                f"the bar in the header of the trials is not used. To add it, say --y-err half-range+{heading.bar.size}"
            )
    radius, added = bars[0].radius(limit, as_sigma=False) if limit else (None, "")
    words = " + ".join(filter(None, [spread, added]))
    words = words and f"± {words}"
    sigma: Radius | Literal["trials"] | None = None
    if noise:
        sigma, named = bars[0].radius(noise, as_sigma=True)
        if isinstance(sigma, ByFormula) and len(sigma.inputs) < len(sigma.formula.names):
            raise InputError(f"--y-sd is the σ of one trial, and cannot use their {MEAN}. Give a share, as in 5%.")
        words = describe_bars(words, f"{named} a trial")
    elif is_noisy:
        sigma, words = "trials", describe_bars(words, "the trials")
    names = ", ".join(heading.name or heading.called for heading in headings)
    return Mean(bars[0].label(MEAN, f"of {names} {words}"), trials, spread, radius, sigma)
