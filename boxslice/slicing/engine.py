"""Box slicing: shrink a box by discarding slices that a rule proves to hold no solution."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, Protocol

from ..arithmetic.enclosures import ends, integer_arithmetic
from ..arithmetic.intervals import ONE, ZERO, End, Interval, approximately, binary_exponent, hull_of, is_finite
from ..errors import InternalError
from .deadline import NEVER, Deadline, OutOfTime

DEFAULT_EPSILON = Fraction(1, 10**5)


class Side(NamedTuple):
    axis: int
    upper: bool


def sides(dimensions: int) -> list[Side]:
    return [Side(axis, upper) for axis in range(dimensions) for upper in (False, True)]


@dataclass(frozen=True)
class Box:
    """A range for each parameter. A slice is open on its inner side, so it may end at a solution."""

    ranges: tuple[Interval, ...]
    open_side: Side | None = None

    @cached_property
    def floats(self) -> list[tuple[float, float]]:
        """The ranges as floats, which a rule may guess with and never decide with."""
        return [(approximately(lo), approximately(hi)) for lo, hi in self.ranges]

    @property
    def bounded(self) -> bool:
        return all(interval.bounded for interval in self.ranges)

    def with_range(self, axis: int, interval: Interval, open_side: Side | None = None) -> Box:
        return Box((*self.ranges[:axis], interval, *self.ranges[axis + 1 :]), open_side)

    def intersect(self, other: Box) -> Box | None:
        shared = [mine.intersect(theirs) for mine, theirs in zip(self.ranges, other.ranges, strict=True)]
        return Box(tuple(filter(None, shared))) if all(shared) else None


def ranges_of(box: Box | None) -> tuple[Interval, ...] | None:
    return box.ranges if box else None


def hull_of_boxes(boxes: Iterable[Box | None]) -> Box | None:
    ranges = [box.ranges for box in boxes if box]
    return Box(tuple(map(hull_of, zip(*ranges, strict=True)))) if ranges else None


class Rule(Protocol):
    def rejects(self, box: Box) -> bool:
        """True only if the box certainly holds no solution."""


class AllBut(NamedTuple):
    """The counting rule: a solution obeys all of these rules but at most `max_outliers`. Give one rule a row."""

    rules: Sequence[Rule]
    max_outliers: int = 0

    def rejects(self, box: Box) -> bool:
        failures = 0
        for rule in self.rules:
            if rule.rejects(box):
                failures += 1
                if failures > self.max_outliers:
                    return True
        return False


Hints = Mapping[Side, End]


@dataclass
class Slicer:
    """Shrinks boxes. Each method returns a box that holds every solution in the given one, or None if there is none.

    When time runs out they return the box as it stands, and `finished` turns False.
    """

    epsilon: Fraction = DEFAULT_EPSILON  # the thinnest slice, as a share of the width. At 1, only hints are tried.
    resolution: Fraction = Fraction(1, 2**2000)  # ends the shrinking around a single point
    deadline: Deadline = NEVER
    on_round: Callable[[Box | None, int], None] | None = None
    probes: int = 0
    finished: bool = True

    def slice_box(self, box: Box, rule: Rule, hints: Hints | None = None) -> Box | None:
        """Slice each side in turn, until a whole round cuts nothing. Hints say where to cut first."""
        try:
            while not self._rejects(rule, box):
                before = box
                for side in sides(len(box.ranges)):
                    box = self._slice_side(box, side, rule, (hints or {}).get(side)) or box
                self._report(box)
                if box is before:
                    return box
        except OutOfTime:
            self.finished = False
            return box
        self._report(None)
        return None

    def slice_two_sided(self, box: Box, rules: Sequence[Rule]) -> Box | None:
        """The paper's pass: slice with each rule apart, intersect the boxes, and repeat."""
        passes = Slicer(self.epsilon, self.resolution, self.deadline)
        while True:
            shared: Box | None = box
            for rule in rules:
                sliced = passes.slice_box(box, rule) if shared else None
                shared = shared.intersect(sliced) if shared and sliced else None
            self.probes, passes.probes, self.finished = self.probes + passes.probes, 0, passes.finished
            self._report(shared)
            if shared is None or shared == box or not self.finished:
                return shared
            box = shared

    def _slice_side(self, box: Box, side: Side, rule: Rule, hint: End | None) -> Box | None:
        """Discard the thickest slice that the rule rejects; None if it rejects none."""
        lo, hi = box.ranges[side.axis]
        inner_side = Side(side.axis, not side.upper)
        for cut in self._cuts(Interval(lo, hi), side.upper, hint):
            below, above = Interval(lo, cut), Interval(cut, hi)
            outer, rest = (above, below) if side.upper else (below, above)
            if self._rejects(rule, box.with_range(side.axis, outer, inner_side)):
                return box.with_range(side.axis, rest)
        return None

    def _cuts(self, span: Interval, upper: bool, hint: End | None) -> Iterator[Fraction]:
        """Where to try cutting, from the thickest slice to the thinnest."""
        end, inward = (span.hi, -1) if upper else (span.lo, 1)
        if hint is not None and is_finite(cut := min(max(hint, span.lo), span.hi)) and cut != end:
            yield cut
        if self.epsilon >= 1:
            return
        if not is_finite(end):
            for power in range(13):
                yield span.middle - inward * max(abs(span.middle), ONE) * 2 ** (2**power - 1)
            return
        width = span.width
        reach = width if is_finite(width) else 4 * max(abs(end), ONE)
        if reach == ZERO:
            return
        thinnest = max(reach * self.epsilon, self.resolution)
        # Cuts lie on a binary grid, or their denominators would grow with every round.
        step = Fraction(2) ** (binary_exponent(thinnest) - 10)
        start, thickness, fewest = round(end / step), int(reach / step) // 2, int(thinnest / step)
        while thickness >= fewest:
            yield (start + inward * thickness) * step
            thickness //= 2

    def _rejects(self, rule: Rule, box: Box) -> bool:
        self.deadline.check()
        self.probes += 1
        return rule.rejects(box)

    def _report(self, box: Box | None) -> None:
        if self.on_round:
            self.on_round(box, self.probes)


