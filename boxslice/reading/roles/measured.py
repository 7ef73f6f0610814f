"""One measured quantity, as stage 3 hands it on: its name, and how to read its bar and its noise."""

from __future__ import annotations

from fractions import Fraction
from typing import Literal, NamedTuple

from ...formulas.formula import Node
from ...measurements.columns import Label
from ...measurements.noisy_column import SigmaSize
from ..cells.bar_specs import BarSpec
from ..cells.radii import Radius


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


Spread = Literal["half-range", "range"]


class Mean(NamedTuple):
    """The mean of repeated trials. Its hard limits are the spread of the trials, plus the radius."""

    label: Label
    trials: list[Measured]
    spread: Spread | None
    radius: Radius | None
    noise: Radius | Literal["trials"] | None  # the σ of one trial
