"""Columns that are computed from others. Bars are scaled first, and then carried through the formula.

Where a formula names a column twice, plain interval arithmetic is too wide, so its range is searched for.
A name in which the formula is monotonic moves to the end of its bar. Elsewhere the bars are subdivided, and
the mean value theorem bounds each part. Names that occur once need neither.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import lru_cache
from itertools import count
from typing import TYPE_CHECKING, NamedTuple

from ..arithmetic.intervals import INF, ZERO, End, Interval, approximately, is_finite, magnitude
from ..arithmetic.values import LARGEST_SIZE
from ..errors import DomainError
from ..formulas.exact import absolute, enclose, enclose_where_defined, multiply, subtract
from ..formulas.formula import Node
from ..formulas.symbolic import Objective, objectives
from .columns import Column, Label, Positions
from .rows import Measurements

if TYPE_CHECKING:
    from ..arithmetic.floats import FloatIntervals, Mask


# A bound counts as sharp within this share of its size. The functions' own enclosures are 2^-113 wide.
_TOLERANCE = Fraction(1, 2**100)
_MOST_SPLITS = 300
# More parts than this that may hold the highest value mean a ridge or a plateau, on which it never closes.
_MOST_PARTS = 32

_Bars = Mapping[str, Interval]


class Range(NamedTuple):
    interval: Interval
    sharp: bool


class _Part(NamedTuple):
    box: _Bars
    upper: End
    reached: End  # the formula takes this value in the box
    steepest: str | None  # the name to split; None if nothing is left to gain


def varies(formula: Node, box: _Bars) -> bool:
    """Whether a name that the formula repeats has a bar."""
    return any(box[name].lo != box[name].hi for each in objectives(formula)[:1] for name in each.slopes)


def sharp_range(formula: Node, box: _Bars) -> Range:
    """The formula's range on bounded intervals. Raises DomainError unless it is defined on all of them."""
    if not varies(formula, box):
        return Range(enclose(formula, box), True)
    return _subdivided(formula, tuple(box.items()))


@lru_cache(maxsize=4096)
def _subdivided(formula: Node, box: tuple[tuple[str, Interval], ...]) -> Range:
    (lowest, lo_sharp), (highest, hi_sharp) = (_highest(each, dict(box)) for each in objectives(formula))
    if not (is_finite(lowest) and is_finite(highest)):
        return Range(enclose(formula, dict(box)), False)  # it raises, and says why
    return Range(Interval(-lowest, highest), lo_sharp and hi_sharp)


def _highest(objective: Objective, box: _Bars) -> tuple[End, bool]:
    """An upper bound, and whether it is sharp. The part with the highest bound is split first."""
    part, order = _bounded(objective, box, INF), count()
    waiting: list[tuple[End, int, _Part]] = []
    reached, size = part.reached, ZERO
    for _ in range(_MOST_SPLITS):
        if is_finite(part.upper) and is_finite(reached):
            size = size or Fraction(max(magnitude(part.upper), magnitude(reached)))
            if part.upper - reached <= _TOLERANCE * size:
                return part.upper, True
        if part.steepest is None:
            return part.upper, True
        bar = part.box[part.steepest]
        for half in (Interval(bar.lo, bar.middle), Interval(bar.middle, bar.hi)):
            found = _bounded(objective, {**part.box, part.steepest: half}, part.upper)
            reached = max(reached, found.reached)
            heapq.heappush(waiting, (-found.upper, next(order), found))
        part = heapq.heappop(waiting)[-1]
        if len(waiting) > _MOST_PARTS:
            waiting = sorted(entry for entry in waiting if entry[-1].upper > reached)
        if len(waiting) > _MOST_PARTS:
            break
    return part.upper, False


def _bounded(objective: Objective, box: _Bars, known: End) -> _Part:
    """Bound the objective on one box. `known` is a bound from a larger box."""
    formula, box = objective.formula, dict(box)
    try:
        upper = min(known, enclose(formula, box).hi)
    except DomainError:  # perhaps only by the same overestimate
        widest = max(objective.slopes, key=lambda name: box[name].width / (absolute(box[name]).hi or 1))
        return _Part(box, known, enclose(formula, _centre(objective, box)).hi, widest)
    changes: dict[str, End] = {}  # the most by which each name can move the value from the centre
    for name, slope_formula in objective.slopes.items():
        if not box[name].width:
            continue
        try:
            slope = enclose(slope_formula, box)
        except DomainError:
            slope = Interval(-INF, INF)
        if slope.lo >= 0 or slope.hi <= 0:
            box[name] = Interval.point(box[name][slope.lo >= 0])
        else:
            changes[name] = absolute(slope).hi * box[name].width / 2 if slope.bounded else INF
    reached = enclose(formula, _centre(objective, box)).hi
    if is_finite(reached) and all(map(is_finite, changes.values())):
        upper = min(upper, reached + sum(changes.values()))
    return _Part(box, upper, reached, max(changes, key=lambda name: (changes[name], box[name].width), default=None))


def _centre(objective: Objective, box: _Bars) -> _Bars:
    return {**box, **{name: Interval.point(box[name].middle) for name in objective.slopes}}


