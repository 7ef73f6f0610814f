"""Open a path or a stream as numbered lines of UTF-8, whatever its compression, encoding or form."""

from __future__ import annotations

import codecs
import io
import os
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import IO, Any

from ...errors import InputError
from .text import (
    FREE_EXPANSION,
    MOST_EXPANSION,
    Block,
    Digest,
    LineNotes,
    Pace,
    Pipe,
    Places,
    Text,
    has_open_quote,
    join_quoted,
    may_fall_silent,
)

Source = str | os.PathLike[str] | IO[bytes] | IO[str]

STANDARD_INPUT = "<stdin>"
CHUNK_BYTES = 1 << 19
_LONGEST_LINE = 1_000_000

_GZIP_SIGNATURE = b"\x1f\x8b"
_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_SIGNATURE_BYTES = 4
_ENOUGH_TO_EXPAND = 4096  # this many bytes of gzip give some output without waiting for more
_SAVE_AS_CSV = 'Open it in its own program and choose File > Save As > "CSV UTF-8".'
_REFUSED_SIGNATURES = {
    b"%PDF": "is a PDF. Save the table as CSV.",
    b"BZh9": "is compressed with bzip2. Pipe the CSV in from bzcat.",
    b"\xfd7zXZ": "is compressed with xz. Pipe the CSV in from xzcat.",
}
_CONTROL_BYTE = re.compile(rb"[\x01-\x08\x0e-\x1a\x1c-\x1f]")
# One byte in ten of random data is a control byte. Text from a serial line may have a few.
_BINARY_SHARE = 0.03
_NULS = re.compile(rb"\0+")
_NUL_AT_EDGE = re.compile(rb'(?<![^\n,;\t|"])( *)\0|\0(?=[ \0]*[\n,;\t|"])')
_NOT_UTF8 = "it is not UTF-8, so it is read as Windows-1252. If names look wrong, use --encoding."


def name_of(source: Source) -> str:
    if isinstance(source, str | os.PathLike):
        return os.fspath(source)
    name = getattr(source, "name", None)
    return name if isinstance(name, str) else "<stream>"


def open_source(
    source: Source, name: str, *, encoding: str | None = None, sheet: str | int | None = None, pace: Pace = "whole"
) -> Text:
    """Open a source as numbered lines. Its form is told by its content, never by its name."""
    digest = Digest() if pace == "whole" else None
    raw = _RawChunks(source, name, pace)
    start, chunks = _peek(digest.tapped(iter(raw)) if digest else iter(raw))
    if start.startswith(_GZIP_SIGNATURE):
        start, chunks = _peek(_gunzipped(chunks, name))
    if start.startswith(_WORKBOOK_SIGNATURES):
        from .workbook import read_workbook

        return read_workbook(chunks, name, sheet, digest)
    if sheet is not None:
        raise InputError(f"{name} is no workbook, and so has no sheets. Drop --sheet.")
    records = _Records(name, live=pace == "live")
    blocks = records.blocks(_text_chunks(start, chunks, name, encoding))
    text = Text(blocks, Places(name), pace, digest, records.noted, pipe=raw.pipe)
    first_lines = text.block_around(1)[1] if text.reach(1) else b""
    if b"&" in first_lines and b"\\" in first_lines:
        from .latex import is_latex, read_latex

        if is_latex(first_lines.decode()):
            return read_latex(text)
    return text


def _peek(chunks: Iterator[bytes]) -> tuple[bytes, Iterator[bytes]]:
    """Return enough of the first bytes to hold a signature, and all the chunks, those bytes included."""
    start = next(chunks, b"")
    while len(start) < _SIGNATURE_BYTES and (more := next(chunks, None)) is not None:
        start += more
    return start, chain([start], chunks)


class _RawChunks:
    """The bytes of a source, in chunks. A stream of text is encoded as UTF-8."""

    def __init__(self, source: Source, name: str, pace: Pace) -> None:
        self._source, self._name, self._pace = source, name, pace
        self.pipe: Pipe | None = None  # set by the first read, if the source is a pipe that is not read whole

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
    """Read large chunks. Each ends with a whole line if it can, so that it becomes a block without a copy."""
    while chunk := file.read(CHUNK_BYTES):
        yield chunk + file.readline(CHUNK_BYTES) if hasattr(file, "readline") else chunk


def _gunzipped(chunks: Iterator[bytes], name: str) -> Iterator[bytes]:
    """Expand a gzip stream into large chunks, holding nothing back while more input is waited for."""
    import gzip
    import zlib

    packed, pending, written = _GzipInput(chunks), bytearray(), 0
    try:
        with gzip.GzipFile(fileobj=packed, mode="rb") as file:
            while part := file.read1(CHUNK_BYTES):
                pending += part
                written += len(part)
                if written > max(FREE_EXPANSION, MOST_EXPANSION * packed.received):
                    raise InputError(f"{name} expands to over {MOST_EXPANSION} times its size. Pipe it in from zcat.")
                if packed.may_wait or len(pending) >= CHUNK_BYTES:
                    yield bytes(pending)
                    pending.clear()
    except (gzip.BadGzipFile, EOFError, zlib.error):
        if pending:
            yield bytes(pending)
        raise InputError(f"{name} is a damaged or incomplete .gz file. Fetch or compress it again.") from None
    yield bytes(pending)


