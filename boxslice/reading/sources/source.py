"""A path or a stream → chunks of bytes in an encoding that extends ASCII."""

from __future__ import annotations

import codecs
import os
import zlib
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import IO, Any

from ...errors import InputError

Source = str | os.PathLike[str] | IO[bytes] | IO[str]

STANDARD_INPUT = "<stdin>"
CHUNK_BYTES = 1 << 19
# A .gz may expand to this size, and beyond it to so many times its own.
FREE_EXPANSION = 50_000_000
MOST_EXPANSION = 100

_SAVE_AS_CSV = 'Open it in its own program and choose File > Save As > "CSV UTF-8".'
_SIGNATURES = {
    b"PK\x03\x04": f"is a workbook or a zip archive. {_SAVE_AS_CSV}",
    b"\xd0\xcf\x11\xe0": f"is a workbook. {_SAVE_AS_CSV}",
    b"%PDF": "is a PDF. Save the table as CSV.",
    b"BZh9": "is compressed with bzip2. Pipe the CSV in from bzcat.",
    b"\xfd7zXZ": "is compressed with xz. Pipe the CSV in from xzcat.",
}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def name_of(source: Source) -> str:
    if isinstance(source, str | os.PathLike):
        return os.fspath(source)
    name = getattr(source, "name", None)
    return name if isinstance(name, str) else "<stream>"


def read_chunks(source: Source, name: str, encoding: str | None) -> Iterator[bytes]:
    """In UTF-8 if the encoding is given or wide; otherwise as they are."""
    first, chunks = _peek(_raw_chunks(source, name))
    if first.startswith(b"\x1f\x8b"):
        first, chunks = _peek(_expanded(chunks, name))
    for signature, complaint in _SIGNATURES.items():
        if first.startswith(signature):
            raise InputError(f"{name} {complaint}")
    encoding = encoding or _wide_encoding(first)
    for chunk in _recoded(chunks, name, encoding) if encoding else chunks:
        if b"\0" in chunk:
            raise InputError(f"{name} is a binary file, not text. {_SAVE_AS_CSV}")
        yield chunk


def _peek(chunks: Iterator[bytes]) -> tuple[bytes, Iterator[bytes]]:
    first = next(chunks, b"")
    return first, chain([first], chunks)


def _raw_chunks(source: Source, name: str) -> Iterator[bytes]:
    try:
        if isinstance(source, str | os.PathLike):
            with open(source, "rb") as file:
                yield from _drained(file)
        else:
            yield from _drained(source)
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror or error}. Check the path.") from None
    except UnicodeError:
        raise InputError(f"cannot decode {name}. Pass its path, or a binary stream.") from None


def _drained(file: IO[Any]) -> Iterator[bytes]:
    while chunk := file.read(CHUNK_BYTES):
        yield chunk.encode(errors="replace") if isinstance(chunk, str) else chunk


def _expanded(chunks: Iterable[bytes], name: str) -> Iterator[bytes]:
    inflater, read, written = zlib.decompressobj(wbits=31), 0, 0
    try:
        for chunk in chunks:
            read += len(chunk)
            while chunk:
                if inflater.eof:
                    inflater = zlib.decompressobj(wbits=31)
                text = inflater.decompress(chunk, CHUNK_BYTES)
                written += len(text)
                if written > max(FREE_EXPANSION, MOST_EXPANSION * read):
                    raise InputError(f"{name} expands to over {MOST_EXPANSION} times its size. Pipe it in from zcat.")
                if text:
                    yield text
                chunk = inflater.unused_data.lstrip(b"\0") if inflater.eof else inflater.unconsumed_tail
        yield inflater.flush()
        if inflater.eof:
            return
    except zlib.error:
        pass
    raise InputError(f"{name} is a damaged or incomplete .gz file. Fetch or compress it again.")


def _wide_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    evens, odds = start[:400:2].count(0), start[1:400:2].count(0)
    if min(evens, odds) == 0 and max(evens, odds) > len(start[:400]) / 4:
        return "utf-16-le" if odds else "utf-16-be"
    return None


def _recoded(chunks: Iterable[bytes], name: str, encoding: str) -> Iterator[bytes]:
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
