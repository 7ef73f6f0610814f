"""A block of lines → where each cell starts and ends, for the lines that are regular."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...arithmetic.floats import Indices, Mask
from ..sources.text import has_open_quote
from .dialect import SPACES

Bytes = NDArray[np.uint8]

# Zeros around a block, so that a window on any cell stays inside it.
PADDING = 64
_BREAK, _QUOTE, _SPACE, _TAB = b'\n" \t'


class Spans(NamedTuple):
    """One cell of each regular line."""

    buffer: Bytes
    starts: Indices
    ends: Indices

    def characters(self, width: int, from_start: bool = False) -> Bytes:
        """An array row for each cell: its last `width` bytes, or its first."""
        windows = np.ndarray((len(self.buffer) - width + 1,), f"V{width}", self.buffer, strides=(1,))
        return windows[self.starts if from_start else self.ends - width].view(np.uint8).reshape(-1, width)


class Block:
    """A line is regular if it has `count` cells, no `special_bytes` in any case, and quotes only around whole cells."""

    def __init__(self, text: bytes, delimiter: str, count: int, special_bytes: Sequence[bytes]) -> None:
        self._buffer = buffer = np.frombuffer(bytes(PADDING) + text + bytes(PADDING), np.uint8)
        self._padded = delimiter != SPACES and (b" " in text or (delimiter != "\t" and b"\t" in text))
        self._quoted = b'"' in text
        is_break = buffer == _BREAK
        parts = (buffer == _SPACE) | (buffer == _TAB) if delimiter == SPACES else buffer == ord(delimiter)
        quotes_pair_up = self._quoted and not has_open_quote(text)
        if quotes_pair_up:
            parts &= ~np.logical_xor.accumulate(buffer == _QUOTE)
        parts |= is_break
        if delimiter == SPACES:
            parts[:PADDING] = parts[-PADDING:] = True
            edges = np.flatnonzero(parts[1:] != parts[:-1]) + 1
            starts, ends, breaks = edges[::2], edges[1::2], np.flatnonzero(is_break)
            after = np.searchsorted(ends, breaks, side="right")
        else:
            ends = np.flatnonzero(parts)
            starts = np.concatenate([[PADDING], ends[:-1] + 1])
            after = np.flatnonzero(is_break.take(ends)) + 1
            breaks = ends[after - 1]
        self.breaks = (breaks - PADDING).astype(np.uint32)
        self.empty: Mask = np.diff(breaks, prepend=PADDING - 1) == 1

        regular = np.diff(after, prepend=0) == count
        lowered = text.lower() if any(map(bytes.isalpha, special_bytes)) else text
        for telltale in (each for each in special_bytes if each[:1] in lowered and each in lowered):
            places = [PADDING + match.start() for match in re.finditer(re.escape(telltale), lowered)]
            regular[np.searchsorted(breaks, places)] = False
        if self._quoted:
            quotes = np.bincount(np.searchsorted(breaks, np.flatnonzero(buffer == _QUOTE)), minlength=len(breaks))
            wrapped = (buffer[starts] == _QUOTE) & (buffer[ends - 1] == _QUOTE) & (ends - starts > 1) & quotes_pair_up
            regular &= quotes == 2 * np.diff(np.concatenate([[0], np.cumsum(wrapped)])[after], prepend=0)
        self.lines: Indices = np.flatnonzero(regular)
        if len(self.lines) < len(breaks):
            cells = (after[self.lines, None] + np.arange(-count, 0)).ravel()
            starts, ends = starts[cells], ends[cells]
        self._starts, self._ends = starts.reshape(-1, count), ends.reshape(-1, count)

    def column(self, place: int) -> Spans:
        """Without the quotes and spaces around each cell."""
        buffer, starts, ends = self._buffer, self._starts[:, place].copy(), self._ends[:, place].copy()
        if self._quoted:
            wrapped = buffer[starts] == _QUOTE
            starts, ends = starts + wrapped, ends - wrapped
        for edge, step in ((starts, 1), (ends, -1)) if self._padded else ():
            for _ in range(PADDING):
                byte = buffer.take(edge if step > 0 else edge - 1)
                blank = ((byte == _SPACE) | (byte == _TAB)) & (starts < ends)
                if not blank.any():
                    break
                edge += step * blank
        return Spans(buffer, starts, ends)
