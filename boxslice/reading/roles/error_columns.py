"""The columns that give a quantity's bar, checked against its name and unit."""

from __future__ import annotations

import re
from collections.abc import Sequence
from fractions import Fraction

from ...errors import InputError
from ..cells.fields import NumberField
from ..cells.radii import InColumn
from .field_finder import FieldFinder, same_unit
from .headings import Heading
from .names import Claim
from .quantities import Quantity

Part = tuple[Heading, Claim]

LIMIT_FORMS = (("radius",), ("minus", "plus"), ("lo", "hi"))
SIGMA_FORMS = (("sigma",), ("sigma minus", "sigma plus"))


class ErrorColumns:
    def __init__(
        self, source: str, quantity: Quantity, unit: str, option: str, fields: FieldFinder, notes: list[str]
    ) -> None:
        """`option` is the one that settles a doubt."""
        self._source, self._quantity, self._unit, self._option = source, quantity, unit, option
        self.lent_unit = ""  # that of an error column, if the quantity names none
        self._fields, self._notes = fields, notes

    def of_form(self, forms: Sequence[tuple[str, ...]]) -> list[Part]:
        """The columns of the one form that the file gives."""
        quantity = self._quantity
        present = [form for form in forms if any(role in quantity.parts for role in form)]
        columns = [part for form in present for role in form for part in quantity.parts.get(role, [])]
        if not columns or (len(present) == 1 and [claim.role for _, claim in columns] == list(present[0])):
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
        radii = [self.radius(heading, claim, multiple) for heading, claim in columns]
        return radii[0], radii[-1]

    def radius(self, heading: Heading, claim: Claim | None, multiple: Fraction) -> InColumn:
        """`multiple` counts standard deviations, if the column holds them."""
        name = self._quantity.name
        if claim and len(claim.target) == len(name) == 1 and claim.target not in (name, *"xyXY"):
            self._notes.append(f'"{heading.text}" is taken as the bar of "{name}", despite its letter case.')
        percent = self._is_percent(heading, claim.relative if claim else "")
        if not percent:
            self.check_unit(heading, self._unit)
        # A cell such as 3% is a share, unless the values are typed with that sign too.
        value = self._quantity.value
        in_shares = heading.cell_unit in ("", "%") and not (value and value.cell_unit == heading.cell_unit == "%")
        field = NumberField(heading.place) if in_shares else self._fields.numbers(heading)
        if field.unit == "%" and not percent:
            self._notes.append(f'"{heading.text}" is taken in the unit of "{name}", not as a share of it.')
        signed = bool(claim and claim.role.endswith("minus"))
        return InColumn(field, multiple / claim.sigmas if claim else multiple, percent, signed)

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
