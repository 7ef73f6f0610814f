"""A header of several lines → one name for each column: merged names on top, then names, units and bars."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from .lines import Line, is_bare_bar
from .merged import RowPattern, under_merged
from .names import BRACKETED, is_bar_word, is_bars, is_setting, is_unit, is_units, names_a_bar, names_both_axes


class Tiers(NamedTuple):
    names: list[str]
    lines: list[Line]  # that gave them, from the top


def join_tiers(lines: Sequence[Line], columns: RowPattern) -> Tiers:
    """Takes as many of the last lines as belong together."""
    bars = [line for upper, line in pairwise(lines[-3:]) if _gives_bars_of(upper, line)]
    lines = [line for line in lines if line not in bars]
    tiers = _over_units(lines, columns) or Tiers(lines[-1].cells, [lines[-1]])
    above = [line for line in lines if line.number < tiers.lines[0].number]
    if above and (merged := under_merged(above[-1], tiers.lines[0], tiers.names, columns)):
        tiers = Tiers(merged, [above[-1], *tiers.lines])
    for line in bars:
        tiers = Tiers(_with_brackets(tiers.names, line), [*tiers.lines, line])
    return tiers


def _gives_bars_of(upper: Line, lower: Line) -> bool:
    """In "m ±5", m may be a name. It is a unit if the line above has a name for each column."""
    has_names = upper.width == lower.width and not is_setting(upper)
    return is_bars(lower) and (has_names or any(map(is_bare_bar, lower.cells)))


def _over_units(lines: Sequence[Line], columns: RowPattern) -> Tiers | None:
    """Names over units, perhaps with a line of remarks under those."""
    last = lines[-1]
    if len(lines) > 1 and _can_be_names(lines[-2], last, columns) and _gives_units_of(lines[-2], last):
        return Tiers(_with_brackets(lines[-2].cells, last), list(lines[-2:]))
    if len(lines) < 3 or names_a_bar(last.cells) or names_both_axes(last.cells):
        return None
    upper, lower = lines[-3:-1]
    # Data loggers write names, then units of which only some are known, then a line with gaps.
    some_units = sum(map(is_unit, lower.filled)) > sum(map(is_unit, upper.filled))
    is_logged = some_units and len(upper.filled) == len(lower.filled) and not all(last.cells)
    if _can_be_names(upper, lower, columns) and (is_logged or _gives_units_of(upper, lower)):
        return Tiers(_with_brackets(upper.cells, lower), [upper, lower, last])
    return None


def _can_be_names(upper: Line, lower: Line, columns: RowPattern) -> bool:
    if is_setting(upper) or names_both_axes(lower.cells):
        return False
    return upper.values < 2 and upper.cells != lower.cells and upper.width >= max(lower.width, max(columns.numeric) + 1)


def _gives_units_of(upper: Line, lower: Line) -> bool:
    """The units are known, or else the upper line shows by other signs that it holds the names."""
    if is_units(lower):
        return True
    only_lower_repeats = len(set(lower.filled)) < len(lower.filled) == len(set(upper.filled))
    has_bar = names_a_bar(upper.cells) and not names_a_bar(upper.cells[:1])
    would_swap = [cell.lower() for cell in upper.filled] == ["y", "x"]
    return (only_lower_repeats or has_bar or would_swap) and not names_a_bar(lower.cells)


def _with_brackets(names: Sequence[str], line: Line) -> list[str]:
    extras = (_unit_or_bar(line, at) for at in range(len(names)))
    return [f"{name} ({extra})" if extra.strip("-") else name for name, extra in zip(names, extras, strict=True)]


def _unit_or_bar(line: Line, place: int) -> str:
    """As it stands in brackets after a name: "g" for "/ g", and "± 5 g" for "g ± 5"."""
    cell = line.cell(place)
    if is_bar_word(cell) and is_bars(line):
        return ""
    if BRACKETED.fullmatch(cell):
        return cell[1:-1]
    return re.sub(r"^(\S+) ?(± ?[0-9.,]+)$", r"\2 \1", re.sub("^/ ?|^in ", "", cell))
