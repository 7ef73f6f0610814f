"""One measured quantity: an exact bar for each row, and a quick copy of all rows in floats."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple, Protocol, Union, runtime_checkable

from ..arithmetic.intervals import ZERO, End, Interval, is_finite

if TYPE_CHECKING:
    from ..arithmetic.floats import FloatIntervals, Indices

Positions = Union[Sequence[int], "Indices"]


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
    """The measured columns that it is made from."""
    if isinstance(column, Computed):
        for each in column.inputs.values():
            yield from leaves(each)
    else:
        yield column
