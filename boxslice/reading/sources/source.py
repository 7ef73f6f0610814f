"""Stage 1: a path or a stream → numbered lines, whatever the form of the file."""

from __future__ import annotations

import os
from collections.abc import Iterator
from itertools import chain
from typing import IO, Any

from ...errors import InputError
from .decoding import GZIP_SIGNATURE, expanded, text_chunks
from .digest import Digest
from .pipes import Pipe, may_fall_silent
from .places import Places
from .records import Records
from .text import Pace, Text

Source = str | os.PathLike[str] | IO[bytes] | IO[str]

STANDARD_INPUT = "<stdin>"
CHUNK_BYTES = 1 << 19

_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_SIGNATURE_BYTES = 4


def name_of(source: Source) -> str:
    if isinstance(source, str | os.PathLike):
        return os.fspath(source)
    name = getattr(source, "name", None)
    return name if isinstance(name, str) else "<stream>"


def open_source(
    source: Source, name: str, *, encoding: str | None = None, sheet: str | int | None = None, pace: Pace = "whole"
) -> Text:
    """The form is told by the content, never by the name."""
    digest = Digest() if pace == "whole" else None
    raw = _RawChunks(source, name, pace)
    start, chunks = _peek(digest.tapped(iter(raw)) if digest else iter(raw))
    if start.startswith(GZIP_SIGNATURE):
        start, chunks = _peek(expanded(chunks, name, CHUNK_BYTES))
    if start.startswith(_WORKBOOK_SIGNATURES):
        from .workbook import read_workbook

        return read_workbook(chunks, name, sheet, digest)
    if sheet is not None:
        raise InputError(f"{name} is no workbook, and so has no sheets. Drop --sheet.")
    records = Records(name, live=pace == "live")
    blocks = records.blocks(text_chunks(start, chunks, name, encoding))
    text = Text(blocks, Places(name), pace, digest, records.noted, pipe=raw.pipe)
    first_lines = text.block_around(1)[1] if text.reach(1) else b""
    if b"&" in first_lines and b"\\" in first_lines:
        from .latex import is_latex, read_latex

        if is_latex(first_lines.decode()):
            return read_latex(text)
    return text


def _peek(chunks: Iterator[bytes]) -> tuple[bytes, Iterator[bytes]]:
    """Enough of the start to hold a signature, and all the chunks again."""
    start = next(chunks, b"")
    while len(start) < _SIGNATURE_BYTES and (more := next(chunks, None)) is not None:
        start += more
    return start, chain([start], chunks)


class _RawChunks:
    def __init__(self, source: Source, name: str, pace: Pace) -> None:
        self._source, self._name, self._pace = source, name, pace
        self.pipe: Pipe | None = None  # from the first chunk on, if the source is one and is not read whole

    def __iter__(self) -> Iterator[bytes]:
        try:
            if isinstance(self._source, str | os.PathLike):
                with open(self._source, "rb") as file:
                    yield from self._drained(file)
            else:
                yield from self._drained(self._source)
        except OSError as error:
            raise InputError(f"cannot read {self._name}: {error.strerror or error}. Check the path.") from None
        except UnicodeError:
            raise InputError(f"cannot decode {self._name}. Pass its path, or a binary stream.") from None

    def _drained(self, file: IO[Any]) -> Iterator[bytes]:
        self.pipe = Pipe(file) if self._pace != "whole" and may_fall_silent(file) else None
        for chunk in self.pipe.arrivals(CHUNK_BYTES) if self.pipe else _full_chunks(file):
            yield chunk.encode(errors="replace") if isinstance(chunk, str) else chunk


def _full_chunks(file: IO[Any]) -> Iterator[Any]:
    """Each ends with a line if it can, so that it serves as a block of text without a copy."""
    while chunk := file.read(CHUNK_BYTES):
        yield chunk + file.readline(CHUNK_BYTES) if hasattr(file, "readline") else chunk
