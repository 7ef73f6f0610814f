"""A recipe in floats, for a whole block. Rows that it cannot vouch for are left to the recipe itself."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ...arithmetic.floats import FloatIntervals, Floats, Indices, Mask, rounding
from ...arithmetic.intervals import ZERO
from ...errors import InputError
from ...formulas.floats import enclose_in_floats
from ...measurements.columns import Bar
from ...measurements.float_bars import FloatBars, finer_grid, float_bar
from ...measurements.times import ISO_FORMS
from ..layout.bulk_cells import CellBlock
from .bar_specs import BarSpec, ByFormula, Datasheet, Radius
from .bulk_numbers import Numbers, parse_numbers, parse_times, without_percent
from .values import Notation

_FAR_FROM_ZERO = 10**6


class BlockBars(NamedTuple):
    centre: Floats
    below: Any  # an array, or one float for all rows
    above: Any
    valid: Mask
    denominator: int | None
    radius_error: Floats | None = None


class _Side(NamedTuple):
    size: Any
    valid: Any
    denominator: int | None
    error: Floats | None = None


class BulkColumn:
    """Collects one quantity's floats, block by block."""

    def __init__(self, recipe: BarSpec, notation: Notation, sample: list[str], capacity: int) -> None:
        self._recipe, self._mark = recipe, notation.decimal
        self._shift = math.floor(recipe.origin.seconds) if recipe.origin else _shift_for(sample, notation)
        self._origin = self._shift - (recipe.origin.seconds if recipe.origin else ZERO)
        self._centre, self._below = np.zeros(capacity), np.zeros(capacity)
        self._above = self._below
        self._radius_error: Floats | None = None
        self._denominator: int | None = 1

    def parse(self, block: CellBlock) -> BlockBars:
        recipe = self._recipe
        if recipe.ends:
            return self._between(block, *recipe.ends)
        centre = self._numbers(block, recipe.places[0])
        grid = _grid(centre)
        if recipe.radii is None:
            return BlockBars(centre.values, 0.0, 0.0, centre.valid & (not recipe.own_bars), grid)
        below = above = self._side(block, recipe.radii[0], centre, grid)
        if recipe.radii[1] is not recipe.radii[0]:
            above = self._side(block, recipe.radii[1], centre, grid)
        denominator = below.denominator and above.denominator and math.lcm(grid, below.denominator, above.denominator)
        valid = centre.valid & below.valid & above.valid & (np.maximum(below.size, above.size) < 1e99)
        return BlockBars(centre.values, below.size, above.size, valid, denominator, below.error)

    def store(self, bars: BlockBars, rows: Indices | slice, positions: Indices | slice) -> None:
        self._centre[positions] = bars.centre[rows]
        if bars.above is not bars.below:
            self._lopsided()[positions] = bars.above[rows]
        elif self._above is not self._below:
            self._above[positions] = bars.above[rows] if np.ndim(bars.above) else bars.above
        if np.ndim(bars.below) or bars.below:
            self._below[positions] = bars.below[rows] if np.ndim(bars.below) else bars.below
        if bars.radius_error is not None:
            if self._radius_error is None:
                self._radius_error = np.zeros(len(self._centre))
            self._radius_error[positions] = bars.radius_error[rows]
        self._denominator = bars.denominator and finer_grid(self._denominator, Fraction(1, bars.denominator))

    def store_exact(self, bar: Bar, position: int) -> None:
        centre, below, above = float_bar(bar, self._origin)
        (self._above if above == below else self._lopsided())[position] = above
        self._centre[position], self._below[position] = centre, below
        self._denominator = finer_grid(self._denominator, *(end - self._origin for end in bar))

    def floats(self, count: int) -> FloatBars:
        below = self._below[:count]
        above = below if self._above is self._below else self._above[:count]
        return FloatBars(
            self._centre[:count],
            below,
            above,
            self._origin,
            self._denominator,
            self._radius_error,
            bool(self._recipe.ends),
        )

    def _lopsided(self) -> Floats:
        if self._above is self._below:
            self._above = self._below.copy()
        return self._above

    def _numbers(self, block: CellBlock, place: int) -> Numbers:
        if origin := self._recipe.origin:
            times = parse_times(block.column(place), ISO_FORMS, self._shift, origin.zoned, True)
            return times._replace(valid=times.valid & (not self._recipe.with_clock))
        return parse_numbers(block.column(place), self._mark, self._shift)

    def _between(self, block: CellBlock, lo_place: int, hi_place: int) -> BlockBars:
        lo, hi = self._numbers(block, lo_place), self._numbers(block, hi_place)
        grid = 2 * max(_grid(lo), _grid(hi))
        if self._recipe.value is None:
            radius = (hi.values - lo.values) / 2
            return BlockBars((lo.values + hi.values) / 2, radius, radius, _ordered(lo, hi), grid)
        centre = self._numbers(block, self._recipe.value)
        valid = _ordered(lo, centre) & _ordered(centre, hi)
        return BlockBars(
            centre.values, centre.values - lo.values, hi.values - centre.values, valid, max(grid, 2 * _grid(centre))
        )

    def _side(self, block: CellBlock, radius: Radius, centre: Numbers, grid: int) -> _Side:
        def magnitude() -> Floats:
            # Shifted back, a value near zero would have lost its digits.
            return np.abs(
                (parse_numbers(block.column(self._recipe.places[0]), self._mark) if self._shift else centre).values
            )

        if isinstance(radius, ByFormula):
            inputs = {name: parse_numbers(block.column(place), self._mark) for name, place in radius.places}
            values = {
                name: FloatIntervals(each.values, each.values, rounding(np.abs(each.values)))
                for name, each in inputs.items()
            }
            _, size, error, *_ = enclose_in_floats(radius.formula, values)
            valid = np.logical_and.reduce([each.valid for each in inputs.values()]) & (size > error) & (size < 1e99)
            return _Side(size, valid, None, error)
        if isinstance(radius, Datasheet):
            total: Any = float(radius.size)
            if radius.share:
                total = total + float(radius.share) * magnitude()
            if radius.digits:
                total = total + float(radius.digits) * 10.0**-centre.decimals
            whole_seconds = not (self._recipe.origin and radius.digits) or centre.decimals >= 0
            return _Side(total, whole_seconds, grid * math.lcm(*(part.denominator for part in radius)))
        spans, percent = without_percent(block.column(radius.place))
        sizes = parse_numbers(spans, self._mark)
        valid = sizes.valid if radius.signed else sizes.valid & (sizes.values >= 0)
        size, denominator = np.abs(sizes.values), _grid(sizes) * radius.multiple.denominator
        if radius.percent or percent.any():
            relative = percent | radius.percent
            size, denominator = np.where(relative, size * magnitude() / 100, size), denominator * grid * 100
            valid = valid & ~relative if self._recipe.origin else valid
        return _Side(size * float(radius.multiple) if radius.multiple != 1 else size, valid, denominator)


def _shift_for(sample: list[str], notation: Notation) -> int:
    """A whole number to take off values that lie close together, far from zero."""
    values = []
    for cell in sample[:20]:
        try:
            values.append(notation.number(cell))
        except InputError:
            continue
        if "e" in cell.lower():
            return 0
    if values and _FAR_FROM_ZERO < abs(values[0]) < 3 * 10**18 and max(values) - min(values) < abs(values[0]) / 1000:
        return math.floor(values[0])
    return 0


def _grid(numbers: Numbers) -> int:
    return int(10 ** int(numbers.decimals.max(initial=0, where=numbers.valid)))


def _ordered(lo: Numbers, hi: Numbers) -> Mask:
    apart: Mask = hi.values - lo.values > rounding(np.abs(lo.values) + np.abs(hi.values))
    return lo.valid & hi.valid & (apart | (lo.short & hi.short & (lo.values <= hi.values)))
