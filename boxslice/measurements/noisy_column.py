"""A column whose values carry independent normal noise, beside any hard limits."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from ..arithmetic.intervals import ZERO, Interval
from ..arithmetic.values import Number, exact_number
from ..errors import InputError
from ..formulas.formula import Node
from .columns import Column, Label, Positions

if TYPE_CHECKING:
    from ..arithmetic.floats import FloatIntervals

DEFAULT_CONFIDENCE = Fraction(95, 100)


class SigmaSize(NamedTuple):
    """One σ for all rows: size + share·|true value|."""

    size: Fraction = ZERO
    share: Fraction = ZERO


class SigmaColumn(NamedTuple):
    """Each row's own σ, as the bar Bar(0, −σ below, σ above). A detection limit has one too."""

    bars: Column
    relative: bool = False  # each σ is wholly a share of its row's stated value
    share: Fraction = ZERO  # or else: at most this share of the stated value is a part of it, as in 1%+2digit


class SigmaFormula(NamedTuple):
    """σ as a formula that names the noisy column itself, and so means its true value."""

    formula: Node
    own_name: str
    others: Mapping[str, Column]  # taken at their stated values


class Trials(NamedTuple):
    """The trials whose mean is one row's value."""

    size: int
    squares: Fraction  # Σ(trial − mean)²


class SigmaFromTrials(NamedTuple):
    """One unknown σ for every trial."""

    rows: Sequence[Trials | None]  # by position; None stands for a skipped row


class SigmaFromScatter(NamedTuple):
    """One unknown σ for every row, which only the scatter about the fit can tell."""


Sigma = SigmaSize | SigmaColumn | SigmaFormula | SigmaFromTrials | SigmaFromScatter


@dataclass(frozen=True, eq=False)
class NoisyColumn:
    """Its intervals are the hard limits alone, which need not hold the true values: `noise/` widens them.

    Each measured quantity is one object, however many formulas use it.
    """

    hard: Column  # the stated values, with their hard limits or with none; its label tells of the noise too
    sigma: Sigma

    @property
    def label(self) -> Label:
        return self.hard.label

    @property
    def widened(self) -> bool:
        return self.hard.widened

    def interval(self, position: int, factor: Fraction) -> Interval:
        return self.hard.interval(position, factor)

    def floats(self, positions: Positions, factor: Fraction) -> FloatIntervals:
        return self.hard.floats(positions, factor)


def exact_share(value: Number) -> Fraction:
    """From "95%" or 0.95."""
    if isinstance(value, str) and value.strip().endswith("%"):
        return exact_number(value.strip()[:-1]) / 100
    return exact_number(value)


def exact_confidence(value: Number) -> Fraction:
    try:
        confidence = exact_share(value)
    except InputError:
        confidence = ZERO
    if not 0 < confidence < 1:
        raise InputError(f'--confidence must lie between 0 and 100%, as in 95% or 0.95. It cannot be "{value}".')
    return confidence
