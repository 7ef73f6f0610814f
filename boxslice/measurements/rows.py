"""The rows of a data set: each says that a true point lies in a rectangle."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import combinations
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from ..arithmetic.error_state import with_own_error_state
from ..arithmetic.intervals import INF, ONE, ZERO, Interval, approximately, hull_of, is_finite
from ..arithmetic.values import Number, Numbers, exact_number
from ..errors import DomainError, InputError, ReadingWarning
from .columns import (
    DEFAULT_CONFIDENCE,
    Column,
    Computed,
    Label,
    NoisyColumn,
    Positions,
    SigmaFromScatter,
    exact_confidence,
    leaves,
)

if TYPE_CHECKING:
    from ..arithmetic.floats import FloatIntervals, Floats, Mask

# Up to this many rows, exact arithmetic on all of them is quicker than importing NumPy.
FEW_ROWS = 300
# Beyond this factor on the bars, floats could overflow.
LARGEST_FACTOR = 10**40
# Rows turned to floats at a time: it bounds the memory that a pass needs.
CHUNK_ROWS = 1 << 16


class Row(NamedTuple):
    number: int
    x: Interval
    y: Interval


class Trial(NamedTuple):
    row: int  # its number
    column: str
    value: Fraction


class TrialValues(NamedTuple):
    """The single trials whose means are the rows."""

    names: tuple[str, ...]  # of their columns
    at: Callable[[int], list[Fraction]]  # from a row's position to the y of each of its trials
    mean: Column  # before any formula
    of: Mapping[int, Sequence[Trial]]  # by a row's position
    without: Callable[[Collection[Trial]], tuple[Column, TrialValues]]  # y, and all this, from the other trials


class RowText(Protocol):
    """The way back from a row's position to the file."""

    @property
    def header(self) -> Sequence[str]: ...

    @property
    def options(self) -> Mapping[str, object]:
        """The reading options that were given, as JSON can hold them."""

    def sha256(self) -> str | None:
        """The SHA-256 of the input's bytes."""

    def where(self, position: int) -> str: ...

    def exported(self, position: int) -> list[str]:
        """A row's cells, to write out again."""

    def labels(self, position: int) -> dict[str, str]: ...


