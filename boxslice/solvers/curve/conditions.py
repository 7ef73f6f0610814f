"""What a solution must obey: that a formula of the axes lies in a range, on each of some rows."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...arithmetic.floats import Array, FloatIntervals, Floats, Indices, Mask, evenly_spaced, rounding
from ...arithmetic.intervals import Interval, approximately, hull_of
from ...formulas.estimate import estimate
from ...formulas.exact import value_at
from ...formulas.formula import Node
from ...formulas.outward import Ranges, around
from ...formulas.running_error import enclose_in_floats
from ...formulas.symbolic import Separated, derivative, separated
from ...measurements.model import Model
from ...measurements.rows import Measurements
from ...slicing.deadline import Deadline

# Each row has a ceiling and a floor: direction·formula ≤ direction·end. This is the axis before that of the rows.
DIRECTIONS = np.array([[1.0], [-1.0]])

_GRID = np.linspace(-1, 1, 9)
_ZOOMS = 4


class Shape:
    """A formula, with the algebra that is done on it once."""

    def __init__(self, formula: Node, axes: Sequence[str], least_gain: float = 1) -> None:
        self.formula, self._least_gain = formula, least_gain
        self.axes = {name: axis for axis, name in enumerate(axes) if name in formula.names}

    @cached_property
    def separated(self) -> Separated:
        return separated(self.formula, list(self.axes), self._least_gain)

    @cached_property
    def slopes(self) -> dict[str, Node]:
        return {name: derivative(self.formula, name) for name in self.formula.names}

    @cached_property
    def products(self) -> set[tuple[int, int]]:
        """The pairs of axes of which one is linear, and the other occurs in its term."""
        terms = [(name, term) for part in self.separated.parts for name, term in part.items() if name]
        return {
            pair(self.axes[name], self.axes[other])
            for name, term in terms
            for other in term.names
            if other in self.axes
        }


def pair(first: int, second: int) -> tuple[int, int]:
    return min(first, second), max(first, second)


def ranges_around(intervals: Sequence[Interval]) -> Ranges:
    return Ranges(*np.array([around(interval) for interval in intervals]).reshape(-1, 2).T)


class Condition(NamedTuple):
    """A row is met if the formula lies in y for some values of the variables within their bars."""

    shape: Shape
    y: Ranges
    variables: Mapping[str, Ranges]
    uncertain: Sequence[str] = ()

    @classmethod
    def single(cls, shape: Shape, y: Interval) -> Condition:
        return cls(shape, ranges_around([y]), {})

    def take(self, rows: Indices) -> Condition:
        variables = {name: Ranges(lo[rows], hi[rows]) for name, (lo, hi) in self.variables.items()}
        return self._replace(y=Ranges(self.y.lo[rows], self.y.hi[rows]), variables=variables)

    @property
    def ends(self) -> Floats:
        return np.stack([self.y.hi, self.y.lo])

    def values(self, points: Floats, shares: Mapping[str, Array]) -> dict[str, Array]:
        """Each name's value, by point, direction and row. A share says where in its bar a variable lies."""
        values = {name: points[..., axis, None, None] for name, axis in self.shape.axes.items()}
        return values | {name: lo + shares.get(name, 0.5) * (hi - lo) for name, (lo, hi) in self.variables.items()}

    def best_shares(self, points: Floats, roughly: bool = False) -> dict[str, Array]:
        """Where in their bars the variables bring the curve lowest, for a ceiling, and highest, for a floor.

        Each grid lies around the best point of the last. `roughly` tries the ends alone.
        """
        shape = (*points.shape[:-1], 2, len(self.y.lo))
        shares = {name: np.full(shape, 0.5) for name in self.uncertain}
        steps = (_GRID[[0, -1]] if roughly else _GRID).reshape(-1, *[1] * len(shape))
        for zoom in range(1 if roughly else _ZOOMS):
            for name in self.uncertain:
                tried = np.clip(shares[name] + steps * (0.5 / 4**zoom), 0, 1)
                heights = DIRECTIONS * estimate(self.shape.formula, self.values(points, shares | {name: tried}))
                best = np.where(np.isnan(heights), np.inf, heights).argmin(axis=0)
                shares[name] = np.take_along_axis(tried, best[None], axis=0)[0]
        return shares

    def room(self, values: Mapping[str, Array]) -> Floats:
        """A guess of how far the curve stays below each ceiling and above each floor. With no value, −∞."""
        heights = estimate(self.shape.formula, values)
        return np.where(np.isfinite(heights), DIRECTIONS * (self.ends - heights), -np.inf)