class FormulaColumn(NamedTuple):
    label: Label
    formula: Node
    inputs: Mapping[str, Column]
    widened: bool = True

    def interval(self, position: int, factor: Fraction) -> Interval:
        values = self._values(position, factor)
        if all(value.bounded for value in values.values()):
            result = sharp_range(self.formula, values).interval
            if not result.bounded:
                raise DomainError("its value is too large")
        # A detection limit such as <0.3 says that the true value exists, so ln may take it.
        elif (defined := enclose_where_defined(self.formula, values)) and any(map(is_finite, defined)):
            result = defined
        else:
            raise DomainError("it leaves nothing of the detection limit")
        if any(is_finite(end) and abs(end) > LARGEST_SIZE for end in result):
            raise DomainError("its value is beyond 1e100")
        return result

    def floats(self, positions: Positions, factor: Fraction) -> FloatIntervals:
        from ..arithmetic.floats import FloatIntervals, rounding

        (lo, hi, error, *_), unvouched, _ = self._in_floats(positions, factor)
        unsure = unvouched.nonzero()[0].tolist()
        if unsure:
            lo, hi = lo.copy(), hi.copy()
        for index in unsure:
            lo[index], hi[index] = exact = self.interval(int(positions[index]), factor)
            error[index] = rounding(max(abs(float(end)) for end in exact if is_finite(end)))
        return FloatIntervals(lo, hi, error)

    def is_sharp(self, positions: Positions, factor: Fraction, few: bool) -> bool:
        if not objectives(self.formula):
            return True
        suspects: Iterable[int] = range(len(positions))
        if not few:
            _, unvouched, still_open = self._in_floats(positions, factor)
            suspects = (unvouched | still_open).nonzero()[0].tolist()
        for index in suspects:
            values = self._values(int(positions[index]), factor)
            bounded = all(value.bounded for value in values.values())
            if varies(self.formula, values) and not (bounded and sharp_range(self.formula, values).sharp):
                return False
        return True

    def _values(self, position: int, factor: Fraction) -> dict[str, Interval]:
        return {name: column.interval(position, factor) for name, column in self.inputs.items()}

    def _in_floats(self, positions: Positions, factor: Fraction) -> tuple[FloatIntervals, Mask, Mask | bool]:
        """The floats, the rows that they cannot vouch for, and those that they cannot show to be sharp."""
        import numpy as np

        from ..arithmetic.floats import FloatIntervals, rounding
        from .sharp_floats import sharp_floats

        values = {name: column.floats(positions, factor).from_zero() for name, column in self.inputs.items()}
        found, still_open = sharp_floats(self.formula, values)
        lo, hi, error = (np.broadcast_to(part, len(positions)) for part in found[:3])
        with np.errstate(all="ignore"):
            size = np.maximum(-lo, hi)
            error = error + rounding(size)
            return FloatIntervals(lo, hi, error), ~(error + size < 1e99), still_open


def check_domain(data: Measurements, column: Column, finite: bool) -> None:
    """Name the first row where a formula column has no value, or an infinite one that it may not have."""
    for start, chunk in data.chunks():
        suspects: Iterable[int] = range(len(chunk))
        if data.has_floats:
            try:
                floats = column.floats(chunk.positions, chunk.factor)
                suspects = (floats.hi - floats.lo == float("inf")).nonzero()[0].tolist() if finite else ()
            except DomainError:
                pass  # the rows are tried one by one, to find which it is
        for index in suspects:
            try:
                if not chunk.interval(column, index).bounded and finite:
                    raise DomainError("only y can be a detection limit")
            except DomainError as error:
                raise DomainError(
                    f"{data.place(start + index)}: {column.label.name} has no value on the whole error bar: "
                    f"{error}. Leave the row out with --exclude {chunk.number(index)}."
                ) from None


class TangentColumn(NamedTuple):
    """If y'' stays within `curvature`, the tangent at `at` passes through every one of these rows."""

    x: Column
    y: Column
    curvature: Interval
    at: Fraction
    widened: bool = True

    @property
    def label(self) -> Label:
        return self.y.label

    def interval(self, position: int, factor: Fraction) -> Interval:
        nearest, farthest = absolute(subtract(self.x.interval(position, factor), Interval.point(self.at)))
        remainder = multiply(self.curvature, Interval(nearest**2 / 2, farthest**2 / 2))
        return subtract(self.y.interval(position, factor), remainder)

    def floats(self, positions: Positions, factor: Fraction) -> FloatIntervals:
        import numpy as np

        from ..arithmetic.floats import FloatIntervals, rounding

        x, y = self.x.floats(positions, factor), self.y.floats(positions, factor)
        shift = approximately(x.origin - self.at)
        left, right = x.lo + shift, x.hi + shift
        nearest, farthest = np.maximum(np.maximum(left, -right), 0), np.maximum(-left, right)
        slack = x.error + rounding(abs(shift))
        ends, error = [], y.error
        for end, bend, direction in ((y.lo, self.curvature.hi, 1), (y.hi, self.curvature.lo, -1)):
            half = approximately(bend) / 2
            if is_finite(bend):
                ends.append(end - half * (farthest if direction * half > 0 else nearest) ** 2)
                error = error + abs(half) * (slack * (2 * farthest + slack) + rounding(farthest**2))
            else:
                ends.append(np.full(len(end), -half))
                for index in np.flatnonzero(farthest <= slack).tolist():  # perhaps exactly at the point
                    ends[-1][index] = self.interval(int(positions[index]), factor)[direction < 0] - y.origin
        return FloatIntervals(ends[0], ends[1], error, y.origin)
