"""A comment among the rows: a mere remark, or a second header."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

from .dialect import SPACES
from .layout import Layout
from .lines import Line, trimmed, uncommented
from .names import bare_name, fitted, is_bars, is_units


def comment_kind(
    layout: Layout, number: int, line: str, after_gap: bool
) -> Literal["remark", "doubtful", "other header"]:
    """A repeat of the header is a remark."""
    own, width = layout.header_lines, len(layout.header)
    names = Line.of(layout.splitter, number, uncommented(line))
    refitted = fitted(layout.splitter, names, width)
    if not own or any(trimmed(refitted.cells) == trimmed(each.cells) for each in own):
        return "remark"
    # Prose has words between spaces too, and may hold some of the names.
    fewest_shared = width if layout.delimiter == SPACES or refitted != names else 2
    if any(_renames(each.cells, refitted.cells, fewest_shared) for each in own):
        return "other header"
    if is_bars(names) or (any(map(is_units, own[1:])) and is_units(names) and names.width == width):
        return "doubtful"
    if not names.is_names or names.width != width:
        return "remark"
    shares_a_name = any(set(names.filled) & set(each.filled) for each in own)
    if layout.header_in_comment and (shares_a_name or after_gap):
        return "other header"
    return "doubtful" if shares_a_name else "remark"


def _renames(header: Sequence[str], cells: Sequence[str], fewest_shared: int) -> bool:
    """Whether the cells are names of the header in another order, or all its names with other units."""
    old, new = ([bare_name(cell) for cell in trimmed(each)] for each in (header, cells))
    if new == old:
        with_units = [pair for pair in zip(header, cells, strict=False) if all(map(_has_bracket, pair))]
        return any(first.replace(" ", "") != second.replace(" ", "") for first, second in with_units)
    shared = set(new) & set(old) - {""}
    is_permutation = sorted(new) == sorted(old)
    return is_permutation or (
        len(shared) >= fewest_shared and any(new.index(name) != old.index(name) for name in shared)
    )


def _has_bracket(cell: str) -> bool:
    return len(bare_name(cell)) < len(cell)