Point = tuple[Fraction, ...]

FIRST_ACTIVE = 48
_ADDED_ACTIVE = 4
_MOST_BISECTIONS = 30
# A check takes a noticeable time for so many rows in exact arithmetic, or in floats.
_ROWS_A_STEP, _MANY_ROWS = 100, 200_000


def passes_through(formula: Node, y: Interval, low: Mapping[str, Interval], high: Mapping[str, Interval]) -> bool:
    """A curve that is below the top at one place, above the bottom at another, and continuous between, touches."""
    for _ in range(_MOST_BISECTIONS):
        below = value_at(formula, low)
        if below and y.covers(below):
            return True
        above = value_at(formula, high) if high != low else None
        if above and y.covers(above):
            return True
        if not (below and above and below.hi <= y.hi and above.lo >= y.lo):
            return False
        between = {name: hull_of([low[name], high[name]]) for name in low}
        if value_at(formula, between):
            return True
        middle = {name: Interval.point(span.middle) for name, span in between.items()}
        if not (value := value_at(formula, middle)):
            return False
        low, high = (middle, high) if value.hi <= y.hi else (low, middle)
    return False


class ModelRows:
    """A model's rows. Only the `active` ones cut boxes, and a row joins them when it refuses a point they allow."""

    def __init__(self, data: Measurements, model: Model, max_outliers: int, deadline: Deadline) -> None:
        self.data, self.model, self.max_outliers, self._deadline = data, model, max_outliers, deadline
        self._shape = Shape(model.formula, model.parameters)
        self._variables = {
            name: column.floats(data.positions, data.factor).from_zero() for name, column in model.variables.items()
        }
        self._y = data.y.floats(data.positions, data.factor).from_zero()
        self.uncertain = [name for name, column in model.variables.items() if data.has_bars(column)]
        variables = {name: Ranges(bars.lo, bars.hi) for name, bars in self._variables.items()}
        self._every_row = Condition(self._shape, Ranges(self._y.lo, self._y.hi), variables, self.uncertain)
        self._exact: dict[int, tuple[dict[str, Interval], Interval]] = {}
        self.active: list[int] = evenly_spaced(len(data), FIRST_ACTIVE + 4 * max_outliers).tolist()
        self._condition: Condition | None = None

    @property
    def condition(self) -> Condition:
        """The active rows, rounded outward from their exact ends."""
        if self._condition is None or len(self._condition.y.lo) < len(self.active):
            bars, ys = zip(*map(self.exact_row, self.active), strict=True)
            variables = {name: ranges_around([each[name] for each in bars]) for name in self._variables}
            self._condition = Condition(self._shape, ranges_around(ys), variables, self.uncertain)
        return self._condition

    def allow(self, point: Sequence[Fraction], exactly: bool = False) -> bool:
        """True only if the point certainly meets enough rows. Unless `exactly`, floats settle the clear ones."""
        with np.errstate(all="ignore"):
            return self._allow(point, exactly)

    def _allow(self, point: Sequence[Fraction], exactly: bool) -> bool:
        values = dict(zip(self.model.parameters, map(Interval.point, point), strict=False))
        floats = np.array([approximately(value) for value in point])
        rows = np.arange(len(self.data))
        if len(rows) > _MANY_ROWS:
            self._deadline.check()
        if self.uncertain and not exactly:
            rows = rows[~self._met_in_floats(values, rows, self._every_row.best_shares(floats, roughly=True))[0]]
        shares = self._every_row.take(rows).best_shares(floats) if self.uncertain else {}
        met, outside = self._met_in_floats(values, rows, shares)
        missed = outside > 0
        spare = self.max_outliers - int(missed.sum())
        self._activate(rows[missed], outside[missed])
        for count, place in enumerate(np.flatnonzero(~missed & (exactly | ~met)).tolist(), 1):
            if spare < 0:
                break
            if not count % _ROWS_A_STEP:
                self._deadline.check()
            if not self._met_exactly(values, int(rows[place]), {name: each[:, place] for name, each in shares.items()}):
                spare -= 1
                self._activate(rows[place : place + 1], np.ones(1))
        return spare >= 0

    def _activate(self, rows: Indices, outside: Floats) -> None:
        """The worst of each part of the file, so that they are not all neighbours."""
        if len(rows) and (new := ~np.isin(rows, self.active, kind="table")).any():
            parts = np.array_split(np.flatnonzero(new), min(new.sum(), _ADDED_ACTIVE + self.max_outliers))
            self.active += [int(rows[part[outside[part].argmax()]]) for part in parts]

    def _met_in_floats(
        self, point: Mapping[str, Interval], rows: Indices, shares: Mapping[str, Array]
    ) -> tuple[Mask, Floats]:
        """The rows that are certainly met, and by how much more than the margin each seems to be missed."""
        values = {name: FloatIntervals.of(value) for name, value in point.items()}
        values |= {name: bars.take(rows) for name, bars in self._variables.items()}
        lo, hi, error, *_ = enclose_in_floats(self.model.formula, values)
        continuous = np.isfinite(error)
        if self.uncertain:
            for name, share in shares.items():
                bars = values[name]
                place = bars.lo + share * (bars.hi - bars.lo)
                values[name] = FloatIntervals(place, place, bars.error + rounding(bars.size))
            lo, hi, error, *_ = enclose_in_floats(self.model.formula, values)
        y = self._y.take(rows)
        lo, hi, error = (np.broadcast_to(each, (2, len(rows))) for each in (lo, hi, error + y.error))
        outside, doubt = np.stack([hi[0] - y.hi, y.lo - lo[1]]), error + (hi - lo)
        return continuous & (outside < -doubt).all(axis=0), np.fmax(*(outside - doubt))

    def _met_exactly(self, point: Mapping[str, Interval], index: int, shares: Mapping[str, Floats]) -> bool:
        bars, y = self.exact_row(index)
        if not shares and all(bar.lo == bar.hi for bar in bars.values()):
            return passes_through(self.model.formula, y, values := {**point, **bars}, values)

        def place(shares: Mapping[str, float]) -> dict[str, Interval]:
            values = {name: bar.lo + Fraction(shares.get(name, 0.5)) * bar.width for name, bar in bars.items()}
            return {**point, **{name: Interval.point(value) for name, value in values.items()}}

        low, high = (place({name: each[side] for name, each in shares.items()}) for side in (0, 1))
        if passes_through(self.model.formula, y, low, high):
            return True
        # A pole may lie between those two. Then the crossing is between one of them and an end of the bar.
        ends = [place(dict.fromkeys(shares, share)) for share in (0, 1)] if shares else []
        return any(passes_through(self.model.formula, y, *pair) for end in ends for pair in ((low, end), (end, high)))

    def exact_row(self, index: int) -> tuple[dict[str, Interval], Interval]:
        if index not in self._exact:
            bars = {name: self.data.interval(column, index) for name, column in self.model.variables.items()}
            self._exact[index] = bars, self.data.interval(self.data.y, index)
        return self._exact[index]