@dataclass(frozen=True, eq=False, repr=False)
class Measurements:
    """The rows of one data set. Make them with `read_csv`, `from_values` or `from_ends`.

    An index counts the rows held here from 0. A row's number counts the file's rows from 1, and
    never changes.
    """

    x: Column
    y: Column
    positions: Positions
    factor: Fraction = ONE
    variables: Mapping[str, Column] = field(default_factory=dict)  # further columns that a model reads
    source: str = "data"
    group: str | None = None
    x_origin: str | None = None
    text: RowText | None = None
    sigmas: Callable[[], Mapping[str, Column]] = dict  # "x" and "y" with bars of 1σ, where known
    trials: TrialValues | None = None
    notes: tuple[str, ...] = ()
    unused: tuple[str, ...] = ()  # the file's columns that the reader had no use for
    errors: tuple[str, ...] = ()  # why other y columns of the file were lost
    in_bulk: bool = False  # its columns were read as floats
    lacks_bars: bool = False  # y has neither a bar nor noise, so nothing can be proved from these rows
    bar_is_spread: bool = False  # y's bar is the range of its trials, which is a convention and no limit
    bar_risk: Fraction = ZERO  # if the bars are confidence bounds: at least the chance that one of them misses
    confidence: Fraction | None = None  # given exactly if some columns are noisy, and not yet widened
    last_number: int | None = None  # if there are pooled rows: they are numbered on from this one
    autocorrelated: bool = False  # the noise of neighbouring rows may be alike
    scale_from_scatter: bool = False  # σ is right up to one factor, which the scatter tells
    correlation: Column | None = None  # exact: between each row's noise in x and in y
    index: Any = None  # that of the pandas frame that the rows come from

    @classmethod
    @with_own_error_state
    def from_values(
        cls,
        x: Iterable[Number],
        y: Iterable[Number],
        *,
        y_radius: Numbers | None = None,
        x_radius: Numbers = 0,
        y_sd: Numbers | None = None,
        x_sd: Numbers | None = None,
        xy_correlation: Numbers | None = None,
        autocorrelated: bool = False,
        confidence: Number | None = None,
    ) -> Measurements:
        """Make rows from lists or arrays of centres. A radius is a hard limit, and an sd the σ of noise beside it.

        Either may be one number for all rows, and an sd a share, as in "2%". An sd implies a confidence of 95%.
        With a confidence and no sd, the σ of y is estimated from the scatter of the rows.
        `xy_correlation` is that between the noise in x and in y, for each row or for all.
        `autocorrelated` says that neighbouring rows have like noise.
        """
        from .arrays import column_around, common_length, correlation_column, with_noise

        x_hard, x_count = column_around("x", x, x_radius)
        y_hard, y_count = column_around("y", y, 0 if y_radius is None else y_radius)
        count = common_length(x=x_count, y=y_count)
        x_column, y_column = with_noise(x_hard, x_sd, count), with_noise(y_hard, y_sd, count)
        if (confidence is not None or autocorrelated) and x_sd is None and y_sd is None:
            y_column = NoisyColumn(y_hard, SigmaFromScatter())
        if xy_correlation is not None and (x_column is x_hard or y_column is y_hard):
            raise InputError("xy_correlation needs noise in both x and y. Give x_sd and y_sd.")
        level = DEFAULT_CONFIDENCE if confidence is None else exact_confidence(confidence)
        return cls(
            x_column,
            y_column,
            range(count),
            lacks_bars=y_radius is None and y_sd is None and y_column is y_hard,
            confidence=None if x_column is x_hard and y_column is y_hard else level,
            autocorrelated=autocorrelated,
            correlation=None if xy_correlation is None else correlation_column(xy_correlation, count),
        )

    @classmethod
    @with_own_error_state
    def from_ends(
        cls, x_lo: Iterable[Number], x_hi: Iterable[Number], y_lo: Iterable[Number], y_hi: Iterable[Number]
    ) -> Measurements:
        """Make rows from lists or arrays of ends. One end of y may be infinite."""
        from .arrays import column_between, common_length

        x_column, x_count = column_between("x", x_lo, x_hi)
        y_column, y_count = column_between("y", y_lo, y_hi)
        return cls(x_column, y_column, range(common_length(x=x_count, y=y_count)))

    @with_own_error_state
    def with_variable(self, name: str, values: Iterable[Number], radius: Numbers = 0) -> Measurements:
        """The rows with one more column for a model to use. It needs a value for every row, selected or not."""
        from .arrays import column_around

        column, count = column_around(name, values, radius)
        if count != (rows := int(max(self.positions)) + 1):
            raise InputError(f"{name} has {count} values, but there are {rows} rows.")
        return replace(self, variables={**self.variables, name: column})

    def __len__(self) -> int:
        return len(self.positions)

    def __iter__(self) -> Iterator[Row]:
        return map(self.row, range(len(self)))

    def __repr__(self) -> str:
        return f"<Measurements: {len(self)} rows of {self.y.label} against {self.x.label}>"

    @property
    def name(self) -> str:
        """The data set's name, for a message."""
        return self.source if self.group is None else f'{self.source}, "{self.group}"'

    @property
    def few(self) -> bool:
        """Whether to work in exact arithmetic alone: the rows are few, or their bars would overflow floats."""
        return len(self) <= FEW_ROWS or self.factor > LARGEST_FACTOR

    @property
    def needs_scatter(self) -> bool:
        """Whether only the scatter of the rows can tell the size of their noise."""
        is_unknown = isinstance(self.y, NoisyColumn) and isinstance(self.y.sigma, SigmaFromScatter)
        return self.scale_from_scatter or is_unknown

    @property
    def has_floats(self) -> bool:
        """Whether floats cost less than exact cells, as they do even for a few rows of a large file."""
        return (self.in_bulk and self.factor <= LARGEST_FACTOR) or not self.few

    @property
    def oversized(self) -> bool:
        """Whether rectangles may hold points that the measurements rule out. No solution is then proved."""
        return self.oversized_in([self.x, self.y])

    def oversized_in(self, columns: Iterable[Column]) -> bool:
        """Whether these columns allow impossible points: two share a source with bars, or a formula is not sharp."""
        distinct = list({id(column): column for column in columns}.values())
        if not (computed := [column for column in distinct if isinstance(column, Computed)]):
            return False
        sources = [{leaf.label.name: leaf for leaf in leaves(column)} for column in distinct]
        shared = {name: own[name] for own, other in combinations(sources, 2) for name in own.keys() & other.keys()}
        return any(
            any(map(chunk.has_bars, shared.values()))
            or not all(column.is_sharp(chunk.positions, chunk.factor, chunk.few) for column in computed)
            for _, chunk in self.chunks()
        )

    def has_bars(self, column: Column) -> bool:
        """Whether any of these rows has a bar in this column, however small."""
        if self.few:
            return any(self.interval(column, index).width for index in range(len(self)))
        # Stretched, a bar shows even where it is below the rounding of its value.
        try:
            lo, hi, *_ = column.floats(self.positions, Fraction(LARGEST_FACTOR) ** 4 if self.factor else ZERO)
        except DomainError:
            return True  # only a bar can be stretched out of a formula's domain
        return bool((hi > lo).any())

    def has_tolerance(self, column: Column) -> bool:
        """Whether the column is made from one with hard limits, beside any noise, be that widened or not."""
        return any(
            self.has_tolerance(hard) if (hard := getattr(leaf, "hard", None)) else self.has_bars(leaf)
            for leaf in leaves(column)
        )

    def number(self, index: int) -> int:
        return int(self.positions[index]) + 1

    def is_pooled(self, number: int) -> bool:
        """Whether this number stands for a weighted mean of rows. Such a number is never shown."""
        return self.last_number is not None and number > self.last_number

    def numbers(self, indices: Positions) -> tuple[int, ...]:
        """The numbers of these rows, in rising order."""
        positions = self._positions_at(indices)
        plain = positions if isinstance(positions, Sequence) else positions.tolist()
        return tuple([position + 1 for position in sorted(plain)])

    def labels(self, numbers: Sequence[int]) -> list[Any]:
        """These rows' labels in the index of their pandas frame. Other sources count their rows from 0.

        A mean of trials has the labels of all their rows.
        """
        if self.trials:
            numbers = sorted({trial.row for number in numbers for trial in self.trials.of[number - 1]})
        places = [number - 1 for number in numbers]
        if self.index is None:
            return places
        if self.index.isin(labels := self.index[places]).sum() > len(places):
            warnings.warn("other rows have these labels too. Call reset_index() first.", ReadingWarning, stacklevel=3)
        return list(labels)

    def indices_of(self, numbers: Sequence[int]) -> list[int]:
        if self.few:
            wanted = set(numbers)
            return [index for index in range(len(self)) if self.number(index) in wanted]
        return list(self._has_number(numbers).nonzero()[0].tolist())

    def only(self, numbers: Sequence[int]) -> Measurements:
        return self.take(self.indices_of(numbers))

    def without(self, numbers: Sequence[int]) -> Measurements:
        return self.take((~self._has_number(numbers)).nonzero()[0])

    def _has_number(self, numbers: Sequence[int]) -> Mask:
        import numpy as np

        from ..arithmetic.floats import as_array

        positions = as_array(self.positions)
        last = int(positions.max()) + 1
        wanted = [number for number in numbers if 0 < number <= last]  # the table spans them all
        return np.isin(positions, as_array(wanted) - 1, kind="table")

    def row(self, index: int) -> Row:
        position = int(self.positions[index])
        return Row(position + 1, self.x.interval(position, self.factor), self.y.interval(position, self.factor))

    def interval(self, column: Column, index: int) -> Interval:
        return column.interval(int(self.positions[index]), self.factor)

    def stated_x(self, index: int) -> Fraction:
        return self.x.interval(int(self.positions[index]), ZERO).middle

    def place(self, index: int) -> str:
        """Where a row is, for a message."""
        if self.text is None:
            return f"row {self.number(index)}"
        return self.text.where(int(self.positions[index]))

    def take(self, indices: Positions) -> Measurements:
        """The rows at these indices, in this order."""
        return replace(self, positions=self._positions_at(indices), in_bulk=self.has_floats)

    def _positions_at(self, indices: Positions) -> Positions:
        positions = self.positions
        if isinstance(indices, range) and indices.step == 1:
            return positions[indices.start : indices.stop]
        if isinstance(indices, Sequence):
            return [int(positions[index]) for index in indices]
        if isinstance(positions, range):
            return positions.start + indices * positions.step
        from ..arithmetic.floats import as_array

        return as_array(positions)[indices]

    def scaled(self, factor: Number) -> Measurements:
        """The rows with every radius multiplied by the factor."""
        exact = factor if isinstance(factor, Fraction) else exact_number(factor)
        if exact < 0:
            raise InputError("a scale cannot be negative.")
        return replace(self, factor=self.factor * exact)

    def floats(self) -> tuple[FloatIntervals, FloatIntervals]:
        return self.x.floats(self.positions, self.factor), self.y.floats(self.positions, self.factor)

    def chunks(self) -> Iterator[tuple[int, Measurements]]:
        """Consecutive parts, each with the index of its first row."""
        for start in range(0, len(self), CHUNK_ROWS):
            yield start, self.take(range(start, min(start + CHUNK_ROWS, len(self))))


