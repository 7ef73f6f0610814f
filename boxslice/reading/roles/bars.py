"""Where one quantity's bar comes from: an option, its error columns, its own cells, or its header."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from ...arithmetic.intervals import ONE
from ...arithmetic.values import exact_number
from ...errors import InputError
from ...measurements.columns import Label
from ..cells.bar_specs import Around, BarSpec, Between, InCells
from ..cells.fields import Field, TimeField
from ..cells.radii import ByFormula, Datasheet, Radius
from ..layout.shapes import bar_form, split_unit
from .claims import claim_of
from .datasheet import parse_datasheet
from .error_columns import LIMIT_FORMS, SIGMA_FORMS, ErrorColumns, Part
from .field_finder import FieldFinder, same_unit
from .headings import Heading
from .lookup import Expression
from .names import Claim
from .quantities import Quantity
from .request import BarChoice

DEFAULT_SIGMAS = Fraction(3)


class Given(NamedTuple):
    """The value of --y-err, --y-sd, or their like for x."""

    option: str
    text: str
    radius: Datasheet | Expression


class Found(NamedTuple):
    spec: BarSpec
    words: str  # where the bar comes from
    from_sigmas: str = ""  # the column of standard deviations, if its radius is a multiple of one


class Surroundings(NamedTuple):
    source: str
    headings: Sequence[Heading]
    fields: FieldFinder
    choice: BarChoice
    notes: list[str]
    lost_places: Collection[int] = ()  # the columns whose numbers no longer show their last place


class BarsOf:
    """Every bar that one quantity could have."""

    def __init__(self, quantity: Quantity, axis: str, surroundings: Surroundings) -> None:
        self._source, self._headings, self._fields, self._choice, self._notes, self._lost_places = surroundings
        self._quantity, self._axis, self._may_be_limit = quantity, axis, axis == "y"
        self._heading = self._headings[quantity.place]
        self.field: Field = self._fields.field(self._heading, axis)
        self.unit = "s" if isinstance(self.field, TimeField) else quantity.unit
        self._columns = ErrorColumns(self._source, quantity, self.unit, f"--{axis}-err", self._fields, self._notes)
        # A plain number is all digits after its first character.
        odd = [cell for cell in self._heading.filled if not cell[1:].replace(".", "").isdigit()]
        self._forms = {bar_form(split_unit(cell)[0]) for cell in odd} if quantity.value else set()

    def label(self, name: str, words: str) -> Label:
        """Once the bar is found, since an error column may be the only one to name the unit."""
        return Label(name, self.unit or self._columns.lent_unit, words)

    def exact(self) -> Found:
        if "limit" in self._forms and all(bar_form(split_unit(cell)[0]) for cell in self._heading.filled):
            return Found(InCells(self.field, self._may_be_limit), "as limits")
        return Found(Around(self.field, None, self._may_be_limit), "exact")

    def limits_in_file(self) -> Found | None:
        """The bar that the file gives, other than in a column of standard deviations."""
        name, as_bounds = self._quantity.name, not self._choice.file_gives_noise
        if columns := self._columns.of_form(LIMIT_FORMS):
            if as_bounds and any(self._is_standard_uncertainty(heading) for heading, _ in columns):
                self._note_one_sigma(f'"{columns[0][0].name}"')
            return self._in_columns(columns)
        if self._forms & {"bar", "concise"}:
            if as_bounds and "concise" in self._forms:
                self._note_one_sigma(f'the digits in brackets in "{name}"')
            return Found(InCells(self.field, self._may_be_limit), "with the bars in its cells")
        return None

    def sigmas_in_file(self, multiple: Fraction = ONE) -> Found | None:
        if not self._quantity.value or not (columns := self._columns.of_form(SIGMA_FORMS)):
            return None
        spec = Around(self.field, self._columns.radii(columns, multiple), self._may_be_limit)
        return Found(spec, " and ".join(_one_sigma(*part) for part in columns))

    def bounds_from_sigmas(self) -> Found | None:
        found = self.sigmas_in_file(self._multiple)
        return found and found._replace(words=f"± {self._times_sigma(found.words)}", from_sigmas=found.words)

    def for_least_squares(self, given: Given | None) -> BarSpec | None:
        """Least squares can do without a σ that is unclear."""
        if given and self.names_sigma(given):
            return self.around(self.radius(given, as_sigma=True)[0])
        with suppress(InputError):
            if (given or not self._forms & {"bar", "concise"}) and (columns := self._columns.of_form(SIGMA_FORMS)):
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

    def by_option(self, given: Given, as_sigma: bool = False) -> Found:
        if self._quantity.value is None:
            raise InputError(f'{self._source}: "{self._quantity.name}" is given by its two ends. Drop {given.option}.')
        radius, words = self.radius(given, as_sigma)
        if self._forms & {"bar", "concise"} and self._choice.confidence is None:
            self._notes.append(f'{given.option} replaces the error bars in the cells of "{self._quantity.name}".')
        if as_sigma:
            return Found(self.around(radius), words)
        return Found(self.around(radius), f"± {words}", words.partition(" × ")[2] if self.names_sigma(given) else "")

    def around(self, radius: Radius | None) -> Around:
        return Around(self.field, None if radius is None else (radius, radius), self._may_be_limit, True)

    def radius(self, given: Given, as_sigma: bool) -> tuple[Radius, str]:
        """With its words. A column of standard deviations gives one of them `as_sigma`, and else several."""
        option, text, radius = given
        if isinstance(radius, Datasheet):
            if radius.share and isinstance(self.field, TimeField):
                raise InputError(f"{self._source}: a time cannot have a relative error. Give {option} in seconds.")
            self._check_digits(radius)
            return radius, text
        headings = {name: self._headings[place] for name, place in radius.places.items()}
        if radius.formula:
            for heading in headings.values():
                if not as_sigma and (claim := claim_of(heading)) and claim.role == "sigma":
                    self._notes.append(
                        f'"{heading.text}" is a standard deviation. {option} takes its formula as typed, not 3 times.'
                    )
            inputs = tuple((name, self._fields.numbers(heading)) for name, heading in headings.items() if heading.cells)
            return ByFormula(radius.formula, inputs), f"({text})"
        [heading] = headings.values()
        claim = claim_of(heading)
        if claim and claim.role == "sigma" and not as_sigma:
            return self._columns.radius(heading, claim, self._multiple), self._times_sigma(_one_sigma(heading, claim))
        if not as_sigma and self._is_standard_uncertainty(heading):
            self._note_one_sigma(f'"{heading.name}"')
        return self._columns.radius(heading, claim, ONE), _one_sigma(heading, claim) if claim else heading.text

    def names_sigma(self, given: Given) -> bool:
        if isinstance(given.radius, Datasheet) or given.radius.formula:
            return False
        claim = claim_of(self._headings[min(given.radius.places.values())])
        return bool(claim and claim.role == "sigma")

    def _check_digits(self, radius: Datasheet) -> None:
        if radius.digits and self._quantity.place in self._lost_places:
            raise InputError(
                f'{self._source} holds "{self._quantity.name}" as numbers, so the places that were typed are lost and '
                f"digit has no meaning. Give the size of one digit instead, as in --{self._axis}-err 0.01."
            )

    def _in_columns(self, columns: Sequence[Part]) -> Found:
        names = " and ".join(_called(heading) for heading, _ in columns)
        if columns[0][1].role != "lo":
            return Found(Around(self.field, self._columns.radii(columns, ONE), self._may_be_limit), f"± {names}")
        for heading, _ in columns:
            self._columns.check_unit(heading, self._quantity.unit)
        lo, hi = (self._like_value(heading) for heading, _ in columns)
        value = self.field if self._quantity.value else None
        return Found(Between(lo, hi, value, self._may_be_limit), f"between {names}")

    def _like_value(self, end: Heading) -> Field:
        """The ends and the value count from one origin."""
        if not isinstance(self.field, TimeField):
            return self._fields.numbers(end)._replace(shift=self.field.shift)
        if self.field.clock:
            raise InputError(f'{self._source}: "{end.text}" needs its date and its time of day in one cell. Join them.')
        return self.field._replace(place=end.place)

    @property
    def _multiple(self) -> Fraction:
        return DEFAULT_SIGMAS if self._choice.sigmas is None else exact_number(self._choice.sigmas)

    def _times_sigma(self, names: str) -> str:
        return f"{self._choice.sigmas or DEFAULT_SIGMAS} × {names}"

    def _is_standard_uncertainty(self, heading: Heading) -> bool:
        """As u(x) and u_x are, but not u_err beside a column u."""
        if self._quantity.name == "u":
            return heading.name in ("u(u)", "u_u")
        return heading.name.startswith(("u(", "u_"))

    def _note_one_sigma(self, what: str) -> None:
        if not self._choice.scaled:
            self._notes.append(
                f"{what}: taken as typed, as a bound. If that is 1σ, say --confidence 95%, or widen it with --scale 3."
            )


def _one_sigma(heading: Heading, claim: Claim) -> str:
    return heading.text if claim.sigmas == 1 else f"{heading.text}/{claim.sigmas}"


def _called(heading: Heading) -> str:
    return heading.text if any(map(str.isalpha, heading.name)) else f"column {heading.place + 1}"
