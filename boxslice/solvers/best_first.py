"""The queue of every branch and bound."""

from __future__ import annotations

from heapq import heappop, heappush
from typing import Generic, TypeVar

from ..arithmetic.intervals import INF, End

T = TypeVar("T")


class BestFirst(Generic[T]):
    """The highest bound comes first. Among equals: the deepest, and then the newest."""

    def __init__(self) -> None:
        self._heap: list[tuple[End, int, int, T]] = []
        self._pushed = 0

    def __bool__(self) -> bool:
        return bool(self._heap)

    @property
    def bound(self) -> End:
        return -self._heap[0][0] if self._heap else -INF

    @property
    def top(self) -> T:
        return self._heap[0][-1]

    def push(self, bound: End, item: T, depth: int = 0) -> None:
        self._pushed += 1
        heappush(self._heap, (-bound, -depth, -self._pushed, item))

    def pop(self) -> T:
        return heappop(self._heap)[-1]