def sorted_by_x(data: Measurements, descending: bool = False) -> Measurements:
    """Rows with equal x keep their order."""
    keys = -_keys(data) if descending else _keys(data)
    return data if (keys[:-1] <= keys[1:]).all() else data.take(keys.argsort(kind="stable"))


def is_monotonic(data: Measurements) -> bool:
    keys = _keys(data)
    return bool((keys[:-1] <= keys[1:]).all() or (keys[:-1] >= keys[1:]).all())


def with_x_in(data: Measurements, span: Interval) -> Measurements:
    x = data.x.floats(data.positions, ZERO)
    lo, hi = (approximately(end - x.origin) for end in span)
    # Near an end of the span, the spare part of the error covers the rounding of that end.
    inside = (x.lo - x.error > lo) & (x.hi + x.error < hi)
    for index in (~inside & (x.hi + x.error >= lo) & (x.lo - x.error <= hi)).nonzero()[0].tolist():
        inside[index] = span.holds(data.stated_x(index))
    return data.take(inside.nonzero()[0])


def extent(data: Measurements, column: Column) -> Interval:
    """The range from the lowest end of the column's bars to the highest."""
    candidates: Sequence[int] = range(len(data))
    if data.has_floats:
        floats = column.floats(data.positions, data.factor)
        lo, hi, error = (*grid, None) if (grid := floats.on_grid()) else floats[:3]
        candidates = [*_perhaps_least(lo, error), *_perhaps_least(-hi, error)]
    return hull_of(data.interval(column, index) for index in candidates)


