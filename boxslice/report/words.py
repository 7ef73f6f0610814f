"""Small phrases that several reports share."""

from __future__ import annotations

from collections.abc import Sequence

from ..measurements.columns import Label
from ..results.conflict import Conflict
from ..results.result import Result
from .numbers import show_bar

MEANINGS = {
    "united": "touches every rectangle",
    "tolerable": "stays within each row's y range across its whole x range",
    "controllable": "reaches every y of each row from some x of that row",
    "strict": "holds for every x and every y of each row",
}


def counted(count: int, noun: str = "row") -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def listed(items: Sequence[object], most: int = 20) -> str:
    names = list(map(str, items[:most])) + ([f"{len(items) - most} more"] if len(items) > most else [])
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else "".join(names)


def rows_named(numbers: Sequence[int | str], most: int = 20) -> str:
    return f"{'row' if len(numbers) == 1 else 'rows'} {listed(numbers, most)}"


def conflict_named(conflict: Conflict) -> str:
    parts = [rows_named(conflict.rows)] if conflict.rows or not conflict.pooled else []
    if conflict.pooled:
        parts.append(counted(len(conflict.values) - len(conflict.rows), "pooled row"))
    return " and ".join(parts)


def shape(result: Result) -> str:
    return "line" if result.is_line else "curve"


def has_scale(result: Result) -> bool:
    """Bars that are estimated from the scatter fit by construction, so their scale says nothing."""
    noise = result.problem.noise
    return not (noise and noise.z is None and noise.pooled)


def meaning(result: Result) -> str:
    if result.kind == "crude":
        return f"touches all rectangles but at most {result.max_outliers}"
    if (noise := result.problem.noise) and noise.pooled:
        return f"agrees with the {'' if noise.z is None else 'rows and the '}pooled rows"
    return MEANINGS[result.kind]


def with_role(result: Result, name: str) -> str:
    roles = dict(zip(result.parameters, ("slope", "intercept"), strict=False)) if result.is_line else {}
    return f"{roles[name]} {name}" if name in roles else name


def limit_named(result: Result, name: str) -> str:
    limit = {**result.params, **result.problem.constants}[name]
    return f"{name} {'=' if limit.lo == limit.hi else 'in'} {show_bar(limit)}"


def _has_formula(result: Result) -> bool:
    return result.data.x.widened or result.data.y.widened


def unit_of(result: Result, name: str) -> str:
    if name in result.units:
        return result.units[name]
    x, y = result.data.x.label.unit, result.data.y.label.unit
    if not result.is_line or name not in result.parameters or _has_formula(result):
        return ""
    if name == result.parameters[1] or not x:
        return y
    return "" if x == y else f"{y or 1}/{x if x.isalnum() or x.lstrip('°').isalnum() else f'({x})'}"


def with_bars(label: Label) -> str:
    return f"{label}{' ' if label.bars.startswith('±') else ', '}{label.bars}".rstrip(", ")
