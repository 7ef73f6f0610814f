"""One measured quantity: an exact bar for each row, and a quick copy of all rows in floats."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from typing import TYPE_CHECKING, NamedTuple, Protocol, Union, runtime_checkable

from ..arithmetic.intervals import ZERO, End, Interval, is_finite
from ..arithmetic.values import Number, exact_number
from ..errors import InputError
from ..formulas.formula import Node

if TYPE_CHECKING:
    from ..arithmetic.floats import FloatIntervals, Indices
    from .float_bars import FloatBars

Positions = Union[Sequence[int], "Indices"]

DEFAULT_CONFIDENCE = Fraction(95, 100)


class Bar(NamedTuple):
    """A stated value and its error bar. A detection limit is stated at its finite end."""

    centre: Fraction
    lo: End
    hi: End

    @classmethod
    def around(cls, centre: Fraction, radius: Fraction = ZERO) -> Bar:
        return cls(centre, centre - radius, centre + radius) if radius else cls(centre, centre, centre)

    @classmethod
    def between(cls, lo: End, hi: End) -> Bar:
        return cls(Interval(lo, hi).middle, lo, hi)

    def scaled(self, factor: Fraction) -> Interval:
        centre, lo, hi = self
        if factor == 1 or lo is hi or not (is_finite(lo) and is_finite(hi)):
            return Interval(lo, hi)
        if not factor:
            return Interval(centre, centre)
        return Interval(centre + (lo - centre) * factor, centre + (hi - centre) * factor)


class Label(NamedTuple):
    name: str
    unit: str = ""
    bars: str = ""  # where the error bars come from, in words

    def __str__(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name


class Column(Protocol):
    """Positions count a file's rows from 0. `factor` stretches every bar."""

    @property
    def label(self) -> Label: ...

    @property
    def widened(self) -> bool:
        """True if it is computed, so that its intervals may be larger than the set of true values."""

    def interval(self, position: int, factor: Fraction) -> Interval: ...

    def floats(self, positions: Positions, factor: Fraction) -> FloatIntervals: ...


@runtime_checkable
class Computed(Protocol):
    """A column that is worked out from others."""

    @property
    def inputs(self) -> Mapping[str, Column]: ...

    def is_sharp(self, positions: Positions, factor: Fraction, few: bool) -> bool:
        """Whether each interval holds only values that the inputs can give, to 30 digits."""


def leaves(column: Column) -> Iterator[Column]:
    """The measured columns that this column is made from."""
    if (inputs := getattr(column, "inputs", None)) is not None:  # far quicker than isinstance with a protocol
        for each in inputs.values():
            yield from leaves(each)
    else:
        yield column


class StoredColumn:
    """A column as measured. Its exact bars and its floats are each made on demand.

    It can be pickled if its two functions can, so neither may be a closure or a lambda.
    """

    widened = False

    def __init__(self, label: Label, bar: Callable[[int], Bar], floats: FloatBars | Callable[[], FloatBars]) -> None:
        self.label = label
        self._bar = bar
        self._floats = floats

    @classmethod
    def of_bars(cls, label: Label, bars: Sequence[Bar | None]) -> StoredColumn:
        """The column of these bars. None stands for a skipped row."""
        filler = next((bar for bar in bars if bar), Bar.around(ZERO))
        filled = [bar or filler for bar in bars]
        return cls(label, filled.__getitem__, partial(_in_floats, filled))

    @cached_property
    def _float_bars(self) -> FloatBars:
        return self._floats() if callable(self._floats) else self._floats

    def interval(self, position: int, factor: Fraction) -> Interval:
        return self._bar(position).scaled(factor)

    def floats(self, positions: Positions, factor: Fraction) -> FloatIntervals:
        return self._float_bars.floats(positions, factor)


def _in_floats(bars: Sequence[Bar]) -> FloatBars:
    from .float_bars import FloatBars

    return FloatBars.of_bars(bars)


class SigmaSize(NamedTuple):
    """One σ for all rows: size + share·|true value|."""

    size: Fraction = ZERO
    share: Fraction = ZERO


class SigmaColumn(NamedTuple):
    """Each row's own σ, as the bar Bar(0, −σ below, σ above). A detection limit has one too."""

    bars: Column
    relative: bool = False  # each σ is wholly a share of its row's stated value
    share: Fraction = ZERO  # or else: at most this share of the stated value is a part of it, as in 1%+2digit
    as_stated: bool = False  # it is given by x, so it cannot follow the noise in y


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
    """A column with noise. Its intervals are the hard limits alone, which need not hold the true values.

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
    """The share that "95%" or 0.95 stands for."""
    if isinstance(value, str) and value.strip().endswith("%"):
        return exact_number(value.strip()[:-1]) / 100
    return exact_number(value)


def checked_correlation(value: Fraction) -> Fraction:
    if abs(value) > 1:
        raise InputError("a correlation must lie between -1 and 1. If this is a covariance, divide it by both σ")
    return value


def exact_confidence(value: Number) -> Fraction:
    try:
        confidence = exact_share(value)
    except InputError:
        confidence = ZERO
    if not 0 < confidence < 1:
        raise InputError(f'--confidence must lie between 0 and 100%, as in 95% or 0.95. It cannot be "{value}".')
    return confidence
