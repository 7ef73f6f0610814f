"""The range of a formula that names a column twice, where plain interval arithmetic is too wide.

A name in which the formula is monotonic moves to the end of its bar. Elsewhere the bars are subdivided, and
the mean value theorem bounds each part. Names that occur once need neither.
"""

from __future__ import annotations

import heapq
from collections import Counter
from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache
from itertools import count
from typing import NamedTuple

from ..arithmetic.intervals import INF, ZERO, End, Interval, is_finite, magnitude
from ..errors import DomainError
from ..formulas.exact import absolute, enclose
from ..formulas.formula import Node, apply, constant
from ..formulas.symbolic import derivative

# A bound counts as sharp within this share of its size. The functions' own enclosures are 2^-113 wide.
_TOLERANCE = Fraction(1, 2**100)
_MOST_SPLITS = 300
# More parts than this that may hold the highest value mean a ridge or a plateau, on which it never closes.
_MOST_PARTS = 32

Box = Mapping[str, Interval]


class Objective(NamedTuple):
    """A formula whose highest value is sought, and its derivative by each name that it repeats."""

    formula: Node
    slopes: Mapping[str, Node]


class Range(NamedTuple):
    interval: Interval
    sharp: bool


class _Part(NamedTuple):
    box: Box
    upper: End
    reached: End  # the formula takes this value in the box
    steepest: str | None  # the name to split; None if nothing is left to gain


@lru_cache(maxsize=256)
def objectives(formula: Node) -> tuple[Objective, ...]:
    """For its lower end, negated, and for its upper end. Nothing if it repeats no name."""
    repeated = [name for name, times in Counter(formula.occurrences).items() if times > 1]
    signed = (apply("subtract", constant(0), formula), formula) if repeated else ()
    return tuple(Objective(each, {name: derivative(each, name) for name in repeated}) for each in signed)


def varies(formula: Node, box: Box) -> bool:
    """Whether a name that it repeats has a bar."""
    return any(box[name].lo != box[name].hi for each in objectives(formula)[:1] for name in each.slopes)


def sharp_range(formula: Node, box: Box) -> Range:
    """On bounded intervals. Raises DomainError unless the formula is defined on all of them."""
    if not varies(formula, box):
        return Range(enclose(formula, box), True)
    return _subdivided(formula, tuple(box.items()))


@lru_cache(maxsize=4096)
def _subdivided(formula: Node, box: tuple[tuple[str, Interval], ...]) -> Range:
    (lowest, lo_sharp), (highest, hi_sharp) = (_highest(each, dict(box)) for each in objectives(formula))
    if not (is_finite(lowest) and is_finite(highest)):
        return Range(enclose(formula, dict(box)), False)  # it raises, and says why
    return Range(Interval(-lowest, highest), lo_sharp and hi_sharp)


def _highest(objective: Objective, box: Box) -> tuple[End, bool]:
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


def _bounded(objective: Objective, box: Box, known: End) -> _Part:
    """`known` is a bound from a larger box."""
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


def _centre(objective: Objective, box: Box) -> Box:
    return {**box, **{name: Interval.point(box[name].middle) for name in objective.slopes}}
