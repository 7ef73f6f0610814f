"""Stage 1: a path or a stream → numbered lines, whatever the form of the file."""

from __future__ import annotations

import os
from collections.abc import Iterator
from itertools import chain
from typing import IO, Any

from ...errors import InputError
from .decoding import GZIP_SIGNATURE, expanded, text_chunks
from .digest import Digest
from .pipes import arrivals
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
    chunks = _raw_chunks(source, name, live=pace == "live")
    start, chunks = _peek(digest.tapped(chunks) if digest else chunks)
    if start.startswith(GZIP_SIGNATURE):
        start, chunks = _peek(expanded(chunks, name, CHUNK_BYTES))
    if start.startswith(_WORKBOOK_SIGNATURES):
        from .workbooks.workbook import read_workbook

        return read_workbook(chunks, name, sheet, digest)
    if sheet is not None:
        raise InputError(f"{name} is no workbook, and so has no sheets. Drop --sheet.")
    records = Records(name, live=pace == "live")
    text = Text(records.blocks(text_chunks(start, chunks, name, encoding)), Places(name), pace, digest, records.noted)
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


def _raw_chunks(source: Source, name: str, live: bool) -> Iterator[bytes]:
    try:
        if isinstance(source, str | os.PathLike):
            with open(source, "rb") as file:
                yield from _drained(file, live)
        else:
            yield from _drained(source, live)
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror or error}. Check the path.") from None
    except UnicodeError:
        raise InputError(f"cannot decode {name}. Pass its path, or a binary stream.") from None


def _drained(file: IO[Any], live: bool) -> Iterator[bytes]:
    may_fall_silent = live and (file.isatty() or not file.seekable())
    for chunk in arrivals(file, CHUNK_BYTES) if may_fall_silent else _full_chunks(file):
        yield chunk.encode(errors="replace") if isinstance(chunk, str) else chunk


def _full_chunks(file: IO[Any]) -> Iterator[Any]:
    """Each ends with a line if it can, so that it serves as a block of text without a copy."""
    while chunk := file.read(CHUNK_BYTES):
        yield chunk + file.readline(CHUNK_BYTES) if hasattr(file, "readline") else chunk
