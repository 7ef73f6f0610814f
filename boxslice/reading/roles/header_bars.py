"""A bar for the whole column, written in its header, as in "Mass (±5 g)" or "Mass ± 5 (g)"."""

from __future__ import annotations

import re
from typing import NamedTuple

from ...arithmetic.values import PLUS_MINUS
from ..layout.shapes import tidy
from .names import pattern
from .spellings import WORDS

_AMOUNT = r"(?:[0-9]+(?:[.,][0-9]+)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_TERM = rf"{_AMOUNT}(?: ?(?:%|digits?\b|dgts?\b))?"
_SIZE = rf"{_TERM}(?: ?\+ ?{_TERM})*"
_BAR = rf"(?:{PLUS_MINUS}|\+/−) ?(?:\((?P<sum>{_SIZE})\)|(?P<size>{_SIZE})) ?(?P<unit>[^\s\d()\[\],;/.][^()\[\],;]*)?"


class HeaderBar(NamedTuple):
    size: str  # as for --y-err, but perhaps with a decimal comma
    unit: str

    def __str__(self) -> str:
        return f"{self.size} {self.unit}".strip()


def without_bar(text: str) -> tuple[str, HeaderBar | None]:
    """The header as it would be with no bar in it, and the bar."""
    if not re.search(r"[±+＋]|\\pm", text) or not (match := re.search(_BAR, tidied := tidy(text))):
        return text, None
    unit = (match["unit"] or "").strip()
    if pattern(rf"(?:{WORDS['sigma']})\b").match(unit) or (match["size"] and unit.startswith(("×", "x ", "*"))):
        return text, None
    if match["size"] and re.match(r"[ /]?[0-9]|[⁻⁺^⁰¹²³⁴-⁹]", tidied[match.end("size") :]):
        return text, None  # such as 1/2, 1 000 or 10⁻², of which only a part was matched
    before, after = tidied[: match.start()].rstrip(" ,;"), tidied[match.end() :].lstrip(" ,;")
    if before.endswith(("(", "[")) and after.startswith((")", "]")):
        before, after = before[:-1].rstrip(), after[1:].strip()
        if not unit and after[:1] not in "([/":
            unit, after = after, ""
    rest = before + " " * (not before.endswith(("(", "[")) and not after.startswith((")", "]"))) + after
    if not (rest := rest.strip(" /")):
        return text, None
    return rest, HeaderBar(match["sum"] or match["size"], re.sub(r"^of (?:reading|rdg|value)$", "", unit))


def hints_at_bar(text: str) -> bool:
    """Whether a header may state a size of error, in whatever form."""
    words = f"{WORDS['error']}|accuracy|precision|resolution"
    return bool(
        pattern(rf"(?:{PLUS_MINUS}|\+[0-9.,]+ ?/ ?[-−]|[δΔ∆]\w* ?=|\b(?:{words})[:= ]) ?\(?\.?[0-9¼½¾]").search(text)
    )
