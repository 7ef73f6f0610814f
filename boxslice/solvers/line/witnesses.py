"""Checks lines against every row. It shares nothing with the screen, whose mistakes it is there to catch."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

from ...arithmetic.piece import Point
from ...measurements.rows import Measurements
from .integers import IntegerRows, exact_excess, integer_rows
from .kinds import Kind


class RowCheck:
    def __init__(self, data: Measurements, kind: Kind) -> None:
        self._data, self._kind = data, kind
        self._counts: dict[Point, int] = {}

    def most_missed(self, lines: Iterable[Point]) -> int:
        """The most rows that any of these lines misses."""
        lines = set(lines)
        if new := [line for line in lines if line not in self._counts]:
            self._counts.update(zip(new, self._count(new), strict=True))
        return max((self._counts[line] for line in lines), default=0)

    def _count(self, lines: list[Point]) -> list[int]:
        if not self._data.few:
            from .misses import verdicts

            return [len(verdict.missed) for verdict in verdicts(self._data, lines, self._kind)]
        excesses = (exact_excess(self._all_rows, self._kind, line) for line in lines)
        return [len({place for place, _, excess in own if excess > 0}) for own in excesses]

    @cached_property
    def _all_rows(self) -> IntegerRows:
        return integer_rows(self._data)