class _GzipInput(io.RawIOBase):
    """Chunks as a file for `GzipFile`, with a count of their bytes. A read does not wait to fill its buffer."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks, self._held, self.received = chunks, bytearray(), 0

    @property
    def may_wait(self) -> bool:
        """Whether so little is held that `GzipFile` may need another chunk for its next output."""
        return len(self._held) < _ENOUGH_TO_EXPAND

    def read(self, size: int = -1) -> bytes:
        needed = size if size == len(_GZIP_SIGNATURE) else 1  # GzipFile asks only once for a signature
        while len(self._held) < needed and (chunk := next(self._chunks, None)) is not None:
            self._held += chunk
            self.received += len(chunk)
        # Given two gzip members in one read, GzipFile would wait for more input before it expands the second.
        next_member = self._held.find(_GZIP_SIGNATURE, 1, size)
        part = bytes(self._held[: next_member if next_member > 0 else size])
        del self._held[: len(part)]
        return part


def _text_chunks(start: bytes, chunks: Iterator[bytes], name: str, encoding: str | None) -> Iterator[bytes]:
    """Refuse what is not text, and recode a given or wide encoding as UTF-8. `start` is the first chunk."""
    for signature, complaint in _REFUSED_SIGNATURES.items():
        if start.startswith(signature):
            raise InputError(f"{name} {complaint}")
    if encoding := encoding or _wide_encoding(start):
        return _recoded(chunks, name, encoding)
    if _is_binary(start[:4096]):
        raise InputError(f"{name} is a binary file, not text. {_SAVE_AS_CSV}")
    return chunks


def _is_binary(start: bytes) -> bool:
    return b"\0" in start and len(_CONTROL_BYTE.findall(start)) > _BINARY_SHARE * (len(start) - start.count(0))


def _wide_encoding(start: bytes) -> str | None:
    """The name of the encoding, if the text is in UTF-16 or UTF-32."""
    if b"\xfe" in start[:4]:  # in every wide byte order mark and never in UTF-8, which is spared the import
        from bs4.dammit import EncodingDetector

        if encoding := EncodingDetector.strip_byte_order_mark(start)[1]:
            return encoding.removesuffix("le").removesuffix("be")  # the decoder reads the order from the mark
    # Beautiful Soup does not know UTF-16 with no mark, in which every other byte of a table is zero.
    evens, odds = start[:400:2].count(0), start[1:400:2].count(0)
    if min(evens, odds) == 0 and max(evens, odds) > len(start[:400]) / 4:
        return "utf-16-le" if odds else "utf-16-be"
    return None


def _recoded(chunks: Iterable[bytes], name: str, encoding: str) -> Iterator[bytes]:
    """Recode chunks as UTF-8, each as soon as it arrives."""
    try:
        b"-".decode(encoding, "ignore")  # refuses the codecs that are not for text
        decoder = codecs.getincrementaldecoder(encoding)()
        for chunk in chunks:
            yield decoder.decode(chunk).encode()
        yield decoder.decode(b"", final=True).encode()
    except LookupError:
        raise InputError(f'--encoding "{encoding}" is unknown. Try utf-8, utf-16, cp1252 or cp1250.') from None
    except UnicodeError:
        raise InputError(f"{name} is not valid {encoding}. Name its encoding with --encoding.") from None


class _Records:
    """Cuts chunks into blocks of whole lines in UTF-8. A quoted cell of several lines is joined into one line."""

    def __init__(self, name: str, live: bool) -> None:
        self._name, self._live = name, live
        self._lines = 0  # how many have been yielded
        self._open = b""  # lines that wait for a quote to close
        self.noted = LineNotes()

    def blocks(self, chunks: Iterable[bytes]) -> Iterator[Block]:
        rest = b""
        for chunk in _with_plain_breaks(chunks):
            if b"\0" in chunk:
                chunk = _NULS.sub(b"\0", chunk)
                rest = rest.removesuffix(b"\0") if chunk.startswith(b"\0") else rest
            first_break, end = chunk.find(b"\n"), chunk.rfind(b"\n") + 1
            if len(rest) + (first_break if end else len(chunk)) > _LONGEST_LINE:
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
            lines, self._open, doubtful = join_quoted(self._open + lines, _LONGEST_LINE, ended, self._live)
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
        """Recode the lines that are not UTF-8 from Windows-1252. A detector would name one encoding for them all."""
        try:
            lines.decode()
        except UnicodeDecodeError:
            self.noted.remarks[:] = [_NOT_UTF8]
            if lines.decode(errors="ignore").isascii() or lines.count(b"\n") == 1:
                return lines.decode("cp1252", "replace").encode()
            return b"".join(map(self._in_utf8, lines.splitlines(keepends=True)))
        return lines

    def _without_nuls(self, lines: bytes) -> bytes:
        """Drop NUL bytes from the edges of cells. Inside a cell they may hide lost digits, so there they become ␀."""
        first = self._next_line
        for at, line in enumerate(lines.split(b"\n")):
            if b"\0" in line:
                self.noted.add(first + at, "NUL bytes are passed over. Check that no data were lost there.")
        return _NUL_AT_EDGE.sub(rb"\1", lines).replace(b"\0", "␀".encode())


def _with_plain_breaks(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Turn CR and CRLF into LF, even where a chunk ends between the two."""
    after_return = False
    for chunk in filter(None, chunks):
        chunk, after_return = chunk.removeprefix(b"\n") if after_return else chunk, chunk.endswith(b"\r")
        yield chunk.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in chunk else chunk
