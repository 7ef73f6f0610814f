"""Users' text stays text: on a terminal, in a spreadsheet, and in an encoding that lacks a sign."""

from __future__ import annotations

import codecs
import re
from functools import lru_cache

from ..reading.layout.shapes import is_text

SPELL_OUT = "boxslice-spell-out"

_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_IN_ASCII = {
    "±": "+/-",
    "≤": "<=",
    "≥": ">=",
    "−": "-",
    "≈": "~",
    "σ": "sigma",
    "×": "*",
    "·": "*",
    "µ": "u",
    "²": "^2",
}


def printable(text: str) -> str:
    """Control characters are shown, not obeyed. Tabs and line breaks stay."""
    return _CONTROLS.sub(lambda match: ascii(match[0])[1:-1], text)


@lru_cache(maxsize=256)
def inert(cell: str) -> str:
    """For CSV: a spreadsheet would run text that starts with one of these signs."""
    cell = printable(cell)
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) and is_text(cell) else cell


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(_IN_ASCII.get(sign, ascii(sign)[1:-1]) for sign in error.object[error.start : error.end]), error.end


codecs.register_error(SPELL_OUT, _spell_out)
