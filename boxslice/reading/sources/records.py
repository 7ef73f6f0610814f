"""Chunks of bytes → blocks of UTF-8 with one record a line, and one kind of line break."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterable, Iterator

from ...errors import InputError
from .places import Noted
from .quotes import has_open_quote, join_quoted
from .text import Block

LONGEST_LINE = 1_000_000

_NULS = re.compile(rb"\0+")
_NUL_AT_EDGE = re.compile(rb'(?<![^\n,;\t|"])( *)\0|\0(?=[ \0]*[\n,;\t|"])')
_NOT_UTF8 = "it is not UTF-8, so it is read as Windows-1252. If names look wrong, use --encoding."


class Records:
    def __init__(self, name: str, live: bool) -> None:
        self._name, self._live = name, live
        self._lines = 0  # handed on so far
        self._open = b""  # lines that wait for a quote to close
        self.noted = Noted()

    def blocks(self, chunks: Iterable[bytes]) -> Iterator[Block]:
        rest = b""
        for chunk in _with_plain_breaks(chunks):
            if b"\0" in chunk:
                chunk = _NULS.sub(b"\0", chunk)
                rest = rest.removesuffix(b"\0") if chunk.startswith(b"\0") else rest
            first_break, end = chunk.find(b"\n"), chunk.rfind(b"\n") + 1
            if len(rest) + (first_break if end else len(chunk)) > LONGEST_LINE:
                raise InputError(
                    f"{self._name}, line {self._next_line} is longer than 1 MB. Save the table with one row a line."
                )
            if end:
                yield from self._records(b"".join((rest, memoryview(chunk)[:end])) if rest else chunk[:end], False)
            rest = chunk[end:] if end else rest + chunk
        rest = rest.removesuffix(b"\x1a")
        yield from self._records(rest and rest + b"\n", ended=True)

    @property
    def _next_line(self) -> int:
        return self._lines + self._open.count(b"\n") + 1

    def _records(self, lines: bytes, ended: bool) -> Iterator[Block]:
        if not lines.isascii():
            lines = self._in_utf8(lines.replace(codecs.BOM_UTF8, b""))
        if b"\0" in lines:
            lines = self._without_nuls(lines)
        if self._open or has_open_quote(lines):
            lines, self._open, doubtful = join_quoted(self._open + lines, LONGEST_LINE, ended, self._live)
            for at in doubtful:
                self.noted.add(
                    self._lines + at + 1,
                    "a quoted cell runs on over lines that look like rows. If they are, remove the quotes.",
                )
        if lines:
            block = Block(lines, lines.count(b"\n"))
            self._lines += block.lines
            yield block

    def _in_utf8(self, lines: bytes) -> bytes:
        try:
            lines.decode()
        except UnicodeDecodeError:
            self.noted.remarks[:] = [_NOT_UTF8]
            if lines.decode(errors="ignore").isascii() or lines.count(b"\n") == 1:
                return lines.decode("cp1252", "replace").encode()
            return b"".join(map(self._in_utf8, lines.splitlines(keepends=True)))
        return lines

    def _without_nuls(self, lines: bytes) -> bytes:
        """Inside a cell they may stand for lost digits, so there they stay in sight and spoil the number."""
        first = self._next_line
        for at, line in enumerate(lines.split(b"\n")):
            if b"\0" in line:
                self.noted.add(first + at, "NUL bytes are passed over. Check that no data were lost there.")
        return _NUL_AT_EDGE.sub(rb"\1", lines).replace(b"\0", "␀".encode())


def _with_plain_breaks(chunks: Iterable[bytes]) -> Iterator[bytes]:
    after_return = False
    for chunk in filter(None, chunks):
        chunk, after_return = chunk.removeprefix(b"\n") if after_return else chunk, chunk.endswith(b"\r")
        yield chunk.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in chunk else chunk
