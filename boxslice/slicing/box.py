"""Boxes, and the rules that reject them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

from ..arithmetic.intervals import Interval, approximately, hull_of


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
        """For rules to guess with, never to decide with."""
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
