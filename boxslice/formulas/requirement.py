"""Inequalities between formulas of the parameters, as `--require` gives them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..errors import InputError
from .formula import Node, folded, parse

# Quoted names are matched first, so that a sign inside one is left alone.
_QUOTED_OR_SIGN = re.compile(r"""`[^`]+`|"[^"]+"|'[^']+'|(?P<sign><=|>=|[<>≤≥]|[=!]?=)""")


class Requirement(NamedTuple):
    """excess ≤ 0, or excess < 0 if strict."""

    text: str
    excess: Node
    strict: bool


def parse_requirements(texts: str | Iterable[str], parameters: Sequence[str]) -> tuple[Requirement, ...]:
    """A chain such as `0 < fast < slow` gives one requirement for each sign."""
    found: list[Requirement] = []
    for text in [texts] if isinstance(texts, str) else texts:
        if not isinstance(text, str):
            raise InputError("--require takes text, such as 'fast < slow'.")
        found += _chain(text, parameters)
    return tuple(found)


def _chain(text: str, parameters: Sequence[str]) -> list[Requirement]:
    signs = [match for match in _QUOTED_OR_SIGN.finditer(text) if match["sign"]]
    if not signs or any(sign[0][0] in "=!" for sign in signs):
        raise InputError(
            f"--require '{text}' is no inequality. Use <, <=, > or >=, as in 'fast < slow'. "
            "To fix a value, use --param NAME=VALUE."
        )
    starts, ends = [0, *(sign.end() for sign in signs)], [*(sign.start() for sign in signs), len(text)]
    sides = [text[start:end].strip() for start, end in zip(starts, ends, strict=True)]
    if not all(sides):
        raise InputError(f"--require '{text}' needs a formula on each side of its sign.")
    try:
        formulas = [parse(side) for side in sides]
    except InputError as error:
        raise InputError(f"--require '{text}': {error}") from None
    requirements = []
    for place, sign in enumerate(signs):
        left, right = formulas[place : place + 2]
        excess = folded("subtract", left, right) if sign[0][0] in "<≤" else folded("subtract", right, left)
        link = f"{sides[place]} {sign[0]} {sides[place + 1]}"
        if strangers := [name for name in excess.names if name not in parameters]:
            raise InputError(f'--require names "{strangers[0]}", but the parameters are {", ".join(parameters)}.')
        if not excess.names:
            raise InputError(f"--require '{link}' names no parameter. The parameters are {', '.join(parameters)}.")
        requirements.append(Requirement(link, excess, strict=sign[0] in ("<", ">")))
    return requirements
