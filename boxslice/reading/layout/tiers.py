"""A header of several lines → one name for each column: merged names on top, then names, units and bars."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from .lines import Line, is_bare_bar
from .merged import RowPattern, in_groups, under_merged
from .names import BRACKETED, is_bar, is_bar_word, is_bars, is_setting, is_unit, is_units, names_a_bar, names_both_axes


class Tiers(NamedTuple):
    names: list[str]
    lines: list[Line]  # that gave them, from the top


def join_tiers(lines: Sequence[Line], columns: RowPattern) -> Tiers:
    """Takes as many of the last lines as belong together."""
    bars = [line for upper, line in pairwise(lines[-3:]) if _gives_bars_of(upper, line)]
    lines = [line for line in lines if line not in bars]
    if len(lines) > 1 and (tiers := _beside_trials(lines[-2], lines[-1], bars)):
        return tiers
    tiers = _over_units(lines, columns) or Tiers(lines[-1].cells, [lines[-1]])
    above = [line for line in lines if line.number < tiers.lines[0].number]
    if above and (merged := under_merged(above[-1], tiers.lines[0], tiers.names, columns)):
        tiers = Tiers(merged, [above[-1], *tiers.lines])
    for line in bars:
        tiers = Tiers(_with_brackets(tiers.names, line), [*tiers.lines, line])
    return tiers


def _beside_trials(upper: Line, lower: Line, bars: Sequence[Line]) -> Tiers | None:
    """As in "±0.2 cm,Trial 1,Trial 2" under "Length,Time (s),": a bar or a unit belongs to the name above it."""
    places = range(max(upper.width, lower.width))
    tops = [upper.cell(at) if not at or upper.cell(at) != upper.cell(at - 1) else "" for at in places]
    is_series = _is_series([lower.cell(at) for at in places if not tops[at] or (at + 1 in places and not tops[at + 1])])
    # A single letter is a symbol as often as a unit.
    raised = [
        at
        for at, cell in enumerate(lower.cells[: len(tops)])
        if tops[at] and (is_bar(cell) or (is_series and len(cell) > 1 and is_unit(cell) and not cell[-1].isdigit()))
    ]
    names = ["" if at in raised else lower.cell(at) for at in places]
    between = [line for line in bars if line.number < lower.number]
    if not (raised or between) or is_setting(upper) or upper.values or sum(map(bool, tops)) < 2:
        return None
    if not is_series and (between or all(is_unit(name) or is_bar_word(name) for name in names if name)):
        return None
    for line in (*between, lower._replace(cells=[lower.cell(at) if at in raised else "" for at in places])):
        tops = [top and joined for top, joined in zip(tops, _with_brackets(tops, line), strict=True)]
    names = in_groups(tops, names, repeated={name for name in names if names.count(name) > 1})
    for line in bars:
        # A bar under a merged name has gone with that name to all its columns.
        own = ["" if line in between and tops[at] else line.cell(at) for at in places]
        names = [
            name if "±" in name else joined
            for name, joined in zip(names, _with_brackets(names, line._replace(cells=own)), strict=True)
        ]
    return Tiers(names, sorted([upper, lower, *bars], key=lambda line: line.number))


def _is_series(names: Sequence[str]) -> bool:
    """Names that differ only in a number, such as T1 and T2."""
    numbered = [re.sub("[0-9]+", "0", name) for name in set(names) if re.search("[0-9]", name) and not is_bar(name)]
    return len(set(numbered)) < len(numbered)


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
    return [
        f"{name} ({extra})" if extra.strip("-") and not name.endswith(f" ({extra})") else name
        for name, extra in zip(names, extras, strict=True)
    ]


def _unit_or_bar(line: Line, place: int) -> str:
    """As it stands in brackets after a name: "g" for "/ g", and "± 5 g" for "g ± 5"."""
    cell = line.cell(place)
    if is_bar_word(cell) and is_bars(line):
        return ""
    if BRACKETED.fullmatch(cell):
        return cell[1:-1]
    return re.sub(r"^(\S+) ?(± ?[0-9.,]+)$", r"\2 \1", re.sub("^/ ?|^in ", "", cell))
