"""Numbered lines, held in blocks of UTF-8 so that any row's exact text can be had again."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Literal, NamedTuple

from .digest import Digest
from .pipes import Pipe
from .places import Noted, Places

# "whole" reads all and keeps it. "stream" reads ahead unless a pipe falls silent, and forgets. "live" forgets, and
# waits for no line ahead.
Pace = Literal["whole", "stream", "live"]


class Block(NamedTuple):
    """Whole lines. Each ends with a line break."""

    content: bytes
    lines: int


class Grid(NamedTuple):
    """What is known of lines that were written from cells."""

    delimiter: str = "\t"
    stored_numbers: frozenset[int] = frozenset()  # the columns that hold doubles, and not what was typed
    decimal: str | None = None  # the mark, if the stored numbers show one
    spoiled: str = ""  # a sentence that names the cells without a value


class Text:
    """Lines count from 1."""

    def __init__(
        self,
        blocks: Iterable[Block],
        places: Places,
        pace: Pace = "whole",
        digest: Digest | None = None,
        noted: Noted | None = None,
        grid: Grid | None = None,
        pipe: Pipe | None = None,
    ) -> None:
        self.places, self.pace, self.digest, self.grid = places, pace, digest, grid
        self.noted = noted or Noted()
        self.interrupted = False  # Ctrl-C has ended it early. Whoever reads it stops after the lines that are held.
        self._pipe = pipe if pace == "stream" else None
        self._coming: Iterator[Block] | None = iter(blocks)
        self._blocks: list[bytes] = []
        self._firsts = [1]
        self._breaks: dict[int, Sequence[int]] = {}  # by a block's first line, where the bulk path has found them
        self._split: dict[int, list[str]] = {}  # likewise, of the blocks last asked for
        while pace == "whole" and self.read_more():
            pass

    @property
    def held(self) -> range:
        """The lines that have been read and not forgotten."""
        return range(self._firsts[0], self._firsts[-1])

    @property
    def ended(self) -> bool:
        return self._coming is None

    @property
    def notes(self) -> list[str]:
        return self.noted.worded(self.places)

    def read_more(self) -> bool:
        """Waits for one more block. False at the end."""
        block = None
        with self._ended_by_ctrl_c():
            block = next(self._coming, None) if self._coming else None
        if block is None:
            self._coming = None
            return False
        self._blocks.append(block.content)
        self._firsts.append(self._firsts[-1] + block.lines)
        if self.digest:
            self.digest.release_unless_kept(block.content)
        return True

    def reach(self, number: int) -> bool:
        """Waits for this line. False if the text ends before it."""
        while number >= self._firsts[-1] and self.read_more():
            pass
        return number < self._firsts[-1]

    def look_ahead(self, number: int) -> bool:
        """Like `reach`, but also False if a live text or a silent pipe would have to be waited for."""
        with self._ended_by_ctrl_c():
            while number >= self._firsts[-1] and self._is_flowing():
                self.read_more()
        return number < self._firsts[-1]

    def forget_before(self, number: int) -> None:
        while len(self._blocks) > 1 and self._firsts[1] <= number:
            first = self._firsts.pop(0)
            del self._blocks[0]
            self._breaks.pop(first, None)
            self._split.pop(first, None)

    def line(self, number: int) -> str:
        index = self._index(number)
        first, block = self._firsts[index], self._blocks[index]
        within = number - first
        if (breaks := self._breaks.get(first)) is not None:
            return block[breaks[within - 1] + 1 if within else 0 : breaks[within]].decode()
        if first not in self._split:
            self._split = dict(list(self._split.items())[-3:]) | {first: block.decode().split("\n")}
        return self._split[first][within]

    def lines(self, numbers: Iterable[int]) -> Iterator[tuple[int, str]]:
        return ((number, self.line(number)) for number in numbers)

    def block_around(self, number: int) -> tuple[range, bytes]:
        index = self._index(number)
        return range(self._firsts[index], self._firsts[index + 1]), self._blocks[index]

    def remember_breaks(self, first: int, breaks: Sequence[int]) -> None:
        """With the offsets of a block's line breaks, one line can be had without splitting them all."""
        self._breaks[first] = breaks
        self._split.pop(first, None)

    def _is_flowing(self) -> bool:
        return not self.ended and self.pace != "live" and (self._pipe is None or self._pipe.is_flowing())

    @contextmanager
    def _ended_by_ctrl_c(self) -> Iterator[None]:
        """Or the lines that were read ahead from a pipe would be lost. Half a line is dropped."""
        try:
            yield
        except KeyboardInterrupt:
            if self._pipe is None:
                raise
            self._coming, self.interrupted = None, True

    def _index(self, number: int) -> int:
        if not self._firsts[0] <= number < self._firsts[-1]:
            raise IndexError(f"line {number} is not held")
        return bisect_right(self._firsts, number) - 1
