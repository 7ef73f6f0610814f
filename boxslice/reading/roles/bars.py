"""Where one quantity's bar comes from: an option, its error columns, or its own cells."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from ...arithmetic.intervals import ONE
from ...arithmetic.values import exact_number
from ...errors import InputError
from ...measurements.columns import Label
from ...measurements.times import TIMESTAMP, Instant, parse_instant
from ..cells.bar_specs import BarSpec, ByFormula, Datasheet, InColumn, Radius
from ..layout.shapes import bar_form, is_missing
from ..options import ReadOptions
from ..spellings import SAME_UNITS
from .headings import Heading, claim_of
from .lookup import Expression
from .names import Claim
from .quantities import Quantity

DEFAULT_SIGMAS = Fraction(3)
_ONE_SIGMA = ("u(", "u_")
_FORMS = (("radius",), ("minus", "plus"), ("lo", "hi"))
_SIGMA_FORMS = (("sigma",), ("sigma minus", "sigma plus"))


class Given(NamedTuple):
    """The value of --x-err or --y-err."""

    text: str
    radius: Datasheet | Expression
    claim: Claim | None  # what its column's name says, if it is one


class Measured(NamedTuple):
    label: Label
    recipe: BarSpec
    sigma: BarSpec | None  # the same with bars of 1σ, if the file has them

    @property
    def has_bars(self) -> bool:
        return bool(self.recipe.ends or self.recipe.radii or self.recipe.own_bars)


class BarFinder:
    def __init__(self, source: str, headings: Sequence[Heading], options: ReadOptions) -> None:
        self._source, self._headings, self._options = source, headings, options
        self._sigmas = DEFAULT_SIGMAS if options.sigmas is None else exact_number(options.sigmas)
        if self._sigmas <= 0:
            raise InputError("--sigmas must be above zero.")
        self.used_sigmas = False
        self.notes: list[str] = []

    def measured(self, quantity: Quantity, axis: str, given: Given | None) -> Measured:
        option, value = f"--{axis}-err", quantity.value
        origin, with_clock = self._origin(quantity, axis)
        forms = {bar_form(cell) for cell in value.cells} if value else set()
        plain = BarSpec(value and value.place, may_be_limit=axis == "y", origin=origin, with_clock=with_clock)
        unit = "s" if origin else quantity.unit
        sigma = None
        # Only --lsq needs a σ beside other bars, and it can do without one that is unclear.
        with suppress(InputError):
            if value and (sigma_columns := self._columns(quantity, _SIGMA_FORMS, option)):
                sigma = replace(plain, radii=self._radii(quantity, sigma_columns, unit, option, ONE))

        if given:
            if value is None:
                raise InputError(f'{self._source}: "{quantity.name}" is given by its two ends. Drop {option}.')
            radius, bars = self._given(quantity, given, unit, option)
            if origin and isinstance(radius, Datasheet) and radius.share:
                raise InputError(f"{self._source}: a time cannot have a relative error. Give {option} in seconds.")
            if forms & {"bar", "concise"}:
                self.notes.append(f'{option} replaces the error bars in the cells of "{quantity.name}".')
            recipe = replace(plain, radii=(radius, radius), replaces_own_bars=True)
            if isinstance(radius, InColumn) and given.claim and given.claim.role == "sigma":
                sigma = replace(recipe, radii=(one := radius._replace(multiple=ONE), one))
            elif sigma:
                sigma = replace(sigma, replaces_own_bars=True)
        elif columns := self._columns(quantity, _FORMS, option):
            bars = " and ".join(map(_called, (heading for heading, _ in columns)))
            if columns[0][1].role == "lo":
                for heading, _ in columns:
                    self._check_unit(quantity, heading, quantity.unit, option)
                recipe, bars = replace(plain, ends=(columns[0][0].place, columns[1][0].place)), f"between {bars}"
            else:
                recipe, bars = replace(plain, radii=self._radii(quantity, columns, unit, option, ONE)), f"± {bars}"
            if any(heading.name.startswith(_ONE_SIGMA) for heading, _ in columns):
                self._note_one_sigma(f'"{columns[0][0].name}"')
        elif forms & {"bar", "concise"}:
            recipe, bars, sigma = replace(plain, own_bars=True), "with the bars in its cells", None
            if "concise" in forms:
                self._note_one_sigma(f'the digits in brackets in "{quantity.name}"')
        elif columns := self._columns(quantity, _SIGMA_FORMS, option):
            recipe = replace(plain, radii=self._radii(quantity, columns, unit, option, self._sigmas))
            bars = self._times_sigma([heading for heading, _ in columns])
        else:
            all_limits = value and "limit" in forms and all(is_missing(cell) or bar_form(cell) for cell in value.cells)
            recipe, bars = replace(plain, own_bars=bool(all_limits)), "as limits" if all_limits else "exact"
        return Measured(Label(quantity.name or f"col{quantity.place + 1}", unit, bars), recipe, sigma)

    def _columns(
        self, quantity: Quantity, forms: Sequence[tuple[str, ...]], option: str
    ) -> list[tuple[Heading, Claim]]:
        """The columns of the one form that the file gives."""
        present = [form for form in forms if any(role in quantity.parts for role in form)]
        columns = [part for form in present for role in form for part in quantity.parts.get(role, [])]
        if not columns or (len(present) == 1 and [claim.role for _, claim in columns] == list(present[0])):
            return columns
        names = ", ".join(f'"{heading.text}"' for heading, _ in columns)
        if len(columns) == 1:
            raise InputError(
                f'{self._source}: {names} gives one side of the bar of "{quantity.name}". '
                f"Add a column for the other side, or name a radius with {option}."
            )
        raise InputError(
            f'{self._source}: {names} all give error bars of "{quantity.name}". '
            f"Choose one with {option}, or add them up with a formula there."
        )

    def _radii(
        self, quantity: Quantity, columns: Sequence[tuple[Heading, Claim]], unit: str, option: str, multiple: Fraction
    ) -> tuple[Radius, Radius]:
        radii = [self._in_column(quantity, heading, claim, unit, option, multiple) for heading, claim in columns]
        return radii[0], radii[-1]

    def _in_column(
        self, quantity: Quantity, heading: Heading, claim: Claim | None, unit: str, option: str, multiple: Fraction
    ) -> InColumn:
        relative = claim.relative if claim else ""
        if heading.text.endswith(f"/{quantity.name}") and heading.unit != unit:
            relative = "relative"
        if (
            claim
            and len(claim.target) == len(quantity.name) == 1
            and claim.target != quantity.name
            and claim.target not in "xyXY"
        ):
            self.notes.append(f'"{heading.text}" is taken as the bar of "{quantity.name}", despite its letter case.')
        percent = relative == "percent" or (heading.unit == "%" and (unit != "%" or bool(relative)))
        if relative and not percent and not all(is_missing(cell) or cell.endswith("%") for cell in heading.cells):
            raise InputError(
                f'{self._source}: "{heading.text}" is a relative error, but does not say whether in percent. '
                f"Add (%) to its name, or give {option} 'abs(`{quantity.name}`)*`{heading.name}`' for fractions."
            )
        if heading.unit == unit == "%" and not percent:
            self.notes.append(f'"{heading.text}" is taken in the unit of "{quantity.name}", not as a share of it.')
        if not percent:
            self._check_unit(quantity, heading, unit, option)
        return InColumn(heading.place, multiple, percent, signed=bool(claim and claim.role.endswith("minus")))

    def _check_unit(self, quantity: Quantity, heading: Heading, unit: str, option: str) -> None:
        own, wanted = (unicodedata.normalize("NFKC", text).replace("μ", "u") for text in (heading.unit, unit))
        if not own or heading.qualifier or own.replace(" ", "") == wanted.replace(" ", ""):
            return
        if any(re.fullmatch(same, own) and re.fullmatch(same, wanted) for same in SAME_UNITS):
            return
        if wanted or re.search(r"%|‰|^pp[mb]$|^[×x*]?[0-9]", own):
            raise InputError(
                f'{self._source}: "{heading.text}" is in {heading.unit}, but "{quantity.name}" is '
                f"{f'in {unit}' if unit else 'not'}. "
                f"Convert it, with the right number in {option} 'FACTOR*`{heading.name}`'."
            )
        self.notes.append(f'"{quantity.name}" names no unit, so it is taken to be in that of "{heading.text}".')

    def _given(self, quantity: Quantity, given: Given, unit: str, option: str) -> tuple[Radius, str]:
        text, radius, claim = given
        if isinstance(radius, Datasheet):
            return radius, f"± {text}"
        if radius.formula:
            for heading in (self._headings[place] for place in radius.places.values()):
                if (own := claim_of(heading)) and own.role == "sigma":
                    self.notes.append(
                        f'"{heading.text}" is a standard deviation. {option} takes its formula as typed, not 3 times.'
                    )
            return ByFormula(radius.formula, tuple(radius.places.items())), f"± ({text})"
        heading = self._headings[next(iter(radius.places.values()))]
        if heading.name.startswith(_ONE_SIGMA):
            self._note_one_sigma(f'"{heading.name}"')
        is_sigma = bool(claim and claim.role == "sigma")
        column = self._in_column(quantity, heading, claim, unit, option, self._sigmas if is_sigma else ONE)
        return column, self._times_sigma([heading]) if is_sigma else f"± {heading.text}"

    def _times_sigma(self, headings: Sequence[Heading]) -> str:
        names = " and ".join(heading.text for heading in headings)
        self.used_sigmas = True
        if self._options.sigmas is None:
            self.notes.append(f'"{names}" is a standard deviation, not a bound. Bars are 3σ; choose with --sigmas K.')
        return f"± {self._options.sigmas or DEFAULT_SIGMAS} × {names}"

    def _note_one_sigma(self, what: str) -> None:
        if self._options.scale is None:
            self.notes.append(f"{what}: taken as typed, as a bound. If that is 1σ, widen the bars with --scale 3.")

    def _origin(self, quantity: Quantity, axis: str) -> tuple[Instant | None, bool]:
        """For timestamps: the instant that is zero, and whether the time of day has a column of its own."""
        cells = self._headings[quantity.place].cells
        row = next((row for row, cell in enumerate(cells) if not is_missing(cell)), 0)
        if not TIMESTAMP.fullmatch(first := cells[row]):
            return None, False
        clocks = [
            each for each in self._headings if len(first) == 10 and re.match(r"[0-9]{1,2}:[0-9]{2}", each.cells[row])
        ]
        if clocks and (clocks[0].place != quantity.place + 1 or quantity.value is None):
            raise InputError(
                f'{self._source}: "{clocks[0].text}" holds times of day. Put it right after its date, or join the two.'
            )
        first += f"T{clocks[0].cells[row]}" if clocks else ""
        if axis != "x":
            raise InputError(f'{self._source}: "{quantity.name}" holds timestamps, which only x can be. Use --x.')
        try:
            return parse_instant(self._options.x_origin or first), bool(clocks)
        except InputError as error:
            where = "--x-origin" if self._options.x_origin else f'{self._source}, the first "{quantity.name}"'
            raise InputError(f"{where}: {error}.") from None


def _called(heading: Heading) -> str:
    return heading.text if any(map(str.isalpha, heading.name)) else f"column {heading.place + 1}"
