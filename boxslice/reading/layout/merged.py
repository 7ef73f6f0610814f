"""Merged cells above the names. A spreadsheet saves each as its text and then empty cells."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

from .lines import Line, is_bare_bar
from .names import BRACKETED, LAST_BRACKET, is_bar_word, is_setting, names_both_axes
from .words import VALUE

_UNIT_OR_BAR = re.compile(r"(?:\([^()]*\)|\[[^][]*\])(?: \((?:±|\+/?-)[^()]*\))?$|±.*")


class RowPattern(NamedTuple):
    """What the rows show."""

    numeric: Sequence[int]  # the places of the columns of numbers
    starts_with_row_numbers: bool


def under_merged(upper: Line, lower: Line, names: Sequence[str], columns: RowPattern) -> list[str] | None:
    """The `names` of the lower line, completed. None where they do on their own, as the upper may be a title."""
    if is_setting(upper) or upper.cells == lower.cells or (upper.values >= 2 and all(upper.cells[1:])):
        return None
    touches = upper.number == lower.number - 1 and len(upper.cells) >= len(names)
    names = [*names, *[""] * (upper.width - len(names))]
    tops = [upper.cell(at) for at in range(len(names))]
    unnamed = [at for at in columns.numeric if at < len(names) and tops[at] and not names[at]]
    if len(unnamed) >= 2 and upper.width >= lower.width:
        return [f"{top} {name}".strip() for top, name in zip(tops, names, strict=True)]

    counts = Counter(name for name in names if name and not is_bar_word(LAST_BRACKET.sub("", name)))
    repeated = {name for name, count in counts.items() if count > 1}
    tells_apart = bool(repeated) and len(upper.filled) >= 2
    if not tells_apart and not (touches and _completes(tops, names, unnamed, columns)):
        return None
    joined = in_groups(tops, names, repeated)
    renamed = [new for new, name in zip(joined, names, strict=True) if name in repeated]
    return joined if len(set(renamed)) == len(renamed) else None


def in_groups(tops: Sequence[str], names: Sequence[str], repeated: Collection[str]) -> list[str]:
    """Each name, completed by the merged cell that starts above it or to its left."""
    joined, group = [], ""
    for top, name in zip(tops, names, strict=True):
        group = top or group
        joined.append(_in_group(group, name, name in repeated) if name else top)
    return joined


def _completes(tops: Sequence[str], names: Sequence[str], unnamed: Sequence[int], columns: RowPattern) -> bool:
    """Whether the upper line has a bar for several columns, or a name for one that lacks it."""
    pairs = list(zip(tops, names, strict=True))
    spans = any(name and not top for top, name in pairs[1:])
    if spans and any("±" in top and not is_bare_bar(top) for top in tops):
        return True
    if sum(map(bool, tops)) < 2 or names_both_axes(names):
        return False
    if any(top and BRACKETED.fullmatch(name) for top, name in pairs):
        return True
    # Row numbers need no name, so above them it takes a series such as T1, T2 to show a second tier.
    is_series = len({name.rstrip("0123456789") for name in names if name}) == 1
    return spans and bool(unnamed) and (is_series or not columns.starts_with_row_numbers)


def _in_group(group: str, name: str, repeated: bool) -> str:
    """A name that occurs once stays as it is, so that options can use it. It still gets its group's unit or bar."""
    if re.fullmatch(VALUE, name, re.IGNORECASE):
        return group
    if BRACKETED.fullmatch(name):
        return f"{group} {name}"
    if is_bar_word(name):
        return name
    bracket = _UNIT_OR_BAR.search(group)
    title, unit = (group[: bracket.start()].strip(), bracket[0]) if bracket else (group, "")
    if LAST_BRACKET.search(name) and "±" not in unit:
        title, unit = group, ""
    parts = [title, name, unit] if repeated or name.isdigit() else [name, unit]
    return " ".join(filter(None, parts))
