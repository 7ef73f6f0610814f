"""A table on its side, with a line for each quantity → one with a line for each measurement."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest

from ...errors import InputError
from ..sources.grid import blocks_of
from ..sources.places import Noted
from ..sources.text import Grid, Text
from .dialect import SPACES, is_blank
from .lines import Line, split_lines
from .names import sounds_like_names
from .opening import splitter_for
from .options import LayoutOptions
from .shapes import is_value

SUGGESTION = "If each line is one quantity, add --transpose."

_FIRST_LINES = 100
# Enough of a line to tell its delimiter.
_FIRST_CHARACTERS = 2000


def lies_on_its_side(lines: Sequence[Line]) -> bool:
    """Each line is a name and then numbers, with no names above them; or a few bare lines are very long."""
    rows = [line for line in lines if line.values >= 2]
    if len(rows) < 2:
        return False
    if any(line.is_names and line.width >= rows[-1].width and not any(map(is_value, line.cells)) for line in lines):
        return sounds_like_names([line.cell(0) for line in rows])
    return all(line.has_text(0) for line in rows) or rows[-1].width > 2 * len(rows)


def transposed(text: Text, options: LayoutOptions) -> Text:
    if text.pace == "live":
        raise InputError("--transpose needs the whole table, and cannot take rows as they arrive. Drop it.")
    while text.read_more():
        pass
    numbered = [each for each in text.lines(text.held[options.skip :]) if not is_blank(each[1])]
    splitter = splitter_for(text, [line[:_FIRST_CHARACTERS] for _, line in numbered[:_FIRST_LINES]], options)
    table = _table_among(split_lines(splitter, numbered)[0], text)
    delimiter = "\t" if splitter.delimiter == SPACES else splitter.delimiter
    grid = text.grid or Grid(delimiter)
    return Text(
        blocks_of(zip_longest(*(line.cells for line in table), fillvalue=""), delimiter),
        replace(text.places, turned=[text.places.own(line.number) for line in table]),
        digest=text.digest,
        noted=Noted(text.notes),
        grid=grid._replace(stored_numbers=frozenset(range(len(table)) if grid.stored_numbers else ())),
    )


def _table_among(lines: Sequence[Line], text: Text) -> Sequence[Line]:
    """From the first long line to the last. The short ones around them are titles and settings."""
    width = max((line.width for line in lines if line.values), default=0)
    long = [at for at, line in enumerate(lines) if line.width == width or (line.values >= 2 and 2 * line.width > width)]
    if not width:
        return lines
    table = lines[long[0] : long[-1] + 1]
    for line in table:
        if line.values and len(line.cells) < width:
            raise InputError(
                f"{text.places.one(line.number)}: it has {len(line.cells)} cells, but the longest line has {width}. "
                "Look for a missing cell, and leave it empty if it has no value."
            )
    for line in (*lines[: long[0]], *lines[long[-1] + 1 :]):
        if line.values:
            text.noted.add(line.number, "skipped as too short to be part of the table.")
    return table
