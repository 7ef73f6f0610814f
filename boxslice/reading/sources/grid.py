"""Rows of cells → blocks of lines, so that every form of file goes the one way from here on."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from .quotes import QUOTED_BREAK
from .text import Block

_BLOCK_ROWS = 1 << 14


def blocks_of(rows: Iterable[Sequence[str]], delimiter: str = "\t", keep_hashes: bool = False) -> Iterator[Block]:
    """Each row has at least one cell. With `keep_hashes`, a row that starts with # is no comment."""
    special = '"\r' + "#" * keep_hashes
    remaining = iter(rows)
    while part := list(islice(remaining, _BLOCK_ROWS)):
        lines = list(map(delimiter.join, part))
        content = "\n".join(lines)
        partings = content.count(delimiter) + content.count("\n")
        if any(sign in content for sign in special) or partings != sum(map(len, part)) - 1:
            lines = [delimiter.join(_quoted(cell, f"{special}{delimiter}\n") for cell in row) for row in part]
            content = "\n".join(lines)
        if f"{delimiter}\n" in content:
            # The bulk path passes over an empty line sooner than over a line of empty cells.
            content = "\n".join(line if line.strip(delimiter) else "" for line in lines)
        yield Block(content.encode(errors="replace") + b"\n", len(part))


def _quoted(cell: str, special: str) -> str:
    if not any(sign in cell for sign in special):
        return cell
    return '"' + QUOTED_BREAK.join(cell.replace('"', '""').splitlines()) + '"'
