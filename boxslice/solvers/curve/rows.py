"""A model beside its rows: which rows a box certainly misses, and which a point certainly meets."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import product
from typing import NamedTuple

import numpy as np

from ...arithmetic.floats import FloatIntervals, Floats, Indices, evenly_spaced, rounding
from ...arithmetic.intervals import Interval
from ...formulas.curve import Curve
from ...formulas.floats import enclose_in_floats
from ...measurements.model import Model
from ...measurements.rows import Measurements
from ...slicing.box import Box

_FIRST_ACTIVE = 64
_ADDED_ACTIVE = 4


class RowRule(NamedTuple):
    """Rejects a box in which no curve touches this row's rectangle."""

    curve: Curve
    variables: Mapping[str, Interval]
    y: Interval

    def rejects(self, box: Box) -> bool:
        reach = self.curve.on(box.ranges, self.variables)
        return reach is None or reach.intersect(self.y) is None

    def is_met_by(self, point: Sequence[Fraction]) -> bool:
        """A continuous curve that is below the top somewhere, and above the bottom somewhere, touches."""
        uncertain = [name for name, bar in self.variables.items() if bar.lo != bar.hi]
        below = above = False
        for shares in _places(uncertain):
            place = {
                name: Interval.point(bar.lo + shares.get(name, 0) * bar.width) for name, bar in self.variables.items()
            }
            if value := self.curve.at(point, place):
                if self.y.lo <= value.lo and value.hi <= self.y.hi:
                    return True
                below, above = below or value.hi <= self.y.hi, above or value.lo >= self.y.lo
        return below and above and self.curve.at(point, self.variables) is not None


class ModelRows:
    """Only the `active` rows cut boxes. A row joins them when it refuses a point that they allow."""

    def __init__(self, data: Measurements, model: Model, axes: Sequence[str], max_outliers: int) -> None:
        self.data, self.max_outliers, self._model = data, max_outliers, model
        self.curve = Curve(model.formula, axes)
        self.variables = {
            name: column.floats(data.positions, data.factor).from_zero() for name, column in model.variables.items()
        }
        self.y = data.y.floats(data.positions, data.factor).from_zero()
        self.uncertain = [name for name, bars in self.variables.items() if (bars.hi > bars.lo).any()]
        # A hair above zero, x^n and its derivatives take their limits.
        self._guessed = {
            name: [np.where((bars.lo == 0) & (bars.hi == 0), 1e-100, ends) for ends in bars[:2]]
            for name, bars in self.variables.items()
        }
        self.active: Indices = evenly_spaced(len(data), len(data) if max_outliers else _FIRST_ACTIVE)
        self._rules: dict[int, RowRule] = {}

    def rule(self, index: int) -> RowRule:
        if index not in self._rules:
            variables = {name: self.data.interval(column, index) for name, column in self._model.variables.items()}
            self._rules[index] = RowRule(self.curve, variables, self.data.interval(self.data.y, index))
        return self._rules[index]

    def values(self, rows: Indices, los: Floats, his: Floats) -> dict[str, FloatIntervals]:
        """For guessing. `los` and `his` hold one entry, or one array, for each axis."""
        axes = {name: FloatIntervals(lo, hi, 0.0) for name, lo, hi in zip(self.curve.axes, los, his, strict=True)}
        return axes | {name: FloatIntervals(lo[rows], hi[rows], 0.0) for name, (lo, hi) in self._guessed.items()}

    def allow(self, point: Sequence[Fraction]) -> bool:
        """True only if the point is certainly a solution."""
        values = {
            name: FloatIntervals.of(Interval.point(value)) for name, value in zip(self.curve.axes, point, strict=True)
        }
        continuous = np.isfinite(enclose_in_floats(self.curve.formula, values | self.variables).error)
        highest_low, lowest_high, doubt = -np.inf, np.inf, 0.0
        with np.errstate(all="ignore"):
            for shares in _places(self.uncertain):
                for name, bars in self.variables.items():
                    place = bars.lo + float(shares.get(name, 0)) * (bars.hi - bars.lo)
                    values[name] = FloatIntervals(place, place, bars.error + rounding(bars.size))
                lo, hi, error, *_ = enclose_in_floats(self.curve.formula, values)
                highest_low, lowest_high = np.maximum(highest_low, lo), np.minimum(lowest_high, hi)
                doubt = np.maximum(doubt, error + (hi - lo))
            outside = np.maximum(lowest_high - self.y.hi, self.y.lo - highest_low)
            doubt = doubt + self.y.error
            missed = np.flatnonzero(outside > doubt)
            unsure = np.flatnonzero(~(outside > doubt) & ~(continuous & (outside < -doubt)))
        room = self.max_outliers - len(missed)
        if room < 0 and not np.isin(missed, self.active).any():
            parts = np.array_split(missed, min(len(missed), _ADDED_ACTIVE))
            self.active = np.union1d(self.active, [part[outside[part].argmax()] for part in parts])
        for index in unsure.tolist():
            if room >= 0 and not self.rule(index).is_met_by(point):
                room -= 1
                self.active = np.union1d(self.active, [index])
        return room >= 0


def _places(names: Sequence[str]) -> Iterator[dict[str, Fraction]]:
    """Where in their bars to try these variables, as shares of the width."""
    steps = 8 if len(names) == 1 else 1
    for shares in product([Fraction(step, steps) for step in range(steps + 1)], repeat=len(names)):
        yield dict(zip(names, shares, strict=True))
    if len(names) > 1:
        yield dict.fromkeys(names, Fraction(1, 2))