# The sharp rule: a non-negative combination of inequalities, checked in mpmath.iv.
# Whoever proposes the multipliers may be wrong. Then the rule rejects less, and never too much.


class Inequality(NamedTuple):
    """coefficients · parameters ≤ bound, true of every solution."""

    coefficients: tuple[Fraction, ...]
    bound: Fraction
    row: int | None = None  # the number of the row that gives it; None for a limit on a parameter
    upper: bool = True  # a ceiling or an upper limit, and not a floor or a lower one

    @classmethod
    def limit(cls, side: Side, end: Fraction, dimensions: int) -> Inequality:
        sign = 1 if side.upper else -1
        return cls(
            tuple(Fraction(sign * (axis == side.axis)) for axis in range(dimensions)), sign * end, None, side.upper
        )


Terms = Sequence[tuple[Fraction, Inequality]]


class Combination:
    """A rule from a sum of inequalities. It works in integers, so a slice can be cut at a solution's own value."""

    def __init__(self, terms: Terms) -> None:
        if any(multiplier < 0 for multiplier, _ in terms):
            raise InternalError("a multiplier is negative.")
        number = integer_arithmetic().number
        rows = [(*inequality.coefficients, inequality.bound) for _, inequality in terms]
        row_scale = math.lcm(*(value.denominator for row in rows for value in row))
        multiplier_scale = math.lcm(*(multiplier.denominator for multiplier, _ in terms))
        multipliers = [number(_times(multiplier, multiplier_scale)) for multiplier, _ in terms]
        *coefficients, self._bound = (
            sum(
                multiplier * number(_times(value, row_scale))
                for multiplier, value in zip(multipliers, values, strict=True)
            )
            for values in zip(*rows, strict=True)
        )
        self._terms = {axis: value for axis, value in enumerate(coefficients) if any(ends(value))}
        self._float_terms = {axis: approximately(ends(value).lo) for axis, value in self._terms.items()}
        self._float_bound = approximately(ends(self._bound).lo)

    def rejects(self, box: Box) -> bool:
        if self._plainly_obeyed(box):
            return False
        exact = integer_arithmetic()
        finite = [end for axis in self._terms for end in box.ranges[axis] if is_finite(end)]
        scale = math.lcm(*(end.denominator for end in finite))

        def scaled(end: End) -> End:
            return end * scale if is_finite(end) else end

        excess = -self._bound * exact.number(scale)
        for axis, coefficient in self._terms.items():
            excess += coefficient * exact.interval(Interval(*map(scaled, box.ranges[axis])))
        least = ends(excess).lo
        return least > 0 or (least == 0 and self._least_at_open_side(box))

    def _plainly_obeyed(self, box: Box) -> bool:
        """A guess in floats that spares most interval arithmetic. A wrong yes only keeps a slice."""
        least = [value * box.floats[axis][value < 0] for axis, value in self._float_terms.items()]
        size = sum(map(abs, least)) + abs(self._float_bound)
        return size > 1e-200 and sum(least) - self._float_bound < -1e-9 * size

    def _least_at_open_side(self, box: Box) -> bool:
        if box.open_side is None or box.open_side.axis not in self._terms:
            return False
        lo, hi = ends(self._terms[box.open_side.axis])
        return hi < 0 if box.open_side.upper else lo > 0


def _times(value: Fraction, multiple_of_denominator: int) -> int:
    return value.numerator * (multiple_of_denominator // value.denominator)


def implied_limit(terms: Terms, side: Side, box: Box) -> End | None:
    """Where the combination cuts this side of the box: a hint for the slicer."""
    coefficients = [
        sum(multiplier * inequality.coefficients[axis] for multiplier, inequality in terms)
        for axis in range(len(box.ranges))
    ]
    room = sum(multiplier * inequality.bound for multiplier, inequality in terms)
    own = coefficients[side.axis]
    if not (own > 0 if side.upper else own < 0):
        return None
    for axis, coefficient in enumerate(coefficients):
        if coefficient and axis != side.axis:
            end = box.ranges[axis][coefficient < 0]
            if not is_finite(end):
                return None
            room -= coefficient * end
    return Fraction(room) / own
