"""A header of several lines → one name for each column: merged names on top, then names, units and bars."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from .lines import Line, is_bare_bar
from .names import BRACKETED, LAST_BRACKET, is_bar_word, is_bars, is_setting, is_units, names_a_bar, names_both_axes
from .words import VALUE


class Columns(NamedTuple):
    """What the rows show."""

    numeric: Sequence[int]  # the places of the columns of numbers
    starts_with_row_numbers: bool


class Tiers(NamedTuple):
    names: list[str]
    lines: list[Line]  # that gave them, from the top


def join_tiers(lines: Sequence[Line], columns: Columns) -> Tiers:
    """Takes as many of the last lines as belong together."""
    bars = [line for line in lines[1:][-2:] if is_bars(line)]
    lines = [line for line in lines if line not in bars]
    tiers = _over_units(lines, columns.numeric) or Tiers(lines[-1].cells, [lines[-1]])
    above = [line for line in lines if line.number < tiers.lines[0].number]
    if above and (merged := _under_merged(above[-1], tiers, columns)):
        tiers = Tiers(merged, [above[-1], *tiers.lines])
    for line in bars:
        tiers = Tiers(_with_brackets(tiers.names, line), [*tiers.lines, line])
    return tiers


def _over_units(lines: Sequence[Line], numeric: Sequence[int]) -> Tiers | None:
    """Names over units, perhaps with a line of remarks under those."""
    last = lines[-1]
    has_remarks = len(lines) > 2 and not names_a_bar(last.cells) and not names_both_axes(last.cells)
    for upper, lower in [lines[-2:]] * (len(lines) > 1) + [lines[-3:-1]] * has_remarks:
        if not _can_be_names(upper, lower) or upper.width < max(lower.width, max(numeric) + 1):
            continue
        repeats = len(set(lower.filled)) < len(lower.filled) == len(upper.filled)
        repeats = repeats and (is_units(lower) or len(set(upper.filled)) == len(upper.filled))
        has_bar = names_a_bar(upper.cells) and not names_a_bar(upper.cells[:1])
        implied = repeats or has_bar or [cell.lower() for cell in upper.filled] == ["y", "x"]
        if is_units(lower) or (implied and not names_a_bar(lower.cells)):
            return Tiers(_with_brackets(upper.cells, lower), [upper, lower, last])
    return None


def _can_be_names(upper: Line, lower: Line) -> bool:
    if is_setting(upper) or names_both_axes(lower.cells):
        return False
    return upper.values < 2 and upper.cells != lower.cells


def _with_brackets(names: Sequence[str], line: Line) -> list[str]:
    extras = (BRACKETED.sub(lambda match: match[1] or match[2] or "", line.cell(at)) for at in range(len(names)))
    return [f"{name} ({extra})" if extra.strip("-") else name for name, extra in zip(names, extras, strict=True)]


def _under_merged(upper: Line, lower: Tiers, columns: Columns) -> list[str] | None:
    """A merged cell is saved as its first cell and then empty ones. It counts where the names alone fall short."""
    names = lower.names + [""] * (upper.width - len(lower.names))
    tops = [upper.cell(at) for at in range(len(names))]
    if is_setting(upper) or upper.cells == lower.lines[0].cells or (upper.values >= 2 and all(tops[1:])):
        return None
    unnamed = [at for at in columns.numeric if at < len(names) and tops[at] and not names[at]]
    if len(unnamed) >= 2 and upper.width >= lower.lines[0].width:
        return [f"{top} {name}".strip() for top, name in zip(tops, names, strict=True)]

    counts = Counter(name for name in names if name and not is_bar_word(LAST_BRACKET.sub("", name)))
    repeated = {name for name, count in counts.items() if count > 1}
    touches = upper.number == lower.lines[0].number - 1 and len(upper.cells) >= len(lower.names)
    spans = touches and any(name and not top for top, name in zip(tops[1:], names[1:], strict=True))
    has_bar = any("±" in top and not is_bare_bar(top) for top in tops)
    # Row numbers need no name, so above them it takes a series such as T1, T2 to show a second tier.
    is_series = len({name.rstrip("0123456789") for name in names if name}) == 1
    fills_gap = unnamed and (is_series or not columns.starts_with_row_numbers) and not names_both_axes(names)
    if not ((spans and has_bar) or (len(upper.filled) >= 2 and (repeated or (spans and fills_gap)))):
        return None
    groups = [next(filter(None, reversed(tops[: at + 1])), "") for at in range(len(tops))]
    joined = [
        _in_group(group, name, name in repeated) if name else top
        for top, group, name in zip(tops, groups, names, strict=True)
    ]
    told_apart = [new for new, name in zip(joined, names, strict=True) if name in repeated]
    return joined if len(set(told_apart)) == len(told_apart) else None


def _in_group(group: str, name: str, repeated: bool) -> str:
    """A name that stands alone stays as it is, so that options can use it. It still gets its group's unit."""
    if re.fullmatch(VALUE, name, re.IGNORECASE):
        return group
    if BRACKETED.fullmatch(name):
        return f"{group} {name}"
    if is_bar_word(name):
        return name
    bracket = re.search(r"\([^()]*\)$|\[[^][]*\]$|±.*", group)
    title, unit = (group[: bracket.start()].strip(), bracket[0]) if bracket else (group, "")
    if LAST_BRACKET.search(name) and "±" not in unit:
        title, unit = group, ""
    return " ".join(filter(None, [title * (repeated or name.isdigit()), name, unit]))
