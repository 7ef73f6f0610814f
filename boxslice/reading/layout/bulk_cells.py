"""A block of lines → where each cell starts and ends, for the lines that are regular."""

from __future__ import annotations

import re
from array import array
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...arithmetic.floats import Indices, Mask
from ..sources.text import has_open_quote
from .lines import SPACES

Bytes = NDArray[np.uint8]

# Zeros around a block, so that a window on any cell stays inside it.
PADDING = 64
_BREAK, _QUOTE, _SPACE, _TAB = b'\n" \t'


class CellSpans(NamedTuple):
    """One cell of each regular line."""

    buffer: Bytes
    starts: Indices
    ends: Indices

    def characters(self, width: int, from_start: bool = False) -> Bytes:
        """An array row for each cell: its last `width` bytes, or its first."""
        windows = np.ndarray((len(self.buffer) - width + 1,), f"V{width}", self.buffer, strides=(1,))
        return windows[self.starts if from_start else self.ends - width].view(np.uint8).reshape(-1, width)


class CellBlock:
    """A line is regular if it has `count` cells, no `special_bytes` in any case, and quotes only around whole cells.

    Only the `wanted` lines of the text are looked at, and they count from the first of those.
    """

    def __init__(self, text: bytes, wanted: range, delimiter: str, count: int, special_bytes: Sequence[bytes]) -> None:
        padding = bytes(PADDING)
        self._buffer = np.frombuffer(b"".join((padding, text, padding)), np.uint8)
        self._padded = delimiter != SPACES and (b" " in text or (delimiter != "\t" and b"\t" in text))
        self._quoted = b'"' in text
        quotes_pair_up = self._quoted and not has_open_quote(text)
        cells = _cells(self._buffer, delimiter, quotes_pair_up)
        self.breaks = array("I", (cells.breaks - PADDING).astype(np.uintc).tobytes())
        self.empty: Mask = (np.diff(cells.breaks, prepend=PADDING - 1) == 1)[wanted.start : wanted.stop]

        regular = np.diff(cells.after, prepend=0) == count
        regular[: wanted.start] = regular[wanted.stop :] = False
        regular[np.searchsorted(cells.breaks, _offsets_of(special_bytes, text))] = False
        if self._quoted:
            regular &= _quotes_wrap_cells(self._buffer, cells, quotes_pair_up)
        lines, starts, ends = np.flatnonzero(regular), cells.starts, cells.ends
        if len(lines) < len(regular):
            chosen = (cells.after[lines, None] + np.arange(-count, 0)).ravel()
            starts, ends = starts[chosen], ends[chosen]
        self.lines: Indices = lines - wanted.start
        self._starts, self._ends = starts.reshape(-1, count), ends.reshape(-1, count)

    def require_empty(self, place: int) -> None:
        """Mark the lines that have anything in this cell as not regular."""
        spans = self.column(place)
        if not (kept := spans.starts == spans.ends).all():
            self.lines, self._starts, self._ends = self.lines[kept], self._starts[kept], self._ends[kept]

    def column(self, place: int) -> CellSpans:
        """One column's cells, without quotes and spaces. A last column that the rows leave out is empty."""
        if place >= self._ends.shape[1]:
            return CellSpans(self._buffer, self._ends[:, -1].copy(), self._ends[:, -1].copy())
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
        return CellSpans(buffer, starts, ends)


class _Cells(NamedTuple):
    """Offsets in the buffer."""

    starts: Indices
    ends: Indices
    breaks: Indices
    after: Indices  # for each line: how many cells there are up to its end


def _cells(buffer: Bytes, delimiter: str, quotes_pair_up: bool) -> _Cells:
    is_break = buffer == _BREAK
    parts = (buffer == _SPACE) | (buffer == _TAB) if delimiter == SPACES else buffer == ord(delimiter)
    if quotes_pair_up:
        parts &= ~np.logical_xor.accumulate(buffer == _QUOTE)
    parts |= is_break
    if delimiter == SPACES:
        parts[:PADDING] = parts[-PADDING:] = True
        edges = np.flatnonzero(parts[1:] != parts[:-1]) + 1
        breaks = np.flatnonzero(is_break)
        return _Cells(edges[::2], edges[1::2], breaks, np.searchsorted(edges[1::2], breaks, side="right"))
    ends = np.flatnonzero(parts)
    starts = np.empty_like(ends)
    starts[0] = PADDING
    np.add(ends[:-1], 1, out=starts[1:])
    last_cells = np.flatnonzero(is_break.take(ends))
    return _Cells(starts, ends, ends[last_cells], last_cells + 1)


def _offsets_of(special_bytes: Sequence[bytes], text: bytes) -> list[int]:
    lowered = text.lower() if any(map(bytes.isalpha, special_bytes)) else text
    present = [each for each in special_bytes if each[:1] in lowered and each in lowered]
    return [PADDING + match.start() for each in present for match in re.finditer(re.escape(each), lowered)]


def _quotes_wrap_cells(buffer: Bytes, cells: _Cells, quotes_pair_up: bool) -> Mask:
    """For each line: whether every quote is at the edge of a cell that has one at either edge."""
    starts, ends, breaks, after = cells
    quotes = np.bincount(np.searchsorted(breaks, np.flatnonzero(buffer == _QUOTE)), minlength=len(breaks))
    wrapped = (buffer[starts] == _QUOTE) & (buffer[ends - 1] == _QUOTE) & (ends - starts > 1) & quotes_pair_up
    all_wrap: Mask = quotes == 2 * np.diff(np.concatenate([[0], np.cumsum(wrapped)])[after], prepend=0)
    return all_wrap
