"""Stage 3: the header and the first rows → a plan of what to read from each row."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ...formulas.formula import Node
from ..cells.bar_specs import BarSpec
from ..cells.fields import Field, TimeField
from ..cells.radii import Radius
from .bars import Surroundings
from .measure import measure
from .measured import Mean, Measured
from .quantities import Quantity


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
    """Places count the columns from 0."""

    x: Axis | None  # None if y is read alone
    ys: list[Axis]  # none if x is read alone
    variables: Mapping[str, Measured]
    mean: Mean | None
    by: int | None
    labels: Mapping[str, int]
    others: Mapping[str, Quantity]  # the columns of numbers that a model could use too
    surroundings: Surroundings
    confidence_place: int | None = None  # of the column that gives the confidence of each row's ends
    unused: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def shared(self) -> list[Measured]:
        """What every result needs of a row."""
        beside_mean = [each for y in self.ys for each in y.measured] if self.mean else []
        return [*(self.x.measured if self.x else ()), *self.variables.values(), *beside_mean]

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
        """Of every cell that is read."""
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
        """If x is a time, or a formula of one."""
        times = ((each.spec, each.spec.stating[0]) for each in (self.x.measured if self.x else ()))
        return next(((spec, field) for spec, field in times if isinstance(field, TimeField)), None)

    def other(self, name: str) -> Measured:
        quantity = self.others[name]
        known = (each for each in self.measured if each.spec.places[0] == quantity.place)
        return next(known, None) or measure(quantity, "x", self.surroundings)
