"""Quoted cells of several lines, as in RFC 4180, put on one line."""

from __future__ import annotations

import re
from typing import NamedTuple

# Stands in for a line break inside quotes, so that every later step can go line by line.
QUOTED_BREAK = "\x1e"

_ALL_BUT_QUOTES = bytes(set(range(256)) - set(b'"\n'))
_OPEN = rb'(?<![^,;\t|]) *"[^"]*(?:""[^"]*)*'
_CLOSE = rb'" *(?![^,;\t|])'
_ENDS_OPEN = re.compile(_OPEN + rb"\Z")
_CLOSED = re.compile(rb'%s%s(?:[^"\n]*?%s%s)*[^"\n]*' % (_OPEN, _CLOSE, _OPEN, _CLOSE))
_LIKE_A_ROW = re.compile(rb"\n[^\n]*?[0-9] *[,;\t|] *[-+.]?[0-9]")
_DITTO_MARKS = re.compile(rb' *"\n.*[,;\t|] *"', re.DOTALL)


class Joined(NamedTuple):
    done: bytes
    rest: bytes  # from a line whose quote may yet close
    doubtful: list[int]  # the lines, from 0, of cells that hold what looks like a row


def has_open_quote(block: bytes) -> bool:
    """Whether some line has an odd number of quotes."""
    return b'"' in block and b'"' in block.translate(None, _ALL_BUT_QUOTES).replace(b'""', b"")


def join_quoted(block: bytes, longest: int, ended: bool, live: bool) -> Joined:
    """Empty lines follow a joined record, so that line numbers stay true. A quote that opens no cell is left alone.

    A `live` stream cannot wait behind a stray quote, so there no cell may hold what looks like a row.
    """
    lines = block.split(b"\n")
    doubtful: list[int] = []
    odd = [at for at, line in enumerate(lines) if line.count(b'"') % 2]
    for first, last in zip(odd, [*odd[1:], None], strict=True):
        if not (opening := _ENDS_OPEN.search(lines[first])) or lines[first].count(b'"') % 2 == 0:
            continue
        record = b"\n".join(lines[first : None if last is None else last + 1])
        cell = record[opening.start() : record.find(b'"', opening.end()) + 1 or None]
        has_rows = bool(_LIKE_A_ROW.search(cell))
        if len(record) > longest or (has_rows and (live or record.startswith(b"#") or _DITTO_MARKS.fullmatch(cell))):
            continue
        if last is None and not ended:
            return Joined(b"\n".join([*lines[:first], b""]), record, doubtful)
        if last is not None and _CLOSED.fullmatch(record, opening.start()):
            lines[first : last + 1] = [record.replace(b"\n", QUOTED_BREAK.encode()), *[b""] * (last - first)]
            doubtful += [first] * has_rows
    return Joined(b"\n".join(lines), b"", doubtful)
