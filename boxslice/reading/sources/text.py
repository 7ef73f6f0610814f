"""Chunks of bytes → numbered lines, held in blocks of UTF-8 so that any row's exact text can be had again."""

from __future__ import annotations

import codecs
import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import accumulate

from ...errors import InputError

LONGEST_LINE = 1_000_000
# Stands in for a line break inside quotes, so that every later step can go line by line.
QUOTED_BREAK = "\x1e"

_MOST_QUOTED_LINES = 20
_ALL_BUT_QUOTES = bytes(set(range(256)) - set(b'"\n'))
_QUOTED = re.compile(rb'(?<![^,;\t|\n])"(?:[^"]|"")*"(?![^,;\t|\n])[^\n]*\n')
_LIKE_A_ROW = re.compile(rb"[0-9][ ]*[,;\t|][ ]*[-+.]?[0-9]")


class Text:
    """Lines count from 1. Each block ends with a line break."""

    def __init__(self, chunks: Iterable[bytes], name: str) -> None:
        self.name = name
        self.blocks: list[bytes] = []
        self.notes: list[str] = []
        self._take(chunks)
        self._settle_encoding()
        self.firsts = list(accumulate((block.count(b"\n") for block in self.blocks), initial=1))
        self.breaks: dict[int, Sequence[int]] = {}  # of each block, where the bulk reader has found them
        self._split = lru_cache(maxsize=4)(lambda index: self.blocks[index].decode().split("\n"))

    def __len__(self) -> int:
        return self.firsts[-1] - 1

    def line(self, number: int) -> str:
        index = bisect_right(self.firsts, number) - 1
        within = number - self.firsts[index]
        if (breaks := self.breaks.get(index)) is None:
            return self._split(index)[within]
        return self.blocks[index][breaks[within - 1] + 1 if within else 0 : breaks[within]].decode()

    def lines(self, numbers: Iterable[int]) -> Iterator[tuple[int, str]]:
        return ((number, self.line(number)) for number in numbers)

    def _take(self, chunks: Iterable[bytes]) -> None:
        rest, after_return = b"", False
        for chunk in filter(None, chunks):
            chunk, after_return = chunk.removeprefix(b"\n") if after_return else chunk, chunk.endswith(b"\r")
            if b"\r" in chunk:
                chunk = chunk.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
            first_break = chunk.find(b"\n")
            if len(rest) - rest.rfind(b"\n") - 1 + (first_break if first_break >= 0 else len(chunk)) > LONGEST_LINE:
                line = sum(block.count(b"\n") for block in (*self.blocks, rest)) + 1
                raise InputError(f"{self.name}, line {line} is longer than 1 MB. Save the table with one row a line.")
            end = _end_of_records(chunk, rest.count(b'"'))
            if end:
                self._add(b"".join((rest, memoryview(chunk)[:end])))
            rest = chunk[end:] if end else rest + chunk
        if rest := rest.removesuffix(b"\x1a"):
            self._add(rest if rest.endswith(b"\n") else rest + b"\n")

    def _add(self, block: bytes) -> None:
        if not block.isascii():
            block = block.replace(codecs.BOM_UTF8, b"")
        self.blocks.append(_joined_quotes(block) if has_open_quote(block) else block)

    def _settle_encoding(self) -> None:
        wide = [index for index, block in enumerate(self.blocks) if not block.isascii()]
        try:
            for index in wide:
                self.blocks[index].decode()
        except UnicodeDecodeError:
            for index in wide:
                self.blocks[index] = self.blocks[index].decode("cp1252", "replace").encode()
            self.notes.append("it is not UTF-8, so it is read as Windows-1252. If names look wrong, use --encoding.")


def has_open_quote(block: bytes) -> bool:
    """Whether some line has an odd number of quotes."""
    return b'"' in block and b'"' in block.translate(None, _ALL_BUT_QUOTES).replace(b'""', b"")


def _end_of_records(chunk: bytes, quotes_before: int) -> int:
    """After the last line break, or after one of the last few that is outside quotes."""
    last = end = chunk.rfind(b"\n") + 1
    quotes = quotes_before + (chunk.count(b'"', 0, end) if b'"' in chunk else 0)
    for _ in range(_MOST_QUOTED_LINES):
        if quotes % 2 == 0:
            return end
        previous = chunk.rfind(b"\n", 0, max(end - 1, 0)) + 1
        quotes, end = quotes - chunk.count(b'"', previous, end), previous
    return last


def _joined_quotes(block: bytes) -> bytes:
    """Put each record on one line. Empty lines follow it, so that line numbers stay true."""
    lines = block.split(b"\n")
    for first, line in enumerate(lines):
        if line.count(b'"') % 2 == 0:
            continue
        window = lines[first + 1 : first + _MOST_QUOTED_LINES]
        more = next((count for count, later in enumerate(window, 1) if later.count(b'"') % 2), 0)
        record = b"\n".join([line, *window[:more], b""])
        quoted = _QUOTED.match(record, _opening_quote(line))
        # A stray quote must not swallow rows.
        inside = record[_opening_quote(line) : record.find(b'"', len(line))]
        if more and quoted and not _LIKE_A_ROW.search(inside):
            lines[first : first + more + 1] = [record[:-1].replace(b"\n", QUOTED_BREAK.encode()), *[b""] * more]
    return b"\n".join(lines)


def _opening_quote(line: bytes) -> int:
    return line.replace(b'""', b"  ").rfind(b'"')