def _perhaps_least(values: Floats, error: Floats | None) -> list[int]:
    """Some indices, among which is one of the least exact value. With no error, the values are exact."""
    least = int(values.argmin())
    if error is None or values[least] == -INF:
        return [least]
    return list((values - error <= values[least] + error[least]).nonzero()[0].tolist())


def _keys(data: Measurements) -> Floats:
    """Numbers that compare exactly as the stated x do."""
    import numpy as np

    x = data.x.floats(data.positions, ZERO)
    if grid := x.on_grid():
        return grid[0] + grid[1]
    order = x.middle.argsort(kind="stable")
    lowest, highest = (x.lo - x.error)[order], (x.hi + x.error)[order]
    apart = np.maximum.accumulate(highest)[:-1] < np.minimum.accumulate(lowest[::-1])[::-1][1:]
    keys = np.empty(len(data))
    keys[order] = np.arange(len(data))
    bounds = np.flatnonzero(np.concatenate([[True], apart, [True]]))
    for cluster in np.flatnonzero(np.diff(bounds) > 1):
        indices = order[bounds[cluster] : bounds[cluster + 1]]
        values = [data.stated_x(index) for index in indices]
        ranks = {value: rank for rank, value in enumerate(sorted(set(values)), bounds[cluster])}
        keys[indices] = [ranks[value] for value in values]
    return keys


def stated_span(data: Measurements, column: Column) -> Interval:
    """The highest stated value less the lowest. It is one number, unless a formula made the values irrational."""
    lower, upper = (extent(data, _StatedEnd(column, upper)) for upper in (False, True))
    return Interval(max(lower.hi - upper.lo, ZERO), upper.hi - lower.lo)


class _StatedEnd(NamedTuple):
    """One end of each stated value's enclosure. A detection limit is stated at its finite end."""

    column: Column
    upper: bool
    widened: bool = False

    @property
    def label(self) -> Label:
        return self.column.label

    def interval(self, position: int, factor: Fraction) -> Interval:
        ends = self.column.interval(position, ZERO)
        return Interval.point(ends[self.upper] if is_finite(ends[self.upper]) else ends[not self.upper])

    def floats(self, positions: Positions, factor: Fraction) -> FloatIntervals:
        import numpy as np

        floats = self.column.floats(positions, ZERO)
        own, other = (floats.hi, floats.lo) if self.upper else (floats.lo, floats.hi)
        ends = np.where(np.isinf(own), other, own)
        return floats._replace(lo=ends, hi=ends)
