"""Chunks of bytes, perhaps in gzip or in a wide encoding → chunks in an encoding that extends ASCII."""

from __future__ import annotations

import codecs
import re
import zlib
from collections.abc import Iterable, Iterator

from ...errors import InputError

GZIP_SIGNATURE = b"\x1f\x8b"
# A .gz may expand to this size, and beyond it to so many times its own.
FREE_EXPANSION = 50_000_000
MOST_EXPANSION = 100

_SAVE_AS_CSV = 'Open it in its own program and choose File > Save As > "CSV UTF-8".'
_SIGNATURES = {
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
_CONTROL_BYTE = re.compile(rb"[\x01-\x08\x0e-\x1a\x1c-\x1f]")
# One byte in ten of random data is a control byte. Text from a serial line may have a few.
_BINARY_SHARE = 0.03


def text_chunks(start: bytes, chunks: Iterator[bytes], name: str, encoding: str | None) -> Iterator[bytes]:
    """In UTF-8 if the encoding is given or wide; otherwise as they are. `start` is the first of the chunks."""
    for signature, complaint in _SIGNATURES.items():
        if start.startswith(signature):
            raise InputError(f"{name} {complaint}")
    if encoding := encoding or _wide_encoding(start):
        return _recoded(chunks, name, encoding)
    if _is_binary(start[:4096]):
        raise InputError(f"{name} is a binary file, not text. {_SAVE_AS_CSV}")
    return chunks


def expanded(chunks: Iterable[bytes], name: str, size: int) -> Iterator[bytes]:
    inflater, read, written = zlib.decompressobj(wbits=31), 0, 0
    try:
        for chunk in chunks:
            read += len(chunk)
            while chunk:
                if inflater.eof:
                    inflater = zlib.decompressobj(wbits=31)
                text = inflater.decompress(chunk, size)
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


def _is_binary(start: bytes) -> bool:
    return b"\0" in start and len(_CONTROL_BYTE.findall(start)) > _BINARY_SHARE * (len(start) - start.count(0))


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
