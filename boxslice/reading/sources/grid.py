"""Rows of cells → blocks of lines, so that every form of file goes the one way from here on."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

from .quotes import QUOTED_BREAK
from .text import Block

_BLOCK_ROWS = 1 << 14


def blocks_of(rows: Iterable[Sequence[str]], delimiter: str = "\t", keep_hashes: bool = False) -> Iterator[Block]:
    """Each row has at least one cell. With `keep_hashes`, a row that starts with # is no comment."""
    special, remaining = delimiter + "#" * keep_hashes, iter(rows)
    while part := list(islice(remaining, _BLOCK_ROWS)):
        if _needs_quotes("".join(chain.from_iterable(part)), special):
            part = [quoted(row, special) for row in part]
        yield block_of("\n".join([*map(delimiter.join, part), ""]), len(part), delimiter)


def block_of(content: str, lines: int, delimiter: str) -> Block:
    # The bulk path passes over an empty line sooner than over a line of empty cells.
    if f"{delimiter}\n" in content:
        content = "\n".join(line if line.strip(delimiter) else "" for line in content.split("\n"))
    return Block(content.encode(errors="replace"), lines)


def quoted(cells: Sequence[str], special: str) -> Sequence[str]:
    """Those with a quote, a line break or a `special` sign go in quotes, on one line."""
    if not _needs_quotes("".join(cells), special):
        return cells
    return [_in_quotes(cell) if _needs_quotes(cell, special) else cell for cell in cells]


def _needs_quotes(text: str, special: str) -> bool:
    return any(sign in text for sign in f'"\r\n{special}')


def _in_quotes(cell: str) -> str:
    return '"' + QUOTED_BREAK.join(cell.replace('"', '""').splitlines()) + '"'
