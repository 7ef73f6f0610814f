"""A radius as a datasheet gives it."""

from __future__ import annotations

import re

from ...arithmetic.intervals import ZERO
from ...arithmetic.values import UNSIGNED, parse_decimal
from ..cells.radii import Datasheet

_TERM = re.compile(rf"\s*\+?\s*(?:({UNSIGNED})\s*)?(%|digits?|dgts?|counts?)?\s*(?=\+|$)", re.IGNORECASE)


def parse_datasheet(text: str) -> Datasheet | None:
    """A sum such as 0.05, 2%, digit or 1%+2digit."""
    size = share = digits = ZERO
    position = 0
    while position < len(text) and (term := _TERM.match(text, position)) and (term[1] or term[2] not in (None, "%")):
        amount = parse_decimal(term[1] or "1")
        if not term[2]:
            size += amount
        elif term[2] == "%":
            share += amount / 100
        else:
            digits += amount
        position = term.end()
    return Datasheet(size, share, digits) if text and position == len(text) else None
